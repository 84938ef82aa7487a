//! What a display can tell of a frame.

use std::time::Duration;

use web_time::Instant;

/// What became of a frame that was presented, as the display or its compositor tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Presentation {
    /// The frame's number.
    pub frame: u64,
    /// When it reached the screen, or will. `None` if it never did.
    pub shown: Option<Instant>,
    /// The time between refreshes, if the display says. With variable refresh it is the shortest.
    pub refresh_period: Option<Duration>,
}

impl Presentation {
    /// A frame that reached the screen at an instant.
    pub fn shown(frame: u64, at: Instant) -> Self {
        Self { frame, shown: Some(at), refresh_period: None }
    }

    /// A frame that another replaced first, or that nobody could see.
    pub fn discarded(frame: u64) -> Self {
        Self { frame, shown: None, refresh_period: None }
    }

    /// Adds the time between refreshes that the display states. Zero states nothing.
    #[must_use]
    pub fn with_refresh_period(self, period: Duration) -> Self {
        Self { refresh_period: Some(period).filter(|period| !period.is_zero()), ..self }
    }
}

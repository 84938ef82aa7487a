//! How a run's time is shared among the sides that limited its frames.

use std::{fmt, time::Duration};

use crate::timing::verdict::{Sides, Verdict};

/// A side with this much of the greatest share is about equal to it.
const LEVEL: f64 = 0.7;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::timing) struct Shares {
    /// In the order of [`Sides::ALL`].
    seconds: [f64; 4],
}

impl Shares {
    /// One frame, which counts equally for each side that is level in it. `absorbed` is taken back from the display.
    pub fn of_frame(limiter: Sides, frame_time: Duration, absorbed: Duration) -> Self {
        let each = (frame_time + absorbed).as_secs_f64() / limiter.indices().count() as f64;
        let mut seconds = std::array::from_fn(|side| if limiter.has(side) { each } else { 0.0 });
        seconds[3] -= absorbed.as_secs_f64();
        Self { seconds }
    }

    pub fn merge(&mut self, other: Self) {
        self.seconds.iter_mut().zip(other.seconds).for_each(|(own, more)| *own += more);
    }

    /// From 0 to 1. `Balanced` is no side, and has none.
    pub fn of(&self, side: Verdict) -> f64 {
        // A stretch can begin with a frame that takes back time from the one before.
        let seconds = self.seconds.map(|seconds| seconds.max(0.0));
        let whole: f64 = seconds.iter().sum();
        Sides::index_of(side).filter(|_| whole > 0.0).map_or(0.0, |side| seconds[side] / whole)
    }

    /// The display is only the limit if there was time to spare for most of the run.
    pub fn limiter(&self) -> Sides {
        let [app, render, gpu, display] = self.seconds;
        if display > app + render + gpu { Sides::DISPLAY } else { Sides::heaviest([app, render, gpu], LEVEL) }
    }
}

impl fmt::Display for Shares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shares = Sides::ALL.map(|(verdict, name)| (100.0 * self.of(verdict), name));
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shown = shares.iter().filter(|(percent, _)| *percent >= 0.5);
        f.write_str(&shown.map(|(percent, name)| format!("{name} {percent:.0}%")).collect::<Vec<_>>().join(", "))
    }
}

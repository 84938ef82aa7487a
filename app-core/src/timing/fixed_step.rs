//! Simulation at a fixed rate under frames that come at any rate.

use std::time::Duration;

/// Turns frame deltas into a number of equal steps, and says how far the frame is into the next one.
///
/// Each frame, run as many steps as [`advance`](Self::advance) returns, then draw the last two
/// states blended by [`alpha`](Self::alpha), as `Transform::lerp` does. A short frame may run no
/// step at all, so keep a key press until a step has used it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FixedStep {
    step: Duration,
    /// Less than one step.
    owed: Duration,
}

impl FixedStep {
    /// Steps of the given length, or of a microsecond if it is shorter.
    pub fn new(step: Duration) -> Self {
        Self { step: step.max(Duration::from_micros(1)), owed: Duration::ZERO }
    }

    /// The length of a step.
    pub fn step(&self) -> Duration {
        self.step
    }

    /// Adds a frame's delta, and returns how many steps are now due.
    #[must_use = "these steps are not offered again"]
    pub fn advance(&mut self, delta: Duration) -> u32 {
        let (owed, step) = (self.owed.saturating_add(delta).as_nanos(), self.step.as_nanos());
        self.owed = Duration::from_nanos_u128(owed % step);
        u32::try_from(owed / step).unwrap_or(u32::MAX)
    }

    /// The interpolation factor: 0 at the state before the latest step, and nearly 1 at the state after it.
    pub fn alpha(&self) -> f32 {
        (self.owed.div_duration_f64(self.step) as f32).min(1f32.next_down())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_and_alpha_account_for_all_the_time() {
        let mut fixed = FixedStep::new(Duration::from_millis(10));
        assert_eq!((fixed.advance(Duration::from_millis(4)), fixed.alpha()), (0, 0.4));
        assert_eq!((fixed.advance(Duration::from_millis(31)), fixed.alpha()), (3, 0.5));
        assert_eq!((fixed.advance(Duration::from_millis(5)), fixed.alpha()), (1, 0.0));
    }

    #[test]
    fn extreme_steps_and_deltas_do_not_panic() {
        assert_eq!(FixedStep::new(Duration::ZERO).advance(Duration::MAX), u32::MAX);
        assert_eq!(FixedStep::new(Duration::MAX).advance(Duration::from_secs(1)), 0);
    }
}

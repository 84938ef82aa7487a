//! Turning another clock's times into instants.

use std::time::Duration;

use web_time::Instant;

/// One moment on both clocks. They may run at different rates, so take a new one for each time to convert.
#[derive(Clone, Copy)]
pub(super) struct SameMoment {
    ours: Instant,
    theirs: Duration,
}

impl SameMoment {
    /// Reads their clock between two readings of ours. The narrowest of three tries was not interrupted.
    pub fn read(mut ours: impl FnMut() -> Instant, mut theirs: impl FnMut() -> Option<Duration>) -> Option<Self> {
        let tries = (0..3).filter_map(|_| {
            let (before, theirs, after) = (ours(), theirs()?, ours());
            let width = after - before;
            Some((width, Self { ours: before + width / 2, theirs }))
        });
        tries.min_by_key(|&(width, _)| width).map(|(_, moment)| moment)
    }

    /// The instant at which their clock reads `time`.
    pub fn instant_of(self, time: Duration) -> Option<Instant> {
        let apart = time.abs_diff(self.theirs);
        if time < self.theirs { self.ours.checked_sub(apart) } else { self.ours.checked_add(apart) }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn neither_drift_nor_an_interruption_moves_a_converted_time() {
        let start = Instant::now();
        // As far apart as NTP lets two of Linux's clocks run: 1.8 s in an hour.
        let theirs = |elapsed: Duration| Duration::from_secs(77) + elapsed.mul_f64(1.0005);
        let hour = Duration::from_secs(3600);
        let (elapsed, mut interruptions) = (Cell::new(hour), [9, 0, 4].into_iter());
        let read_theirs = || {
            elapsed.set(elapsed.get() + Duration::from_millis(interruptions.next()?));
            Some(theirs(elapsed.get()))
        };
        let moment = SameMoment::read(|| start + elapsed.get(), read_theirs).unwrap();
        for shown in [hour, hour + Duration::from_millis(20)] {
            let error = (moment.instant_of(theirs(shown)).unwrap() - start).abs_diff(shown);
            assert!(error < Duration::from_micros(10), "{error:?}");
        }
        assert_eq!(moment.instant_of(Duration::MAX), None);
    }
}

//! The arithmetic of DXGI's frame statistics, which builds and is tested on every platform.
//!
//! DXGI keeps no list. It names the last present that was shown and the refresh that showed it, and gives the time of
//! some recent refresh. Its counts wrap.

use std::{collections::VecDeque, time::Duration};

/// A reading of `DXGI_FRAME_STATISTICS`.
#[derive(Clone, Copy)]
pub(super) struct Statistics {
    pub present: u32,
    pub shown_at_refresh: u32,
    pub timed: Refresh,
}

#[derive(Clone, Copy)]
pub(super) struct Refresh {
    pub count: u32,
    /// On the performance counter.
    pub time: Duration,
}

/// Matches readings to frames.
#[derive(Default)]
pub(super) struct Presents {
    /// The number of each present and of its frame, oldest first.
    unshown: VecDeque<(u32, u64)>,
    timed: Option<Refresh>,
    period: Option<Duration>,
}

impl Presents {
    /// More than a swapchain can queue. It bounds the list where statistics never come.
    const CAPACITY: usize = 32;

    /// The present after the one numbered `last` is of `frame`.
    pub fn push(&mut self, last: u32, frame: u64) {
        let present = last.wrapping_add(1);
        // A present that failed leaves its number to the next.
        self.unshown.pop_back_if(|&mut (failed, _)| failed == present);
        if self.unshown.len() == Self::CAPACITY {
            self.unshown.pop_front();
        }
        self.unshown.push_back((present, frame));
    }

    /// Refreshes from before a break in the statistics, such as a change of mode, say nothing of those after it.
    pub fn forget_refreshes(&mut self) {
        (self.timed, self.period) = (None, None);
    }

    /// The frame that a reading is the first to tell of, and when it was shown. Earlier frames that no reading
    /// named may have been shown or not, so nothing is said of them.
    pub fn read(&mut self, Statistics { present, shown_at_refresh, timed }: Statistics) -> Option<(u64, Duration)> {
        // It is all zeros until something has been shown.
        if timed.time.is_zero() {
            return None;
        }
        if let Some(earlier) = self.timed.replace(timed).filter(|earlier| earlier.count != timed.count) {
            let refreshes = u32::try_from(steps(earlier.count, timed.count)).ok();
            self.period = timed.time.checked_sub(earlier.time).zip(refreshes).map(|(time, count)| time / count);
        }
        let index = self.unshown.iter().position(|&(unshown, _)| unshown == present)?;
        let time = match steps(timed.count, shown_at_refresh) {
            0 => timed.time,
            later @ 1.. => timed.time.checked_add(self.period?.checked_mul(later.unsigned_abs())?)?,
            earlier => timed.time.checked_sub(self.period?.checked_mul(earlier.unsigned_abs())?)?,
        };
        self.unshown.drain(..=index).next_back().map(|(_, frame)| (frame, time))
    }
}

fn steps(from: u32, to: u32) -> i32 {
    to.wrapping_sub(from).cast_signed()
}

/// The performance counter's reading as a time.
pub(super) fn time_of(ticks: i64, per_second: i64) -> Option<Duration> {
    let nanoseconds = (i128::from(ticks) * 1_000_000_000).checked_div(per_second.into())?;
    nanoseconds.try_into().ok().map(Duration::from_nanos)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads statistics in which counts start at `base`, and refresh `n` is at `10 * n` ms. Gives the frame and its ms.
    fn read(presents: &mut Presents, base: u32, [present, shown_at, timed]: [u32; 3]) -> Option<(u64, u128)> {
        let timed = Refresh { count: base.wrapping_add(timed), time: Duration::from_millis(10) * timed };
        let [present, shown_at_refresh] = [present, shown_at].map(|count| base.wrapping_add(count));
        presents.read(Statistics { present, shown_at_refresh, timed }).map(|(frame, time)| (frame, time.as_millis()))
    }

    /// Presents 1 to 5 are of frames 100 to 104.
    fn five_presents(base: u32) -> Presents {
        let mut presents = Presents::default();
        (0..5).for_each(|last| presents.push(base.wrapping_add(last), 100 + u64::from(last)));
        presents
    }

    #[test]
    fn each_frame_is_told_once_with_the_time_of_its_own_refresh_even_as_counts_wrap() {
        for base in [0, u32::MAX - 2] {
            let mut presents = five_presents(base);
            let readings = [[0, 0, 0], [1, 1, 1], [1, 1, 2], [2, 3, 5], [4, 7, 6], [3, 6, 7], [5, 8, 8]];
            let expected = [None, Some((100, 10)), None, Some((101, 30)), Some((103, 70)), None, Some((104, 80))];
            assert_eq!(readings.map(|reading| read(&mut presents, base, reading)), expected);
        }
    }

    #[test]
    fn after_a_break_a_frame_waits_until_the_period_is_known_again() {
        let mut presents = five_presents(0);
        assert!(read(&mut presents, 0, [1, 1, 1]).and(read(&mut presents, 0, [2, 2, 2])).is_some());
        presents.forget_refreshes();
        assert_eq!(read(&mut presents, 0, [3, 4, 5]), None);
        assert_eq!(read(&mut presents, 0, [3, 4, 6]), Some((102, 40)));
    }

    #[test]
    fn a_failed_present_is_never_shown_and_silence_costs_no_memory() {
        let mut presents = five_presents(0);
        presents.push(4, 105);
        assert_eq!(read(&mut presents, 0, [5, 1, 1]), Some((105, 10)));
        (5..1000).for_each(|last| presents.push(last, 0));
        assert_eq!(presents.unshown.len(), Presents::CAPACITY);
    }

    #[test]
    fn a_year_of_ticks_is_exact_and_nonsense_is_no_time() {
        let year = 365 * 86_400;
        assert_eq!(time_of(year * 10_000_000 + 1, 10_000_000), Some(Duration::new(year as u64, 100)));
        assert_eq!([time_of(-1, 10), time_of(1, 0)], [None, None]);
    }
}

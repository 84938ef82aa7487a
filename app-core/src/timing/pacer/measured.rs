//! A display that tells when it shows each frame. Nothing has to be probed, but three things are still to learn:
//!
//! - Its **period.** A compositor need not keep to the one that it states. Frames that queued show the true one.
//! - Its **latch:** how long before a refresh a frame must be ready. A compositor needs time of its own.
//! - Whether it is **variable,** and shows a late frame at once, off any grid.

use arrayvec::ArrayVec;

use super::series::{RecentTimes, push_latest};
use crate::timing::clock::Seconds;

/// A time within this many periods of where it was expected is on time.
const TOLERANCE: f64 = 0.12;

/// A frame that is ready this close to its latch is taken to have missed it.
const GUARD: Seconds = 0.0001;

/// Frames whose slack differs by less than this had the same chance.
const SAME_SLACK: Seconds = 0.001;

/// The latch is eased by this much on each frame, in case the compositor has become quicker.
const EASING: Seconds = 1e-6;

/// The latch is eased by this much on each frame while it is being searched for.
const SEARCH_STEP: Seconds = 0.0005;

#[derive(Debug, Default)]
pub(super) struct MeasuredDisplay {
    /// When the last frame that it told of was shown.
    last: Option<Seconds>,
    /// Frames that are ready, and that it has not told of, oldest first. If this fills up, it has stopped telling.
    waiting: ArrayVec<(u64, Seconds), 12>,
    stated: Option<Seconds>,
    /// The times between frames that were queued behind each other.
    intervals: RecentTimes,
    latch: Seconds,
    /// While the latch is being searched for: a slack that is known to be too little.
    too_little: Option<Seconds>,
    /// Oldest first.
    outcomes: ArrayVec<LatchSample, 24>,
    /// How far the frames have strayed from a grid, and the share of recent ones that left it.
    drift: Seconds,
    off_grid: f64,
}

#[derive(Clone, Copy, Debug)]
struct LatchSample {
    /// How long before the refresh that it was expected at the frame was ready, and before the one that it got.
    slack: Seconds,
    waited: Seconds,
    was_late: bool,
}

impl MeasuredDisplay {
    pub fn has_times(&self) -> bool {
        self.last.is_some()
    }

    /// The time between refreshes, or the shortest if that varies.
    pub fn period(&self) -> Option<Seconds> {
        self.last?;
        let measured = (self.intervals.sorted().len() >= 3).then(|| self.intervals.typical());
        let agrees = |stated: &Seconds| measured.is_none_or(|measured| (measured / stated - 1.0).abs() < 0.005);
        self.stated.filter(agrees).or(measured)
    }

    pub fn is_variable(&self) -> bool {
        self.off_grid > 0.15
    }

    pub fn latch(&self) -> Seconds {
        self.latch
    }

    /// When the frames that are ready will have been shown.
    pub fn last_shown(&self) -> Option<Seconds> {
        self.waiting.iter().try_fold(self.last?, |previous, &(_, ready)| self.slot(previous, ready))
    }

    /// When a frame is shown which is ready at `ready`, behind one shown at `previous`.
    pub fn slot(&self, previous: Seconds, ready: Seconds) -> Option<Seconds> {
        let (period, earliest) = (self.period()?, ready + self.latch);
        let refreshes = (earliest + GUARD - previous) / period;
        Some(if self.is_variable() {
            earliest.max(previous + period)
        } else {
            previous + period * refreshes.ceil().max(1.0)
        })
    }

    pub fn frame_is_ready(&mut self, frame: u64, ready: Seconds) {
        if self.waiting.is_full() {
            *self = Self::default();
        }
        self.waiting.push((frame, ready));
    }

    /// `shown` is `None` for a frame that was discarded.
    pub fn observe(&mut self, frame: u64, shown: Option<Seconds>, stated: Option<Seconds>) {
        let is_next = self.waiting.first().is_some_and(|&(next, _)| next == frame);
        let ready = self.waiting.iter().find(|&&(own, _)| own == frame).map(|&(_, ready)| ready);
        self.waiting.retain(|&mut (later, _)| later > frame);
        let (Some(shown), Some(ready)) = (shown, ready) else { return };
        if stated.zip(self.stated).is_some_and(|(new, old)| (new / old - 1.0).abs() > 0.005) {
            self.start_over();
        }
        self.stated = stated.or(self.stated);
        let expected = self.last.and_then(|previous| self.slot(previous, ready));
        let Some(previous) = self.last.replace(shown).filter(|&previous| is_next && shown > previous) else { return };

        let interval = shown - previous;
        if ready < previous {
            self.intervals.push(interval);
        }
        let (Some(period), Some(expected)) = (self.period(), expected) else { return };
        if interval < 0.7 * period && stated.is_none_or(|stated| interval < 0.7 * stated) {
            return self.start_over();
        }
        let from_grid = |time: Seconds| time - (time / period).round() * period;
        self.drift = self.drift * 0.94 + from_grid(interval);
        let has_left_grid = self.drift.abs() > TOLERANCE * period;
        self.off_grid += (f64::from(u8::from(has_left_grid)) - self.off_grid) / 16.0;
        if has_left_grid {
            self.drift = 0.0;
        }
        let outcome = LatchSample {
            slack: expected - ready,
            waited: shown - ready,
            was_late: shown > expected + TOLERANCE * period,
        };
        self.learn_latch(outcome, from_grid(shown - expected).abs() < TOLERANCE * period, period);
    }

    /// Forgets the display, as after a move to another monitor.
    pub fn start_over(&mut self) {
        *self = Self { waiting: self.waiting.take(), ..Self::default() };
    }

    fn learn_latch(&mut self, outcome: LatchSample, is_on_grid: bool, period: Seconds) {
        push_latest(&mut self.outcomes, outcome);
        // On a busy machine any frame can be late. It is the latch that is wrong if none made it with less slack,
        // or fewer than did not with as much.
        let count = |is: &dyn Fn(&LatchSample) -> bool| self.outcomes.iter().filter(|other| is(other)).count();
        let late = count(&|other| other.was_late && other.slack > outcome.slack - SAME_SLACK);
        let in_time = count(&|other| !other.was_late && other.slack <= outcome.slack);
        if outcome.was_late && outcome.slack < 1.25 * period && late > in_time {
            // A display that keeps to its grid only shows that the slack was too little. Any other shows what it needs.
            // To creep up from too little would miss a refresh at each step, so the search comes down from enough.
            self.latch = match self.too_little.take() {
                Some(_) if is_on_grid => outcome.slack + SEARCH_STEP,
                _ => {
                    self.too_little = is_on_grid.then_some(outcome.slack);
                    outcome.waited
                }
            };
        } else if let Some(too_little) = self.too_little {
            self.latch -= SEARCH_STEP;
            self.too_little.take_if(|_| self.latch <= too_little);
        }
        // No frame is shown sooner than the latch allows.
        let quickest = self.outcomes.iter().map(|outcome| outcome.waited).fold(f64::INFINITY, f64::min);
        self.latch = (self.latch - EASING).min(quickest).max(0.0);
    }
}

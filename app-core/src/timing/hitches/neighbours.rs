//! The frames around one frame, which say what is usual for that part of the run.

use std::time::Duration;

use arrayvec::ArrayVec;

use crate::timing::{frame::Frame, history::History};

/// How many frames on each side. Up to half as many slow frames in a row are each a hitch, and more are a change of load.
pub(super) const REACH: usize = 15;

/// Fewer than this on a side say nothing.
const FEWEST: usize = 3;

/// A hitch takes this many times the usual frame, and this much more.
const RATIO: f64 = 1.5;
const LEAST_DELAY: Duration = Duration::from_millis(1);

pub(super) struct Neighbours<'a> {
    pub history: &'a History,
    /// The earlier frames that have a frame time, nearest first.
    pub before: ArrayVec<&'a Frame, REACH>,
    after: ArrayVec<&'a Frame, REACH>,
}

impl<'a> Neighbours<'a> {
    /// The neighbours of a frame that is a hitch among them, and their usual frame time.
    pub fn if_hitch(history: &'a History, frame: &Frame) -> Option<(Self, Duration)> {
        let (time, place) = (frame.frame_time().filter(|&time| time > LEAST_DELAY)?, frame.settled.place);
        let is_timed = |frame: &&Frame| frame.frame_time().is_some();
        let before = history.frames(place.saturating_sub(REACH as u64)..place).rev().filter(is_timed).collect();
        let after = history.frames(place + 1..place + 1 + REACH as u64).filter(is_timed).collect();
        let neighbours = Self { history, before, after };
        // Against the slower side, so that the start and the end of a slow stretch are no hitches.
        let mut usual = None;
        for side in [&neighbours.before, &neighbours.after].into_iter().filter(|side| side.len() >= FEWEST) {
            usual = usual.max(Some(usual_if_passed(side, frame, time)?));
        }
        Some((neighbours, usual?))
    }

    /// The median of some figure.
    pub fn usual<T: Ord + Copy + Default>(&self, figure: impl Fn(&Frame) -> T) -> T {
        median(self.before.iter().chain(&self.after).map(|frame| figure(frame)))
    }
}

/// The usual frame time of one side, if `time` is a hitch against it.
fn usual_if_passed(side: &[&Frame], frame: &Frame, time: Duration) -> Option<Duration> {
    let passes = |usual: Duration| time >= usual.mul_f64(RATIO).max(usual + LEAST_DELAY);
    let usual = Some(median(side.iter().filter_map(|frame| frame.frame_time()))).filter(|&usual| passes(usual))?;
    // A load or a cap that falls between two refreshes makes frames alternate between them.
    let least = median(side.iter().map(|frame| frame.busy())).max(frame.app.min_frame_time.unwrap_or_default());
    let period = frame.fixed_period();
    let is_alternating = period
        .is_some_and(|period| time.div_duration_f64(period) < (least.div_duration_f64(period) - 0.01).ceil() + 0.5);
    (passes(least) && !is_alternating).then_some(usual.max(least))
}

fn median<T: Ord + Copy + Default>(values: impl Iterator<Item = T>) -> T {
    let mut values: ArrayVec<T, { 2 * REACH }> = values.collect();
    let middle = values.len().checked_sub(1).map(|last| last / 2);
    middle.map_or(T::default(), |middle| *values.select_nth_unstable(middle).1)
}

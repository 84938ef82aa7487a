//! Holding on to the frames around a possible hitch, which a ring of heavy frames would lose before the hitch is judged.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use crate::capture::RecordedFrame;

/// A hitch is judged within this many frames.
const UNJUDGED: u64 = 48;
/// The app feels a hitch of the GPU's at most this many frames later.
const DELAY: u64 = 6;
/// How many of the latest frames tell what is usual.
const RECENT: usize = 9;
/// A frame is suspect if it begins this many times later than usual.
const RATIO: f64 = 1.35;
/// The most sets of frames that are held at once.
const MAX_HELD: usize = 3;

struct Held {
    /// The count of frames at which it is let go of.
    until: u64,
    longest_gap: Duration,
    frames: Vec<Arc<RecordedFrame>>,
}

#[derive(Default)]
pub(super) struct Suspicion {
    min_hitch: Duration,
    /// How many frames there have been.
    count: u64,
    last_began: Option<Duration>,
    gaps: VecDeque<Duration>,
    /// The count at each late frame that is not held yet, and the gap before it.
    late: VecDeque<(u64, Duration)>,
    held: Vec<Held>,
}

impl Suspicion {
    pub fn new(min_hitch: Duration) -> Self {
        Self { min_hitch, ..Self::default() }
    }

    /// Takes note of when the next frame began.
    pub fn add(&mut self, began: Duration) {
        self.count += 1;
        self.held.retain(|held| held.until > self.count);
        self.late.retain(|&(at, _)| at + UNJUDGED > self.count);
        let Some(gap) = self.last_began.replace(began).map(|last| began.saturating_sub(last)) else { return };
        let shorter = self.gaps.iter().filter(|usual| gap.div_duration_f64(**usual) >= RATIO).count();
        // A queue of frames absorbs a part of a hitch.
        if gap >= self.min_hitch / 2 && 2 * shorter >= self.gaps.len() {
            self.late.push_back((self.count, gap));
        }
        self.gaps.truncate(RECENT - 1);
        self.gaps.push_front(gap);
    }

    /// Whether the frame that came this many before the newest may be a hitch that is neither judged nor held.
    pub fn concerns(&self, age: usize) -> bool {
        self.late.front().is_some_and(|&(at, _)| at + age as u64 <= self.count + DELAY)
    }

    /// Takes all of the ring's frames. If it has too many such sets, the one with the mildest suspect goes.
    pub fn hold(&mut self, frames: Vec<Arc<RecordedFrame>>) {
        let longest_gap = self.late.drain(..).map(|(_, gap)| gap).max().unwrap_or_default();
        self.held.push(Held { until: self.count + UNJUDGED, longest_gap, frames });
        self.held.sort_by_key(|held| std::cmp::Reverse(held.longest_gap));
        self.held.truncate(MAX_HELD);
    }

    /// The held frames that reach furthest back from `frame`.
    pub fn around(&self, frame: u64) -> Option<Vec<Arc<RecordedFrame>>> {
        let sets = self.held.iter().filter(|held| held.frames.iter().any(|it| it.snapshot.frame == frame));
        sets.min_by_key(|held| held.frames[0].snapshot.frame).map(|held| held.frames.clone())
    }
}

//! Totals under names that users choose: their own spans and counters, and the labels of GPU passes.

use std::{sync::Arc, time::Duration};

use rustc_hash::FxHashMap;

use super::batches::Batches;
use crate::timing::spans::{MAX_NAMES, OTHER_NAMES};

/// The time spent under one name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamedTime {
    name: Arc<str>,
    count: u64,
    total: Duration,
    max: Duration,
    /// The frames that it is spread over, whether or not it ran in them.
    frames: u64,
    /// The last frame that it ran in, and its time there.
    latest: (u64, Duration),
    max_per_frame: Duration,
    batches: Batches,
    /// The parts of `total` in which the app's thread worked, and in which it was idle.
    pub(super) on_app_thread: Duration,
    pub(super) idle: Duration,
}

impl NamedTime {
    /// The name. Past 1,024 names, the rest are gathered under `(other names)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many times it ran.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean time of one run.
    pub fn mean(&self) -> Duration {
        divided(self.total, self.count)
    }

    /// The longest run.
    pub fn max(&self) -> Duration {
        self.max
    }

    /// The mean time of all its runs in one frame: what it costs, beside others that run more or less often.
    pub fn per_frame(&self) -> Duration {
        self.spread(self.total)
    }

    /// A part of its total, as a mean for one frame.
    pub(super) fn spread(&self, time: Duration) -> Duration {
        divided(time, self.frames)
    }

    pub(in crate::timing) fn max_per_frame(&self) -> Duration {
        self.max_per_frame
    }

    pub(in crate::timing) fn runs_per_frame(&self) -> f64 {
        self.count as f64 / self.frames.max(1) as f64
    }

    /// [`Self::per_frame`] in consecutive batches of frames.
    pub(in crate::timing) fn batch_means(&self) -> Vec<Duration> {
        self.batches.means(self.frames)
    }
}

pub(super) fn divided(total: Duration, count: u64) -> Duration {
    Duration::from_nanos_u128(total.as_nanos() / u128::from(count.max(1)))
}

/// One of the game's own counters, over the frames that gave it a value.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OwnCounter {
    name: Arc<str>,
    values: u64,
    mean: f64,
    max: f64,
}

impl OwnCounter {
    /// The name. Past 1,024 names, the rest are gathered under `(other names)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mean value.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The greatest value.
    pub fn max(&self) -> f64 {
        self.max
    }
}

/// Entries in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(super) struct ByName<T> {
    places: FxHashMap<Arc<str>, usize>,
    pub entries: Vec<T>,
}

impl<T> ByName<T> {
    /// Only a new name allocates.
    fn entry(&mut self, name: &Arc<str>, new: impl FnOnce(Arc<str>) -> T) -> &mut T {
        let is_full = self.entries.len() >= MAX_NAMES;
        let known = self.places.get(name).or_else(|| self.places.get(OTHER_NAMES).filter(|_| is_full)).copied();
        let place = known.unwrap_or_else(|| {
            let name = if is_full { OTHER_NAMES.into() } else { Arc::clone(name) };
            self.places.insert(Arc::clone(&name), self.entries.len());
            self.entries.push(new(name));
            self.entries.len() - 1
        });
        &mut self.entries[place]
    }
}

impl ByName<OwnCounter> {
    pub fn add(&mut self, name: &Arc<str>, value: f64) {
        if value.is_finite() {
            let counter = self.entry(name, |name| OwnCounter { name, max: value, ..OwnCounter::default() });
            counter.values += 1;
            let weight = (counter.values as f64).recip();
            (counter.mean, counter.max) = (counter.mean * (1.0 - weight) + value * weight, counter.max.max(value));
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct NamedTimes {
    times: ByName<NamedTime>,
    /// How many frames have ended.
    pub frames: u64,
}

impl NamedTimes {
    /// Adds some runs to the frame that has not ended.
    pub fn add(&mut self, name: &Arc<str>, count: u32, total: Duration, longest: Duration) -> &mut NamedTime {
        let entry = self.times.entry(name, |name| NamedTime { name, ..NamedTime::default() });
        entry.count += u64::from(count);
        entry.total = entry.total.saturating_add(total);
        entry.max = entry.max.max(longest);
        let so_far = if entry.latest.0 == self.frames { entry.latest.1 } else { Duration::ZERO };
        entry.latest = (self.frames, so_far.saturating_add(total));
        entry.max_per_frame = entry.max_per_frame.max(entry.latest.1);
        entry.batches.add(self.frames, total);
        entry
    }

    pub fn finish(self) -> Vec<NamedTime> {
        self.times.entries.into_iter().map(|entry| NamedTime { frames: self.frames, ..entry }).collect()
    }
}

//! Totals under names that users choose: their own spans, and the labels of GPU passes.

use std::{sync::Arc, time::Duration};

/// Names that hold a frame number or the like would otherwise grow without end.
const MAX_NAMES: usize = 128;
const OVERFLOW: &str = "(other names)";

/// The time spent under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedTime {
    name: Arc<str>,
    count: u64,
    total: Duration,
    max: Duration,
}

impl NamedTime {
    /// The name. Past 128 names, the rest are gathered under `(other names)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many times it ran.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean time of one run.
    pub fn mean(&self) -> Duration {
        Duration::from_nanos_u128(self.total.as_nanos() / u128::from(self.count.max(1)))
    }

    /// The longest run.
    pub fn max(&self) -> Duration {
        self.max
    }
}

/// In order of first appearance.
#[derive(Clone, Debug, Default)]
pub(super) struct NamedTimes(pub Vec<NamedTime>);

impl NamedTimes {
    /// Returns the name that the time was filed under. Only a new name allocates.
    pub fn add(&mut self, name: &str, time: Duration) -> &Arc<str> {
        let index = match self.0.iter().position(|known| known.name() == name) {
            Some(index) => index,
            None if self.0.len() > MAX_NAMES => MAX_NAMES,
            None => {
                let name = if self.0.len() < MAX_NAMES { name } else { OVERFLOW }.into();
                self.0.push(NamedTime { name, count: 0, total: Duration::ZERO, max: Duration::ZERO });
                self.0.len() - 1
            }
        };
        let entry = &mut self.0[index];
        entry.count += 1;
        entry.total = entry.total.saturating_add(time);
        entry.max = entry.max.max(time);
        &entry.name
    }
}

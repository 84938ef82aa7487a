//! The recent values of one time, from which the next is predicted.

use arrayvec::ArrayVec;

use crate::timing::clock::Seconds;

/// Under a second at 60 Hz, so a spike is forgotten by then.
const WINDOW: usize = 48;

/// Adds to a list of the latest values, and returns the oldest if that has to make room.
pub(super) fn push_latest<T, const N: usize>(list: &mut ArrayVec<T, N>, value: T) -> Option<T> {
    let oldest = list.is_full().then(|| list.remove(0));
    list.push(value);
    oldest
}

#[derive(Debug, Default)]
pub(super) struct RecentTimes {
    /// Oldest first.
    recent: ArrayVec<Seconds, WINDOW>,
    sorted: ArrayVec<Seconds, WINDOW>,
}

impl RecentTimes {
    pub fn push(&mut self, cost: Seconds) {
        if let Some(oldest) = push_latest(&mut self.recent, cost) {
            self.sorted.remove(self.sorted.partition_point(|&other| other < oldest));
        }
        self.sorted.insert(self.sorted.partition_point(|&other| other < cost), cost);
    }

    pub fn is_full(&self) -> bool {
        self.recent.is_full()
    }

    pub fn latest(&self) -> Seconds {
        self.recent.last().copied().unwrap_or(0.0)
    }

    /// Least first.
    pub fn sorted(&self) -> &[Seconds] {
        &self.sorted
    }

    /// A cost that the next frame is unlikely to beat. It follows a fall in load after two frames, and a rise after six.
    pub fn low(&self) -> Seconds {
        let least_of_late = self.recent.iter().rev().take(6).copied().reduce(f64::min).unwrap_or(0.0);
        self.rank(self.sorted.len() / 5).max(least_of_late).min(self.last_two().fold(0.0, f64::max))
    }

    pub fn typical(&self) -> Seconds {
        self.rank(self.sorted.len().saturating_sub(1) / 2)
    }

    /// A cost that the next frame is unlikely to pass. It follows a rise in load after two frames, but not a spike or two.
    pub fn high(&self) -> Seconds {
        self.rank(self.sorted.len().saturating_sub(3)).max(self.lately())
    }

    /// What both of the last two frames have cost.
    pub fn lately(&self) -> Seconds {
        self.last_two().reduce(f64::min).unwrap_or(0.0)
    }

    /// How much the cost varies when nothing unusual happens.
    pub fn spread(&self) -> Seconds {
        self.rank(self.sorted.len() * 3 / 4) - self.rank(self.sorted.len() / 4)
    }

    fn last_two(&self) -> impl Iterator<Item = Seconds> {
        self.recent.iter().rev().take(2).copied()
    }

    fn rank(&self, rank: usize) -> Seconds {
        self.sorted.get(rank).copied().unwrap_or(0.0)
    }
}

/// The least that something takes which may also have to wait. The first frames never do, and so set it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Floor(Option<Seconds>);

impl Floor {
    pub fn at(time: Option<Seconds>) -> Self {
        Self(time)
    }

    /// Falls to a time at once, and returns itself.
    pub fn lower(&mut self, time: Seconds) -> Seconds {
        *self.0.insert(self.0.map_or(time, |floor| floor.min(time)))
    }

    /// Moves a little towards a time that most likely had no wait in it.
    pub fn raise(&mut self, time: Seconds) {
        self.0.iter_mut().for_each(|floor| *floor += (time - *floor) / 32.0);
    }
}

//! The recent costs of one piece of work, from which the next is predicted.

use arrayvec::ArrayVec;

use super::Seconds;

const WINDOW: usize = 48;

#[derive(Debug, Default)]
pub(super) struct Series {
    /// Oldest first.
    recent: ArrayVec<Seconds, WINDOW>,
    sorted: ArrayVec<Seconds, WINDOW>,
}

impl Series {
    pub fn push(&mut self, cost: Seconds) {
        if self.recent.is_full() {
            let oldest = self.recent.remove(0);
            self.sorted.remove(self.sorted.partition_point(|&other| other < oldest));
        }
        self.recent.push(cost);
        self.sorted.insert(self.sorted.partition_point(|&other| other < cost), cost);
    }

    /// A cost that the next frame is unlikely to beat. It follows a fall in load at once.
    pub fn low(&self) -> Seconds {
        self.rank(self.sorted.len() / 10).min(self.latest())
    }

    pub fn typical(&self) -> Seconds {
        self.rank(self.sorted.len().saturating_sub(1) / 2)
    }

    /// A cost that the next frame is unlikely to pass. It follows a rise in load at once, but
    /// forgets a spike or two as soon as they are over.
    pub fn high(&self) -> Seconds {
        self.rank(self.sorted.len().saturating_sub(3)).max(self.latest())
    }

    /// How much the cost varies when nothing unusual happens.
    pub fn spread(&self) -> Seconds {
        self.rank(self.sorted.len() * 3 / 4) - self.rank(self.sorted.len() / 4)
    }

    fn latest(&self) -> Seconds {
        self.recent.last().copied().unwrap_or(0.0)
    }

    fn rank(&self, rank: usize) -> Seconds {
        self.sorted.get(rank).copied().unwrap_or(0.0)
    }
}

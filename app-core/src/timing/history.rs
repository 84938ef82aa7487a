//! The latest frames, kept whole.

use std::collections::VecDeque;

use super::record::FrameRecord;

/// Submitted frames, oldest first. Its memory is reserved once.
#[derive(Debug)]
pub(super) struct History {
    frames: VecDeque<FrameRecord>,
    capacity: usize,
}

impl History {
    pub fn new(capacity: usize) -> Self {
        let mut history = Self { frames: VecDeque::new(), capacity: 0 };
        history.resize(capacity);
        history
    }

    pub fn resize(&mut self, capacity: usize) {
        self.capacity = capacity.clamp(64, 100_000);
        self.frames.drain(..self.frames.len().saturating_sub(self.capacity));
        self.frames.shrink_to(self.capacity);
        self.frames.reserve_exact(self.capacity - self.frames.len());
    }

    pub fn push(&mut self, record: FrameRecord) {
        if self.frames.len() == self.capacity {
            self.frames.pop_front();
        }
        self.frames.push_back(record);
    }

    pub fn get_mut(&mut self, frame: u64) -> Option<&mut FrameRecord> {
        self.position(frame).map(|index| &mut self.frames[index])
    }

    pub fn remove(&mut self, frame: u64) {
        if let Some(index) = self.position(frame) {
            self.frames.remove(index);
        }
    }

    /// The frame that has `age` newer ones behind it.
    pub fn aged(&mut self, age: usize) -> Option<&mut FrameRecord> {
        self.frames.iter_mut().nth_back(age)
    }

    /// The frames numbered `first` and up.
    pub fn since(&self, first: u64) -> impl Iterator<Item = &FrameRecord> {
        let count = self.frames.iter().rev().take_while(|record| record.app.frame >= first).count();
        self.frames.range(self.frames.len() - count..)
    }

    /// News is always about a recent frame, so the search starts at the end.
    fn position(&self, frame: u64) -> Option<usize> {
        let index = self.frames.iter().rposition(|record| record.app.frame <= frame)?;
        (self.frames[index].app.frame == frame).then_some(index)
    }
}

//! How a time drifted over a run: its means in consecutive batches of frames.

use std::time::Duration;

const BATCHES: usize = 32;

/// Whenever the batches are all full, each pair becomes one. So any run takes the same memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::timing) struct Batches {
    nanos: [u64; BATCHES],
    /// A batch has 2 to the power of this many frames.
    doublings: u32,
}

impl Batches {
    /// Adds to the time of the frame that `index` others came before.
    pub(super) fn add(&mut self, index: u64, time: Duration) {
        self.reach(index);
        let sum = &mut self.nanos[(index >> self.doublings) as usize];
        *sum = sum.saturating_add(u64::try_from(time.as_nanos()).unwrap_or(u64::MAX));
    }

    /// The mean time a frame in each whole batch of a run of `frames`: from 16 to 32 of them, once it has 16 frames.
    pub(super) fn means(&self, frames: u64) -> Vec<Duration> {
        let mut batches = self.clone();
        batches.reach(frames.saturating_sub(1));
        let whole = &batches.nanos[..(frames >> batches.doublings) as usize];
        whole.iter().map(|nanos| Duration::from_nanos(nanos >> batches.doublings)).collect()
    }

    fn reach(&mut self, index: u64) {
        while index >> self.doublings >= BATCHES as u64 {
            let pair = |at: usize| self.nanos.get(2 * at..2 * at + 2).map_or(0, |two| two[0].saturating_add(two[1]));
            self.nanos = std::array::from_fn(pair);
            self.doublings += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_show_a_step_in_a_run_of_any_length() {
        let mut batches = Batches::default();
        (0..768).for_each(|frame| batches.add(frame, Duration::from_millis(if frame < 256 { 1 } else { 3 })));
        let means: Vec<_> = batches.means(1024).iter().map(Duration::as_millis).collect();
        assert_eq!(means, [[1; 8], [3; 8], [3; 8], [0; 8]].concat());
        assert_eq!((batches.means(1025).len(), Batches::default().means(0).len()), (16, 0));
    }
}

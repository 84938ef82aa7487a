//! The uploads that wait, and whose turn it is.
//!
//! This is fair queueing. The uploads of one frame go smallest first, and those of different frames share
//! the bandwidth: each is due when it would end if its frame's had it all. So what is asked for during
//! a bulk load waits for about its own size, and the bulk load cannot starve.

use std::collections::BTreeMap;

use super::{
    batch::{Load, UploadBatch},
    upload::UploadJob,
};

/// One frame's uploads in their order, each with the bytes that it is charged for.
pub(super) type FrameJobs = Vec<(u64, Box<dyn UploadJob>)>;

pub(super) struct UploadBacklog {
    /// By when each is due, and then by arrival.
    jobs: BTreeMap<(u64, u64), Box<dyn UploadJob>>,
    arrivals: u64,
    /// In bytes: when the last finished job was due.
    now: u64,
    batch_bytes: u64,
    /// The largest change that is written over a resident asset, which takes one batch.
    in_place: Load,
}

impl UploadBacklog {
    pub fn new(batch_bytes: u64, in_place: Load) -> Self {
        Self { jobs: BTreeMap::new(), arrivals: 0, now: 0, batch_bytes, in_place }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    pub fn add(&mut self, jobs: FrameJobs) {
        self.jobs.retain(|_, job| !job.is_withdrawn());
        let mut due = self.now;
        for (bytes, job) in jobs {
            (due, self.arrivals) = (due + bytes.max(1), self.arrivals + 1);
            self.jobs.insert((due, self.arrivals), job);
        }
    }

    /// Packs the next batch, in the memory of `spare`.
    pub fn pack(&mut self, spare: &mut UploadBatch) -> UploadBatch {
        let mut batch = UploadBatch::new(self.batch_bytes);
        spare.pass_memory_to(&mut batch);
        while !batch.is_full()
            && let Some(mut first) = self.jobs.first_entry()
        {
            if first.get_mut().pack(&mut batch, Some(self.in_place)) {
                self.now = self.now.max(first.key().0);
                batch.finished.push(first.remove());
            }
        }
        batch
    }
}

#[cfg(test)]
mod tests {
    use std::any::Any;

    use super::*;

    /// Fills this many batches.
    struct Numbered(u32, u64);

    impl UploadJob for Numbered {
        fn pack(&mut self, batch: &mut UploadBatch, _: Option<Load>) -> bool {
            (self.1, batch.load.commands) = (self.1 - 1, u64::MAX);
            self.1 == 0
        }

        fn is_withdrawn(&self) -> bool {
            false
        }
    }

    fn numbered(number: u32, count: usize, batches: u64) -> FrameJobs {
        (0..count).map(|_| (batches, Box::new(Numbered(number, batches)) as _)).collect()
    }

    /// Packs a batch, and says whose job ended in it.
    fn finished(backlog: &mut UploadBacklog) -> Option<u32> {
        let job: Box<dyn Any> = backlog.pack(&mut UploadBatch::default()).finished.pop()?;
        job.downcast_ref::<Numbered>().map(|job| job.0)
    }

    #[test]
    fn a_latecomer_waits_for_about_its_own_size_behind_many_small_jobs_or_one_large() {
        for (count, batches) in [(1000, 1), (1, 1000)] {
            let mut backlog = UploadBacklog::new(1, Load::ANY);
            backlog.add(numbered(0, count, batches));
            (0..100).for_each(|_| _ = finished(&mut backlog));
            backlog.add(numbered(1, 1, 4));
            assert!((0..8).any(|_| finished(&mut backlog) == Some(1)));
        }
    }

    #[test]
    fn an_endless_stream_of_small_jobs_does_not_starve_a_large_one() {
        let mut backlog = UploadBacklog::new(1, Load::ANY);
        backlog.add(numbered(0, 1, 50));
        assert!((0..101).any(|_| {
            backlog.add(numbered(1, 1, 1));
            finished(&mut backlog) == Some(0)
        }));
    }
}

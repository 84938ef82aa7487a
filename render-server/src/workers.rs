//! The render side's own thread pool. A game that fills rayon's global pool cannot stall a frame.

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Waking the pool takes tens of microseconds, which is what this many items take to cull or sort.
const MIN_PARALLEL_ITEMS: usize = 16_384;

pub(crate) struct Workers(Option<ThreadPool>);

impl Workers {
    /// With one worker, or if the system has no threads to spare, work stays on the calling thread.
    pub fn new(count: usize) -> Self {
        let builder =
            ThreadPoolBuilder::new().num_threads(count).thread_name(|index| format!("framewright-worker-{index}"));
        Self((count > 1).then(|| builder.build().ok()).flatten())
    }

    /// The pool, if `items` are enough to be worth sharing out.
    pub fn for_items(&self, items: usize) -> Option<&ThreadPool> {
        self.0.as_ref().filter(|_| items >= MIN_PARALLEL_ITEMS)
    }
}

//! The render side's own thread pool. A game that fills rayon's global pool cannot stall a frame.

use std::thread::{self, JoinHandle};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

/// Waking the pool takes tens of microseconds, which is what this many items take to cull or sort.
const MIN_PARALLEL_ITEMS: usize = 16_384;

pub(crate) struct Workers {
    pool: Option<ThreadPool>,
    /// A pool tells its threads to end when it is dropped, but does not wait for them.
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    /// With one worker, or if the system has no threads to spare, work stays on the calling thread.
    pub fn new(count: usize) -> Self {
        let mut threads = Vec::new();
        let spawn = |worker: ThreadBuilder| {
            let name = format!("framewright-worker-{}", worker.index());
            thread::Builder::new().name(name).spawn(|| worker.run()).map(|thread| threads.push(thread))
        };
        let pool = (count > 1)
            .then(|| ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build().ok())
            .flatten();
        Self { pool, threads }
    }

    /// The pool, if `items` are enough to be worth sharing out.
    pub fn for_items(&self, items: usize) -> Option<&ThreadPool> {
        self.pool.as_ref().filter(|_| items >= MIN_PARALLEL_ITEMS)
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.pool = None;
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

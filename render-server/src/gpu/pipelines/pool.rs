//! The threads that compile. They last only as long as there is work.

use std::{collections::VecDeque, sync::Arc, thread};

use parking_lot::Mutex;

use crate::gpu::threads;

/// What a pool's threads do.
pub(super) trait PoolWork: wgpu::WasmNotSendSync + 'static {
    type Job: wgpu::WasmNotSend;

    fn run(&self, job: &Self::Job);

    /// The last thread has found nothing more to do.
    fn rest(&self);
}

#[derive(Clone, Copy)]
pub(super) enum Priority {
    /// A frame has asked for it, so it goes first.
    Wanted,
    /// It is only expected to be needed.
    Ahead,
}

pub(super) struct Pool<W: PoolWork> {
    work: Arc<W>,
    state: Arc<Mutex<PoolState<W::Job>>>,
}

struct PoolState<Job> {
    backlog: VecDeque<Job>,
    running: usize,
    allowed: usize,
    /// Jobs only run when they are chosen.
    is_manual: bool,
    threads: Vec<thread::JoinHandle<()>>,
}

impl<W: PoolWork> Pool<W> {
    pub fn new(work: &Arc<W>, allowed: usize) -> Self {
        let is_manual = allowed == 0;
        let state = PoolState { backlog: VecDeque::new(), running: 0, allowed, is_manual, threads: Vec::new() };
        Self { work: Arc::clone(work), state: Arc::new(Mutex::new(state)) }
    }

    /// Threads past this many end after the jobs that they have.
    pub fn allow(&self, threads: usize) {
        self.state.lock().allowed = threads;
    }

    /// Starts no more threads, and runs here each job that `choose` picks from so many.
    pub fn run_chosen(&self, mut choose: impl FnMut(usize) -> Option<usize>) {
        let mut next = || {
            let mut state = self.state.lock();
            state.is_manual = true;
            let index = Some(state.backlog.len()).filter(|&jobs| jobs > 0).and_then(&mut choose)?;
            state.backlog.remove(index)
        };
        while let Some(job) = next() {
            self.work.run(&job);
        }
    }

    /// Returns `false` if the system gives no thread to run the job.
    pub fn add(&self, job: W::Job, priority: Priority) -> bool {
        let mut state = self.state.lock();
        if state.running < state.allowed && !state.is_manual {
            let (work, shared) = (Arc::clone(&self.work), Arc::clone(&self.state));
            // Shader compilers recurse deeply.
            let builder = thread::Builder::new().name("framewright-compile".into()).stack_size(8 << 20);
            let thread = threads::spawn(builder, move || serve(&*work, &shared)).ok();
            state.running += usize::from(thread.is_some());
            state.threads.retain(|thread| !thread.is_finished());
            state.threads.extend(thread);
        }
        let will_run = state.running > 0 || state.is_manual;
        match priority {
            _ if !will_run => {}
            Priority::Wanted => state.backlog.push_front(job),
            Priority::Ahead => state.backlog.push_back(job),
        }
        will_run
    }
}

fn serve<W: PoolWork>(work: &W, state: &Mutex<PoolState<W::Job>>) {
    loop {
        let mut state = state.lock();
        let Some(job) = (state.running <= state.allowed).then(|| state.backlog.pop_front()).flatten() else {
            state.running -= 1;
            let is_last = state.running == 0;
            drop(state);
            return if is_last { work.rest() } else { Default::default() };
        };
        drop(state);
        work.run(&job);
    }
}

impl<W: PoolWork> Drop for Pool<W> {
    fn drop(&mut self) {
        let mut state = self.state.lock();
        state.backlog.clear();
        let threads = std::mem::take(&mut state.threads);
        drop(state);
        threads.into_iter().for_each(|thread| _ = thread.join());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use crossbeam_channel::Sender;

    use super::*;

    /// Each job waits for the others of its group, and then names its thread.
    struct Meeting(Sender<thread::ThreadId>);

    impl PoolWork for Meeting {
        type Job = Arc<Barrier>;

        fn run(&self, group: &Self::Job) {
            group.wait();
            self.0.send(thread::current().id()).unwrap();
        }

        fn rest(&self) {}
    }

    #[test]
    fn as_many_jobs_run_at_once_as_are_allowed_and_no_more() {
        let (send, done) = crossbeam_channel::unbounded();
        let (pool, group) = (Pool::new(&Arc::new(Meeting(send)), 3), Arc::new(Barrier::new(4)));
        (0..6).for_each(|_| assert!(pool.add(Arc::clone(&group), Priority::Ahead)));
        (0..2).for_each(|_| _ = group.wait());
        assert_eq!(done.iter().take(6).collect::<std::collections::HashSet<_>>().len(), 3);
    }
}

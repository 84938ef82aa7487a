//! The thread that packs the backlog a frame's worth ahead, and frees what is large.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    thread,
};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::{
    backlog::{FrameJobs, UploadBacklog},
    batch::{Load, UploadBatch},
};
use crate::gpu::{CHUNK_BYTES, Gpu, Recorder, threads};

/// However large the budget, no more batches than this wait for a frame.
const MAX_BATCHES_AHEAD: u64 = 256;

/// What takes long to free: large allocations, here or on the device.
pub(crate) type Garbage = Vec<Box<dyn wgpu::WasmNotSend>>;

enum LoaderMessage {
    Add(FrameJobs),
    /// A batch has been taken, so there is room for another.
    Refill,
    Free(Garbage),
    Stop,
}

struct Worker {
    messages: Sender<LoaderMessage>,
    batches: Receiver<thread::Result<UploadBatch>>,
    thread: thread::JoinHandle<()>,
}

pub(crate) struct Loader {
    batch_bytes: u64,
    batches_ahead: u64,
    in_place: Load,
    /// Started by the first jobs. `None` inside where the render thread has to pack.
    worker: Option<Option<Worker>>,
    /// For when there is no worker.
    backlog: UploadBacklog,
    /// A batch that the last frame had no room for.
    held: Option<UploadBatch>,
}

impl Loader {
    /// A batch takes at most a quarter of the budget, and a change in place another half.
    pub fn new(budget: Load) -> Self {
        let batch_bytes = (budget.bytes / 4).clamp(1, CHUNK_BYTES);
        let in_place = Load { bytes: budget.bytes / 2, commands: budget.commands / 2 };
        let (batches_ahead, backlog) =
            ((budget.bytes / batch_bytes).clamp(1, MAX_BATCHES_AHEAD), UploadBacklog::new(batch_bytes, in_place));
        Self { batch_bytes, batches_ahead, in_place, worker: None, backlog, held: None }
    }

    fn worker(&self) -> Option<&Worker> {
        self.worker.as_ref()?.as_ref()
    }

    pub fn add(&mut self, gpu: &Gpu, jobs: FrameJobs) {
        if self.worker.is_none() {
            self.worker =
                Some((gpu.caps.suits_threads() && gpu.scheduler.get().is_none()).then(|| self.start(gpu)).flatten());
        }
        match self.worker() {
            // If the thread has ended, it has sent its panic.
            Some(worker) => drop(worker.messages.send(LoaderMessage::Add(jobs))),
            None => self.backlog.add(jobs),
        }
    }

    /// The next batch, if there is one that `fits`. With `waits`, an upload must be on its way.
    pub fn take(&mut self, waits: bool, fits: impl FnOnce(Load) -> bool) -> Option<UploadBatch> {
        if self.held.is_none() {
            self.held = match self.worker() {
                Some(Worker { messages, batches, .. }) => {
                    let batch = if waits { batches.recv().ok() } else { batches.try_recv().ok() }?;
                    let _ = messages.send(LoaderMessage::Refill);
                    // Here it is told from a lost device, or stops the renderer, like any stage's.
                    Some(batch.unwrap_or_else(|panic| resume_unwind(panic)))
                }
                None => (!self.backlog.is_empty()).then(|| self.backlog.pack(&mut UploadBatch::default())),
            };
        }
        self.held.take_if(|batch| fits(batch.load))
    }

    /// Empties `garbage`. If there is a thread, it frees that once the GPU has finished this frame, since
    /// until then wgpu holds it too, and would free it on whichever thread polls.
    pub fn free(&self, recorder: &mut Recorder, garbage: &mut Garbage) {
        match self.worker() {
            Some(worker) if !garbage.is_empty() => {
                let (messages, garbage) = (worker.messages.clone(), std::mem::take(garbage));
                threads::after(recorder.encoder(), move || drop(messages.send(LoaderMessage::Free(garbage))));
            }
            _ => garbage.clear(),
        }
    }

    fn start(&self, gpu: &Gpu) -> Option<Worker> {
        let ((messages, inbox), (outbox, batches)) = (unbounded(), unbounded());
        let (memory, reports) = (gpu.memory.clone(), gpu.reports.clone());
        let (mut backlog, mut room) = (UploadBacklog::new(self.batch_bytes, self.in_place), self.batches_ahead);
        let mut spare = UploadBatch::default();
        let mut pack = move |backlog: &mut UploadBacklog| {
            let mut batch = reports.watch(memory.device(), || {
                let mut batch = backlog.pack(&mut spare);
                batch.stage(&memory);
                batch
            });
            if backlog.is_empty() {
                batch.pass_memory_to(&mut UploadBatch::default());
            } else {
                batch.pass_memory_to(&mut spare);
            }
            batch
        };
        let run = move || {
            let serve = || loop {
                let has_work = room > 0 && !backlog.is_empty();
                match if has_work { inbox.try_recv().ok() } else { Some(inbox.recv().unwrap_or(LoaderMessage::Stop)) } {
                    Some(LoaderMessage::Add(jobs)) => backlog.add(jobs),
                    Some(LoaderMessage::Refill) => room += 1,
                    Some(LoaderMessage::Free(garbage)) => drop(garbage),
                    Some(LoaderMessage::Stop) => break,
                    None => {
                        room -= 1;
                        let _ = outbox.send(Ok(pack(&mut backlog)));
                    }
                }
            };
            if let Err(panic) = catch_unwind(AssertUnwindSafe(serve)) {
                let _ = outbox.send(Err(panic));
            }
        };
        let thread = threads::spawn(thread::Builder::new().name("framewright-load".into()), run).ok()?;
        Some(Worker { messages, batches, thread })
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        if let Some(Worker { messages, thread, .. }) = self.worker.take().flatten() {
            let _ = messages.send(LoaderMessage::Stop);
            let _ = thread.join();
        }
    }
}

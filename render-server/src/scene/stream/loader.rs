//! The thread that packs the backlog a frame's worth ahead, and frees what is large.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    thread,
};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::{
    backlog::{Backlog, Batch},
    parcel::{Load, Parcel},
};
use crate::gpu::{CHUNK_BYTES, Gpu, Recorder};

/// However large the budget, no more parcels than this wait for a frame.
const MAX_PARCELS_AHEAD: u64 = 256;

/// What takes long to free: large allocations, here or on the device.
pub(crate) type Remains = Vec<Box<dyn Send>>;

enum Order {
    Add(Batch),
    /// A parcel has been taken, so there is room for another.
    Refill,
    Free(Remains),
    Stop,
}

struct Worker {
    orders: Sender<Order>,
    parcels: Receiver<thread::Result<Parcel>>,
    thread: thread::JoinHandle<()>,
}

pub(crate) struct Loader {
    parcel_bytes: u64,
    parcels_ahead: u64,
    in_place: Load,
    /// Started by the first batch. `None` inside where the render thread has to pack.
    worker: Option<Option<Worker>>,
    /// For when there is no worker.
    backlog: Backlog,
    /// A parcel that the last frame had no room for.
    held: Option<Parcel>,
}

impl Loader {
    /// A parcel takes at most a quarter of the budget, and a change in place another half.
    pub fn new(budget: Load) -> Self {
        let parcel_bytes = (budget.bytes / 4).clamp(1, CHUNK_BYTES);
        let in_place = Load { bytes: budget.bytes / 2, commands: budget.commands / 2 };
        let (parcels_ahead, backlog) =
            ((budget.bytes / parcel_bytes).clamp(1, MAX_PARCELS_AHEAD), Backlog::new(parcel_bytes, in_place));
        Self { parcel_bytes, parcels_ahead, in_place, worker: None, backlog, held: None }
    }

    fn worker(&self) -> Option<&Worker> {
        self.worker.as_ref()?.as_ref()
    }

    pub fn add(&mut self, gpu: &Gpu, batch: Batch) {
        if self.worker.is_none() {
            self.worker = Some(gpu.caps.suits_threads().then(|| self.start(gpu)).flatten());
        }
        match self.worker() {
            // If the thread has ended, it has sent its panic.
            Some(worker) => drop(worker.orders.send(Order::Add(batch))),
            None => self.backlog.add(batch),
        }
    }

    /// The next parcel, if there is one that `fits`. With `waits`, an upload must be on its way.
    pub fn take(&mut self, waits: bool, fits: impl FnOnce(Load) -> bool) -> Option<Parcel> {
        if self.held.is_none() {
            self.held = match self.worker() {
                Some(Worker { orders, parcels, .. }) => {
                    let parcel = if waits { parcels.recv().ok() } else { parcels.try_recv().ok() }?;
                    let _ = orders.send(Order::Refill);
                    // Here it is told from a lost device, or stops the renderer, like any stage's.
                    Some(parcel.unwrap_or_else(|panic| resume_unwind(panic)))
                }
                None => (!self.backlog.is_empty()).then(|| self.backlog.pack(&mut Parcel::default())),
            };
        }
        self.held.take_if(|parcel| fits(parcel.load))
    }

    /// Empties `remains`. If there is a thread, it frees them once the GPU has finished this frame, since
    /// until then wgpu holds them too, and would free them on whichever thread polls.
    pub fn free(&self, recorder: &mut Recorder, remains: &mut Remains) {
        match self.worker() {
            Some(worker) if !remains.is_empty() => {
                let (orders, remains) = (worker.orders.clone(), std::mem::take(remains));
                recorder.encoder().on_submitted_work_done(move || drop(orders.send(Order::Free(remains))));
            }
            _ => remains.clear(),
        }
    }

    fn start(&self, gpu: &Gpu) -> Option<Worker> {
        let ((orders, inbox), (outbox, parcels)) = (unbounded(), unbounded());
        let (memory, reports) = (gpu.memory.clone(), gpu.reports.clone());
        let (mut backlog, mut room) = (Backlog::new(self.parcel_bytes, self.in_place), self.parcels_ahead);
        let mut spare = Parcel::default();
        let mut pack = move |backlog: &mut Backlog| {
            let mut parcel = reports.watch(memory.device(), || {
                let mut parcel = backlog.pack(&mut spare);
                parcel.stage(&memory);
                parcel
            });
            if backlog.is_empty() {
                parcel.pass_memory_to(&mut Parcel::default());
            } else {
                parcel.pass_memory_to(&mut spare);
            }
            parcel
        };
        let run = move || {
            let serve = || loop {
                let has_work = room > 0 && !backlog.is_empty();
                match if has_work { inbox.try_recv().ok() } else { Some(inbox.recv().unwrap_or(Order::Stop)) } {
                    Some(Order::Add(batch)) => backlog.add(batch),
                    Some(Order::Refill) => room += 1,
                    Some(Order::Free(remains)) => drop(remains),
                    Some(Order::Stop) => break,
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
        let thread = thread::Builder::new().name("framewright-load".into()).spawn(run).ok()?;
        Some(Worker { orders, parcels, thread })
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        if let Some(Worker { orders, thread, .. }) = self.worker.take().flatten() {
            let _ = orders.send(Order::Stop);
            let _ = thread.join();
        }
    }
}

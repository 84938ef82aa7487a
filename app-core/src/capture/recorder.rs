//! The queue and the thread that keep encoding and writing off the app thread.
//!
//! A frame builds on all before it, so none can be dropped. When the queue is full the app waits, and
//! the summary says for how long. Only a file that stops taking data altogether ends the recording.

use std::{
    io::{self, Write},
    path::Path,
    thread::{self, JoinHandle},
    time::Duration,
};

use crossbeam_channel::{Receiver, SendTimeoutError, Sender, TrySendError, bounded};
use framewright_files::Replacement;
use web_time::Instant;

use super::{
    CaptureError, Origin, RecordedFrame,
    file::CaptureFile,
    memory::MemoryCapture,
    watch::{PATIENCE, StallWatchdog},
    writer::CaptureSummary,
};
use crate::timing::FrameCost;

/// How many snapshots can wait to be written.
pub(super) const QUEUE_LENGTH: usize = 8;

type QueuedFrame = Box<RecordedFrame>;
type RecordingOutcome = Result<CaptureSummary, CaptureError>;

/// A recording in progress. Dropping it finishes the file too, but loses any error.
#[derive(Debug)]
pub struct Recorder {
    /// `None` for a capture in memory, and once the recording has ended, for whatever reason.
    running: Option<Running>,
    in_memory: Option<Box<MemoryCapture>>,
    spares: Receiver<QueuedFrame>,
    failure: Option<CaptureError>,
    waits: u64,
    waited: Duration,
}

#[derive(Debug)]
struct Running {
    jobs: Sender<QueuedFrame>,
    last_costs: Sender<Vec<FrameCost>>,
    outcome: Receiver<RecordingOutcome>,
    thread: JoinHandle<()>,
    watch: StallWatchdog,
}

impl Recorder {
    /// Makes or replaces the file at `path`, once there is a frame to put in it.
    pub fn start(path: &Path, origin: Origin) -> Result<Self, CaptureError> {
        let file = Replacement::begin(path).map_err(|cause| CaptureError::write(path, &cause))?;
        Self::writing_to(file, path, origin, PATIENCE)
    }

    /// Keeps the capture in memory, and encodes each frame as it is given.
    pub fn in_memory(origin: &Origin) -> Result<Self, CaptureError> {
        let (in_memory, spares) = (Some(Box::new(MemoryCapture::begin(origin)?)), crossbeam_channel::never());
        Ok(Self { running: None, in_memory, spares, failure: None, waits: 0, waited: Duration::ZERO })
    }

    pub(super) fn writing_to(
        (file, replacement): (impl Write + Send + 'static, Replacement),
        path: &Path,
        origin: Origin,
        patience: Duration,
    ) -> Result<Self, CaptureError> {
        let (jobs, queue) = bounded::<QueuedFrame>(QUEUE_LENGTH);
        let (send_spare, spares) = bounded(QUEUE_LENGTH + 1);
        let ((send_outcome, outcome), (last_costs, costs)) = (bounded(1), bounded::<Vec<_>>(1));
        let watch = StallWatchdog::new(path, patience);
        let (file, name, watched) = (watch.over(file), path.to_owned(), watch.clone());
        let write_all = move || {
            let mut file = CaptureFile::begin((file, replacement), name, &origin, watched)?;
            for mut frame in queue {
                file.frame(&frame)?;
                frame.clear();
                // A spare that nobody has room for is freed.
                let _ = send_spare.try_send(frame);
            }
            file.finish(&costs.try_recv().unwrap_or_default())
        };
        let thread = thread::Builder::new()
            .name("framewright capture".into())
            .spawn(move || drop(send_outcome.send(write_all())))
            .map_err(|cause| CaptureError::write(path, &cause))?;
        let running = Some(Running { jobs, last_costs, outcome, thread, watch });
        Ok(Self { running, in_memory: None, spares, failure: None, waits: 0, waited: Duration::ZERO })
    }

    /// Queues a frame that the render side has finished with. The file begins at the first full one.
    ///
    /// If the recording has failed, the frame is dropped and [`failure`](Self::failure) says why.
    pub fn record(&mut self, frame: Box<RecordedFrame>) {
        if let Some(Err(failure)) = self.in_memory.as_mut().map(|capture| capture.frame(&frame)) {
            (self.in_memory, self.failure) = (None, Some(failure));
        }
        let Some(running) = &self.running else { return };
        let mut job = match running.jobs.try_send(frame) {
            Ok(()) => return,
            Err(TrySendError::Full(job)) => job,
            Err(TrySendError::Disconnected(_)) => return self.failure = self.stop().err(),
        };
        let full_since = Instant::now();
        loop {
            let steps = running.watch.steps();
            match running.jobs.send_timeout(job, running.watch.patience) {
                Ok(()) => break,
                Err(SendTimeoutError::Timeout(again)) => job = again,
                Err(SendTimeoutError::Disconnected(_)) => return self.failure = self.stop().err(),
            }
            if let Err(stalled) = running.watch.moved_since(steps) {
                (self.running, self.failure) = (None, Some(stalled));
                return;
            }
        }
        self.waits += 1;
        self.waited += full_since.elapsed();
    }

    /// Gives it what the last frames cost, which no later frame will bring.
    pub fn end_with(&mut self, costs: Vec<FrameCost>) {
        self.in_memory.iter_mut().for_each(|capture| capture.last_costs.clone_from(&costs));
        let _ = self.running.as_ref().map(|running| running.last_costs.try_send(costs));
    }

    /// An empty frame, whose buffers have been used before if there is such a one.
    pub fn spare(&self) -> Box<RecordedFrame> {
        self.spares.try_recv().unwrap_or_default()
    }

    /// Why the recording has ended early, if [`record`](Self::record) has found that it has.
    pub fn failure(&self) -> Option<&CaptureError> {
        self.failure.as_ref()
    }

    /// Waits until all that was queued is written, and ends the file.
    pub fn finish(mut self) -> Result<CaptureSummary, CaptureError> {
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => self.stop().map(|summary| CaptureSummary { waits: self.waits, waited: self.waited, ..summary }),
        }
    }

    fn stop(&mut self) -> RecordingOutcome {
        let Some(Running { jobs, outcome, thread, watch, .. }) = self.running.take() else {
            return self.in_memory.take().map_or(Ok(CaptureSummary::default()), |capture| capture.finish());
        };
        drop(jobs);
        // A thread that is stuck in a write cannot be joined. It ends by itself if the write ever does.
        let outcome = watch.receive(&outcome)?.unwrap_or_else(|| {
            let cause = io::Error::other("the thread that was writing it panicked");
            Err(CaptureError::write(&watch.path, &cause))
        });
        let _ = thread.join();
        outcome
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

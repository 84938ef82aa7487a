//! The flight recorder: it keeps the last few seconds of a run, and saves them as a capture when they turn out to matter.
//!
//! ```text
//! app thread --drawn frames--> ring thread --shared frames--> disk thread
//!            <--emptied ones-- folds the oldest into a scene       |
//!            <--------------------- saved files and errors --------+
//! ```
//!
//! No thread waits for the next, so a slow disk cannot stop the ring, nor a slow ring the game.

pub(super) mod ring;
mod save;
mod settings;
mod suspicion;
pub(super) mod weight;

use std::{
    fs,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

pub use self::settings::{FlightSettings, SaveCause, SavedFlight};
use self::{ring::Ring, save::Save, weight::own_bytes};
use super::{
    CaptureError, Origin, RecordedFrame,
    watch::{PATIENCE, StallWatchdog},
};

/// The ring's thread has fallen behind once more than this many frames wait for it, and more than this many bytes.
const MAX_BACKLOG: (usize, usize) = (16, 64 << 20);
/// How many saves can wait for the disk. Each holds on to a ring's worth of frames.
const MAX_WAITING_SAVES: usize = 2;

type SaveOutcome = Result<SavedFlight, CaptureError>;

pub(super) enum FlightJob {
    /// With its share of the backlog.
    Keep(Box<RecordedFrame>, usize),
    /// With the frame of a hitch.
    Save(SaveCause, Option<u64>),
}

/// The app's end of a flight recorder. Dropping it waits for the saves that are under way.
#[derive(Debug)]
pub struct FlightRecorder {
    settings: FlightSettings,
    /// `None` once it has stopped, for whatever reason.
    jobs: Option<Sender<FlightJob>>,
    /// The bytes of the frames in `jobs`.
    backlog: Arc<AtomicUsize>,
    spares: Receiver<Box<RecordedFrame>>,
    outcomes: Receiver<SaveOutcome>,
    /// Why it stopped early, until that has been told.
    failure: Option<CaptureError>,
    watch: StallWatchdog,
    newest: Option<u64>,
    /// Hitches up to this frame have been passed on already, or came of sending the whole scene.
    dealt_with: Option<u64>,
}

/// The ring's thread.
pub(super) struct Keeper {
    ring: Ring,
    /// How many more hitches may be saved, and the last frame of the latest one's file.
    hitches_left: u32,
    saved_until: Option<u64>,
    folder: PathBuf,
    jobs: Receiver<FlightJob>,
    backlog: Arc<AtomicUsize>,
    spares: Sender<Box<RecordedFrame>>,
    saves: Sender<Save>,
    outcomes: Sender<SaveOutcome>,
}

impl FlightRecorder {
    /// Makes the folder, and starts the threads. The ring begins at the first full snapshot.
    pub fn start(settings: FlightSettings, origin: Origin) -> Result<Self, CaptureError> {
        let folder = settings.folder.clone();
        let spawn = |name: &str, work: Box<dyn FnOnce() + Send>| thread::Builder::new().name(name.into()).spawn(work);
        let (recorder, keeper, write_all) = Self::in_parts(settings, origin);
        fs::create_dir_all(&folder)
            .and_then(|()| spawn("framewright flight ring", Box::new(|| keeper.run())))
            .and_then(|_| spawn("framewright flight disk", Box::new(write_all)))
            .map_err(|cause| CaptureError::write(&folder, &cause))?;
        Ok(recorder)
    }

    /// A recorder, and the work of its two threads.
    pub(super) fn in_parts(settings: FlightSettings, origin: Origin) -> (Self, Keeper, impl FnOnce() + Send) {
        let ((send_job, jobs), (send_save, saves)) = (unbounded(), unbounded::<Save>());
        let ((send_spare, spares), (send_outcome, outcomes)) = (bounded(4), unbounded());
        let (folder, backlog) = (settings.folder.clone(), Arc::<AtomicUsize>::default());
        let watch = StallWatchdog::new(&folder, PATIENCE);
        let keeper = Keeper {
            ring: Ring::new(settings.length, settings.max_bytes, settings.min_hitch),
            hitches_left: settings.max_hitches,
            saved_until: None,
            folder: folder.clone(),
            jobs,
            backlog: Arc::clone(&backlog),
            spares: send_spare,
            saves: send_save,
            outcomes: send_outcome.clone(),
        };
        let watched = watch.clone();
        let write_all =
            move || saves.iter().for_each(|save| drop(send_outcome.send(save.write(&folder, &origin, &watched))));
        let (jobs, failure, newest, dealt_with) = (Some(send_job), None, None, None);
        let recorder = Self { settings, jobs, backlog, spares, outcomes, failure, watch, newest, dealt_with };
        (recorder, keeper, write_all)
    }

    /// An empty frame, whose buffers have been used before if there is such a one.
    pub fn spare(&self) -> Box<RecordedFrame> {
        self.spares.try_recv().unwrap_or_default()
    }

    /// Whether it still takes frames.
    pub fn is_recording(&self) -> bool {
        self.jobs.is_some()
    }

    /// Hands over a frame that the render side has finished with.
    ///
    /// A frame builds on all before it, so none can be dropped. Rather than wait for its thread, or send
    /// the whole scene again, the recorder stops if that falls far behind.
    pub fn record(&mut self, frame: Box<RecordedFrame>) {
        let Some(jobs) = &self.jobs else { return };
        self.newest = Some(frame.snapshot.frame);
        if self.dealt_with.is_none() && frame.snapshot.changes.is_full {
            self.dealt_with = self.newest;
        }
        let ((max_frames, max_bytes), bytes) = (MAX_BACKLOG, own_bytes(&frame));
        if self.backlog.fetch_add(bytes, Relaxed) > max_bytes.max(self.settings.max_bytes) && jobs.len() > max_frames {
            (self.jobs, self.failure) = (None, Some(CaptureError::FellBehind));
        } else if jobs.send(FlightJob::Keep(frame, bytes)).is_err() {
            self.jobs = None;
        }
    }

    /// Saves the frames so far if the settings want a hitch of this `length`, and no earlier file has it.
    pub fn hitch(&mut self, frame: u64, length: Duration) {
        let is_new = self.dealt_with.is_some_and(|dealt_with| frame > dealt_with) && Some(frame) <= self.newest;
        if is_new && length >= self.settings.min_hitch {
            self.dealt_with = Some(frame);
            self.send(FlightJob::Save(SaveCause::Hitch, Some(frame)));
        }
    }

    /// Saves the frames so far.
    pub fn request(&mut self) {
        self.send(FlightJob::Save(SaveCause::Request, None));
    }

    /// Saves the frames so far, which are the run's last. Later calls do nothing.
    pub fn fail(&mut self) {
        self.send(FlightJob::Save(SaveCause::Failure, None));
        self.jobs = None;
    }

    fn send(&self, job: FlightJob) {
        // If the thread has ended, it has said why.
        let _ = self.jobs.as_ref().map(|jobs| jobs.send(job));
    }

    /// The files saved and the errors met since the last call.
    pub fn outcomes(&mut self) -> Vec<SaveOutcome> {
        self.outcomes.try_iter().chain(self.failure.take().map(Err)).collect()
    }

    /// Stops, waits for the saves that are under way, and returns the outcomes that have not been taken.
    pub fn finish(&mut self) -> Vec<SaveOutcome> {
        self.jobs = None;
        let (mut outcomes, last) = (Vec::new(), std::mem::replace(&mut self.outcomes, bounded(0).1));
        loop {
            match self.watch.receive(&last) {
                Ok(Some(outcome)) => outcomes.push(outcome),
                end => {
                    return outcomes
                        .into_iter()
                        .chain(end.err().into_iter().chain(self.failure.take()).map(Err))
                        .collect();
                }
            }
        }
    }
}

impl Drop for FlightRecorder {
    fn drop(&mut self) {
        if thread::panicking() {
            self.fail();
        }
        self.finish();
    }
}

impl Keeper {
    pub fn run(mut self) {
        for job in &self.jobs {
            match job {
                FlightJob::Keep(mut frame, bytes) => {
                    if let Err(cause) = self.ring.push(&frame) {
                        let refused = CaptureError::Refused { path: self.folder, frame: frame.snapshot.frame, cause };
                        return drop(self.outcomes.send(Err(refused)));
                    }
                    frame.clear();
                    // A spare that nobody has room for is freed.
                    let _ = self.spares.try_send(frame);
                    self.backlog.fetch_sub(bytes, Relaxed);
                }
                FlightJob::Save(_, hitch @ Some(_)) if hitch <= self.saved_until || self.hitches_left == 0 => {}
                FlightJob::Save(cause, _) if cause != SaveCause::Failure && self.saves.len() >= MAX_WAITING_SAVES => {
                    drop(self.outcomes.send(Err(CaptureError::Busy { path: self.folder.clone() })));
                }
                FlightJob::Save(cause, frame @ Some(hitch)) => {
                    let frames = self.ring.frames_around(hitch);
                    if frames.first().is_some_and(|first| first.snapshot.frame <= hitch) {
                        self.saved_until = frames.last().map(|last| last.snapshot.frame);
                        self.hitches_left -= 1;
                    }
                    drop(self.saves.send(Save { cause, frame, frames }));
                }
                FlightJob::Save(cause, None) => {
                    drop(self.saves.send(Save { cause, frame: None, frames: self.ring.frames() }));
                }
            }
        }
    }
}

//! Recording. A snapshot that has been drawn goes to the capture's thread on its way to reuse, so
//! nothing is copied, and the file has the frames and late poses that the render side really used.

use std::path::Path;

use framewright_app::capture::{AppTime, CaptureError, CaptureSummary, Origin, RecordedFrame, Recorder};
use framewright_app::timing::Until;
use framewright_protocol::FrameSnapshot;
use web_time::Instant;

use super::{Renderer, flight::Flight};
use crate::error::Error;

/// Whatever is taking the frames.
#[derive(Default)]
pub(super) struct Recordings {
    capture: Option<Capture>,
    pub flight: Option<Flight>,
    /// When the first recorded frame began.
    epoch: Option<Instant>,
    /// The last frame whose cost has been recorded.
    costed: Option<u64>,
}

struct Capture {
    recorder: Recorder,
    /// Frames up to this one were submitted before recording began.
    after: Option<u64>,
    /// The last frame that had been submitted when it was first asked to stop.
    until: Option<u64>,
}

impl Capture {
    fn record(&mut self, frame: Box<RecordedFrame>) {
        self.recorder.record(frame);
        if let Some(error) = self.recorder.failure() {
            tracing::error!(%error, "the capture has ended early");
        }
    }
}

impl Renderer {
    /// Records every frame submitted from now on to a file, which [`Replay`](crate::capture::Replay) and
    /// `framewright replay` can play without the game. The next frame sends the whole scene again.
    ///
    /// A thread encodes and writes. No frame is ever left out, so if it falls eight frames behind, the
    /// app waits for it, in any mode.
    ///
    /// A file that is at `path` already stays until the first frame is written, and comes back if writing fails.
    pub fn start_capture(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.start_recorder(|origin| Recorder::start(path.as_ref(), origin))
    }

    /// Like [`start_capture`](Self::start_capture), with no file and no thread, as a web page must. The capture is
    /// [`CaptureSummary::contents`] once it is stopped. Encoding is a part of each frame.
    pub fn start_capture_in_memory(&mut self) -> Result<(), Error> {
        self.start_recorder(|origin| Recorder::in_memory(&origin))
    }

    fn start_recorder(&mut self, start: impl FnOnce(Origin) -> Result<Recorder, CaptureError>) -> Result<(), Error> {
        if self.recordings.capture.is_some() {
            return Err(CaptureError::AlreadyRecording.into());
        }
        let recorder = start(self.origin())?;
        self.recordings.capture = Some(Capture { recorder, after: self.timekeeper.last_submitted(), until: None });
        self.known = None;
        Ok(())
    }

    /// Waits until the frames submitted so far are written, and closes the file.
    ///
    /// It works after the renderer has failed, and the frame that failed is in the file. Dropping the
    /// renderer closes the file too, but cannot report an error.
    ///
    /// While a web page's worker still has some of those frames, it returns [`Error::WouldBlock`] and goes on recording.
    pub fn stop_capture(&mut self) -> Result<CaptureSummary, Error> {
        let start = Instant::now();
        if let Some(capture) = &mut self.recordings.capture {
            capture.until = capture.until.or(self.timekeeper.last_submitted());
            if self.in_flight > 0 && self.failure.is_none() && self.latest.map(|(frame, _)| frame) < capture.until {
                super::refuse_in_a_page("stop_capture", "call it again in each frame, until it succeeds")?;
            }
            self.wait_for_recorded_frames();
            self.record_last_costs();
        }
        let summary = self.recordings.capture.take().ok_or(CaptureError::NotRecording)?.recorder.finish();
        self.timekeeper.blocked("stop_capture", start..Instant::now(), Until::Rendered);
        Ok(summary?)
    }

    /// Whether a capture has been started and not yet stopped.
    pub fn is_capturing(&self) -> bool {
        self.recordings.capture.is_some()
    }

    /// Why the capture has ended early, as on a full disk. Frames go on being drawn, and
    /// [`stop_capture`](Self::stop_capture) returns the same error.
    pub fn capture_error(&self) -> Option<&CaptureError> {
        self.recordings.capture.as_ref()?.recorder.failure()
    }

    pub(super) fn origin(&self) -> Origin {
        let device = format!("{} ({})", self.device.name, self.device.backend);
        Origin { release: env!("CARGO_PKG_VERSION").to_owned(), device, size: self.size(), hitch: None }
    }

    /// A failure is kept for the next call. After a timeout, a file ends with the frames that came back.
    pub(super) fn wait_for_recorded_frames(&mut self) {
        if self.failure.is_none() {
            let _ = self.wait_until("stop_capture", |renderer| renderer.in_flight == 0 && renderer.on_gpu <= 0);
        }
    }

    pub(super) fn record_last_costs(&mut self) {
        if let Some(capture) = &mut self.recordings.capture {
            capture.recorder.end_with(self.timekeeper.costs_after(self.recordings.costed).collect());
        }
    }

    /// Takes a drawn snapshot if it belongs in a recording, and returns one to reuse.
    pub(super) fn record(&mut self, mut snapshot: Box<FrameSnapshot>) -> Box<FrameSnapshot> {
        let Recordings { capture, flight, epoch, costed } = &mut self.recordings;
        let capture = capture.as_mut().filter(|it| it.after < Some(snapshot.frame) && it.recorder.failure().is_none());
        let flight = flight.as_mut().filter(|flight| flight.recorder.is_recording());
        let mut frame = match (&capture, &flight) {
            (_, Some(flight)) => flight.recorder.spare(),
            (Some(capture), None) => capture.recorder.spare(),
            (None, None) => {
                *costed = Some(snapshot.frame);
                return snapshot;
            }
        };
        let (began, work) = self.timekeeper.update_time(snapshot.frame).unwrap_or((Instant::now(), Default::default()));
        frame.time = AppTime { began: began - *epoch.get_or_insert(began), work };
        frame.spans.extend(self.timekeeper.spans_of(snapshot.frame), began);
        // On some devices the newest has yet to get its GPU time.
        frame.costs.extend(self.timekeeper.costs_after(*costed).skip(1));
        *costed = frame.costs.first().map(|newest| newest.frame).or(*costed);
        let hitch = self.timekeeper.latest_hitch();
        std::mem::swap(&mut frame.snapshot, &mut snapshot);
        match (capture, flight) {
            (Some(capture), Some(flight)) => {
                capture.record(frame.clone());
                flight.record(frame, hitch);
            }
            (Some(capture), None) => capture.record(frame),
            (None, flight) => flight.map_or((), |flight| flight.record(frame, hitch)),
        }
        snapshot
    }
}

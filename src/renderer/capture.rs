//! Recording. A snapshot that has been drawn goes to the capture's thread on its way to reuse, so
//! nothing is copied, and the file has the frames and late poses that the render side really used.

use std::{path::Path, time::Instant};

use framewright_app::capture::{AppTime, CaptureError, CaptureSummary, Origin, Recorder};
use framewright_protocol::FrameSnapshot;

use super::Renderer;
use crate::error::Error;

pub(super) struct Capture {
    recorder: Recorder,
    /// Frames up to this one were submitted before recording began.
    after: Option<u64>,
    /// When the first recorded frame began.
    epoch: Option<Instant>,
}

impl Renderer {
    /// Records every frame submitted from now on to a file, which [`Replay`](crate::capture::Replay) and
    /// `framewright replay` can play without the game. The next frame sends the whole scene again.
    ///
    /// A thread encodes and writes. No frame is ever left out, so if it falls eight frames behind, the
    /// app waits for it, in any mode.
    pub fn start_capture(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        if self.capture.is_some() {
            return Err(CaptureError::AlreadyRecording.into());
        }
        let device = format!("{} ({})", self.device.name, self.device.backend);
        let origin = Origin { release: env!("CARGO_PKG_VERSION").to_owned(), device, size: self.size() };
        let recorder = Recorder::start(path.as_ref(), origin)?;
        self.capture = Some(Capture { recorder, after: self.timekeeper.last_submitted(), epoch: None });
        self.known = None;
        Ok(())
    }

    /// Waits until the frames submitted so far are written, and closes the file.
    ///
    /// It works after the renderer has failed, and the frame that failed is in the file. Dropping the
    /// renderer closes the file too, but cannot report an error.
    pub fn stop_capture(&mut self) -> Result<CaptureSummary, Error> {
        if self.capture.is_some() && self.failure.is_none() {
            // A failure is kept for the next call. After a timeout, the file ends with the frames that came back.
            let _ = self.wait_until(|renderer| renderer.in_flight == 0);
        }
        let summary = self.capture.take().ok_or(CaptureError::NotRecording)?.recorder.finish();
        self.timekeeper.submit_returned(Instant::now());
        Ok(summary?)
    }

    /// Whether a capture has been started and not yet stopped.
    pub fn is_capturing(&self) -> bool {
        self.capture.is_some()
    }

    /// Why the capture has ended early, as on a full disk. Frames go on being drawn, and
    /// [`stop_capture`](Self::stop_capture) returns the same error.
    pub fn capture_error(&self) -> Option<&CaptureError> {
        self.capture.as_ref()?.recorder.failure()
    }

    /// Takes a drawn snapshot if it belongs in a capture, and returns one to reuse, if there is any.
    pub(super) fn record(&mut self, snapshot: Box<FrameSnapshot>) -> Option<Box<FrameSnapshot>> {
        let wants =
            |capture: &&mut Capture| capture.after < Some(snapshot.frame) && capture.recorder.failure().is_none();
        let Some(Capture { recorder, epoch, .. }) = self.capture.as_mut().filter(wants) else { return Some(snapshot) };
        let (began, work) = self.timekeeper.update_time(snapshot.frame).unwrap_or((Instant::now(), Default::default()));
        recorder.record(snapshot, AppTime { began: began - *epoch.get_or_insert(began), work });
        if let Some(error) = recorder.failure() {
            tracing::error!(%error, "the capture has ended early");
        }
        recorder.spare()
    }
}

//! A capture on its way to its path.
//!
//! It moves there with its first frame, since from then on it replays even if the process dies. The capture that it
//! replaces comes back if writing fails.

use std::{io::Write, path::PathBuf};

use framewright_files::Replacement;

use super::{CaptureError, CaptureSummary, Origin, RecordedFrame, watch::StallWatchdog, writer::Writer};
use crate::timing::FrameCost;

pub(super) struct CaptureFile<W> {
    /// First, so that the file is closed before it is removed.
    writer: Writer<W>,
    replacement: Replacement,
    path: PathBuf,
    watch: StallWatchdog,
}

impl<W: Write> CaptureFile<W> {
    pub fn begin(
        (file, replacement): (W, Replacement),
        path: PathBuf,
        origin: &Origin,
        watch: StallWatchdog,
    ) -> Result<Self, CaptureError> {
        Ok(Self { writer: Writer::begin(file, path.clone(), origin)?, replacement, path, watch })
    }

    pub fn frame(&mut self, frame: &RecordedFrame) -> Result<(), CaptureError> {
        self.writer.frame(frame)?;
        if self.writer.frames() != 1 {
            return Ok(());
        }
        self.watch.during(|| self.replacement.publish()).map_err(|cause| CaptureError::write(&self.path, &cause))
    }

    /// With no frame there is nothing to replay, so no file is made or replaced.
    pub fn finish(mut self, last_costs: &[FrameCost]) -> Result<CaptureSummary, CaptureError> {
        if self.writer.frames() == 0 {
            return Ok(CaptureSummary::default());
        }
        self.writer.costs(last_costs)?;
        let summary = self.writer.finish()?;
        let finished = self.watch.during(|| self.replacement.finish());
        finished.map(|()| summary).map_err(|cause| CaptureError::write(&self.path, &cause))
    }
}

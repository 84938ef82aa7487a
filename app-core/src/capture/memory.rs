//! A capture that is kept in memory, and encoded by the thread that submits. It needs no file and no other thread.

use std::{io, sync::Arc};

use parking_lot::Mutex;

use super::{CaptureError, CaptureSummary, Origin, RecordedFrame, writer::Writer};
use crate::timing::FrameCost;

/// What errors call a capture that has no file.
pub(super) const NAME: &str = "the capture in memory";

#[derive(Clone, Default)]
struct Contents(Arc<Mutex<Vec<u8>>>);

impl io::Write for Contents {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut contents = self.0.lock();
        contents.try_reserve(bytes.len())?;
        contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct MemoryCapture {
    writer: Writer<Contents>,
    contents: Contents,
    pub last_costs: Vec<FrameCost>,
}

impl MemoryCapture {
    pub fn begin(origin: &Origin) -> Result<Self, CaptureError> {
        let contents = Contents::default();
        Ok(Self { writer: Writer::begin(contents.clone(), NAME.into(), origin)?, contents, last_costs: Vec::new() })
    }

    pub fn frame(&mut self, frame: &RecordedFrame) -> Result<(), CaptureError> {
        self.writer.frame(frame)
    }

    pub fn finish(mut self) -> Result<CaptureSummary, CaptureError> {
        if self.writer.frames() == 0 {
            return Ok(CaptureSummary::default());
        }
        self.writer.costs(&self.last_costs)?;
        let summary = self.writer.finish()?;
        Ok(CaptureSummary { contents: std::mem::take(&mut self.contents.0.lock()), ..summary })
    }
}

impl std::fmt::Debug for MemoryCapture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(NAME)
    }
}

//! What a frame took to draw, as a capture keeps it.

use std::time::Duration;

use framewright_protocol::Chore;

use super::frame::Frame;

/// The times and counters of a frame that the GPU has finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameCost {
    /// The frame's number.
    pub frame: u64,
    /// The render side's work.
    pub render: Duration,
    /// The GPU's, if it has timestamps.
    pub gpu: Option<Duration>,
    /// The triangles of all passes, if they were counted.
    pub triangles: Option<u64>,
    /// The bytes that went to the GPU.
    pub upload_bytes: u64,
    /// Whether it compiled a pipeline, or drew with one for the first time.
    pub has_new_pipeline: bool,
}

impl FrameCost {
    pub(super) fn of(frame: &Frame) -> Option<Self> {
        let counters = frame.counters().filter(|_| frame.gpu.is_some())?;
        Some(Self {
            frame: frame.app.frame,
            render: frame.render_work(),
            gpu: frame.gpu_time(),
            triangles: counters.triangles,
            upload_bytes: counters.upload_bytes,
            has_new_pipeline: frame.chores().time(Chore::Pipeline).is_some(),
        })
    }
}

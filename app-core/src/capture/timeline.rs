//! What each frame of a capture cost in the run that was recorded.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use framewright_protocol::Limits;

use super::{
    CaptureError, Reader, RecordedFrame,
    decoder::{Next, label},
    flight::weight::asset_bytes,
};
use crate::timing::FrameCost;

/// What a capture says of one frame's time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RecordedTimes {
    /// Whether it brought the whole scene.
    pub is_full: bool,
    /// The size of the meshes, textures and sky that it changed.
    pub asset_bytes: usize,
    /// The app's work.
    pub app: Duration,
    /// The innermost of the app's spans that took most of that.
    pub span: Option<String>,
    /// `None` in a file from before version 3, for a frame that was not drawn, and for the last of a flight recorder's.
    pub drawing: Option<FrameCost>,
}

impl Reader {
    /// Reads the rest of the file into `frames`, by their numbers. After an error, those before it are there.
    pub fn read_times(
        mut self,
        limits: &Limits,
        frames: &mut BTreeMap<u64, RecordedTimes>,
    ) -> Result<(), CaptureError> {
        let (mut frame, mut map) = (RecordedFrame::default(), None);
        loop {
            let next = self.read(&mut frame, limits)?;
            if next == Next::Frame {
                let (app, is_full) = (frame.time.work, frame.snapshot.changes.is_full);
                let own = frame.spans.iter().filter(|span| span.thread.is_none() && !span.is_idle);
                let lengths =
                    own.map(|span| (Duration::from_nanos(span.time_ns.end.abs_diff(span.time_ns.start)), span.name));
                let span = lengths.filter(|&(length, _)| length > app / 2).min().map(|(_, name)| label(name));
                let changes = &frame.snapshot.changes;
                let old_map = std::mem::replace(&mut map, changes.environment.map.clone());
                let asset_bytes =
                    asset_bytes(changes, old_map.as_ref().map(Arc::as_ptr) != map.as_ref().map(Arc::as_ptr));
                frames.insert(frame.snapshot.frame, RecordedTimes { is_full, asset_bytes, app, span, drawing: None });
            }
            for cost in &frame.costs {
                frames.entry(cost.frame).and_modify(|times| times.drawing = Some(*cost));
            }
            if next != Next::Frame {
                return Ok(());
            }
        }
    }
}

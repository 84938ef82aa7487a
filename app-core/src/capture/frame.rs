//! What a capture holds besides snapshots.

use std::time::Duration;

use framewright_protocol::FrameSnapshot;
use glam::UVec2;

/// Where a capture comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The release of Framewright that recorded it.
    pub release: String,
    /// The device that drew it.
    pub device: String,
    /// The target's size when recording began.
    pub size: UVec2,
}

/// How the app spent one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AppTime {
    /// When the frame began, counted from the beginning of the capture's first.
    pub began: Duration,
    /// How long the app worked on it, outside the renderer's calls.
    pub work: Duration,
}

/// One frame, as read from a file.
#[derive(Debug, Default)]
pub struct RecordedFrame {
    /// What the render side was given, and the late poses that it used. It has no feature data.
    pub snapshot: FrameSnapshot,
    /// How the app spent the frame.
    pub time: AppTime,
    /// The types of feature data that first appeared in this frame. Their values are not in the file.
    pub unrecorded: Vec<String>,
}

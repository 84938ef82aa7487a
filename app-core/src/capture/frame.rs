//! What a capture holds besides snapshots.

use std::time::Duration;

use framewright_protocol::FrameSnapshot;
use glam::UVec2;

use super::spans::RecordedSpans;
use crate::timing::FrameCost;

/// Where a capture comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The release of Framewright that recorded it.
    pub release: String,
    /// The device that drew it.
    pub device: String,
    /// The target's size when recording began.
    pub size: UVec2,
    /// The hitch that a flight recorder saved it for.
    pub hitch: Option<u64>,
}

/// How the app spent one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AppTime {
    /// When the frame began, counted from any one instant. In a file, that is when its first frame began.
    pub began: Duration,
    /// How long the app worked on it, outside the renderer's calls.
    pub work: Duration,
}

/// One frame, on its way to a file or from one.
#[derive(Clone, Debug, Default)]
pub struct RecordedFrame {
    /// What the render side was given, and the late poses that it used. A file has no feature data.
    pub snapshot: FrameSnapshot,
    /// How the app spent the frame.
    pub time: AppTime,
    /// The game's own spans.
    pub spans: RecordedSpans,
    /// What earlier frames cost, of which the news had come by then.
    pub costs: Vec<FrameCost>,
    /// The types of feature data that first appeared in this frame. Their values are not in the file.
    pub unrecorded: Vec<String>,
}

impl RecordedFrame {
    /// Empties it for reuse.
    pub(super) fn clear(&mut self) {
        // A full snapshot's capacity is that of the whole scene, which later ones seldom need.
        if self.snapshot.changes.is_full {
            self.snapshot = FrameSnapshot::default();
        }
        self.snapshot.clear();
        self.spans.clear();
        self.costs.clear();
        self.unrecorded.clear();
    }
}

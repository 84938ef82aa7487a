//! What the version 3 fixture holds: that of version 2, and every field and variant that has come since.

use std::sync::Arc;

use framewright_protocol::{SceneId, WindowId, WindowState};

use super::sample_2::{self, edit_last};
use crate::capture::RecordedFrame;

pub fn frames(first: SceneId, second: SceneId) -> Vec<RecordedFrame> {
    let mut frames = sample_2::frames(first, second);
    let changes = &mut frames[0].snapshot.changes;
    edit_last(&mut changes.textures, |texture| Arc::make_mut(texture).sampler.is_distance_field = true);
    let id = WindowId(300);
    edit_last(&mut changes.cameras, |camera| camera.window = id);
    let snapshot = &mut frames[1].snapshot;
    snapshot.other_windows.push(WindowState { id, size: [24, 16].into(), hidden: true, read_back: true });
    snapshot.picks[1].window = id;
    frames
}

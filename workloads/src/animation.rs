//! The part of a workload that runs on every frame.

use framewright_app::scene::{Scene, SceneError};

/// What a workload changes on each frame.
pub trait Animation {
    /// Makes one frame's edits. Frames come in order, from 0.
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError>;
}

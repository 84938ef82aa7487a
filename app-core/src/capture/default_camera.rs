//! A migration for files from before version 3, in which the default camera did not follow a shift of the origin.

use framewright_protocol::{Camera, CameraHandle, SceneChanges};

use crate::scene::Scene;

/// A camera of the scene that stands where the default camera did when such a file was recorded.
#[derive(Debug, Default)]
pub(super) struct UnshiftedCamera(Option<CameraHandle>);

impl UnshiftedCamera {
    pub const LAST_VERSION: u32 = 2;

    /// Frees its slot if `changes` could put one of the file's cameras there.
    pub fn make_way(&mut self, scene: &mut Scene, changes: &SceneChanges) {
        if let Some(camera) = self.0.take_if(|_| changes.is_full || !changes.cameras.is_empty()) {
            _ = scene.remove(camera);
        }
    }

    /// Adds it if the origin has shifted and the default camera would draw.
    pub fn stand_in(&mut self, scene: &mut Scene) {
        if scene.origin() != glam::DVec3::ZERO && scene.iter::<Camera>().all(|(_, camera)| camera.target.is_some()) {
            self.0 = scene.add_camera(Camera::default()).ok();
        }
    }
}

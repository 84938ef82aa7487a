//! Camera poses that skip the queue: any thread publishes, and Prepare reads the newest.

use std::sync::Arc;

use glam::Affine3;
use parking_lot::Mutex;

use crate::{
    describe::{CameraHandle, is_valid_camera_pose},
    limits::Limits,
};

/// A pose that overrides the one its camera has in the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatePose {
    /// Whose pose it is.
    pub camera: CameraHandle,
    /// Where the camera is.
    pub world_from_view: Affine3,
}

/// Publishes camera poses from any thread, straight to the renderer.
///
/// A frame is culled and drawn with the newest pose published before its target was acquired, which
/// can be a whole frame fresher than the snapshot. Clones publish to the same renderer.
#[derive(Clone, Debug)]
pub struct LateCamera(Arc<Mutex<Publisher>>);

// Only publishers take the lock, so the render thread never waits for one.
#[derive(Debug)]
struct Publisher {
    poses: Vec<LatePose>,
    input: triple_buffer::Input<Vec<LatePose>>,
}

/// A camera pose that is not finite, or that flattens space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a camera's pose must be finite, with no scale of zero")]
#[non_exhaustive]
pub struct InvalidPose;

impl LateCamera {
    /// Overrides the pose that `camera` has in the scene, until it is published again or withdrawn.
    ///
    /// A pose for a camera that is not in the scene being drawn has no effect. Only the
    /// [`Limits::MAX_CAMERAS`] cameras that were published last keep theirs.
    pub fn publish(&self, camera: CameraHandle, world_from_view: impl Into<Affine3>) -> Result<(), InvalidPose> {
        let world_from_view = world_from_view.into();
        if !is_valid_camera_pose(&world_from_view) {
            return Err(InvalidPose);
        }
        self.replace(camera, Some(LatePose { camera, world_from_view }));
        Ok(())
    }

    /// Gives `camera` back the pose that it has in the scene.
    pub fn withdraw(&self, camera: CameraHandle) {
        self.replace(camera, None);
    }

    fn replace(&self, camera: CameraHandle, pose: Option<LatePose>) {
        let Publisher { poses, input } = &mut *self.0.lock();
        poses.retain(|known| known.camera != camera);
        poses.extend(pose);
        // Nobody need withdraw the pose of a camera that is gone, so the stalest make way.
        poses.drain(..poses.len().saturating_sub(Limits::MAX_CAMERAS as usize));
        input.input_buffer_mut().clone_from(poses);
        input.publish();
    }
}

/// The render side's end of a [`LateCamera`].
#[derive(Debug)]
pub struct LatePoses(triple_buffer::Output<Vec<LatePose>>);

impl LatePoses {
    /// A connected pair, with no pose published.
    pub fn connect() -> (LateCamera, Self) {
        let (input, output) = triple_buffer::triple_buffer(&Vec::new());
        let publisher = Publisher { poses: Vec::new(), input };
        (LateCamera(Arc::new(Mutex::new(publisher))), Self(output))
    }

    /// The newest pose of each camera that has one.
    pub fn newest(&mut self) -> &[LatePose] {
        self.0.read()
    }
}

//! Camera poses that skip the queue: any thread publishes, and Prepare reads the newest.

use std::sync::Arc;

use glam::{Affine3, DVec3};
use parking_lot::Mutex;

use crate::{
    describe::{CameraHandle, is_valid_camera_pose},
    handle::Address,
    limits::Limits,
    origin::{PinnedTransform, SharedOrigin},
};

/// What the render side draws a camera with, in place of what that has in the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatePose {
    /// Whose pose it is.
    pub camera: CameraHandle,
    /// Where the camera is, from the origin of the frame that is drawn with it.
    pub world_from_view: Affine3,
    /// The exposure value that its automatic exposure has come to.
    pub ev100: Option<f32>,
}

/// Publishes camera poses from any thread, straight to the renderer.
///
/// A frame is culled and drawn with the newest pose published before its target was acquired, which
/// can be a whole frame fresher than the snapshot. Clones publish to the same renderer.
#[derive(Clone, Debug)]
pub struct LateCamera(Arc<Mutex<Publisher>>);

type Published = Vec<(CameraHandle, PinnedTransform)>;

// Only publishers take the lock, so the render thread never waits for one.
#[derive(Debug)]
struct Publisher {
    poses: Published,
    input: triple_buffer::Input<Published>,
}

/// A camera pose that is not finite, or that flattens space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a camera's pose must be finite, with no scale of zero")]
#[non_exhaustive]
pub struct InvalidPose;

impl LateCamera {
    /// Overrides the pose that `camera` has in the scene, until it is published again or withdrawn.
    ///
    /// The pose counts from the scene's origin as it is during this call, and stays in place when that shifts.
    ///
    /// A pose for a camera that is not in the scene being drawn has no effect. Only the
    /// [`Limits::MAX_CAMERAS`] cameras that were published last keep theirs.
    pub fn publish(&self, camera: CameraHandle, world_from_view: impl Into<Affine3>) -> Result<(), InvalidPose> {
        self.publish_from(SharedOrigin::of(Address::of(camera).scene), camera, world_from_view)
    }

    /// Publishes a pose that counts from `origin`, a value that `Scene::origin` has had.
    ///
    /// This suits a thread that may still be working out a pose while another shifts the origin.
    pub fn publish_from(
        &self,
        origin: DVec3,
        camera: CameraHandle,
        world_from_view: impl Into<Affine3>,
    ) -> Result<(), InvalidPose> {
        let pose = PinnedTransform { transform: world_from_view.into(), origin };
        if !is_valid_camera_pose(&pose.counted_from(DVec3::ZERO)) {
            return Err(InvalidPose);
        }
        self.replace(camera, Some(pose));
        Ok(())
    }

    /// Gives `camera` back the pose that it has in the scene.
    pub fn withdraw(&self, camera: CameraHandle) {
        self.replace(camera, None);
    }

    fn replace(&self, camera: CameraHandle, pose: Option<PinnedTransform>) {
        let Publisher { poses, input } = &mut *self.0.lock();
        poses.retain(|(known, _)| *known != camera);
        poses.extend(pose.map(|pose| (camera, pose)));
        // Nobody need withdraw the pose of a camera that is gone, so the stalest make way.
        poses.drain(..poses.len().saturating_sub(Limits::MAX_CAMERAS as usize));
        input.input_buffer_mut().clone_from(poses);
        input.publish();
    }
}

/// The render side's end of a [`LateCamera`].
#[derive(Debug)]
pub struct LatePoses(triple_buffer::Output<Published>);

impl LatePoses {
    /// A connected pair, with no pose published.
    pub fn connect() -> (LateCamera, Self) {
        let (input, output) = triple_buffer::triple_buffer(&Vec::new());
        let publisher = Publisher { poses: Vec::new(), input };
        (LateCamera(Arc::new(Mutex::new(publisher))), Self(output))
    }

    /// The newest pose of each camera that has one, for a frame with this `origin`.
    pub fn newest(&mut self, origin: DVec3) -> impl Iterator<Item = LatePose> {
        let published = self.0.read().iter();
        published.map(move |&(camera, pose)| LatePose {
            camera,
            world_from_view: pose.counted_from(origin),
            ev100: None,
        })
    }
}

//! A frame's changes as plain data, so that another renderer can copy a workload's scene and then draw the same frames.

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{CameraHandle, InstanceHandle, LightHandle, MaterialHandle, Mesh, MeshHandle};
use glam::{Affine3, Vec3};

use crate::{animation::Animation, characters::Crowd};

/// One change to a workload. Its handles are those of the scene that the workload was built in.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Edit {
    /// Moves the camera.
    Look(Affine3),
    /// Moves an instance.
    Move(InstanceHandle, Affine3),
    /// Removes one of [`Actors::litter`], and spawns the instance that takes its number.
    Respawn { litter: usize, mesh: MeshHandle, material: MaterialHandle, world_from_local: Affine3 },
    /// Gives an instance another material.
    Repaint(InstanceHandle, MaterialHandle),
    /// Replaces a mesh.
    Remesh(MeshHandle, Box<Mesh>),
    /// Moves a light.
    MoveLamp(LightHandle, Vec3),
    /// Moves a skinned figure, which is animated as those of `characters` are.
    Walk { walker: usize, world_from_model: Affine3 },
}

/// What edits name by number, or not at all.
pub struct Actors {
    /// The instances that [`Edit::Respawn`] counts through.
    pub litter: Vec<InstanceHandle>,
    pub(crate) walkers: Crowd,
    pub(crate) camera: CameraHandle,
}

impl Actors {
    /// Makes one frame's edits, and animates the walkers.
    pub(crate) fn play(
        &mut self,
        scene: &mut Scene,
        frame: u64,
        mut edits: impl Iterator<Item = Edit>,
    ) -> Result<(), SceneError> {
        edits.try_for_each(|edit| match edit {
            Edit::Look(world_from_view) => scene.set_camera_pose(self.camera, world_from_view),
            Edit::Move(instance, world_from_local) => scene.set_transform(instance, world_from_local),
            Edit::Respawn { litter, mesh, material, world_from_local } => {
                scene.remove(self.litter[litter])?;
                scene.spawn(mesh, material, world_from_local).map(|new| self.litter[litter] = new)
            }
            Edit::Repaint(instance, material) => scene.update(instance, |instance| instance.material = material),
            Edit::Remesh(handle, mesh) => scene.set(handle, *mesh),
            Edit::MoveLamp(lamp, position) => scene.update(lamp, |lamp| lamp.position = position),
            Edit::Walk { walker, world_from_model } => self.walkers.place(walker, world_from_model),
        })?;
        self.walkers.update(scene, frame)
    }
}

//! Moving instances and lights as one step: all is checked before anything is written.

use framewright_protocol::{InstanceHandle, Light, LightHandle, PosePatch, slot_of};
use glam::{Affine3, DVec3, Vec3};

use super::{Scene, SceneError, check};

/// Moves that have passed their checks, by slot. The scene keeps one for its capacity.
#[derive(Default)]
pub(crate) struct CheckedMoves {
    transforms: Vec<(usize, Affine3)>,
    poses: PosePatch,
    lights: Vec<(usize, Light)>,
}

impl CheckedMoves {
    /// For adding moves that are checked against `scene`, which must not change before they are made.
    pub fn collect_for<'a>(&'a mut self, scene: &'a Scene) -> Moves<'a> {
        Moves { scene, checked: self }
    }

    pub fn clear(&mut self) {
        self.transforms.clear();
        self.poses.clear();
        self.lights.clear();
    }
}

/// Checks moves, and collects those that pass.
pub(crate) struct Moves<'a> {
    pub scene: &'a Scene,
    checked: &'a mut CheckedMoves,
}

impl Moves<'_> {
    pub fn origin(&self) -> DVec3 {
        self.scene.origin()
    }

    #[inline]
    pub fn set_transform(&mut self, instance: InstanceHandle, world_from_local: Affine3) -> Result<(), SceneError> {
        self.checked
            .transforms
            .push((self.scene.tables.instances.slot(instance)?, check::transform(world_from_local)?));
        Ok(())
    }

    pub fn set_pose(
        &mut self,
        instance: InstanceHandle,
        joints: &[Affine3],
        weights: &[f32],
    ) -> Result<(), SceneError> {
        let joints = self.scene.check_pose(instance, joints, weights)?;
        self.checked.poses.push(slot_of(instance) as u32, joints, weights);
        Ok(())
    }

    pub fn place_light(&mut self, handle: LightHandle, position: Vec3, direction: Vec3) -> Result<(), SceneError> {
        let mut light = *self.scene.get(handle)?;
        (light.position, light.direction) = (position, direction);
        check::light(&light, &self.scene.limits)?;
        self.checked.lights.push((slot_of(handle), light));
        Ok(())
    }
}

impl Scene {
    /// Makes all of the moves that `collect` asks for, or none if it fails.
    pub(crate) fn move_together(
        &mut self,
        collect: impl FnOnce(&mut Moves<'_>) -> Result<(), SceneError>,
    ) -> Result<(), SceneError> {
        let mut checked = std::mem::take(&mut self.moves);
        let outcome = collect(&mut checked.collect_for(self)).map(|()| self.make_moves(&checked));
        checked.clear();
        self.moves = checked;
        outcome
    }

    pub(crate) fn make_moves(&mut self, CheckedMoves { transforms, poses, lights }: &CheckedMoves) {
        transforms.iter().for_each(|&(slot, transform)| self.place(slot, transform));
        poses.rows().for_each(|(slot, joints, weights)| self.poses.edit(slot).set(joints, weights));
        lights.iter().for_each(|&(slot, light)| self.replace(slot, light));
    }
}

//! Where things are: the edits that a game makes by the thousand on every frame.

use framewright_protocol::{
    CameraHandle, Instance, InstanceData, InstanceHandle, MaterialHandle, MeshHandle, Pose, Sprite, SpriteHandle,
    slot_of,
};
use glam::{Affine3, Vec2};

use super::{Scene, SceneError, check};

impl Scene {
    /// Places a mesh in the world.
    #[inline]
    pub fn spawn(
        &mut self,
        mesh: MeshHandle,
        material: MaterialHandle,
        world_from_local: impl Into<Affine3>,
    ) -> Result<InstanceHandle, SceneError> {
        let world_from_local = check::transform(world_from_local.into())?;
        let instance = self.add(Instance::new(mesh, material))?;
        self.place(slot_of(instance), world_from_local);
        Ok(instance)
    }

    /// Places all of the instances, or none.
    pub fn spawn_many<T: Into<Affine3>>(
        &mut self,
        instances: impl IntoIterator<Item = (MeshHandle, MaterialHandle, T)>,
    ) -> Result<Vec<InstanceHandle>, SceneError> {
        self.add_each(instances, |scene, (mesh, material, transform)| scene.spawn(mesh, material, transform))
    }

    /// Where an instance is.
    #[inline]
    pub fn transform(&self, instance: InstanceHandle) -> Result<Affine3, SceneError> {
        Ok(self.placed(self.tables.instances.slot(instance)?))
    }

    /// Moves an instance. It may shear or mirror.
    #[inline]
    pub fn set_transform(
        &mut self,
        instance: InstanceHandle,
        world_from_local: impl Into<Affine3>,
    ) -> Result<(), SceneError> {
        let (slot, transform) = (self.tables.instances.slot(instance)?, check::transform(world_from_local.into())?);
        self.place(slot, transform);
        Ok(())
    }

    /// Moves all of the instances, or none.
    pub fn set_transforms<T: Into<Affine3>>(
        &mut self,
        moves: impl IntoIterator<Item = (InstanceHandle, T)>,
    ) -> Result<(), SceneError> {
        if self.origin.is_some() {
            return self
                .move_together(|all| moves.into_iter().try_for_each(|(it, to)| all.set_transform(it, to.into())));
        }
        let instances = &self.tables.instances;
        let checked = |(instance, to): (_, T)| Ok((instances.slot(instance)?, check::transform(to.into())?));
        self.transforms.edit_all(moves.into_iter().map(checked))
    }

    /// An instance's tint and values.
    pub fn instance_data(&self, instance: InstanceHandle) -> Result<InstanceData, SceneError> {
        Ok(self.instance_data.values().get(self.tables.instances.slot(instance)?).copied().unwrap_or_default())
    }

    /// Tints an instance, and gives it values for a custom material. It costs about what moving it does.
    ///
    /// A scene's first call has its materials compiled again, so make one while loading.
    #[inline]
    pub fn set_instance_data(&mut self, instance: InstanceHandle, data: InstanceData) -> Result<(), SceneError> {
        let slot = self.tables.instances.slot(instance)?;
        check::instance_data(&data)?;
        *self.instance_data.edit(slot) = data;
        Ok(())
    }

    #[inline]
    pub(super) fn reset_instance_data(&mut self, slot: usize) {
        if self.instance_data.values().get(slot).is_some_and(|data| *data != InstanceData::default()) {
            *self.instance_data.edit(slot) = InstanceData::default();
        }
    }

    /// Deforms an instance: first by its mesh's morph targets, then by its joints.
    ///
    /// Each joint's transform goes from the mesh's bind pose to the instance's local space; joints
    /// past the last that the mesh names are ignored. An empty list leaves that part at rest. The
    /// pose is reset when the instance gets another mesh, or its mesh another number of joints or targets.
    pub fn set_pose(
        &mut self,
        instance: InstanceHandle,
        joints: &[Affine3],
        morph_weights: &[f32],
    ) -> Result<(), SceneError> {
        let joints = self.check_pose(instance, joints, morph_weights)?;
        self.poses.edit(slot_of(instance)).set(joints, morph_weights);
        Ok(())
    }

    /// Returns the joints that the instance's mesh names.
    pub(super) fn check_pose<'a>(
        &self,
        instance: InstanceHandle,
        joints: &'a [Affine3],
        morph_weights: &[f32],
    ) -> Result<&'a [Affine3], SceneError> {
        let mesh = self.tables.instances.get(instance)?.mesh;
        let joint_count = self.joint_counts[slot_of(mesh)];
        let joints = &joints[..joint_count.min(joints.len())];
        check::pose(joints, joint_count, morph_weights, self.tables.meshes.get(mesh)?.morph_targets.len())?;
        Ok(joints)
    }

    #[inline]
    pub(super) fn reset_pose(&mut self, slot: usize) {
        if self.poses.values().get(slot).is_some_and(|pose| *pose != Pose::default()) {
            *self.poses.edit(slot) = Pose::default();
        }
    }

    /// Moves a camera.
    pub fn set_camera_pose(
        &mut self,
        camera: CameraHandle,
        world_from_view: impl Into<Affine3>,
    ) -> Result<(), SceneError> {
        self.update(camera, |camera| camera.world_from_view = world_from_view.into())
    }

    /// Adds a sprite with its anchor at `position`.
    pub fn add_sprite(&mut self, sprite: Sprite, position: Vec2) -> Result<SpriteHandle, SceneError> {
        let position = check::sprite_position(position)?;
        let sprite = self.add(sprite)?;
        *self.sprite_positions.edit(slot_of(sprite)) = position;
        Ok(sprite)
    }

    /// Adds all of the sprites, or none.
    pub fn add_sprites(
        &mut self,
        sprites: impl IntoIterator<Item = (Sprite, Vec2)>,
    ) -> Result<Vec<SpriteHandle>, SceneError> {
        self.add_each(sprites, |scene, (sprite, position)| scene.add_sprite(sprite, position))
    }

    /// Where a sprite's anchor is.
    #[inline]
    pub fn sprite_position(&self, sprite: SpriteHandle) -> Result<Vec2, SceneError> {
        Ok(self.sprite_positions.values()[self.tables.sprites.slot(sprite)?])
    }

    /// Moves a sprite.
    // A call costs as much as the move does, and a mere hint is not always taken.
    #[inline(always)]
    pub fn set_sprite_position(&mut self, sprite: SpriteHandle, position: Vec2) -> Result<(), SceneError> {
        let (slot, position) = (self.tables.sprites.slot(sprite)?, check::sprite_position(position)?);
        *self.sprite_positions.edit(slot) = position;
        Ok(())
    }

    /// Moves all of the sprites, or none.
    pub fn set_sprite_positions(
        &mut self,
        moves: impl IntoIterator<Item = (SpriteHandle, Vec2)>,
    ) -> Result<(), SceneError> {
        let sprites = &self.tables.sprites;
        let checked = |(sprite, to)| Ok((sprites.slot(sprite)?, check::sprite_position(to)?));
        self.sprite_positions.edit_all(moves.into_iter().map(checked))
    }
}

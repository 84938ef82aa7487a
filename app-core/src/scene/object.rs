//! What sets each kind of object apart: when it is valid, what it names, and which positions it holds.

use std::sync::Arc;

use framewright_protocol::{
    Billboards, Camera, Handle, Instance, LayerMask, Light, Limits, Material, Mesh, ObjectType, Shader, Sprite,
    SpriteStyle, Texels, Texture, custom_shading, joint_count, slot_of, textures_of,
};
use glam::{Affine3, Vec2, Vec3};

use super::{
    Scene, SceneError, check,
    marks::check_decal_texture,
    table::Table,
    uses::{UseCounter, UseVisitor},
};

/// A kind of object that a [`Scene`] holds: `Mesh`, `Texture`, `Shader`, `Material`, `Instance`,
/// `Light`, `Camera`, `Sprite`, `SpriteStyle`, `Billboards`, `Decal`, `Outline` or `Lines`. It cannot be implemented for other types.
pub trait SceneObject: Object {}

impl<T: Object> SceneObject for T {}

/// Replaces each of an object's positions with what the closure makes of it.
pub(super) type ShiftPositions<T> = fn(&mut T, &mut dyn FnMut(Vec3) -> Vec3);

pub(super) type MaskOf<T> = fn(&mut T) -> &mut LayerMask;

/// The private side of [`SceneObject`].
pub trait Object: ObjectType {
    /// How it follows a shift of the origin. `None` if it holds no position in the world.
    const SHIFT: Option<ShiftPositions<Self::Stored>>;

    #[inline(always)]
    fn table(scene: &Scene) -> &Table<Self> {
        Self::select(&scene.tables)
    }

    #[inline(always)]
    fn table_mut(scene: &mut Scene) -> &mut Table<Self> {
        Self::select_mut(&mut scene.tables)
    }

    /// Whether it may enter the scene, as a new object or in the place of `replacing`.
    fn check(&self, scene: &Scene, replacing: Option<Handle<Self>>) -> Result<(), SceneError>;

    /// Whether an object that the scene has accepted is within other limits.
    fn check_size(&self, _limits: &Limits) -> Result<(), SceneError> {
        Ok(())
    }

    /// Whether a table of this many slots is within the limits.
    fn check_slots(_slots: usize, _limits: &Limits) -> Result<(), SceneError> {
        Ok(())
    }

    /// The layers that say which cameras see it, if it has any.
    const MASK: Option<MaskOf<Self>> = None;

    /// Shows `visitor` everything that it names, and that therefore cannot be removed.
    fn visit_uses(&self, _visitor: &mut impl UseVisitor) {}

    /// Adds `change` to the use count of everything that it names.
    #[inline]
    fn count_uses(&self, scene: &mut Scene, change: i32) {
        self.visit_uses(&mut UseCounter { scene, change });
    }

    /// Brings whatever is kept beside the table in line with a new value. `old` is `None` for a new object.
    fn settle(&self, _scene: &mut Scene, _slot: usize, _old: Option<&Self>) {}

    /// The row for a value that replaces the object in a slot.
    #[inline]
    fn into_row(self, _scene: &mut Scene, _slot: usize) -> Self {
        self
    }

    /// The object in a slot as the game sees it, if its row says less or says it another way.
    fn edited(_scene: &Scene, _slot: usize) -> Option<&Self> {
        None
    }

    /// Drops what [`Self::edited`] shows, as the row is replaced or emptied.
    fn forget_edits(_scene: &mut Scene, _slot: usize) {}
}

impl Object for Mesh {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::mesh_size(self, &scene.limits)?;
        check::mesh(self)
    }

    fn check_size(&self, limits: &Limits) -> Result<(), SceneError> {
        check::mesh_size(self, limits)
    }

    fn edited(scene: &Scene, slot: usize) -> Option<&Self> {
        scene.mesh_tiles.whole(slot)
    }

    fn forget_edits(scene: &mut Scene, slot: usize) {
        scene.mesh_tiles.forget(slot);
    }

    fn settle(&self, scene: &mut Scene, slot: usize, old: Option<&Self>) {
        scene.joint_counts.resize(scene.joint_counts.len().max(slot + 1), 0);
        let old_joints = std::mem::replace(&mut scene.joint_counts[slot], joint_count(self));
        let same_rig =
            |old: &Self| old_joints == scene.joint_counts[slot] && old.morph_targets.len() == self.morph_targets.len();
        if old.is_some_and(|old| !same_rig(old)) {
            for posed in 0..scene.poses.values().len() {
                let instance = scene.tables.instances.rows.values()[posed].as_ref();
                if instance.is_some_and(|instance| slot_of(instance.value.mesh) == slot) {
                    scene.reset_pose(posed);
                }
            }
        }
    }
}

impl Object for Texture {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;

    fn check(&self, scene: &Scene, replacing: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::texture(self, &scene.limits)?;
        let is_target =
            replacing.is_some() && scene.tables.cameras.iter().any(|(_, camera)| camera.target == replacing);
        if check_decal_texture(self).is_err() && replacing.is_some() {
            scene
                .tables
                .decals
                .iter()
                .filter(|(_, it)| it.texture == replacing)
                .try_for_each(|_| check_decal_texture(self))?;
        }
        if is_target { check_target(self) } else { Ok(()) }
    }

    fn check_size(&self, limits: &Limits) -> Result<(), SceneError> {
        check::texture(self, limits)
    }

    fn edited(scene: &Scene, slot: usize) -> Option<&Self> {
        scene.texture_tiles.whole(slot)
    }

    fn forget_edits(scene: &mut Scene, slot: usize) {
        scene.texture_tiles.forget(slot);
        scene.stills.remove(&slot);
    }
}

fn check_target(texture: &Texture) -> Result<(), SceneError> {
    check::that(texture.texels == Texels::Rendered, "a camera's target", "made by `Texture::render_target`")
}

impl Object for Shader {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;

    fn check(&self, _: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        Ok(())
    }
}

impl Object for Material {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;

    fn check(&self, scene: &Scene, replacing: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::material(self)?;
        if let Some(custom) = custom_shading(self) {
            scene.tables.shaders.slot(custom.shader)?;
        } else if replacing
            .is_some_and(|old| scene.tables.materials.get(old).is_ok_and(|old| custom_shading(old).is_some()))
            && scene.tables.sprite_styles.iter().any(|(_, style)| style.material == replacing)
        {
            check_shades_sprites(self)?;
        }
        textures_of(self).try_for_each(|texture| scene.tables.textures.slot(texture).map(drop))
    }

    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        textures_of(self).for_each(|texture| visitor.visit(Some(texture)));
        visitor.visit(custom_shading(self).map(|custom| custom.shader));
    }
}

impl Object for Instance {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    #[inline]
    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::that(self.draw_distance >= 0.0, "the instance's draw distance", "zero or more")?;
        scene.tables.meshes.slot(self.mesh)?;
        scene.tables.materials.slot(self.material).map(drop)
    }

    #[inline]
    fn check_slots(slots: usize, limits: &Limits) -> Result<(), SceneError> {
        check::limit("the number of instances", slots as u64, "`Limits::max_instances`", limits.max_instances())
    }

    #[inline]
    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(Some(self.mesh));
        visitor.visit(Some(self.material));
    }

    #[inline]
    fn settle(&self, scene: &mut Scene, slot: usize, old: Option<&Self>) {
        if old.is_none() {
            scene.place(slot, Affine3::IDENTITY);
            scene.reset_instance_data(slot);
        }
        if old.is_none_or(|old| old.mesh != self.mesh) {
            scene.reset_pose(slot);
        }
    }
}

impl Object for Light {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = Some(|light, shift| light.position = shift(light.position));
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::light(self, &scene.limits)
    }

    fn check_size(&self, limits: &Limits) -> Result<(), SceneError> {
        check::light(self, limits)
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of lights", slots as u64, "`Limits::MAX_LIGHTS`", Limits::MAX_LIGHTS)
    }
}

impl Object for Camera {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = Some(|camera, shift| {
        camera.world_from_view.translation = shift(camera.world_from_view.translation);
        camera.fog.iter_mut().for_each(|fog| fog.height = shift(Vec3::Y * fog.height).y);
    });

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::camera(self)?;
        self.target.map_or(Ok(()), |target| check_target(scene.tables.textures.get(target)?))
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of cameras", slots as u64, "`Limits::MAX_CAMERAS`", Limits::MAX_CAMERAS)
    }

    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(self.target);
    }
}

impl Object for Sprite {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    #[inline]
    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::sprite(self)?;
        self.style.map_or(Ok(()), |style| scene.tables.sprite_styles.slot(style).map(drop))?;
        self.texture.map_or(Ok(()), |texture| scene.tables.textures.slot(texture).map(drop))
    }

    fn check_slots(slots: usize, limits: &Limits) -> Result<(), SceneError> {
        check::limit("the number of sprites", slots as u64, "`Limits::max_sprites`", limits.max_sprites())
    }

    #[inline]
    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(self.texture);
        visitor.visit(self.style);
    }

    fn settle(&self, scene: &mut Scene, slot: usize, old: Option<&Self>) {
        if old.is_none() {
            *scene.sprite_positions.edit(slot) = Vec2::ZERO;
        }
    }
}

impl Object for SpriteStyle {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::sprite_style(self)?;
        self.material.map_or(Ok(()), |material| check_shades_sprites(scene.tables.materials.get(material)?))
    }

    fn check_slots(slots: usize, limits: &Limits) -> Result<(), SceneError> {
        // The table that holds them has rows as large as a sprite's, and one more for no style.
        let most = limits.max_sprites().saturating_sub(1);
        check::limit("the number of sprite styles", slots as u64, "one less than `Limits::max_sprites`", most)
    }

    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(self.material);
    }
}

fn check_shades_sprites(material: &Material) -> Result<(), SceneError> {
    check::that(custom_shading(material).is_some(), "a sprite style's material", "made by `Material::custom`")
}

impl Object for Billboards {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = Some(|set, shift| set.origin = shift(set.origin));
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    fn check(&self, scene: &Scene, replacing: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::billboards(self, &scene.limits)?;
        let old = replacing.and_then(|handle| scene.tables.billboards.get(handle).ok());
        if !old.is_some_and(|old| Arc::ptr_eq(&old.quads, &self.quads)) {
            check::quads(&self.quads)?;
        }
        self.texture.map_or(Ok(()), |texture| scene.tables.textures.slot(texture).map(drop))
    }

    fn check_size(&self, limits: &Limits) -> Result<(), SceneError> {
        check::billboards(self, limits)
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of sets of billboards", slots as u64, "`Billboards::MAX_SETS`", Self::MAX_SETS)
    }

    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(self.texture);
    }

    fn settle(&self, scene: &mut Scene, slot: usize, old: Option<&Self>) {
        if old.is_none() {
            scene.uncarried_sets.note_origin(slot, self.origin);
        }
    }

    fn into_row(self, scene: &mut Scene, slot: usize) -> Self {
        let Some(row) = &scene.tables.billboards.rows.values()[slot] else { return self };
        scene.uncarried_sets.row_for(slot, &row.value, self)
    }

    fn edited(scene: &Scene, slot: usize) -> Option<&Self> {
        scene.uncarried_sets.view(slot, &scene.tables.billboards.rows.values()[slot].as_ref()?.value)
    }

    fn forget_edits(scene: &mut Scene, slot: usize) {
        scene.spare_quads.take(slot);
        scene.uncarried_sets.forget_view(slot);
    }
}

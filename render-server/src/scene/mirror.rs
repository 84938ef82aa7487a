//! The render side's copy of the scene: plain tables, with no GPU in them.

use std::{collections::BTreeMap, num::NonZeroU32, ops::Range, sync::Arc};

use framewright_protocol::{
    Address, Billboards, Camera, Environment, FeatureData, Handle, Instance, InstanceData, Light, Material, Mesh,
    Naming, ObjectKind, Paged, Patch, Pose, Row, SceneChanges, SceneId, Shader, Sprite, SpriteStyle, Texture,
};
use glam::{Affine3, DVec3, Vec2, Vec3};

use super::version::EditedTiles;

/// The scene as the snapshots so far describe it. Tables are indexed by slot.
#[derive(Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct SceneMirror {
    pub id: SceneId,
    pub meshes: Vec<Row<Arc<Mesh>>>,
    pub textures: Vec<Row<Arc<Texture>>>,
    pub(super) mesh_tiles: EditedTiles<Mesh>,
    pub(super) texture_tiles: EditedTiles<Texture>,
    pub shaders: Vec<Row<Arc<Shader>>>,
    pub materials: Vec<Row<Arc<Material>>>,
    pub instances: Paged<Row<Instance>>,
    pub transforms: Paged<Affine3>,
    pub remainders: Vec<Vec3>,
    pub origin: Option<DVec3>,
    pub instance_data: Paged<InstanceData>,
    pub poses: Vec<Pose>,
    pub lights: Vec<Row<Light>>,
    pub shadow_budget: Option<u64>,
    pub cameras: Vec<Row<Camera>>,
    pub sprites: Paged<Row<Sprite>>,
    pub sprite_styles: Vec<Row<SpriteStyle>>,
    pub sprite_positions: Vec<Vec2>,
    pub billboards: Vec<Row<Billboards>>,
    pub names: BTreeMap<(ObjectKind, u32), Arc<str>>,
    pub environment: Environment,
    pub feature_data: Vec<FeatureData>,
}

impl SceneMirror {
    /// Brings the tables up to date. Applying the same changes twice does no harm.
    pub fn apply(&mut self, changes: &SceneChanges) {
        if changes.is_full {
            *self = Self { id: changes.scene, ..Self::default() };
        }
        changes.meshes.apply(&mut self.meshes);
        changes.textures.apply(&mut self.textures);
        self.mesh_tiles.apply(&self.meshes, &changes.meshes, &changes.mesh_tiles);
        self.texture_tiles.apply(&self.textures, &changes.textures, &changes.texture_tiles);
        changes.shaders.apply(&mut self.shaders);
        changes.materials.apply(&mut self.materials);
        changes.instances.apply_paged(&mut self.instances);
        changes.transforms.apply_paged(&mut self.transforms);
        changes.remainders.apply(&mut self.remainders);
        self.origin = changes.origin;
        changes.instance_data.apply_paged(&mut self.instance_data);
        changes.lights.apply(&mut self.lights);
        self.shadow_budget = changes.shadow_budget;
        changes.cameras.apply(&mut self.cameras);
        changes.sprites.apply_paged(&mut self.sprites);
        changes.sprite_styles.apply(&mut self.sprite_styles);
        changes.sprite_positions.apply(&mut self.sprite_positions);
        changes.billboards.apply(&mut self.billboards);
        for (slot, joints, weights) in changes.poses.rows() {
            grown_to(&mut self.poses, slot).set(joints, weights);
        }
        for Naming { kind, slot, name } in &changes.names {
            match name {
                Some(name) => self.names.insert((*kind, *slot), Arc::clone(name)),
                None => self.names.remove(&(*kind, *slot)),
            };
        }
        self.environment.clone_from(&changes.environment);
        for data in &changes.feature_data {
            self.feature_data.retain(|old| old.value_type() != data.value_type());
            self.feature_data.push(data.clone());
        }
    }

    /// The full snapshot of the scene, for a device that has seen none of it.
    pub fn describe(&self) -> SceneChanges {
        fn whole<T: Clone>(table: &[T]) -> Patch<T> {
            let mut patch = Patch::default();
            patch.push(0, table);
            patch
        }
        fn paged<T: Clone>(table: &Paged<T>) -> Patch<T> {
            let mut patch = Patch::default();
            table.pieces(0..table.len()).for_each(|(first, values)| patch.push(first as u32, values));
            patch
        }
        let mut changes = SceneChanges {
            scene: self.id,
            is_full: true,
            meshes: whole(&self.meshes),
            textures: whole(&self.textures),
            mesh_tiles: self.mesh_tiles.describe(&self.meshes),
            texture_tiles: self.texture_tiles.describe(&self.textures),
            shaders: whole(&self.shaders),
            materials: whole(&self.materials),
            instances: paged(&self.instances),
            transforms: paged(&self.transforms),
            remainders: whole(&self.remainders),
            origin: self.origin,
            instance_data: paged(&self.instance_data),
            poses: Default::default(),
            lights: whole(&self.lights),
            shadow_budget: self.shadow_budget,
            cameras: whole(&self.cameras),
            sprites: paged(&self.sprites),
            sprite_styles: whole(&self.sprite_styles),
            sprite_positions: whole(&self.sprite_positions),
            billboards: whole(&self.billboards),
            names: self
                .names
                .iter()
                .map(|(&(kind, slot), name)| Naming { kind, slot, name: Some(name.clone()) })
                .collect(),
            environment: self.environment.clone(),
            lines: Vec::new(),
            feature_data: self.feature_data.clone(),
        };
        (0..).zip(&self.poses).for_each(|(slot, pose)| changes.poses.push(slot, &pose.joints, &pose.weights));
        changes
    }

    /// An object's name, as far as every driver takes it for a label: OpenGL's limit is 255 bytes, and C ends at a zero.
    pub(crate) fn label(&self, kind: ObjectKind, slot: usize) -> Option<Arc<str>> {
        let name = self.names.get(&(kind, slot as u32))?;
        let label = name[..name.floor_char_boundary(255)].split('\0').next().filter(|label| !label.is_empty())?;
        Some(if label.len() == name.len() { Arc::clone(name) } else { label.into() })
    }

    pub(crate) fn handle<T>(&self, slot: usize, generation: NonZeroU32) -> Handle<T> {
        Address { slot: slot as u32, generation, scene: self.id }.handle()
    }

    /// What is in a slot now, and which object that is.
    pub(crate) fn row<'a, T>(&self, table: &'a [Row<T>], slot: usize) -> Option<(Address, &'a T)> {
        let entry = table.get(slot)?.as_ref()?;
        Some((Address { slot: slot as u32, generation: entry.generation, scene: self.id }, &entry.value))
    }

    /// The same for an instance.
    #[inline]
    pub(crate) fn instance(&self, slot: usize) -> Option<(Address, &Instance)> {
        let entry = self.instances.get(slot)?.as_ref()?;
        Some((Address { slot: slot as u32, generation: entry.generation, scene: self.id }, &entry.value))
    }

    /// The sprite in a slot.
    pub(crate) fn sprite(&self, slot: usize) -> Option<Address> {
        let generation = self.sprites.get(slot)?.as_ref()?.generation;
        Some(Address { slot: slot as u32, generation, scene: self.id })
    }

    /// What is to be added to an instance's translation.
    #[inline]
    pub(crate) fn remainder(&self, slot: usize) -> Vec3 {
        self.remainders.get(slot).copied().unwrap_or_default()
    }

    /// The object that `handle` names, if it is alive.
    pub(crate) fn get<'a, T, K>(&self, table: &'a [Row<T>], handle: Handle<K>) -> Option<&'a T> {
        let wanted = Address::of(handle);
        self.row(table, wanted.slot as usize).filter(|(found, _)| *found == wanted).map(|(_, value)| value)
    }
}

/// The slots that `patch` may have changed, in a table of which `known` slots have been seen.
///
/// A full snapshot also empties the slots past its end.
pub(crate) fn changed_slots<T>(changes: &SceneChanges, patch: &Patch<T>, known: usize) -> impl Iterator<Item = usize> {
    let beyond = if changes.is_full { patch.end()..known } else { 0..0 };
    patch.ranges().iter().flat_map(|&Range { start, end }| start as usize..end as usize).chain(beyond)
}

/// The row of a table that grows as slots are first used.
#[inline]
pub(crate) fn grown_to<T: Default>(table: &mut Vec<T>, slot: usize) -> &mut T {
    if slot >= table.len() {
        table.resize_with(slot + 1, T::default);
    }
    &mut table[slot]
}

//! The render side's copy of the scene: plain tables, with no GPU in them.

use std::{
    collections::BTreeMap,
    num::NonZeroU32,
    ops::{Deref, Range},
    sync::Arc,
};

use framewright_protocol::{
    Address, BouncedLight, DenseTable, EditedTiles, Environment, FeatureData, Handle, Instance, InstanceData, Mesh,
    Naming, ObjectKind, ObjectType, Paged, Patch, Pose, Row, SceneChanges, SceneId, TableStorage, Tables, Texture,
    for_each_kind,
};
use glam::{Affine3, DVec3, Vec2, Vec3};

use super::version::Version;

/// The tables of a [`SceneMirror`].
#[derive(Debug, Default, PartialEq)]
pub struct MirroredRows;

impl TableStorage for MirroredRows {
    type Table<T: ObjectType> = T::Dense;
}

/// The scene as the snapshots so far describe it. It dereferences to its tables, which are indexed by slot.
#[derive(Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct SceneMirror {
    pub id: SceneId,
    pub tables: Tables<MirroredRows>,
    pub(super) mesh_tiles: EditedTiles<Mesh>,
    pub(super) texture_tiles: EditedTiles<Texture>,
    pub transforms: Paged<Affine3>,
    pub remainders: Vec<Vec3>,
    pub origin: Option<DVec3>,
    pub instance_data: Paged<InstanceData>,
    pub poses: Vec<Pose>,
    pub shadow_budget: Option<u64>,
    pub bounced_light: Option<BouncedLight>,
    pub sprite_positions: Vec<Vec2>,
    pub names: BTreeMap<(ObjectKind, u32), Arc<str>>,
    pub environment: Environment,
    pub feature_data: Vec<FeatureData>,
}

impl Deref for SceneMirror {
    type Target = Tables<MirroredRows>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.tables
    }
}

impl SceneMirror {
    /// Brings the tables up to date. Applying the same changes twice does no harm.
    pub fn apply(&mut self, changes: &SceneChanges) {
        #[rustfmt::skip]
        let SceneChanges {
            scene, is_full, tables, mesh_tiles, texture_tiles, transforms, remainders, origin, instance_data, poses,
            shadow_budget, bounced_light, sprite_positions, names, environment, lines: _, feature_data, stills: _,
        } = changes;
        if *is_full {
            *self = Self { id: *scene, ..Self::default() };
        }
        (self.origin, self.shadow_budget, self.bounced_light) = (*origin, *shadow_budget, *bounced_light);
        for_each_kind!(|T| T::select(tables).apply(T::select_mut(&mut self.tables)));
        self.mesh_tiles.apply(&self.tables.meshes, &tables.meshes, mesh_tiles);
        self.texture_tiles.apply(&self.tables.textures, &tables.textures, texture_tiles);
        transforms.apply(&mut self.transforms);
        remainders.apply(&mut self.remainders);
        instance_data.apply(&mut self.instance_data);
        sprite_positions.apply(&mut self.sprite_positions);
        for (slot, joints, weights) in poses.rows() {
            grown_to(&mut self.poses, slot).set(joints, weights);
        }
        for Naming { kind, slot, name } in names {
            match name {
                Some(name) => self.names.insert((*kind, *slot), Arc::clone(name)),
                None => self.names.remove(&(*kind, *slot)),
            };
        }
        self.environment.clone_from(environment);
        for data in feature_data {
            self.feature_data.retain(|old| old.value_type() != data.value_type());
            self.feature_data.push(data.clone());
        }
    }

    /// The changes that leave the scene as it is.
    pub(crate) fn no_changes(&self) -> SceneChanges {
        let Self { id: scene, origin, shadow_budget, bounced_light, .. } = *self;
        let environment = self.environment.clone();
        SceneChanges { scene, origin, shadow_budget, bounced_light, environment, ..SceneChanges::default() }
    }

    /// The full snapshot of the scene, for a device that has seen none of it.
    pub fn describe(&self) -> SceneChanges {
        let mut changes = SceneChanges {
            scene: self.id,
            is_full: true,
            tables: Tables::default(),
            mesh_tiles: self.mesh_tiles.to_vec(),
            texture_tiles: self.texture_tiles.to_vec(),
            stills: Vec::new(),
            transforms: self.transforms.to_patch(),
            remainders: self.remainders.to_patch(),
            origin: self.origin,
            instance_data: self.instance_data.to_patch(),
            poses: Default::default(),
            shadow_budget: self.shadow_budget,
            bounced_light: self.bounced_light,
            sprite_positions: self.sprite_positions.to_patch(),
            names: self
                .names
                .iter()
                .map(|(&(kind, slot), name)| Naming { kind, slot, name: Some(name.clone()) })
                .collect(),
            environment: self.environment.clone(),
            lines: Vec::new(),
            feature_data: self.feature_data.clone(),
        };
        for_each_kind!(|T| *T::select_mut(&mut changes.tables) = T::select(&self.tables).to_patch());
        (0..).zip(&self.poses).for_each(|(slot, pose)| changes.poses.push(slot, &pose.joints, &pose.weights));
        changes
    }

    /// An object's name, as far as every driver takes it for a label: OpenGL's limit is 255 bytes, and C ends at a zero.
    pub(crate) fn label(&self, kind: ObjectKind, slot: usize) -> Option<Arc<str>> {
        let name = self.names.get(&(kind, slot as u32))?;
        let label = name[..name.floor_char_boundary(255)].split('\0').next().filter(|label| !label.is_empty())?;
        Some(if label.len() == name.len() { Arc::clone(name) } else { label.into() })
    }

    /// The mesh in a slot with its edits in it, for another thread to put together.
    pub(crate) fn whole_mesh(&self, slot: usize) -> Option<impl FnOnce() -> Arc<Mesh> + Send + use<>> {
        let version = Version::new(self.row(&self.meshes, slot)?.1, &self.mesh_tiles, slot);
        Some(move || version.whole())
    }

    /// The texture in a slot with its edits in it, for another thread to put together.
    pub(crate) fn whole_texture(&self, slot: usize) -> Option<impl FnOnce() -> Arc<Texture> + Send + use<>> {
        let version = Version::new(self.row(&self.textures, slot)?.1, &self.texture_tiles, slot);
        Some(move || version.whole())
    }

    pub(crate) fn handle<T>(&self, slot: usize, generation: NonZeroU32) -> Handle<T> {
        Address { slot: slot as u32, generation, scene: self.id }.handle()
    }

    /// What is in a slot now, and which object that is.
    pub(crate) fn row<'a, T>(&self, table: &'a [Row<T>], slot: usize) -> Option<(Address, &'a T)> {
        let entry = table.get(slot)?.as_ref()?;
        Some((Address { slot: slot as u32, generation: entry.generation, scene: self.id }, &entry.value))
    }

    /// The instance in a slot, and its address.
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

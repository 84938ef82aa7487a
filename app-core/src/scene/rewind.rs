//! Taking one frame's changes back and making them again, so that the work which they cause can be timed many times.

use std::{collections::BTreeMap, sync::Arc};

use framewright_protocol::{
    Address, Camera, Handle, MeshHandle, ObjectType, Patch, Row, SceneChanges, TextureHandle, Tile, for_each_kind,
    slot_of,
};

use super::{
    Scene, SceneError,
    column::Column,
    object::Object,
    restore::{self, UndoLog},
};

/// A part of a frame's changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// A mesh was added, replaced or edited.
    Mesh(MeshHandle),
    /// A texture was added, replaced or edited.
    Texture(TextureHandle),
    /// The environment has another map.
    Sky,
    /// This many instances have new transforms.
    Moves(usize),
    /// This many instances have new poses.
    Poses(usize),
}

/// The way from a frame's scene to that of the frame before, and back.
#[derive(Clone, Debug)]
pub struct Rewind {
    back: SceneChanges,
    forth: SceneChanges,
}

impl Rewind {
    /// Call with the scene as it is before `changes`, and [`finish`](Self::finish) after. Full changes have no way back.
    pub fn begin(scene: &Scene, changes: &SceneChanges) -> Option<Self> {
        (!changes.is_full).then(|| Self { back: values_in(scene, changes), forth: changes.clone() })
    }

    /// Takes the values from the scene, which has its cameras where they were drawn.
    #[must_use]
    pub fn finish(self, scene: &Scene) -> Self {
        let values = values_in(scene, &self.forth);
        let SceneChanges { mesh_tiles, texture_tiles, names, lines, .. } = self.forth;
        Self { back: self.back, forth: SceneChanges { mesh_tiles, texture_tiles, names, lines, ..values } }
    }

    /// Makes the frame's scene that of the frame before. Edited tiles stay, since writing them again is a change too.
    pub fn back(&self, scene: &mut Scene) -> Result<(), SceneError> {
        restore::apply(scene, &self.back, &mut UndoLog::default())
    }

    /// Makes the frame's changes again.
    pub fn forth(&self, scene: &mut Scene) -> Result<(), SceneError> {
        restore::apply(scene, &self.forth, &mut UndoLog::default())
    }

    /// Whether the frame changed nothing.
    pub fn is_empty(&self) -> bool {
        let Self { back, forth } = self;
        let mut rows = forth.mesh_tiles.len() + forth.texture_tiles.len() + forth.lines.len() + forth.poses.bytes();
        rows += forth.transforms.len() + forth.instance_data.len() + forth.sprite_positions.len();
        for_each_kind!(|T| rows += T::select(&forth.tables).len());
        let settings = |it: &SceneChanges| (it.origin, it.shadow_budget, it.bounced_light, it.environment.atmosphere);
        rows == 0 && !self.has_new_sky() && settings(back) == settings(forth)
    }

    fn has_new_sky(&self) -> bool {
        let [before, after] = [&self.back, &self.forth].map(|it| it.environment.map.as_ref().map(Arc::as_ptr));
        before != after
    }

    /// The frame's changes.
    pub fn changes(&self) -> &SceneChanges {
        &self.forth
    }

    /// The parts of the changes that can be left out alone. `scene` is the frame's.
    pub fn edits(&self, scene: &Scene) -> Vec<Edit> {
        let Self { back, forth } = self;
        // An instance that is spawned needs its transform and its pose.
        let is_old = |slot| !has_slot(&forth.instances, slot);
        let moves = forth.transforms.rows().filter(|&(slot, _)| is_old(slot)).count();
        let poses = forth.poses.rows().filter(|&(slot, ..)| is_old(slot)).count();
        let of_scene = [
            self.has_new_sky().then_some(Edit::Sky),
            (moves > 0).then_some(Edit::Moves(moves)),
            (poses > 0).then_some(Edit::Poses(poses)),
        ];
        let meshes = edited_assets(scene, back, &forth.mesh_tiles).map(Edit::Mesh);
        let textures = edited_assets(scene, back, &forth.texture_tiles).map(Edit::Texture);
        of_scene.into_iter().flatten().chain(meshes).chain(textures).collect()
    }

    /// Edits the cameras that the frame changed, as they were before it and in it.
    pub fn edit_cameras(&mut self, edit: impl Fn(&mut Camera)) {
        for cameras in [&mut self.back.tables.cameras, &mut self.forth.tables.cameras] {
            for (slot, row) in std::mem::take(cameras).rows() {
                let mut row = *row;
                row.iter_mut().for_each(|entry| edit(&mut entry.value));
                cameras.push(slot as u32, &[row]);
            }
        }
    }

    /// Leaves that part as the frame has it, in both directions.
    pub fn leave_out(&mut self, edit: Edit) {
        let Self { back, forth } = self;
        if edit == Edit::Sky {
            back.environment.map.clone_from(&forth.environment.map);
        }
        for changes in [back, forth] {
            match edit {
                Edit::Mesh(mesh) => remove(slot_of(mesh), &mut changes.tables.meshes, &mut changes.mesh_tiles),
                Edit::Texture(it) => remove(slot_of(it), &mut changes.tables.textures, &mut changes.texture_tiles),
                Edit::Sky => {}
                Edit::Moves(_) => {
                    let all = std::mem::take(&mut changes.transforms);
                    let kept = all.rows().filter(|&(slot, _)| has_slot(&changes.tables.instances, slot));
                    kept.for_each(|(slot, transform)| changes.transforms.push(slot as u32, &[*transform]));
                }
                Edit::Poses(_) => {
                    let all = std::mem::take(&mut changes.poses);
                    let kept = all.rows().filter(|&(slot, ..)| has_slot(&changes.tables.instances, slot));
                    kept.for_each(|(slot, joints, weights)| changes.poses.push(slot as u32, joints, weights));
                }
            }
        }
    }
}

/// What `scene` has in the slots that `like` changes.
fn values_in(scene: &Scene, like: &SceneChanges) -> SceneChanges {
    #[rustfmt::skip]
    let SceneChanges {
        scene: id, is_full: _, tables, mesh_tiles: _, texture_tiles: _, transforms, remainders, origin: _, instance_data,
        poses, shadow_budget: _, bounced_light: _, sprite_positions, names: _, environment: _, lines: _, feature_data: _,
        stills: _,
    } = like;
    let mut values = SceneChanges {
        scene: *id,
        transforms: column_in(&scene.transforms, transforms),
        remainders: column_in(&scene.remainders, remainders),
        origin: scene.origin,
        instance_data: column_in(&scene.instance_data, instance_data),
        shadow_budget: scene.shadow_budget,
        bounced_light: scene.bounced_light,
        sprite_positions: column_in(&scene.sprite_positions, sprite_positions),
        environment: scene.environment.clone(),
        ..SceneChanges::default()
    };
    for_each_kind!(|T| *T::select_mut(&mut values.tables) = column_in(&T::table(scene).rows, T::select(tables)));
    for (slot, ..) in poses.rows() {
        let pose = scene.poses.values().get(slot).cloned().unwrap_or_default();
        values.poses.push(slot as u32, &pose.joints, &pose.weights);
    }
    values
}

fn has_slot<T>(patch: &Patch<T>, slot: usize) -> bool {
    let runs = patch.ranges();
    runs.get(runs.partition_point(|run| run.end as usize <= slot)).is_some_and(|run| run.start as usize <= slot)
}

fn column_in<T: Clone + Default>(column: &Column<T>, like: &Patch<T>) -> Patch<T> {
    let mut patch = Patch::default();
    like.rows()
        .for_each(|(slot, _)| patch.push(slot as u32, &[column.values().get(slot).cloned().unwrap_or_default()]));
    patch
}

/// Those that did not take another's slot, which the frame before would miss.
fn edited_assets<'a, T: Object>(
    scene: &'a Scene,
    back: &'a SceneChanges,
    tiles: &[Tile<T>],
) -> impl Iterator<Item = Handle<T>> + 'a {
    let mut old: BTreeMap<_, _> = tiles.iter().map(|tile| (tile.slot as usize, None)).collect();
    old.extend(T::select(&back.tables).rows().map(|(slot, row)| (slot, row.as_ref().map(|entry| entry.generation))));
    T::table(scene).iter().map(|(handle, _)| handle).filter(move |&handle| {
        old.get(&slot_of(handle)).is_some_and(|old| old.is_none_or(|old| old == Address::of(handle).generation))
    })
}

fn remove<T: Clone, A>(slot: usize, rows: &mut Patch<Row<T>>, tiles: &mut Vec<Tile<A>>) {
    let all = std::mem::take(rows);
    all.rows().filter(|&(at, _)| at != slot).for_each(|(at, row)| rows.push(at as u32, std::slice::from_ref(row)));
    tiles.retain(|tile| tile.slot as usize != slot);
}

//! Rebuilds a scene from its snapshots, with the same slots and generations.
//!
//! Snapshots from a file are not trusted, so every value passes the checks of the call that would have
//! made it. A snapshot says nothing of the order of its edits: a mesh and its last instance can go in the
//! same one. So the tables change together:
//!
//! 1. The rows that are about to go let go of what they name.
//! 2. Each table takes its new rows. What is still in use cannot go.
//! 3. The new rows are checked, and then what spans tables. Up to here, an error puts the old rows back.
//! 4. The rest is written, which cannot fail.

use std::{borrow::Borrow, iter, sync::Arc};

use framewright_protocol::{
    Area, Camera, Entry, Instance, LatePose, Mesh, Naming, ObjectType, Patch, Row, SceneChanges, Still, TableStorage,
    Tables, Tile, for_each_kind, joint_count, slot_of,
};
use glam::UVec2;

use super::{Scene, SceneError, check, column::Column, object::Object, origin::check_origin, parts};

/// The rows that a snapshot replaces, in case it fails. Kept between snapshots for its capacity.
pub(crate) type UndoLog = Tables<ReplacedRows>;

#[derive(Debug, Default)]
pub(crate) struct ReplacedRows;

impl TableStorage for ReplacedRows {
    /// The old rows, and how many slots the table had.
    type Table<T: ObjectType> = (Patch<Row<T::Stored>>, usize);
}

/// Makes `scene` what the scene of `changes` was, apart from its feature data. An error leaves it as it was.
///
/// Full changes replace it with a scene that has their id, which no other scene may have.
pub(crate) fn apply(scene: &mut Scene, changes: &SceneChanges, undo: &mut UndoLog) -> Result<(), SceneError> {
    if !changes.is_full {
        return patch(scene, changes, undo);
    }
    let mut fresh = Scene::with_id(changes.scene, scene.limits);
    patch(&mut fresh, changes, undo).map(|()| *scene = fresh)
}

pub(crate) fn check_late_pose(pose: &LatePose) -> Result<(), SceneError> {
    let mut camera = Camera::orthographic(1.0);
    camera.world_from_view = pose.world_from_view;
    camera.auto_exposure =
        pose.ev100.map(|ev100| framewright_protocol::AutoExposure::default().with_range(ev100, ev100));
    check::camera(&camera)
}

fn patch(scene: &mut Scene, changes: &SceneChanges, undo: &mut UndoLog) -> Result<(), SceneError> {
    check_values(scene, changes)?;

    for_each_kind!(|T| RowExchange::<T>::new(changes, undo).release(scene));
    let mut admit = || {
        for_each_kind!(|T| RowExchange::<T>::new(changes, undo).overwrite(scene)?);
        for_each_kind!(|T| RowExchange::<T>::new(changes, undo).check(scene)?);
        check_across_tables(scene, changes)?;
        let meshes = check_tiles(scene, &changes.mesh_tiles, parts::mesh_area)?;
        Ok::<_, SceneError>((meshes, check_tiles(scene, &changes.texture_tiles, parts::texture_area)?))
    };
    let (meshes, textures) =
        admit().inspect_err(|_| for_each_kind!(|T| RowExchange::<T>::new(changes, undo).revert(scene)))?;

    #[rustfmt::skip]
    let SceneChanges {
        scene: _, is_full: _, tables: _, mesh_tiles, texture_tiles, transforms, remainders, origin, instance_data,
        poses, shadow_budget, bounced_light, sprite_positions, names, environment, lines, feature_data: _, stills,
    } = changes;
    for_each_kind!(|T| RowExchange::<T>::new(changes, undo).settle(scene, names));
    for (tile, (base, area)) in mesh_tiles.iter().zip(meshes) {
        scene.mesh_tiles.write(tile.slot as usize, &base, area, &tile.value);
    }
    for (tile, (base, area)) in texture_tiles.iter().zip(textures) {
        scene.texture_tiles.write(tile.slot as usize, &base, area, &tile.value);
    }
    scene.stills.extend(stills.iter().map(|still| (still.slot as usize, still.clone())));
    transforms.rows().for_each(|(slot, transform)| *scene.transforms.edit(slot) = *transform);
    remainders.rows().for_each(|(slot, remainder)| *scene.remainders.edit(slot) = *remainder);
    instance_data.rows().for_each(|(slot, data)| *scene.instance_data.edit(slot) = *data);
    sprite_positions.rows().for_each(|(slot, position)| *scene.sprite_positions.edit(slot) = *position);
    for (slot, joints, weights) in poses.rows() {
        if instance_in(scene, slot).is_some() {
            scene.poses.edit(slot).set(joints, weights);
        }
    }
    (scene.origin, scene.shadow_budget, scene.bounced_light) = (*origin, *shadow_budget, *bounced_light);
    scene.environment.clone_from(environment);
    scene.lines.clone_from(lines);
    Ok(())
}

/// Checks what does not depend on the new rows.
fn check_values(scene: &Scene, changes: &SceneChanges) -> Result<(), SceneError> {
    check_column(&scene.transforms, &changes.transforms, &changes.instances, "the slots with a transform")?;
    check_column(&scene.sprite_positions, &changes.sprite_positions, &changes.sprites, "the slots with a position")?;
    changes.transforms.values().try_for_each(|&transform| check::transform(transform).map(drop))?;
    changes.sprite_positions.values().try_for_each(|&position| check::sprite_position(position).map(drop))?;
    let slots = scene.transforms.values().len().max(changes.transforms.end());
    check::that(changes.remainders.end() <= slots, "the slots with a remainder", "among those with a transform")?;
    check::finite(changes.remainders.values().all(|remainder| remainder.is_finite()), "a transform's remainder")?;
    check::that(changes.instance_data.end() <= slots, "the slots with data", "among those with a transform")?;
    changes.instance_data.values().try_for_each(check::instance_data)?;
    changes.origin.map_or(Ok(()), check_origin)?;
    check::bounced_light(changes.bounced_light)?;
    check::environment(&changes.environment, &scene.environment)?;
    changes.lines.iter().enumerate().try_for_each(|(earlier, line)| check::line(line, earlier, &scene.limits))
}

/// A column is as long as its table.
fn check_column<T: Clone + Default, R>(
    column: &Column<T>,
    values: &Patch<T>,
    rows: &Patch<R>,
    what: &'static str,
) -> Result<(), SceneError> {
    let slots = column.values().len();
    check_growth(slots, values)?;
    check::that(slots.max(values.end()) == slots.max(rows.end()), what, "those of their table")
}

/// A table grows one slot at a time and reports each, so a slot's number never decides how much is allocated.
fn check_growth<T>(slots: usize, patch: &Patch<T>) -> Result<(), SceneError> {
    let last_run = patch.ranges().last().map_or(0, |run| run.start as usize);
    check::that(last_run <= slots, "a new slot", "next to the last one")
}

fn check_across_tables(scene: &Scene, changes: &SceneChanges) -> Result<(), SceneError> {
    if !changes.textures.is_empty() {
        scene.tables.cameras.iter().try_for_each(|(handle, camera)| camera.check(scene, Some(handle)))?;
    }
    for Still { slot, size, texels } in &changes.stills {
        let texture = scene.tables.textures.rows.values().get(*slot as usize).and_then(Option::as_ref);
        let is_target = texture.is_some_and(|it| it.value.texels.bytes().is_none() && it.value.size == *size);
        let is_whole = || texels.get().is_none_or(|texels| texels.len() == size.x as usize * size.y as usize);
        check::that(is_target && is_whole(), "a drawn picture", "of the size of a render target in its slot")?;
    }
    // The scene's own counts are still those of the old meshes.
    let counted = |(slot, row): (usize, &Row<Arc<Mesh>>)| Some((slot, joint_count(&row.as_ref()?.value)));
    let new_counts: Vec<_> = changes.meshes.rows().filter_map(counted).collect();
    for (slot, joints, weights) in changes.poses.rows() {
        // An empty slot keeps the pose of its last instance, which nothing reads.
        let Some(instance) = instance_in(scene, slot) else { continue };
        let joint_count = match new_counts.binary_search_by_key(&slot_of(instance.mesh), |&(slot, _)| slot) {
            Ok(index) => new_counts[index].1,
            Err(_) => scene.joint_counts[slot_of(instance.mesh)],
        };
        check::pose(joints, joint_count, weights, scene.tables.meshes.get(instance.mesh)?.morph_targets.len())?;
    }
    Ok(())
}

/// The asset of each tile, and the area of it. A file's tiles can be of any size.
fn check_tiles<T: Object<Stored = Arc<T>>>(
    scene: &Scene,
    tiles: &[Tile<T>],
    area_of: fn(&T, UVec2, &T) -> Result<Area, SceneError>,
) -> Result<Vec<(Arc<T>, Area)>, SceneError> {
    let check = |tile: &Tile<T>| {
        let row = T::table(scene).rows.values().get(tile.slot as usize).and_then(Option::as_ref);
        let base = &row.ok_or(SceneError::StaleHandle { kind: T::NOUN })?.value;
        Ok((Arc::clone(base), area_of(base, tile.origin, &tile.value)?))
    };
    tiles.iter().map(check).collect()
}

fn instance_in(scene: &Scene, slot: usize) -> Option<Instance> {
    Some(scene.tables.instances.rows.values().get(slot)?.as_ref()?.value)
}

/// One table's part in a snapshot. `release` is followed, in the end, by either `revert` or `settle`.
struct RowExchange<'a, T: Object> {
    new: &'a Patch<Row<T::Stored>>,
    /// What was in those of the slots that the table already had.
    old: &'a mut Patch<Row<T::Stored>>,
    old_slots: &'a mut usize,
}

impl<'a, T: Object> RowExchange<'a, T> {
    fn new(changes: &'a SceneChanges, undo: &'a mut UndoLog) -> Self {
        let (old, old_slots) = T::select_mut(undo);
        Self { new: T::select(&changes.tables), old, old_slots }
    }

    fn release(self, scene: &mut Scene) {
        let rows = T::table(scene).rows.values();
        *self.old_slots = rows.len();
        for (first, values) in self.new.runs().take_while(|&(first, _)| first < rows.len()) {
            let known = rows.pieces(first..rows.len().min(first + values.len()));
            known.for_each(|(first, values)| self.old.push(first as u32, values));
        }
        Self::count_uses(self.old, scene, -1);
    }

    fn count_uses(rows: &Patch<Row<T::Stored>>, scene: &mut Scene, change: i32) {
        rows.values().flatten().for_each(|entry| entry.value.borrow().count_uses(scene, change));
    }

    /// Each slot, with its new entry and its old one.
    fn pairs(&self) -> impl Iterator<Item = (usize, [Option<&Entry<T::Stored>>; 2])> {
        let old = self.old.values().map(Option::as_ref).chain(iter::repeat(None));
        self.new.rows().zip(old).map(|((slot, new), old)| (slot, [new.as_ref(), old]))
    }

    fn overwrite(self, scene: &mut Scene) -> Result<(), SceneError> {
        check_growth(*self.old_slots, self.new)?;
        for (slot, [new, old]) in self.pairs() {
            let is_same_object = new.map(|new| new.generation) == old.map(|old| old.generation);
            if !is_same_object {
                scene.check_unused::<T>(slot, |_, _| false)?;
            }
            if let Some(new) = new {
                check::that(new.generation.get() % 2 == 1, "a live object's generation", "odd")?;
                T::check_slots(slot + 1, &scene.limits)?;
            }
        }
        T::table_mut(scene).overwrite(self.new);
        Ok(())
    }

    fn check(self, scene: &Scene) -> Result<(), SceneError> {
        self.new.values().flatten().try_for_each(|entry| entry.value.borrow().check(scene, None))
    }

    fn revert(self, scene: &mut Scene) {
        T::table_mut(scene).truncate(*self.old_slots);
        T::table_mut(scene).overwrite(self.old);
        Self::count_uses(self.old, scene, 1);
        self.old.clear();
    }

    fn settle(self, scene: &mut Scene, names: &[Naming]) {
        Self::count_uses(self.new, scene, 1);
        for (slot, [new, old]) in self.pairs() {
            let old = old.filter(|old| new.is_some_and(|new| new.generation == old.generation));
            T::forget_edits(scene, slot);
            if old.is_none() {
                T::table_mut(scene).names.set(slot, None);
            }
            if let Some(new) = new {
                new.value.borrow().settle(scene, slot, old.map(|old| old.value.borrow()));
            }
        }
        for Naming { slot, name, .. } in names.iter().filter(|naming| naming.kind == T::KIND) {
            if let Some(Some(_)) = T::table(scene).rows.values().get(*slot as usize) {
                T::table_mut(scene).names.set(*slot as usize, name.as_ref());
            }
        }
        self.old.clear();
    }
}

//! The renderer's side of a scene: turning its changes into snapshots.

use framewright_protocol::{Limits, ModelParts, ObjectType, SceneChanges, SceneId, for_each_kind};

use super::{Scene, SceneError, check, object::Object};

/// One scene as it was when one snapshot was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(SceneId, u64);

/// Fills an empty `changes` with what a receiver that has seen `known` lacks, and returns what it
/// will then have seen.
///
/// A receiver that has seen nothing, another scene, or not every snapshot of this one gets it in full.
pub fn take_changes(scene: &mut Scene, known: Option<Revision>, changes: &mut SceneChanges) -> Revision {
    let all = known != Some(Revision(scene.id, scene.revision));
    #[rustfmt::skip]
    let SceneChanges {
        scene: id, is_full, tables, mesh_tiles, texture_tiles, transforms, remainders, origin, instance_data, poses,
        shadow_budget, bounced_light, sprite_positions, names, environment, lines, feature_data, stills,
    } = changes;
    (*id, *is_full, *origin, *shadow_budget) = (scene.id, all, scene.origin, scene.shadow_budget);
    for_each_kind!(|T| {
        T::table_mut(scene).drain_into(all, T::select_mut(tables));
        T::table_mut(scene).names.drain_into(all, T::KIND, names);
    });
    scene.mesh_tiles.drain_into(&tables.meshes, mesh_tiles);
    scene.texture_tiles.drain_into(&tables.textures, texture_tiles);
    if all {
        stills.extend(scene.stills.values().cloned());
    }
    scene.transforms.share_into(all, transforms);
    scene.remainders.drain_into(all, remainders);
    scene.instance_data.share_into(all, instance_data);
    scene.sprite_positions.drain_into(all, sprite_positions);
    scene.poses.drain(all, |first, changed| {
        (first..).zip(changed).for_each(|(slot, pose)| poses.push(slot, &pose.joints, &pose.weights));
    });
    scene.feature_data.drain(all, |_, data| feature_data.extend(data.iter().flatten().cloned()));
    environment.clone_from(&scene.environment);
    *bounced_light = scene.bounced_light;
    lines.append(&mut scene.lines);
    scene.revision += 1;
    Revision(scene.id, scene.revision)
}

/// Takes the parts of each model that has been added, so that they can be prepared together.
pub fn take_new_models(scene: &mut Scene) -> impl Iterator<Item = ModelParts> {
    scene.new_models.drain(..)
}

/// Marks as changed again whatever the unsent `changes` held, so that the next snapshot carries it.
///
/// Returns `false` if they were full or another scene's: then only a full snapshot makes up for them.
#[must_use]
pub fn put_back(scene: &mut Scene, changes: &SceneChanges) -> bool {
    #[rustfmt::skip]
    let SceneChanges {
        scene: id, is_full, tables, mesh_tiles, texture_tiles, transforms, remainders, origin: _, instance_data, poses,
        shadow_budget: _, bounced_light: _, sprite_positions, names, environment: _, lines: _, feature_data, stills: _,
    } = changes;
    if *is_full || *id != scene.id {
        return false;
    }
    for_each_kind!(|T| {
        let table = T::table_mut(scene);
        table.rows.dirty.extend(T::select(tables).ranges());
        names.iter().filter(|it| it.kind == T::KIND).for_each(|it| table.names.dirty.insert(it.slot as usize));
    });
    scene.mesh_tiles.put_back(mesh_tiles);
    scene.texture_tiles.put_back(texture_tiles);
    scene.transforms.dirty.extend(transforms.ranges());
    scene.remainders.dirty.extend(remainders.ranges());
    scene.instance_data.dirty.extend(instance_data.ranges());
    scene.sprite_positions.dirty.extend(sprite_positions.ranges());
    poses.rows().for_each(|(slot, ..)| scene.poses.dirty.insert(slot));
    for slot in 0..scene.feature_data.values().len() {
        let kind = scene.feature_data.values()[slot].as_ref().map(|data| data.value_type());
        if feature_data.iter().any(|data| Some(data.value_type()) == kind) {
            scene.feature_data.dirty.insert(slot);
        }
    }
    true
}

/// Holds the scene to `limits` from now on, unless it is already past them.
pub fn adopt_limits(scene: &mut Scene, limits: Limits) -> Result<(), SceneError> {
    if scene.limits != limits {
        for_each_kind!(|T| fit_table::<T>(scene, &limits)?);
        check::line_count(scene.lines.len(), &limits)?;
        scene.limits = limits;
    }
    Ok(())
}

/// Only held slots count, so that removing objects can bring a scene back within a limit.
fn fit_table<T: Object>(scene: &mut Scene, limits: &Limits) -> Result<(), SceneError> {
    T::table(scene).iter().try_for_each(|(_, object)| object.check_size(limits))?;
    let rows = T::table(scene).rows.values();
    T::check_slots(rows.len() - rows.iter().rev().take_while(|row| row.is_none()).count(), limits)?;
    if T::check_slots(rows.len(), limits).is_err() {
        T::table_mut(scene).reuse_lowest_slots_first();
    }
    Ok(())
}

/// The lines that the next frame is to draw.
pub fn lines(scene: &mut Scene) -> &mut Vec<framewright_protocol::Line> {
    &mut scene.lines
}

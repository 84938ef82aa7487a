//! The renderer's side of a scene: turning its changes into snapshots.

use framewright_protocol::{Instance, Limits, SceneChanges, SceneId, Sprite, SpriteStyle};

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
    changes.scene = scene.id;
    changes.is_full = all;
    scene.meshes.rows.drain_into(all, &mut changes.meshes);
    scene.textures.rows.drain_into(all, &mut changes.textures);
    scene.mesh_tiles.drain_into(&changes.meshes, &mut changes.mesh_tiles);
    scene.texture_tiles.drain_into(&changes.textures, &mut changes.texture_tiles);
    scene.shaders.rows.drain_into(all, &mut changes.shaders);
    scene.materials.rows.drain_into(all, &mut changes.materials);
    scene.instances.rows.share_into(all, &mut changes.instances);
    scene.transforms.share_into(all, &mut changes.transforms);
    scene.remainders.drain_into(all, &mut changes.remainders);
    changes.origin = scene.origin;
    scene.instance_data.share_into(all, &mut changes.instance_data);
    scene.lights.rows.drain_into(all, &mut changes.lights);
    scene.cameras.rows.drain_into(all, &mut changes.cameras);
    scene.sprites.rows.share_into(all, &mut changes.sprites);
    scene.sprite_styles.rows.drain_into(all, &mut changes.sprite_styles);
    scene.sprite_positions.drain_into(all, &mut changes.sprite_positions);
    scene.billboards.rows.drain_into(all, &mut changes.billboards);
    scene.names.drain_into(all, &mut changes.names);
    scene.poses.drain(all, |first, poses| {
        (first..).zip(poses).for_each(|(slot, pose)| changes.poses.push(slot, &pose.joints, &pose.weights));
    });
    scene.feature_data.drain(all, |_, data| changes.feature_data.extend(data.iter().flatten().cloned()));
    changes.environment.clone_from(&scene.environment);
    changes.shadow_budget = scene.shadow_budget;
    changes.lines.append(&mut scene.lines);
    scene.revision += 1;
    Revision(scene.id, scene.revision)
}

/// Marks as changed again whatever the unsent `changes` held, so that the next snapshot carries it.
///
/// Returns `false` if they were full or another scene's: then only a full snapshot makes up for them.
#[must_use]
pub fn put_back(scene: &mut Scene, changes: &SceneChanges) -> bool {
    if changes.is_full || changes.scene != scene.id {
        return false;
    }
    scene.meshes.rows.dirty.extend(changes.meshes.ranges());
    scene.textures.rows.dirty.extend(changes.textures.ranges());
    scene.mesh_tiles.put_back(&changes.mesh_tiles);
    scene.texture_tiles.put_back(&changes.texture_tiles);
    scene.shaders.rows.dirty.extend(changes.shaders.ranges());
    scene.materials.rows.dirty.extend(changes.materials.ranges());
    scene.instances.rows.dirty.extend(changes.instances.ranges());
    scene.transforms.dirty.extend(changes.transforms.ranges());
    scene.remainders.dirty.extend(changes.remainders.ranges());
    scene.instance_data.dirty.extend(changes.instance_data.ranges());
    scene.lights.rows.dirty.extend(changes.lights.ranges());
    scene.cameras.rows.dirty.extend(changes.cameras.ranges());
    scene.sprites.rows.dirty.extend(changes.sprites.ranges());
    scene.sprite_styles.rows.dirty.extend(changes.sprite_styles.ranges());
    scene.sprite_positions.dirty.extend(changes.sprite_positions.ranges());
    scene.billboards.rows.dirty.extend(changes.billboards.ranges());
    scene.names.put_back(&changes.names);
    changes.poses.rows().for_each(|(slot, ..)| scene.poses.dirty.insert(slot));
    for slot in 0..scene.feature_data.values().len() {
        let kind = scene.feature_data.values()[slot].as_ref().map(|data| data.value_type());
        if changes.feature_data.iter().any(|data| Some(data.value_type()) == kind) {
            scene.feature_data.dirty.insert(slot);
        }
    }
    true
}

/// Holds the scene to `limits` from now on, unless it is already past them.
pub fn adopt_limits(scene: &mut Scene, limits: Limits) -> Result<(), SceneError> {
    if scene.limits != limits {
        scene.meshes.iter().try_for_each(|(_, mesh)| check::mesh_size(mesh, &limits))?;
        scene.textures.iter().try_for_each(|(_, texture)| check::texture(texture, &limits))?;
        scene.lights.iter().try_for_each(|(_, light)| check::light(light, &limits))?;
        scene.billboards.iter().try_for_each(|(_, set)| check::billboards(set, &limits))?;
        check::line_count(scene.lines.len(), &limits)?;
        fit_slots::<Instance>(scene, &limits)?;
        fit_slots::<Sprite>(scene, &limits)?;
        fit_slots::<SpriteStyle>(scene, &limits)?;
        scene.limits = limits;
    }
    Ok(())
}

/// Only held slots count, so that removing objects can bring a scene back within a limit.
fn fit_slots<T: Object>(scene: &mut Scene, limits: &Limits) -> Result<(), SceneError> {
    let rows = T::table(scene).rows.values();
    T::check_slots(rows.len() - rows.iter().rev().take_while(|row| row.is_none()).count(), limits)?;
    if T::check_slots(rows.len(), limits).is_err() {
        T::table_mut(scene).reuse_lowest_slots_first();
    }
    Ok(())
}

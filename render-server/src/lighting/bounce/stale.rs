//! What has changed since the solver was last told, and what keeps changing and is left out for now.
//!
//! A thing that moves would have rays traced again all the time, and leave a dark trail where it had been.

use std::hash::{BuildHasher, Hash};

use framewright_light::{Edits, Placed, Source};
use framewright_protocol::{Address, Mesh, SceneChanges};
use rustc_hash::FxBuildHasher;

use crate::scene::{SceneMirror, grown_to};

/// What changes twice within this many frames is moving, until as many have passed with no change.
const REST_FRAMES: u32 = 20;

#[derive(Clone, Copy, Default)]
struct SlotState {
    /// Of what it held when it last changed. A game may set the same again in every frame.
    digest: u64,
    /// The frame in which it comes to rest.
    rests_at: u32,
    is_moving: bool,
    is_listed: bool,
}

/// The slots of one table.
#[derive(Default)]
struct Watched {
    slots: Vec<SlotState>,
    /// Those that the solver has yet to hear of.
    listed: Vec<usize>,
    moving: Vec<usize>,
}

impl Watched {
    /// With no `frame`, it is taken to be at rest.
    fn note(&mut self, slot: usize, contents: impl Hash, frame: Option<u32>) {
        let (state, digest) = (grown_to(&mut self.slots, slot), FxBuildHasher.hash_one((1_u8, contents)));
        if std::mem::replace(&mut state.digest, digest) == digest {
            return;
        }
        let is_moving = frame.is_some_and(|frame| frame < std::mem::replace(&mut state.rests_at, frame + REST_FRAMES));
        if !state.is_moving {
            state.is_moving = is_moving;
            self.moving.extend(is_moving.then_some(slot));
            self.listed.extend((!std::mem::replace(&mut state.is_listed, true)).then_some(slot));
        }
    }

    fn take_in(&mut self, rested_by: u32) {
        self.moving.retain(|&slot| {
            let state = &mut self.slots[slot];
            state.is_moving = state.rests_at > rested_by;
            self.listed.extend((!state.is_moving && !std::mem::replace(&mut state.is_listed, true)).then_some(slot));
            state.is_moving
        });
    }

    fn take<T>(&mut self, read: impl Fn(usize) -> Option<T>) -> Vec<(usize, Option<T>)> {
        let row = |slot: usize| {
            self.slots[slot].is_listed = false;
            (slot, if self.slots[slot].is_moving { None } else { read(slot) })
        };
        self.listed.drain(..).map(row).collect()
    }
}

#[derive(Default)]
pub(super) struct Stale {
    frame: u32,
    is_full: bool,
    meshes: Watched,
    textures: Watched,
    materials: Watched,
    instances: Watched,
}

impl Stale {
    pub fn note(&mut self, scene: &SceneMirror, changes: &SceneChanges) {
        let is_full = changes.is_full || self.frame == 0 || self.frame > u32::MAX - 2 * REST_FRAMES;
        if is_full {
            *self = Self { is_full, ..Self::default() };
        }
        self.frame += 1;
        let (frame, now) = (self.frame, (!is_full).then_some(self.frame));
        let slots = |all: usize, ranges| {
            let ranges: &[std::ops::Range<u32>] = if is_full { &[] } else { ranges };
            ranges
                .iter()
                .flat_map(|range| range.start as usize..range.end as usize)
                .chain(0..if is_full { all } else { 0 })
        };
        let edited = changes.mesh_tiles.iter().map(|tile| tile.slot as usize);
        slots(scene.meshes.len(), changes.meshes.ranges())
            .chain(edited)
            .for_each(|slot| self.meshes.note(slot, frame, now));
        let edited = changes.texture_tiles.iter().map(|tile| tile.slot as usize);
        slots(scene.textures.len(), changes.textures.ranges())
            .chain(edited)
            .for_each(|it| self.textures.note(it, frame, None));
        slots(scene.materials.len(), changes.materials.ranges())
            .for_each(|slot| self.materials.note(slot, frame, None));

        let moved = [changes.transforms.ranges(), changes.remainders.ranges()].into_iter().flat_map(|it| slots(0, it));
        for slot in slots(scene.instances.len(), changes.instances.ranges()).chain(moved) {
            self.note_instance(scene, slot, now);
        }
        // One whose tint pulses still blocks light.
        slots(0, changes.instance_data.ranges()).for_each(|slot| self.note_instance(scene, slot, None));
    }

    fn note_instance(&mut self, scene: &SceneMirror, slot: usize, frame: Option<u32>) {
        let contents = placed(scene, slot).map(|Placed { instance, matrix, translation, tint }| {
            let names = [Address::of(instance.mesh), Address::of(instance.material)].map(|it| (it.slot, it.generation));
            let place = (matrix.to_cols_array().map(f32::to_bits), translation.to_array().map(f64::to_bits));
            (names, instance.mask, instance.casts_shadow, place, tint.to_array().map(f32::to_bits))
        });
        self.instances.note(slot, contents, frame);
    }

    /// Lists what has stopped moving, or with `all` whatever has been left out.
    pub fn take_in_what_rests(&mut self, all: bool) {
        let rested_by = if all { u32::MAX } else { self.frame };
        [&mut self.meshes, &mut self.instances].into_iter().for_each(|table| table.take_in(rested_by));
    }

    /// Whether anything that is left out did not change in this frame.
    pub fn is_coming_to_rest(&self) -> bool {
        let has_paused =
            |it: &Watched| it.moving.iter().any(|&slot| it.slots[slot].rests_at < self.frame + REST_FRAMES);
        has_paused(&self.meshes) || has_paused(&self.instances)
    }

    pub fn is_empty(&self) -> bool {
        !self.is_full
            && [&self.meshes, &self.textures, &self.materials, &self.instances].iter().all(|it| it.listed.is_empty())
    }

    pub fn take(&mut self, scene: &SceneMirror) -> Edits {
        let is_solid = |mesh: &Mesh| mesh.topology.is_surface() && mesh.joints.is_empty();
        let solid =
            |slot| scene.row(&scene.meshes, slot).filter(|(_, mesh)| is_solid(mesh)).and(scene.whole_mesh(slot));
        Edits {
            is_full: std::mem::take(&mut self.is_full),
            meshes: self.meshes.take(|slot| solid(slot).map(|it| Box::new(it) as Source<_>)),
            textures: self.textures.take(|slot| scene.whole_texture(slot).map(|it| Box::new(it) as Source<_>)),
            materials: self.materials.take(|slot| Some(scene.row(&scene.materials, slot)?.1.clone())),
            instances: self.instances.take(|slot| placed(scene, slot)),
        }
    }
}

fn placed(scene: &SceneMirror, slot: usize) -> Option<Placed> {
    let ((_, &instance), transform) = (scene.instance(slot)?, scene.transforms.get(slot)?);
    let translation = transform.translation.as_dvec3() + scene.remainder(slot).as_dvec3();
    let tint = scene.instance_data.get(slot).copied().unwrap_or_default().tint.into();
    Some(Placed { instance, matrix: transform.matrix3, translation, tint })
}

//! Groups the instances that can share a draw.

use std::{collections::BTreeSet, ops::Range};

use framewright_protocol::{LayerMask, SceneChanges, slot_of};
use framewright_shaders::GpuCluster;
use glam::Affine3;
use rustc_hash::FxHashMap;

use crate::scene::{SceneMirror, changed_slots, grown_to};

/// What the members of a bin have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BinKey {
    pub material: u32,
    pub mask: LayerMask,
    pub casts_shadow: bool,
    /// Their transforms turn them inside out, so their front faces wind the other way.
    pub is_mirrored: bool,
    pub mesh: u32,
    /// The bits of an `f32`.
    pub draw_distance: u32,
}

#[derive(Clone, Copy)]
struct Bin {
    key: BinKey,
    members: u32,
}

/// A bin is known by the id of its first draw. Those of coarser levels come from the same supply.
#[derive(Default)]
pub(super) struct Bins {
    /// By id.
    bins: Vec<Option<Bin>>,
    unused_ids: Vec<u32>,
    id_of: FxHashMap<BinKey, u32>,
    /// An asset's slot, and the id of a bin that uses it.
    by_mesh: BTreeSet<(u32, u32)>,
    by_material: BTreeSet<(u32, u32)>,
    /// By slot: the bin's id plus one, or zero.
    bin_of: Vec<u32>,
    /// By slot. Kept apart from the keys, since every moved instance is checked against it.
    is_mirrored: Vec<bool>,
    /// Runs of slots in which `is_mirrored` has changed.
    turned: Vec<Range<usize>>,
    /// A bit for each instance that has joined a bin or left one.
    pub flips: Vec<GpuCluster>,
    /// The bins whose draws are out of date: those that are new or may be empty, and those whose assets changed.
    pub stale: Vec<u32>,
}

impl Bins {
    #[inline]
    pub fn note_transforms(&mut self, first: usize, transforms: &[Affine3]) {
        let slots = first..first + transforms.len();
        grown_to(&mut self.is_mirrored, slots.end);
        let mut any_turned = false;
        for (transform, known) in transforms.iter().zip(&mut self.is_mirrored[slots.clone()]) {
            let is_mirrored = transform.matrix3.determinant() < 0.0;
            any_turned |= std::mem::replace(known, is_mirrored) != is_mirrored;
        }
        self.turned.extend(any_turned.then_some(slots));
    }

    pub fn note_changes(&mut self, scene: &SceneMirror, changes: &SceneChanges) {
        while let Some(slots) = self.turned.pop() {
            slots.for_each(|slot| self.place(scene, slot));
        }
        changed_slots(changes, &changes.instances, self.bin_of.len()).for_each(|slot| self.place(scene, slot));
    }

    /// Marks the bins that use any of these slots as stale.
    pub fn note_assets(&mut self, meshes: impl Iterator<Item = usize>, materials: impl Iterator<Item = usize>) {
        self.stale.extend(meshes.flat_map(|mesh| users(&self.by_mesh, mesh)));
        self.stale.extend(materials.flat_map(|material| users(&self.by_material, material)));
    }

    pub fn of_mesh(&self, mesh: usize) -> impl Iterator<Item = u32> {
        users(&self.by_mesh, mesh)
    }

    pub fn of_material(&self, material: usize) -> impl Iterator<Item = u32> {
        users(&self.by_material, material)
    }

    #[inline]
    pub fn of_slot(&self, slot: usize) -> Option<u32> {
        self.bin_of.get(slot)?.checked_sub(1)
    }

    /// `None` if it is empty.
    pub fn key(&self, id: u32) -> Option<BinKey> {
        self.bins[id as usize].filter(|bin| bin.members > 0).map(|bin| bin.key)
    }

    pub fn new_id(&mut self) -> u32 {
        self.unused_ids.pop().unwrap_or_else(|| {
            self.bins.push(None);
            self.bins.len() as u32 - 1
        })
    }

    /// Gives an id back, and forgets the empty bin that had it, if one did.
    pub fn release(&mut self, id: u32) {
        if let Some(Bin { key, .. }) = self.bins[id as usize].take() {
            self.id_of.remove(&key);
            self.by_mesh.remove(&(key.mesh, id));
            self.by_material.remove(&(key.material, id));
        }
        self.unused_ids.push(id);
    }

    fn place(&mut self, scene: &SceneMirror, slot: usize) {
        let key = scene.instance(slot).map(|(_, instance)| BinKey {
            material: slot_of(instance.material) as u32,
            mask: instance.mask,
            casts_shadow: instance.casts_shadow,
            is_mirrored: self.is_mirrored.get(slot) == Some(&true),
            mesh: slot_of(instance.mesh) as u32,
            draw_distance: instance.draw_distance.to_bits(),
        });
        let old = grown_to(&mut self.bin_of, slot).checked_sub(1);
        if old.and_then(|id| self.key(id)) != key {
            let new = key.map(|key| self.id_of.get(&key).copied().unwrap_or_else(|| self.add(key)));
            old.into_iter().for_each(|id| self.flip(id, slot as u32, -1));
            new.into_iter().for_each(|id| self.flip(id, slot as u32, 1));
            self.bin_of[slot] = new.map_or(0, |id| id + 1);
        }
    }

    fn add(&mut self, key: BinKey) -> u32 {
        let id = self.new_id();
        self.bins[id as usize] = Some(Bin { key, members: 0 });
        self.id_of.insert(key, id);
        self.by_mesh.insert((key.mesh, id));
        self.by_material.insert((key.material, id));
        self.stale.push(id);
        id
    }

    fn flip(&mut self, id: u32, slot: u32, change: i32) {
        let Some(bin) = &mut self.bins[id as usize] else { return };
        bin.members = bin.members.wrapping_add_signed(change);
        self.stale.extend((bin.members == 0).then_some(id));
        let flip = GpuCluster { first_slot: slot & !31, members: 1 << (slot & 31), draw: id };
        match self.flips.last_mut() {
            Some(last) if (last.draw, last.first_slot) == (id, flip.first_slot) => last.members ^= flip.members,
            _ => self.flips.push(flip),
        }
    }
}

fn users(index: &BTreeSet<(u32, u32)>, asset: usize) -> impl Iterator<Item = u32> {
    index.range((asset as u32, 0)..=(asset as u32, u32::MAX)).map(|&(_, id)| id)
}

//! Groups the instances that can share a draw.
//!
//! A bin lists its members as clusters: a bit for each of 32 neighbouring slots. So members are
//! always in the order of their slots, whatever order they came in, and most changes flip one bit.

use framewright_protocol::{LayerMask, SceneChanges, slot_of};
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
}

#[derive(Clone, Copy)]
pub(super) struct Cluster {
    pub first_slot: u32,
    pub members: u32,
}

pub(super) struct Bin {
    pub key: BinKey,
    /// By first slot. Emptied ones stay until the next rebuild, since they are often filled again.
    pub clusters: Vec<Cluster>,
}

#[derive(Default)]
pub(super) struct Bins {
    pub bins: Vec<Bin>,
    index_of: FxHashMap<BinKey, u32>,
    unused: Vec<u32>,
    /// By slot: the bin's index plus one, or zero.
    bin_of: Vec<u32>,
    /// By slot, as last seen. Kept apart from the keys, since every moved instance is checked against it.
    is_mirrored: Vec<bool>,
    /// The bin and position of each cluster whose members changed.
    pub touched: Vec<(u32, u32)>,
    has_new_clusters: bool,
    cluster_count: usize,
    empty_clusters: usize,
}

impl Bins {
    pub fn note_changes(&mut self, scene: &SceneMirror, changes: &SceneChanges) {
        self.is_mirrored.resize(scene.transforms.len().max(self.is_mirrored.len()), false);
        for run in changes.transforms.ranges() {
            let run = run.start as usize..run.end as usize;
            if self.is_mirrored[run.clone()] == scene.is_mirrored[run.clone()] {
                continue;
            }
            for slot in run {
                if std::mem::replace(&mut self.is_mirrored[slot], scene.is_mirrored[slot]) != scene.is_mirrored[slot] {
                    self.place(scene, slot);
                }
            }
        }
        changed_slots(changes, &changes.instances, self.bin_of.len()).for_each(|slot| self.place(scene, slot));
    }

    /// Whether clusters have moved, or so many are empty that they are worth sweeping out.
    pub fn needs_rebuild(&self) -> bool {
        self.has_new_clusters || self.empty_clusters > 64 + self.cluster_count / 2
    }

    /// Drops empty clusters and bins, ahead of a rebuild.
    pub fn sweep(&mut self) {
        if self.empty_clusters > 0 {
            for (index, bin) in (0..).zip(&mut self.bins).filter(|(_, bin)| !bin.clusters.is_empty()) {
                bin.clusters.retain(|cluster| cluster.members != 0);
                if bin.clusters.is_empty() {
                    self.index_of.remove(&bin.key);
                    self.unused.push(index);
                }
            }
        }
        self.cluster_count -= std::mem::take(&mut self.empty_clusters);
        self.has_new_clusters = false;
        self.touched.clear();
    }

    fn place(&mut self, scene: &SceneMirror, slot: usize) {
        let key = scene.row(&scene.instances, slot).map(|(_, instance)| BinKey {
            material: slot_of(instance.material) as u32,
            mask: instance.mask,
            casts_shadow: instance.casts_shadow,
            is_mirrored: self.is_mirrored[slot],
            mesh: slot_of(instance.mesh) as u32,
        });
        let old = grown_to(&mut self.bin_of, slot).checked_sub(1);
        if old.map(|bin| self.bins[bin as usize].key) != key {
            let new = key.map(|key| self.bin_for(key));
            old.into_iter().chain(new).for_each(|bin| self.toggle(bin, slot as u32));
            self.bin_of[slot] = new.map_or(0, |bin| bin + 1);
        }
    }

    fn bin_for(&mut self, key: BinKey) -> u32 {
        *self.index_of.entry(key).or_insert_with(|| match self.unused.pop() {
            Some(index) => {
                self.bins[index as usize].key = key;
                index
            }
            None => {
                self.bins.push(Bin { key, clusters: Vec::new() });
                self.bins.len() as u32 - 1
            }
        })
    }

    fn toggle(&mut self, bin: u32, slot: u32) {
        let (clusters, first_slot, bit) = (&mut self.bins[bin as usize].clusters, slot & !31, 1 << (slot & 31));
        match clusters.binary_search_by_key(&first_slot, |cluster| cluster.first_slot) {
            Ok(position) => {
                let members = &mut clusters[position].members;
                self.empty_clusters -= usize::from(*members == 0);
                *members ^= bit;
                self.empty_clusters += usize::from(*members == 0);
                // Positions mean nothing once clusters have moved.
                if !self.has_new_clusters {
                    self.touched.push((bin, position as u32));
                }
            }
            Err(position) => {
                clusters.insert(position, Cluster { first_slot, members: bit });
                self.cluster_count += 1;
                self.has_new_clusters = true;
            }
        }
    }
}

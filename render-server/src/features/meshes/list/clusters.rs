//! The members of bins, as clusters: a bit for each of 32 neighbouring slots.
//!
//! A bin's clusters are neighbours, in the order of their slots. So its members are in that order
//! too, whatever order they came in, and most changes flip one bit.

use std::ops::Range;

use framewright_protocol::Patch;
use framewright_shaders::GpuCluster;

use crate::{
    features::gapped::{GappedArray, GappedRow},
    scene::grown_to,
};

impl GappedRow for GpuCluster {
    fn gap(self) -> Self {
        Self::default()
    }
}

/// The draw of a cluster whose members can be of any bins.
pub(in crate::features::meshes) const MIXED: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::features::meshes) struct Clusters {
    list: GappedArray<GpuCluster>,
    /// All the members, as one [`MIXED`] cluster for every 32 slots.
    mixed: Vec<GpuCluster>,
    instances: usize,
    new: Vec<GpuCluster>,
    changed: Vec<Range<u32>>,
}

impl Clusters {
    /// With gaps, which have no members.
    pub fn rows(&self) -> &[GpuCluster] {
        self.list.rows()
    }

    /// All the members in as few rows as can be, which are [`MIXED`] if most bins are small.
    pub fn fewest_rows(&self) -> &[GpuCluster] {
        if 2 * self.mixed.len() < self.rows().len() { &self.mixed } else { self.rows() }
    }

    pub fn instances(&self) -> usize {
        self.instances
    }

    /// One bin's, with gaps.
    pub fn of(&self, bin: u32) -> &[GpuCluster] {
        let start = self.list.partition_point(|cluster| cluster.draw < bin);
        &self.rows()[start..self.list.partition_point(|cluster| cluster.draw <= bin)]
    }

    /// The rows that changed in this frame.
    pub fn write_patch(&self, patch: &mut Patch<GpuCluster>) {
        patch.clear();
        self.changed
            .iter()
            .for_each(|rows| patch.push(rows.start, &self.rows()[rows.start as usize..rows.end as usize]));
    }

    /// Flips the bits that are set in `flips`, and empties that. Called once a frame.
    pub(super) fn flip(&mut self, flips: &mut Vec<GpuCluster>) {
        flips.sort_unstable_by_key(order);
        for of_one in flips.chunk_by(|a, b| order(a) == order(b)) {
            let (flip, bits) = (of_one[0], of_one.iter().fold(0, |bits, flip| bits ^ flip.members));
            let position = self.list.partition_point(|cluster| order(cluster) < order(&flip));
            let found = self.rows().get(position).filter(|cluster| order(cluster) == order(&flip));
            let old = found.map_or(0, |cluster| cluster.members);
            let new = GpuCluster { members: old ^ bits, ..flip };
            self.instances = self.instances + new.members.count_ones() as usize - old.count_ones() as usize;
            let mixed = grown_to(&mut self.mixed, flip.first_slot as usize / 32);
            *mixed = GpuCluster { first_slot: flip.first_slot, members: mixed.members ^ bits, draw: MIXED };
            match (old, new.members) {
                _ if bits == 0 => {}
                (0, _) => self.new.push(new),
                (_, 0) => self.list.remove(position),
                _ => self.list.set(position, new),
            }
        }
        flips.clear();
        while self.mixed.pop_if(|last| last.members == 0).is_some() {}
        self.list.insert(&self.new, |a, b| order(a) < order(b));
        self.new.clear();
        self.list.take_changed(&mut self.changed);
    }
}

#[inline]
fn order(cluster: &GpuCluster) -> u64 {
    u64::from(cluster.draw) << 32 | u64::from(cluster.first_slot)
}

/// The numbers of the bits that are set, from the lowest.
#[inline]
pub(in crate::features::meshes) fn bits(mut word: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        lowest
    })
}

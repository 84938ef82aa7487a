//! Bounding spheres of the instances that hold still, packed so that the CPU rules out four at a time, and often 32.
//!
//! An instance gets its sphere on the first frame in which it does not change. Until then it goes
//! straight to the exact test, so a scene in which everything moves pays for no spheres.

use std::ops::Range;

use framewright_protocol::{Paged, SceneChanges};
use framewright_shaders::GpuCluster;
use glam::{Affine3, Vec3A, Vec4};

use super::bounds::to_world;
use crate::{
    features::meshes::list::{Class, DrawList, bits},
    scene::grown_to,
    view::Frustum,
};

/// The spheres of 32 neighbouring slots: X, Y, Z and radius, each of four slots.
type SpherePage = [[Vec4; 4]; 8];

#[derive(Default)]
pub(super) struct RestingBounds {
    pages: Vec<SpherePage>,
    /// For each page, the corners of a box around all that has come to rest in it. Neighbouring slots are often near.
    boxes: Vec<[Vec3A; 2]>,
    /// For each page, a bit for each slot whose sphere is up to date.
    known: Vec<u32>,
    /// For each page, a bit for each slot that changed in this frame.
    changed: Vec<u32>,
    /// Every instance that can have a sphere has one.
    is_complete: bool,
    classes: &'static [Class],
}

impl RestingBounds {
    /// Keeps up the spheres of some classes. It must see every frame's changes.
    pub fn update(
        &mut self,
        changes: &SceneChanges,
        transforms: &Paged<Affine3>,
        list: &DrawList,
        classes: &'static [Class],
    ) {
        let is_idle = classes.iter().all(|&class| list.clusters(class).instances() == 0);
        if std::mem::replace(&mut self.classes, classes) != classes || changes.is_full || is_idle {
            self.known.clear();
            self.is_complete = false;
        }
        if is_idle {
            return;
        }
        for cluster in list.revised() {
            self.known
                .get_mut(cluster.first_slot as usize / 32)
                .into_iter()
                .for_each(|known| *known &= !cluster.members);
            self.is_complete = false;
        }
        let is_still = changes.transforms.is_empty() && changes.instances.is_empty();
        if std::mem::replace(&mut self.is_complete, is_still) && is_still {
            return;
        }
        let pages = transforms.len().div_ceil(32);
        self.known.resize(pages, 0);
        self.changed.clear();
        self.changed.resize(pages, 0);
        [changes.transforms.ranges(), changes.instances.ranges()]
            .into_iter()
            .flatten()
            .for_each(|slots| set_bits(&mut self.changed, slots));
        self.known.iter_mut().zip(&self.changed).for_each(|(known, changed)| *known &= !changed);

        for cluster in classes.iter().flat_map(|&class| list.clusters(class).fewest_rows()) {
            let page = cluster.first_slot as usize / 32;
            for bit in bits(cluster.members & !self.known[page] & !self.changed[page]).map(|bit| bit as usize) {
                let Some(draw) = list.draw_of(32 * page + bit).filter(|draw| draw.pose_margin.is_none()) else {
                    continue;
                };
                let (center, half_extents) = to_world(&transforms[32 * page + bit], draw.center_and_half_extents());
                let (spheres, sphere) = (grown_to(&mut self.pages, page), center.extend(half_extents.length()));
                spheres[bit / 4].iter_mut().zip(sphere.to_array()).for_each(|(lanes, value)| lanes[bit % 4] = value);

                let corners = grown_to(&mut self.boxes, page);
                let [min, max] = if self.known[page] == 0 { [center; 2] } else { *corners };
                *corners = [min.min(center - half_extents), max.max(center + half_extents)];
                self.known[page] |= 1 << bit;
            }
        }
    }

    /// The members of `cluster` that may be in sight.
    #[inline]
    pub fn candidates(&self, cluster: &GpuCluster, frustum: &Frustum) -> u32 {
        let page = cluster.first_slot as usize / 32;
        let (mut untested, mut outside) = (self.known.get(page).map_or(0, |known| known & cluster.members), 0);
        let known = untested;
        if known.count_ones() > 4 && frustum.misses_corners(self.boxes[page]) {
            return cluster.members & !known;
        }
        while untested != 0 {
            let first = untested.trailing_zeros() & !3;
            outside |= frustum.misses_spheres(&self.pages[page][first as usize / 4]) << first;
            untested &= !(0b1111 << first);
        }
        cluster.members & !(outside & known)
    }
}

fn set_bits(words: &mut [u32], bits: &Range<u32>) {
    let mut start = bits.start;
    while start < bits.end {
        let end = bits.end.min((start | 31) + 1);
        words[start as usize / 32] |= u32::MAX >> (32 - (end - start)) << (start % 32);
        start = end;
    }
}

//! Bounding spheres of the instances that hold still, packed so that the CPU rules out four at a time.
//!
//! An instance gets its sphere on the first frame in which it does not change. Until then it goes
//! straight to the exact test, so a scene in which everything moves pays for no spheres.

use std::ops::Range;

use framewright_protocol::{Paged, SceneChanges};
use framewright_shaders::GpuCluster;
use glam::{Affine3, Vec4};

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

        for cluster in classes.iter().flat_map(|&class| list.clusters(class).rows()) {
            let page = cluster.first_slot as usize / 32;
            let settled = cluster.members & !self.known[page] & !self.changed[page];
            if settled == 0 {
                continue;
            }
            let Some(draw) = list.draw(cluster.draw).filter(|draw| draw.pose_margin.is_none()) else { continue };
            self.known[page] |= settled;
            let (spheres, bounds) = (grown_to(&mut self.pages, page), draw.center_and_half_extents());
            for bit in bits(settled).map(|bit| bit as usize) {
                let (center, half_extents) = to_world(&transforms[32 * page + bit], bounds);
                let sphere = center.extend(half_extents.length()).to_array();
                spheres[bit / 4].iter_mut().zip(sphere).for_each(|(lanes, value)| lanes[bit % 4] = value);
            }
        }
    }

    /// The members of `cluster` that may be in sight.
    #[inline]
    pub fn candidates(&self, cluster: &GpuCluster, frustum: &Frustum) -> u32 {
        let page = cluster.first_slot as usize / 32;
        let (mut untested, mut outside) = (self.known.get(page).map_or(0, |known| known & cluster.members), 0);
        let known = untested;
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

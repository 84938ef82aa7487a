//! How near and how far the instances in a camera's sight are, which its shadows are fitted to.
//!
//! The answer depends on the scene alone, but finding it seldom takes a look at many instances. Those that decided the last
//! one go first, and mostly settle it. The rest are ruled out a page at a time, by bounds that are kept until the page changes.

use std::ops::Range;

use framewright_protocol::{LayerMask, SceneChanges, slot_of};
use glam::Vec3A;

use super::{
    cull::to_world,
    list::{DrawList, bits},
    materials::MeshMaterials,
    poses::Poses,
};
use crate::{
    scene::{Assets, SceneMirror, grown_to},
    view::{Depths, Outlook},
};

const PAGE: usize = 128;
/// Two for each of a few cameras.
const HINTS: usize = 8;

/// A centre and half extents.
type Bounds = (Vec3A, Vec3A);

#[derive(Clone, Copy, Default)]
enum PageBounds {
    #[default]
    Unknown,
    Empty,
    Within(Bounds),
}

#[derive(Default)]
pub(super) struct Receivers {
    /// As many as have been looked at.
    pages: Vec<PageBounds>,
    /// The slots of instances that were the nearest or the farthest, newest first.
    hints: [usize; HINTS],
}

/// Where the bounds of instances come from.
#[derive(Clone, Copy)]
pub(super) struct Instances<'a> {
    pub scene: &'a SceneMirror,
    pub assets: &'a Assets,
    pub materials: &'a MeshMaterials,
    pub poses: &'a Poses,
}

impl Instances<'_> {
    /// In its own space, unless it is not drawn on any of these layers.
    #[inline]
    fn bounds(self, slot: usize, mask: LayerMask) -> Option<Bounds> {
        let (_, instance) = self.scene.instance(slot).filter(|(_, instance)| instance.mask.intersects(mask))?;
        let at_rest = self.assets.meshes.get(slot_of(instance.mesh))?.bounds;
        let margin = self.materials.get(slot_of(instance.material))?.properties.displacement;
        let bounds = self.poses.bounds(slot).unwrap_or(at_rest);
        Some((bounds.center().into(), (bounds.half_extents() + margin).into()))
    }

    fn page(self, slots: Range<usize>) -> PageBounds {
        let each = slots.filter_map(|slot| {
            let local = self.bounds(slot, LayerMask::ALL)?;
            let (center, half) = to_world(&self.scene.transforms[slot], local);
            Some((center - half, center + half))
        });
        let all = each.reduce(|(min, max), (other_min, other_max)| (min.min(other_min), max.max(other_max)));
        // Grown by what rounding can take away.
        let grown = |(min, max): Bounds| ((min + max) / 2.0, (max - min) / 2.0 + (min.abs() + max.abs()) * 1e-6);
        all.map_or(PageBounds::Empty, |corners| PageBounds::Within(grown(corners)))
    }

    /// `None` if it cannot add to what is `known`.
    #[inline]
    fn depths(self, slot: usize, outlook: &Outlook, known: Depths) -> Option<Depths> {
        let (local, transform) = (self.bounds(slot, outlook.mask)?, self.scene.transforms[slot]);
        let rough = outlook.depths_of(to_world(&transform, local)).filter(|&rough| !known.covers(rough))?;
        let close = outlook.depths_in_sight(transform, local)?;
        Some(Depths { near: close.near.max(rough.near), far: close.far.min(rough.far) })
    }
}

impl Receivers {
    /// It must see every frame's changes.
    pub fn note(&mut self, changes: &SceneChanges, list: &DrawList, has_shadows: bool) {
        if changes.is_full || !has_shadows {
            self.pages.clear();
        }
        if self.pages.is_empty() {
            return;
        }
        let runs = [changes.transforms.ranges(), changes.instances.ranges()].into_iter().flatten();
        let pages = runs.flat_map(|run| run.start as usize / PAGE..(run.end as usize).div_ceil(PAGE));
        let revised = list.revised().filter_map(|cluster| Some(cluster.first_slot + bits(cluster.members).next()?));
        let slots = changes.poses.rows().map(|(slot, ..)| slot).chain(revised.map(|slot| slot as usize));
        for page in pages.chain(slots.map(|slot| slot / PAGE)) {
            self.pages.get_mut(page).into_iter().for_each(|page| *page = PageBounds::Unknown);
        }
    }

    pub fn depths(&mut self, instances: Instances<'_>, outlook: &Outlook) -> Depths {
        let mut search = DepthSearch { instances, outlook, found: Depths::EMPTY, extremes: [None; 2] };
        self.hints.into_iter().for_each(|slot| search.try_slot(slot));
        let slots = instances.scene.instances.len();
        for index in 0..slots.div_ceil(PAGE) {
            if search.found.covers(outlook.enough) {
                break;
            }
            let members = index * PAGE..slots.min((index + 1) * PAGE);
            let page = grown_to(&mut self.pages, index);
            if let PageBounds::Unknown = page {
                *page = instances.page(members.clone());
            }
            if let PageBounds::Within(bounds) = *page
                && outlook.depths_of(bounds).is_some_and(|depths| !search.found.covers(depths))
            {
                members.for_each(|slot| search.try_slot(slot));
            }
        }
        for slot in search.extremes.into_iter().flatten() {
            let place = self.hints.iter().position(|&known| known == slot).unwrap_or(HINTS - 1);
            self.hints[..=place].rotate_right(1);
            self.hints[0] = slot;
        }
        search.found
    }
}

struct DepthSearch<'a> {
    instances: Instances<'a>,
    outlook: &'a Outlook,
    found: Depths,
    /// The slots of the nearest and the farthest so far.
    extremes: [Option<usize>; 2],
}

impl DepthSearch<'_> {
    #[inline]
    fn try_slot(&mut self, slot: usize) {
        if self.found.covers(self.outlook.enough) {
            return;
        }
        let Some(depths) = self.instances.depths(slot, self.outlook, self.found) else { return };
        for (extreme, is_new) in
            self.extremes.iter_mut().zip([depths.near < self.found.near, depths.far > self.found.far])
        {
            *extreme = is_new.then_some(slot).or(*extreme);
        }
        self.found = self.found.union(depths);
    }
}

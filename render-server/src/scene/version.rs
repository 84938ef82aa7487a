//! One state of an asset, and where it differs from another.

use std::{borrow::Cow, sync::Arc};

use framewright_protocol::{Area, EditedTiles, TileMap, Tiled};

/// An asset as it was added, under the tiles that were edited since. Neither ever changes, so any thread can read it.
pub(crate) struct Version<T, P = ()> {
    pub base: Arc<T>,
    tiles: Option<TileMap<T>>,
    /// Whatever else decides what the GPU holds of it.
    pub plan: P,
}

impl<T, P: Copy> Clone for Version<T, P> {
    fn clone(&self) -> Self {
        Self { base: Arc::clone(&self.base), tiles: self.tiles.clone(), plan: self.plan }
    }
}

impl<T: Tiled> Version<T> {
    pub(super) fn new(base: &Arc<T>, edits: &EditedTiles<T>, slot: usize) -> Self {
        Self { base: Arc::clone(base), tiles: edits.in_slot(slot).cloned(), plan: () }
    }

    /// It is only copied if it was edited.
    pub(super) fn whole(mut self) -> Arc<T> {
        for (&tile, new) in self.tiles.iter().flat_map(|tiles| tiles.iter()) {
            let origin = self.base.area_of(tile).origin;
            Arc::make_mut(&mut self.base).paste(glam::UVec2::ZERO, new, origin);
        }
        self.base
    }
}

impl<T> Version<T> {
    pub(super) fn unedited(base: Arc<T>) -> Self {
        Self { base, tiles: None, plan: () }
    }

    /// `plan` is given the asset, and whether it has been edited.
    pub(super) fn planned<P>(self, plan: impl FnOnce(&T, bool) -> P) -> Version<T, P> {
        Version { plan: plan(&self.base, self.tiles.is_some()), base: self.base, tiles: self.tiles }
    }
}

impl<T, P: PartialEq> Version<T, P> {
    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.base, &other.base)
            && self.tiles.as_ref().map(Arc::as_ptr) == other.tiles.as_ref().map(Arc::as_ptr)
            && self.plan == other.plan
    }

    fn tile(&self, tile: u32) -> Option<&Arc<T>> {
        self.tiles.as_ref()?.get(&tile)
    }

    fn edited(&self) -> impl Iterator<Item = u32> {
        self.tiles.iter().flat_map(|tiles| tiles.keys().copied())
    }
}

impl<T: Tiled, P: PartialEq> Version<T, P> {
    /// An asset that holds what `area` does, and where in it that is. Nothing is copied unless it was edited.
    pub(super) fn read(&self, area: Area) -> (Cow<'_, T>, Area) {
        let mut part = None;
        for tile in self.tiles.iter().flat_map(|_| self.base.tiles_in(area)) {
            if let Some(new) = self.tile(tile) {
                part.get_or_insert_with(|| self.base.cut(area)).paste(area.origin, new, self.base.area_of(tile).origin);
            }
        }
        part.map_or((Cow::Borrowed(&self.base), area), |part| {
            (Cow::Owned(part), Area { size: area.size, ..Area::default() })
        })
    }

    /// What can differ from `old`, given that their bases hold the same. It reads no contents.
    pub(super) fn edits_since(&self, old: &Self) -> Vec<Area> {
        let is_replaced = |&tile: &u32| self.tile(tile).map(Arc::as_ptr) != old.tile(tile).map(Arc::as_ptr);
        let undone = old.edited().filter(|&tile| self.tile(tile).is_none());
        self.areas(self.edited().filter(is_replaced).chain(undone))
    }

    /// What differs from `old`, which has the same layout. It reads both.
    pub(super) fn differences(&self, old: &Self, is_same: fn([(&T, Area); 2]) -> bool) -> Vec<Area> {
        self.areas(self.base.tiles_in(self.base.area()).filter(|&tile| {
            let [(a, in_a), (b, in_b)] = [self, old].map(|version| version.read(self.base.area_of(tile)));
            !is_same([(&a, in_a), (&b, in_b)])
        }))
    }

    /// The areas of some tiles, with neighbours joined.
    fn areas(&self, tiles: impl Iterator<Item = u32>) -> Vec<Area> {
        let mut areas = Vec::new();
        tiles.for_each(|tile| self.base.area_of(tile).add_to(&mut areas));
        areas
    }
}

//! One state of an asset, and where it differs from another.

use std::{borrow::Cow, collections::BTreeMap, sync::Arc};

use framewright_protocol::{Area, Patch, Row, Tile, Tiled};

/// The tiles of an asset that edits have replaced, by their number.
type Tiles<T> = Arc<BTreeMap<u32, Arc<T>>>;

/// Those of each slot of a table that has any.
#[derive(Debug, PartialEq)]
pub(super) struct EditedTiles<T>(BTreeMap<usize, Tiles<T>>);

impl<T> Default for EditedTiles<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T: Tiled> EditedTiles<T> {
    /// Follows a snapshot, whose `rows` are already in `table`.
    pub fn apply(&mut self, table: &[Row<Arc<T>>], rows: &Patch<Row<Arc<T>>>, tiles: &[Tile<T>]) {
        rows.rows().for_each(|(slot, _)| drop(self.0.remove(&slot)));
        for tile in tiles {
            let slot = tile.slot as usize;
            if let Some(number) = table[slot].as_ref().and_then(|row| row.value.tiles_in(tile.area()).next()) {
                Arc::make_mut(self.0.entry(slot).or_default()).insert(number, Arc::clone(&tile.value));
            }
        }
    }

    /// All of them, for a full snapshot.
    pub fn describe(&self, table: &[Row<Arc<T>>]) -> Vec<Tile<T>> {
        let all = self.0.iter().flat_map(|(&slot, tiles)| tiles.iter().map(move |tile| (slot, tile)));
        let tile = |(slot, (&number, value)): (usize, (&u32, &Arc<T>))| {
            Some(Tile {
                slot: slot as u32,
                origin: table[slot].as_ref()?.value.area_of(number).origin,
                value: Arc::clone(value),
            })
        };
        all.filter_map(tile).collect()
    }

    pub fn over(&self, slot: usize, base: &Arc<T>) -> Version<T> {
        Version { base: Arc::clone(base), tiles: self.0.get(&slot).cloned(), plan: () }
    }
}

/// An asset as it was added, under the tiles that were edited since. Neither ever changes, so any thread can read it.
pub(crate) struct Version<T, P = ()> {
    pub base: Arc<T>,
    tiles: Option<Tiles<T>>,
    /// Whatever else decides what the GPU holds of it.
    pub plan: P,
}

impl<T, P: Copy> Clone for Version<T, P> {
    fn clone(&self) -> Self {
        Self { base: Arc::clone(&self.base), tiles: self.tiles.clone(), plan: self.plan }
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

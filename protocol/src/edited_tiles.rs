//! The edited tiles of meshes and textures.
//!
//! An asset is shared with the render side, so writing to it would mean copying all of it. It stays as it
//! was added, and an edit replaces only the tiles that it touches.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, OnceLock},
};

use glam::UVec2;

use crate::{
    describe::{Area, Tiled},
    patch::Patch,
    tables::Row,
};

/// What one tile of a mesh or a texture holds after an edit.
#[derive(Clone, Debug, PartialEq)]
pub struct Tile<T> {
    /// The asset's slot.
    pub slot: u32,
    /// Where in the asset it starts.
    pub origin: UVec2,
    /// Its contents, as a small asset of their own.
    pub value: Arc<T>,
}

impl<T: Tiled> Tile<T> {
    /// The part of the asset that it covers.
    pub fn area(&self) -> Area {
        Area { origin: self.origin, size: self.value.extent() }
    }
}

/// The tiles of one asset that edits have replaced, by their number.
pub type TileMap<T> = Arc<BTreeMap<u32, Arc<T>>>;

/// The edited tiles of one table's assets. A scene writes to its log, and the render side's follows by snapshots.
#[derive(Debug, PartialEq)]
pub struct EditedTiles<T> {
    by_slot: BTreeMap<usize, EditedAsset<T>>,
    /// The slot and number of each tile that the next snapshot must carry.
    dirty: BTreeSet<(usize, u32)>,
}

#[derive(Debug, PartialEq)]
struct EditedAsset<T> {
    base: Arc<T>,
    tiles: TileMap<T>,
    /// The base under its tiles, once somebody has asked. From then on edits are made to it too.
    whole: OnceLock<T>,
}

impl<T: Tiled> EditedAsset<T> {
    fn new(base: &Arc<T>) -> Self {
        Self { base: Arc::clone(base), tiles: TileMap::default(), whole: OnceLock::new() }
    }

    fn tile(&self, slot: usize, number: u32) -> Option<Tile<T>> {
        let value = Arc::clone(self.tiles.get(&number)?);
        Some(Tile { slot: slot as u32, origin: self.base.area_of(number).origin, value })
    }
}

impl<T> Default for EditedTiles<T> {
    fn default() -> Self {
        Self { by_slot: BTreeMap::new(), dirty: BTreeSet::new() }
    }
}

impl<T: Tiled> EditedTiles<T> {
    /// Copies `part` over an `area` of the asset in a slot. They have been checked.
    pub fn write(&mut self, slot: usize, base: &Arc<T>, area: Area, part: &T) {
        if base.tiles_in(area).next().is_none() {
            return;
        }
        let EditedAsset { tiles, whole, .. } = self.by_slot.entry(slot).or_insert_with(|| EditedAsset::new(base));
        for number in base.tiles_in(area) {
            let place = base.area_of(number);
            let tile = Arc::make_mut(tiles).entry(number).or_insert_with(|| Arc::new(base.cut(place)));
            Arc::make_mut(tile).paste(place.origin, part, area.origin);
            self.dirty.insert((slot, number));
        }
        whole.get_mut().into_iter().for_each(|whole| whole.paste(Default::default(), part, area.origin));
    }

    /// The asset in a slot with its edits, if it has any.
    pub fn whole(&self, slot: usize) -> Option<&T> {
        let EditedAsset { base, tiles, whole } = self.by_slot.get(&slot)?;
        Some(whole.get_or_init(|| {
            let mut whole = T::clone(base);
            tiles.iter().for_each(|(&number, tile)| whole.paste(Default::default(), tile, base.area_of(number).origin));
            whole
        }))
    }

    /// The edited tiles of the asset in a slot, if it has any.
    pub fn in_slot(&self, slot: usize) -> Option<&TileMap<T>> {
        self.by_slot.get(&slot).map(|edited| &edited.tiles)
    }

    /// Drops the edits of the asset in a slot.
    pub fn forget(&mut self, slot: usize) {
        self.by_slot.remove(&slot);
    }

    /// Lists the tiles that changed, and all those of the `rows` that are sent with them.
    pub fn drain_into(&mut self, rows: &Patch<Row<Arc<T>>>, changed: &mut Vec<Tile<T>>) {
        for run in rows.ranges() {
            for (&slot, edited) in self.by_slot.range(run.start as usize..run.end as usize) {
                self.dirty.extend(edited.tiles.keys().map(|&number| (slot, number)));
            }
        }
        let dirty = std::mem::take(&mut self.dirty);
        changed.extend(dirty.into_iter().filter_map(|(slot, number)| self.by_slot.get(&slot)?.tile(slot, number)));
    }

    /// Marks the tiles of a snapshot that was not sent as changed again.
    pub fn put_back(&mut self, unsent: &[Tile<T>]) {
        for tile in unsent {
            let Some(edited) = self.by_slot.get(&(tile.slot as usize)) else { continue };
            self.dirty.extend(edited.base.tiles_in(tile.area()).map(|number| (tile.slot as usize, number)));
        }
    }

    /// Follows a snapshot, whose `rows` are already in `table`. It shares the snapshot's tiles.
    pub fn apply(&mut self, table: &[Row<Arc<T>>], rows: &Patch<Row<Arc<T>>>, tiles: &[Tile<T>]) {
        rows.rows().for_each(|(slot, _)| self.forget(slot));
        for tile in tiles {
            let Some(base) = table[tile.slot as usize].as_ref().map(|entry| &entry.value) else { continue };
            let Some(number) = base.tiles_in(tile.area()).next() else { continue };
            let edited = self.by_slot.entry(tile.slot as usize).or_insert_with(|| EditedAsset::new(base));
            Arc::make_mut(&mut edited.tiles).insert(number, Arc::clone(&tile.value));
            edited.whole.take();
        }
    }

    /// Every tile, for a full snapshot.
    pub fn to_vec(&self) -> Vec<Tile<T>> {
        let assets = self.by_slot.iter();
        assets
            .flat_map(|(&slot, asset)| asset.tiles.keys().filter_map(move |&number| asset.tile(slot, number)))
            .collect()
    }
}

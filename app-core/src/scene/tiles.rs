//! The edited tiles of meshes and textures.
//!
//! An asset is shared with the render side, so writing to it would mean copying all of it. It stays as it
//! was added, and an edit replaces only the tiles that it touches.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, OnceLock},
};

use framewright_protocol::{Area, Patch, Row, Tile, Tiled};

/// Those of one table.
pub(super) struct EditedTiles<T> {
    by_slot: BTreeMap<usize, Edited<T>>,
    /// Slots and tile numbers.
    dirty: BTreeSet<(usize, u32)>,
}

struct Edited<T> {
    base: Arc<T>,
    tiles: BTreeMap<u32, Arc<T>>,
    /// The two put together, once somebody has asked. From then on edits are made to it too.
    whole: OnceLock<T>,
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
        let unedited = || Edited { base: Arc::clone(base), tiles: BTreeMap::new(), whole: OnceLock::new() };
        let Edited { tiles, whole, .. } = self.by_slot.entry(slot).or_insert_with(unedited);
        for number in base.tiles_in(area) {
            let place = base.area_of(number);
            let tile = tiles.entry(number).or_insert_with(|| Arc::new(base.cut(place)));
            Arc::make_mut(tile).paste(place.origin, part, area.origin);
            self.dirty.insert((slot, number));
        }
        whole.get_mut().into_iter().for_each(|whole| whole.paste(Default::default(), part, area.origin));
    }

    /// The asset in a slot with its edits, if it has any.
    pub fn whole(&self, slot: usize) -> Option<&T> {
        let Edited { base, tiles, whole } = self.by_slot.get(&slot)?;
        Some(whole.get_or_init(|| {
            let mut whole = T::clone(base);
            tiles.iter().for_each(|(&number, tile)| whole.paste(Default::default(), tile, base.area_of(number).origin));
            whole
        }))
    }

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
        changed.extend(std::mem::take(&mut self.dirty).into_iter().filter_map(|(slot, number)| {
            let Edited { base, tiles, .. } = self.by_slot.get(&slot)?;
            let value = Arc::clone(tiles.get(&number)?);
            Some(Tile { slot: slot as u32, origin: base.area_of(number).origin, value })
        }));
    }

    pub fn put_back(&mut self, unsent: &[Tile<T>]) {
        for tile in unsent {
            let Some(edited) = self.by_slot.get(&(tile.slot as usize)) else { continue };
            self.dirty.extend(edited.base.tiles_in(tile.area()).map(|number| (tile.slot as usize, number)));
        }
    }
}

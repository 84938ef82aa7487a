//! What a view looks sprites up in: where each is, and what decides its place in a list.

use super::{grid::SpriteGrid, page::SpritePage};
use crate::phase::{PhaseItem, SortKey};

#[derive(Default)]
pub(super) struct SpriteIndex {
    pub grid: SpriteGrid,
    /// By slot.
    pub entries: Vec<SpriteEntry>,
}

/// What decides whether a view lists a sprite, apart from where that is, and at which place.
#[derive(Clone, Copy, Default)]
pub(super) struct SpriteEntry {
    pub layer: f32,
    pub mask: u32,
    /// The row of the sprite's texture, above a bit for being in the HUD.
    pub row_and_hud: u32,
    /// A gap while its texture is missing.
    pub page: SpritePage,
}

impl SpriteEntry {
    #[inline]
    pub fn texture_row(self) -> u32 {
        self.row_and_hud >> 1
    }

    #[inline]
    pub fn is_hud(self) -> bool {
        self.row_and_hud & 1 != 0
    }

    #[inline]
    pub fn key(self, slot: u32) -> SortKey {
        SortKey::by_layer(self.layer, slot)
    }

    /// The sprite's item in a list, unless its texture is missing.
    #[inline]
    pub fn item(self, slot: u32) -> Option<PhaseItem> {
        (self.page != SpritePage::GAP).then(|| PhaseItem { sort_key: self.key(slot), draw_key: self.page.0 })
    }
}

//! Follows the edits of sprites, their textures and their styles, and tells each view what concerns it.

use framewright_protocol::{Blend, SceneChanges, Sprite, slot_of};
use glam::{UVec2, Vec2};

use super::{
    batch_keys::{BatchKey, BatchKeys, SpriteBlend},
    chains::Chains,
    grid::NOWHERE,
    index::{SpriteEntry, SpriteIndex},
    page::SpritePage,
    visible::VisibleSprites,
    work,
};
use crate::scene::{SceneMirror, grown_to};

/// Row 0 stands for no texture, and the others follow by slot.
#[inline]
pub(super) fn texture_row(sprite: &Sprite) -> u32 {
    sprite.texture.map_or(0, |texture| slot_of(texture) as u32 + 1)
}

/// Row 0 stands for no style, and the others follow by slot.
#[inline]
pub(super) fn style_row(sprite: &Sprite) -> u32 {
    sprite.style.map_or(0, |style| slot_of(style) as u32 + 1)
}

#[derive(Clone, Copy, Default, PartialEq)]
struct TextureInfo {
    /// `None` while the texture waits for its upload.
    page: Option<SpritePage>,
    /// At least its longer side. It is loose, so that most changes of size concern no sprite.
    side: u32,
}

#[derive(Default)]
pub(super) struct Catalog {
    pub index: SpriteIndex,
    /// By texture row.
    pictures: Vec<TextureInfo>,
    /// The sprites of each texture row but the first.
    users: Chains,
    /// The texture rows whose sprites must be looked at again.
    outdated: Vec<u32>,
    pub batch_keys: BatchKeys,
    /// The slot of each style's material, by the style's.
    pub materials: Vec<Option<usize>>,
    /// `materials` has changed, until whoever cares resets this.
    pub has_other_materials: bool,
    /// Whether any sprite has had a styled page.
    pub has_styled: bool,
    /// How many are in the HUD, and not hidden.
    pub in_hud: u32,
    /// The sprites of each style, by its slot.
    style_users: Chains,
}

impl Catalog {
    /// Forgets the sprites, and keeps the textures.
    pub fn clear(&mut self) {
        *self = Self { pictures: std::mem::take(&mut self.pictures), ..Self::default() };
    }

    /// Takes note of a texture's page and size, or that it is not on the GPU.
    pub fn set_texture(&mut self, slot: usize, resident: Option<(SpritePage, UVec2)>) {
        let old = grown_to(&mut self.pictures, slot + 1);
        let new = resident.map_or(TextureInfo::default(), |(page, size)| {
            let side = size.max_element().next_power_of_two();
            TextureInfo { page: Some(page), side: if (side..=4 * side).contains(&old.side) { old.side } else { side } }
        });
        let old = std::mem::replace(old, new);
        if old != new {
            self.outdated.push(slot as u32 + 1);
        }
    }

    #[inline]
    fn picture(&self, row: u32) -> TextureInfo {
        match row {
            0 => TextureInfo { page: Some(SpritePage::BLANK), side: 1 },
            _ => self.pictures.get(row as usize).copied().unwrap_or_default(),
        }
    }

    /// Follows a snapshot that the `scene` has taken in, and tells each view what concerns it.
    ///
    /// Each sprite is as it will stay before a view hears of it, so it does no harm that one may hear of it twice.
    pub fn apply(&mut self, scene: &SceneMirror, changes: &SceneChanges, per_view: &mut [VisibleSprites]) {
        let (positions, moves) = (&scene.sprite_positions[..], &changes.sprite_positions);
        moves.ranges().iter().for_each(|slots| self.index.grid.note_moves(slots.clone()));
        if self.index.entries.len() < changes.sprites.end() {
            self.index.entries.resize(changes.sprites.end(), SpriteEntry::default());
        }
        per_view.iter_mut().for_each(|visible| visible.make_room(self.index.entries.len()));

        let mut restyled = Vec::new();
        for (slot, row) in changes.sprite_styles.rows() {
            let material = row.as_ref().and_then(|entry| entry.value.material).map(slot_of);
            if std::mem::replace(grown_to(&mut self.materials, slot), material) != material {
                self.has_other_materials = true;
                restyled.extend(self.style_users.members(slot as u32));
            }
        }
        restyled.into_iter().for_each(|slot| self.update(slot, scene, per_view));
        // Whoever showed an outdated texture before this snapshot. Those who show it from now on are in the snapshot.
        while let Some(row) = self.outdated.pop() {
            let mut next = self.users.first(row);
            while let Some(slot) = next {
                next = self.users.after(slot);
                self.update(slot, scene, per_view);
            }
        }
        changes.sprites.ranges().iter().cloned().flatten().for_each(|slot| self.update(slot, scene, per_view));
        for visible in per_view {
            moves.runs().for_each(|(first, run)| visible.follow(first, run, &self.index, positions));
        }
        self.index.grid.sweep(positions);
    }

    /// A batch key that it returns is held for the sprite.
    #[inline]
    fn page_for(&mut self, sprite: &Sprite) -> SpritePage {
        let Some(page) = self.picture(texture_row(sprite)).page else { return SpritePage::GAP };
        if sprite.style.is_none() && matches!(sprite.blend, Blend::Alpha | Blend::Add) {
            return page;
        }
        self.has_styled = true;
        match (SpriteBlend::of(sprite.blend), sprite.style.and_then(|style| self.materials[slot_of(style)])) {
            (SpriteBlend::Over, None) => page.styled(),
            (blend, material) => self.batch_keys.hold(BatchKey { page, blend, material }),
        }
    }

    #[inline]
    fn update(&mut self, slot: u32, scene: &SceneMirror, per_view: &mut [VisibleSprites]) {
        work::add(1);
        let row = scene.sprites.get(slot as usize).and_then(Option::as_ref);
        let sprite = row.map(|entry| &entry.value).filter(|sprite| sprite.mask.0 != 0);
        let new = sprite.map_or(SpriteEntry::default(), |sprite| SpriteEntry {
            layer: sprite.layer,
            mask: sprite.mask.0,
            row_and_hud: texture_row(sprite) << 1 | u32::from(sprite.is_hud),
            page: self.page_for(sprite),
        });
        let (old, picture) =
            (std::mem::replace(&mut self.index.entries[slot as usize], new), self.picture(new.texture_row()));
        self.batch_keys.release(old.page);
        self.in_hud = self.in_hud + u32::from(new.is_hud()) - u32::from(old.is_hud());
        self.style_users.remove(slot);
        if let Some(style) = sprite.and_then(|sprite| sprite.style) {
            self.style_users.insert(slot_of(style) as u32, slot);
        }
        if old.texture_row() != new.texture_row() {
            self.users.remove(slot);
            if new.texture_row() != 0 {
                self.users.insert(new.texture_row(), slot);
            }
        }
        let positions = &scene.sprite_positions;
        let reach = sprite.map_or(NOWHERE, |sprite| reach(sprite, picture.side));
        let is_resized =
            self.index.grid.set_reach(slot, reach, positions.get(slot as usize).copied().unwrap_or_default());
        if old.layer != new.layer || old.page != new.page {
            per_view.iter_mut().for_each(|visible| visible.take_out(old.key(slot)));
        } else if !is_resized && old.mask == new.mask && old.is_hud() == new.is_hud() {
            return;
        }
        per_view.iter_mut().for_each(|visible| visible.review(slot, &self.index, positions));
    }
}

/// How far a sprite goes from its position along either axis, at most. Turning it further does not change that.
#[inline]
fn reach(sprite: &Sprite, texture_side: u32) -> f32 {
    let size = sprite.size.or(sprite.region.map(|region| region.size)).unwrap_or(Vec2::splat(texture_side as f32));
    let corner = ((sprite.anchor - 0.5).abs() + 0.5) * size;
    let reach = if sprite.rotation == 0.0 { corner.max_element() } else { corner.length() };
    if reach > 0.0 { reach } else { NOWHERE }
}

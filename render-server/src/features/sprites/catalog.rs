//! Follows the edits of sprites, their textures and their styles, and tells each view what concerns it.

use framewright_protocol::{Blend, SceneChanges, Sprite, slot_of};
use glam::{UVec2, Vec2};

use super::{
    chains::Chains,
    grid::NOWHERE,
    index::{Look, SpriteIndex},
    page::Page,
    sight::Sight,
    strokes::{Mixing, Stroke, Strokes},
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
struct Picture {
    /// `None` while the texture waits for its upload.
    page: Option<Page>,
    /// At least its longer side. It is loose, so that most changes of size concern no sprite.
    side: u32,
}

#[derive(Default)]
pub(super) struct Catalog {
    pub index: SpriteIndex,
    /// By texture row.
    pictures: Vec<Picture>,
    /// The sprites of each texture row but the first.
    users: Chains,
    /// The texture rows whose sprites must be looked at again.
    outdated: Vec<u32>,
    pub strokes: Strokes,
    /// The slot of each style's material, by the style's.
    pub materials: Vec<Option<usize>>,
    /// `materials` has changed, until whoever cares resets this.
    pub has_other_materials: bool,
    /// Whether any sprite has had a styled page.
    pub has_styled: bool,
    /// How many are in the HUD, and not hidden.
    pub in_hud: u32,
    /// The sprites of each style, by its slot.
    wearers: Chains,
}

impl Catalog {
    /// Forgets the sprites, and keeps the textures.
    pub fn clear(&mut self) {
        *self = Self { pictures: std::mem::take(&mut self.pictures), ..Self::default() };
    }

    /// Takes note of a texture's page and size, or that it is not on the GPU.
    pub fn set_texture(&mut self, slot: usize, resident: Option<(Page, UVec2)>) {
        let old = grown_to(&mut self.pictures, slot + 1);
        let new = resident.map_or(Picture::default(), |(page, size)| {
            let side = size.max_element().next_power_of_two();
            Picture { page: Some(page), side: if (side..=4 * side).contains(&old.side) { old.side } else { side } }
        });
        let old = std::mem::replace(old, new);
        if old != new {
            self.outdated.push(slot as u32 + 1);
        }
    }

    #[inline]
    fn picture(&self, row: u32) -> Picture {
        match row {
            0 => Picture { page: Some(Page::BLANK), side: 1 },
            _ => self.pictures.get(row as usize).copied().unwrap_or_default(),
        }
    }

    /// Follows a snapshot that the `scene` has taken in, and tells each of the `sights` what concerns it.
    ///
    /// Each sprite is as it will stay before a sight hears of it, so it does no harm that one may hear of it twice.
    pub fn apply(&mut self, scene: &SceneMirror, changes: &SceneChanges, sights: &mut [Sight]) {
        let (positions, moves) = (&scene.sprite_positions[..], &changes.sprite_positions);
        moves.ranges().iter().for_each(|slots| self.index.grid.note_moves(slots.clone()));
        if self.index.looks.len() < changes.sprites.end() {
            self.index.looks.resize(changes.sprites.end(), Look::default());
        }
        sights.iter_mut().for_each(|sight| sight.make_room(self.index.looks.len()));

        let mut restyled = Vec::new();
        for (slot, row) in changes.sprite_styles.rows() {
            let material = row.as_ref().and_then(|entry| entry.value.material).map(slot_of);
            if std::mem::replace(grown_to(&mut self.materials, slot), material) != material {
                self.has_other_materials = true;
                restyled.extend(self.wearers.members(slot as u32));
            }
        }
        restyled.into_iter().for_each(|slot| self.update(slot, scene, sights));
        // Whoever showed an outdated texture before this snapshot. Those who show it from now on are in the snapshot.
        while let Some(row) = self.outdated.pop() {
            let mut next = self.users.first(row);
            while let Some(slot) = next {
                next = self.users.after(slot);
                self.update(slot, scene, sights);
            }
        }
        changes.sprites.ranges().iter().cloned().flatten().for_each(|slot| self.update(slot, scene, sights));
        for sight in sights {
            moves.runs().for_each(|(first, run)| sight.follow(first, run, &self.index, positions));
        }
        self.index.grid.sweep(positions);
    }

    /// A stroke that it returns is held for the sprite.
    #[inline]
    fn page_for(&mut self, sprite: &Sprite) -> Page {
        let Some(page) = self.picture(texture_row(sprite)).page else { return Page::GAP };
        if sprite.style.is_none() && matches!(sprite.blend, Blend::Alpha | Blend::Add) {
            return page;
        }
        self.has_styled = true;
        match (Mixing::of(sprite.blend), sprite.style.and_then(|style| self.materials[slot_of(style)])) {
            (Mixing::Over, None) => page.styled(),
            (mixing, material) => self.strokes.hold(Stroke { page, mixing, material }),
        }
    }

    #[inline]
    fn update(&mut self, slot: u32, scene: &SceneMirror, sights: &mut [Sight]) {
        work::add(1);
        let row = scene.sprites.get(slot as usize).and_then(Option::as_ref);
        let sprite = row.map(|entry| &entry.value).filter(|sprite| sprite.mask.0 != 0);
        let new = sprite.map_or(Look::default(), |sprite| Look {
            layer: sprite.layer,
            mask: sprite.mask.0,
            row_and_hud: texture_row(sprite) << 1 | u32::from(sprite.is_hud),
            page: self.page_for(sprite),
        });
        let (old, picture) =
            (std::mem::replace(&mut self.index.looks[slot as usize], new), self.picture(new.texture_row()));
        self.strokes.release(old.page);
        self.in_hud = self.in_hud + u32::from(new.is_hud()) - u32::from(old.is_hud());
        self.wearers.remove(slot);
        if let Some(style) = sprite.and_then(|sprite| sprite.style) {
            self.wearers.insert(slot_of(style) as u32, slot);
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
            sights.iter_mut().for_each(|sight| sight.take_out(old.key(slot)));
        } else if !is_resized && old.mask == new.mask && old.is_hud() == new.is_hud() {
            return;
        }
        sights.iter_mut().for_each(|sight| sight.review(slot, &self.index, positions));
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

//! Glyphs, packed into textures of the scene. One that no label shows stays until its room is needed.
//!
//! The scene owns the cache. So its typesetters share their glyphs, and one that is dropped strands no page.

use framewright_protocol::{Color, Rect, TextureHandle};
use glam::{UVec2, Vec2};
use guillotiere::{AllocId, Allocation, Size};
use rustc_hash::FxHashMap;

use super::{
    error::TextError,
    page::{GlyphPage, PAGE_SIDE, PageAssets, PageKind},
    raster::{Raster, Stamp},
};
use crate::scene::Scene;

/// Past this many pages, what no label shows is dropped before the cache grows.
const KEPT_PAGES: usize = 4;

/// How many pages one typesetter may add.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub typesetter: u64,
    pub max_pages: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    content: Content,
    kind: PageKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Content {
    Glyph { font_hash: u64, id: u16, resolution_bits: u32, growth_bits: u32 },
    Tile { hash: u64 },
}

impl Key {
    pub fn of_glyph(&Stamp { font, id, resolution, growth, .. }: &Stamp<'_>, kind: PageKind) -> Self {
        let (resolution_bits, growth_bits) = (resolution.to_bits(), growth.to_bits());
        Self { content: Content::Glyph { font_hash: font.hash, id, resolution_bits, growth_bits }, kind }
    }

    pub fn of_tile(hash: u64, kind: PageKind) -> Self {
        Self { content: Content::Tile { hash }, kind }
    }
}

pub(super) struct Cached {
    key: Key,
    page: PageAssets,
    room: AllocId,
    pub region: Rect,
    /// In texels, from the glyph's origin to its region.
    pub corner: Vec2,
    pub resolution: f32,
    /// How many quads show it.
    holds: usize,
}

impl Cached {
    /// A quad that shows it with texels of this size.
    pub fn quad(&self, position: Vec2, anchor: Vec2, texel: f32, color: Color, rank: usize) -> GlyphQuad {
        let Self { key, page, region, .. } = *self;
        GlyphQuad { key, page, region, position, size: region.size * texel, anchor, color, rank }
    }
}

/// A glyph of a label.
#[derive(Clone, Copy)]
pub(super) struct GlyphQuad {
    key: Key,
    pub page: PageAssets,
    /// In texels.
    pub region: Rect,
    /// From the label's anchor to its own, with +Y down.
    pub position: Vec2,
    pub size: Vec2,
    /// From (0, 0) at its top left to (1, 1).
    pub anchor: Vec2,
    pub color: Color,
    /// How many of the label's layers, its shadow and its outline, lie under it.
    pub rank: usize,
}

impl GlyphQuad {
    pub fn uv(&self, corner: Vec2) -> Vec2 {
        (self.region.origin + corner * self.region.size) / PAGE_SIDE as f32
    }
}

#[derive(Default)]
pub(super) struct GlyphCache {
    pages: Vec<GlyphPage>,
    glyphs: FxHashMap<Key, Cached>,
}

impl GlyphCache {
    /// Runs `edit` on a scene's cache, between two sweeps.
    pub fn edit<T>(scene: &mut Scene, edit: impl FnOnce(&mut Self, &mut Scene) -> T) -> T {
        let mut cache: Box<Self> = scene.glyphs.take().and_then(|cache| cache.downcast().ok()).unwrap_or_default();
        cache.sweep(scene);
        let outcome = edit(&mut cache, scene);
        cache.sweep(scene);
        scene.glyphs = Some(cache);
        outcome
    }

    /// What is kept under `key`, which is drawn if it is new, unless it has no ink. It stays until its quad is released.
    pub fn hold(
        &mut self,
        scene: &mut Scene,
        allowance: Allowance,
        key: Key,
        draw: impl FnOnce() -> Result<Option<Raster>, TextError>,
    ) -> Result<Option<&Cached>, TextError> {
        if !self.glyphs.contains_key(&key)
            && let Some(raster) = draw()?
        {
            let cached = self.store(scene, allowance, key, &raster)?;
            self.glyphs.insert(key, cached);
        }
        Ok(self.glyphs.get_mut(&key).map(|cached| {
            cached.holds += 1;
            &*cached
        }))
    }

    pub fn release(&mut self, quads: &[GlyphQuad]) {
        for quad in quads {
            // If its page has been swept away, the glyph that is here now has other holders.
            if let Some(cached) = self.glyphs.get_mut(&quad.key).filter(|cached| cached.page == quad.page) {
                cached.holds -= 1;
            }
        }
    }

    /// Drops the surplus pages that nothing shows, and those that the game has removed.
    ///
    /// It asks the scene and not the holds, which a label keeps if its sprites are removed by hand.
    fn sweep(&mut self, scene: &mut Scene) {
        for index in (0..self.pages.len()).rev() {
            let assets = self.pages[index].assets;
            if !assets.are_in(scene) || (self.pages.len() > KEPT_PAGES && !assets.are_shown(scene)) {
                self.pages.remove(index).assets.remove(scene);
                self.glyphs.retain(|_, cached| cached.page != assets);
            }
        }
    }

    fn store(
        &mut self,
        scene: &mut Scene,
        allowance: Allowance,
        key @ Key { kind, .. }: Key,
        raster: &Raster,
    ) -> Result<Cached, TextError> {
        let (gutter, size) = (kind.gutter(), raster.size + 2 * kind.gutter());
        let mut texels = vec![kind.texel(0, 0); size.element_product() as usize];
        let rows = texels.chunks_mut(size.x as usize).skip(gutter as usize);
        for (row, drawn) in rows.zip(raster.texels.chunks(raster.size.x as usize)) {
            row[gutter as usize..][..drawn.len()].copy_from_slice(drawn);
        }
        let (page, found) = self.find_room(scene, allowance, kind, Size::new(size.x as i32, size.y as i32))?;
        let origin = UVec2::from(found.rectangle.min.to_u32().to_array());
        let GlyphPage { assets, room, .. } = &mut self.pages[page];
        let written = scene.set_texels(assets.texture, origin, size, texels.as_flattened());
        written.inspect_err(|_| room.deallocate(found.id))?;
        let Raster { corner, resolution, margin, size, .. } = *raster;
        let region = Rect { origin: (origin + gutter + margin).as_vec2(), size: (size - 2 * margin).as_vec2() };
        Ok(Cached { key, page: *assets, room: found.id, region, corner: corner + margin as f32, resolution, holds: 0 })
    }

    fn find_room(
        &mut self,
        scene: &mut Scene,
        Allowance { typesetter, max_pages }: Allowance,
        kind: PageKind,
        size: Size,
    ) -> Result<(usize, Allocation), TextError> {
        let allocate = |pages: &mut [GlyphPage]| {
            let mut suited = pages.iter_mut().enumerate().filter(|(_, page)| page.kind == kind);
            suited.find_map(|(index, page)| Some((index, page.room.allocate(size)?)))
        };
        let may_add = |pages: &[GlyphPage]| pages.iter().filter(|page| page.added_by == typesetter).count() < max_pages;

        let mut found = allocate(&mut self.pages);
        if found.is_none() && (self.pages.len() >= KEPT_PAGES || !may_add(&self.pages)) {
            self.evict();
            found = allocate(&mut self.pages);
        }
        if found.is_none() && !may_add(&self.pages) {
            // These are of another kind, or the glyph would have fitted.
            self.pages.extract_if(.., |page| page.room.is_empty()).for_each(|page| page.assets.remove(scene));
        }
        if found.is_none() && may_add(&self.pages) {
            self.pages.push(GlyphPage::add(scene, kind, typesetter)?);
            found = allocate(&mut self.pages);
        }
        found.ok_or(TextError::CacheFull { pages: max_pages })
    }

    /// Frees the room of every glyph that no label shows.
    fn evict(&mut self) {
        let mut freed: FxHashMap<TextureHandle, Vec<AllocId>> = FxHashMap::default();
        for (_, cached) in self.glyphs.extract_if(|_, cached| cached.holds == 0) {
            freed.entry(cached.page.texture).or_default().push(cached.room);
        }
        for GlyphPage { assets, room, .. } in &mut self.pages {
            freed.remove(&assets.texture).into_iter().flatten().for_each(|id| room.deallocate(id));
            // The allocator does not always join its free rectangles again.
            if self.glyphs.values().all(|cached| cached.page != *assets) {
                room.clear();
            }
        }
    }
}

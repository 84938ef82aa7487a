//! Glyphs, packed into textures of the scene. One that no label shows stays until its room is needed.
//!
//! The scene owns the cache. So its typesetters share their glyphs, and one that is dropped strands no page.

use framewright_protocol::{Color, Rect, TextureHandle};
use glam::{UVec2, Vec2};
use guillotiere::{AllocId, Allocation, Size};
use rustc_hash::FxHashMap;

use super::{
    describe::Text,
    error::TextError,
    font::Font,
    layout::Glyph,
    page::{GlyphPage, PAGE_SIDE, PageAssets, PageKind},
    raster::{self, Raster},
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
struct Key {
    font_hash: u64,
    glyph: u16,
    resolution_bits: u32,
    /// By how many quarters of a texel it is grown.
    growth: u16,
    kind: PageKind,
}

struct Cached {
    page: PageAssets,
    room: AllocId,
    region: Rect,
    /// In texels, from the glyph's origin to its region.
    corner: Vec2,
    resolution: f32,
    /// How many quads show it.
    holds: usize,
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

/// One of the layers of a text: its shadow, its outline or its letters.
#[derive(Clone, Copy, Default)]
pub(super) struct TextLayer {
    pub rank: usize,
    /// `None` for that of each glyph.
    pub color: Option<Color>,
    pub growth: f32,
    pub offset: Vec2,
}

impl TextLayer {
    /// From the back.
    pub fn all_of(text: &Text) -> impl Iterator<Item = Self> {
        let outline = text.outline.map(|(color, growth)| Self { color: Some(color), growth, ..Self::default() });
        let shadow =
            text.shadow.map(|(color, offset)| Self { color: Some(color), offset, ..outline.unwrap_or_default() });
        let layers = [shadow, outline, Some(Self::default())].into_iter().flatten();
        layers.enumerate().map(|(rank, layer)| Self { rank, ..layer })
    }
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

    /// The quad for one of a text's glyphs, unless that has no ink. It keeps the glyph here until it is released.
    pub fn hold(
        &mut self,
        scene: &mut Scene,
        allowance: Allowance,
        (font, glyph): (&Font, &Glyph),
        (text, layer): (&Text, TextLayer),
        is_in_world: bool,
    ) -> Result<Option<GlyphQuad>, TextError> {
        let kind = PageKind { is_pixelated: font.grid.is_some(), is_in_world };
        let resolution = kind.resolution(font, text, glyph.size);
        let texels = (layer.growth / glyph.size).min(0.25) * resolution;
        let growth = if kind.is_pixelated { 4 * (texels - 0.01).ceil() as u16 } else { (4.0 * texels).round() as u16 };
        let key = Key { font_hash: font.hash, glyph: glyph.id, resolution_bits: resolution.to_bits(), growth, kind };
        if !self.glyphs.contains_key(&key) {
            let Some(raster) = raster::draw(font, glyph.id, resolution, f32::from(growth) / 4.0, kind)? else {
                return Ok(None);
            };
            let cached = self.store(scene, allowance, kind, &raster)?;
            self.glyphs.insert(key, cached);
        }
        Ok(self.glyphs.get_mut(&key).map(|cached| {
            cached.holds += 1;
            let (region, texel) = (cached.region, glyph.size / cached.resolution);
            let (position, anchor) = if kind.is_pixelated {
                // Off the half, or rounding could send the glyphs of one centred line different ways.
                let on_grid = (glyph.origin * resolution / glyph.size + 0.49).floor() * (glyph.size / resolution);
                (on_grid + cached.corner * texel, Vec2::ZERO)
            } else {
                // A view puts this anchor, and so the baseline, on a whole pixel.
                (glyph.origin, -cached.corner / region.size)
            };
            // What lies behind the letters fades as they do.
            let color = layer.color.map_or(glyph.color, |color| color.with_alpha(color.a * glyph.color.a));
            let (position, size) = (position + layer.offset, region.size * texel);
            GlyphQuad { key, page: cached.page, region, position, size, anchor, color, rank: layer.rank }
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
        kind: PageKind,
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
        let region = Rect { origin: (origin + gutter).as_vec2(), size: raster.size.as_vec2() };
        let Raster { corner, resolution, .. } = *raster;
        Ok(Cached { page: *assets, room: found.id, region, corner, resolution, holds: 0 })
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

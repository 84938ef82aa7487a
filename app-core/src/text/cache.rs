//! Glyphs, packed into textures of the scene. One that no label shows stays until its room is needed.

use framewright_protocol::{
    AlphaMode, Color, Filter, Material, MaterialHandle, Rect, Sampler, Texture, TextureHandle, Wrap,
};
use glam::{UVec2, Vec2};
use guillotiere::{AllocId, Allocation, AtlasAllocator, Size};
use rustc_hash::FxHashMap;

use super::{
    describe::Text,
    error::TextError,
    font::{Font, FontId},
    layout::Glyph,
    raster::{self, Raster},
};
use crate::scene::{Scene, SceneError};

/// Sprites copy a texture of up to this size into their atlas, so text shares a draw with what is around it.
const PAGE_SIDE: u32 = 512;
const MAX_RESOLUTION: f32 = 256.0;
const WORLD_RESOLUTION: f32 = 64.0;
/// Smaller glyphs than this are kept at four positions within a texel, or their spacing would look uneven.
const FINE_BELOW: f32 = 40.0;
/// White, so that no filter darkens the edges.
const CLEAR: [u8; 4] = [255, 255, 255, 0];

/// What the glyphs on one page have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    is_pixelated: bool,
    is_in_world: bool,
}

impl Kind {
    /// Clear texels around a glyph. A mesh's filter reaches past its quad, and further in each mipmap.
    fn margin(self) -> u32 {
        if self.is_in_world { 4 } else { 1 }
    }

    fn blank_page(self) -> Texture {
        let mut sampler = if self.is_pixelated && !self.is_in_world { Sampler::PIXELATED } else { Sampler::SMOOTH };
        sampler.magnify = if self.is_pixelated { Filter::Nearest } else { Filter::Linear };
        let sampler = sampler.with_mipmaps(self.is_in_world.then_some(Filter::Linear)).with_wrap(Wrap::Clamp);
        Texture::srgb(PAGE_SIDE, PAGE_SIDE, CLEAR.repeat((PAGE_SIDE * PAGE_SIDE) as usize)).with_sampler(sampler)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    font: FontId,
    glyph: u16,
    resolution_bits: u32,
    /// How many quarters of a texel it is moved to the right.
    quarters: u8,
    kind: Kind,
}

struct Cached {
    page: usize,
    room: AllocId,
    region: Rect,
    /// In texels, from the glyph's origin to its region.
    corner: Vec2,
    resolution: f32,
    /// How many quads show it.
    holds: usize,
}

struct Page {
    kind: Kind,
    room: AtlasAllocator,
    texture: TextureHandle,
    /// Made when the page is first for the world.
    material: Option<MaterialHandle>,
}

/// A glyph of a label.
#[derive(Clone, Copy)]
pub(super) struct Quad {
    key: Key,
    pub texture: TextureHandle,
    pub material: Option<MaterialHandle>,
    /// In texels.
    pub region: Rect,
    /// From the label's anchor, with +Y down.
    pub place: Rect,
}

impl Quad {
    pub fn uv(&self, corner: Vec2) -> Vec2 {
        (self.region.origin + corner * self.region.size) / PAGE_SIDE as f32
    }
}

pub(super) struct GlyphCache {
    pub max_pages: usize,
    pages: Vec<Page>,
    glyphs: FxHashMap<Key, Cached>,
}

impl GlyphCache {
    pub fn new(max_pages: usize) -> Self {
        Self { max_pages, pages: Vec::new(), glyphs: FxHashMap::default() }
    }

    /// The quad for one of a text's glyphs, unless that has no ink. It keeps the glyph here until it is released.
    pub fn hold(
        &mut self,
        scene: &mut Scene,
        font: &Font,
        glyph: &Glyph,
        text: &Text,
        is_in_world: bool,
    ) -> Result<Option<Quad>, TextError> {
        let kind = Kind { is_pixelated: font.grid.is_some(), is_in_world };
        let usual = if is_in_world { WORLD_RESOLUTION } else { text.size };
        let resolution = font.grid.map(|texels| texels as f32).or(text.resolution).unwrap_or(usual).min(MAX_RESOLUTION);
        // On whole texels, where the filter leaves it sharp.
        let at = glyph.origin * resolution / text.size;
        let steps = if resolution < FINE_BELOW && !kind.is_pixelated { 4.0 } else { 1.0 };
        // Off the half, or rounding could send the glyphs of one centred line different ways.
        let rounded = |texels: f32| (texels + 0.49).floor();
        let (x, y) = (rounded(at.x * steps) / steps, rounded(at.y));
        let quarters = (4.0 * (x - x.floor())) as u8;
        let key = Key { font: glyph.font, glyph: glyph.id, resolution_bits: resolution.to_bits(), quarters, kind };

        if !self.glyphs.contains_key(&key) {
            let (shift, max_side) = (f32::from(quarters) / 4.0, PAGE_SIDE - 2 * kind.margin());
            let Some(raster) = raster::draw(font, glyph.id, resolution, shift, max_side)? else { return Ok(None) };
            let cached = self.store(scene, kind, &raster)?;
            self.glyphs.insert(key, cached);
        }
        Ok(self.glyphs.get_mut(&key).map(|cached| {
            cached.holds += 1;
            let (Page { texture, material, .. }, texel) = (&self.pages[cached.page], text.size / cached.resolution);
            let origin = Vec2::new(x.floor(), y) * (text.size / resolution) + cached.corner * texel;
            let place = Rect { origin, size: cached.region.size * texel };
            Quad { key, texture: *texture, material: *material, region: cached.region, place }
        }))
    }

    pub fn release(&mut self, quads: &[Quad]) {
        for quad in quads {
            self.glyphs.entry(quad.key).and_modify(|cached| cached.holds -= 1);
        }
    }

    fn store(&mut self, scene: &mut Scene, kind: Kind, raster: &Raster) -> Result<Cached, TextError> {
        let (margin, size) = (kind.margin(), raster.size + 2 * kind.margin());
        let mut texels = vec![CLEAR; size.element_product() as usize];
        let rows = texels.chunks_mut(size.x as usize).skip(margin as usize);
        for (row, coverage) in rows.zip(raster.coverage.chunks(raster.size.x as usize)) {
            row[margin as usize..].iter_mut().zip(coverage).for_each(|(texel, &alpha)| texel[3] = alpha);
        }
        let (page, found) = self.find_room(scene, kind, Size::new(size.x as i32, size.y as i32))?;
        let origin = UVec2::from(found.rectangle.min.to_u32().to_array());
        let Page { texture, room, .. } = &mut self.pages[page];
        scene.set_texels(*texture, origin, size, texels.as_flattened()).inspect_err(|_| room.deallocate(found.id))?;
        // One clear texel of the margin is shown, for the filter to fade into.
        let region = Rect { origin: (origin + margin - 1).as_vec2(), size: (raster.size + 2).as_vec2() };
        Ok(Cached {
            page,
            room: found.id,
            region,
            corner: raster.corner - 1.0,
            resolution: raster.resolution,
            holds: 0,
        })
    }

    fn find_room(&mut self, scene: &mut Scene, kind: Kind, size: Size) -> Result<(usize, Allocation), TextError> {
        let allocate = |pages: &mut [Page]| {
            let mut suited = pages.iter_mut().enumerate().filter(|(_, page)| page.kind == kind);
            suited.find_map(|(index, page)| Some((index, page.room.allocate(size)?)))
        };
        if let Some(found) = allocate(&mut self.pages) {
            return Ok(found);
        }
        if self.pages.len() < self.max_pages {
            let (texture, room) = (scene.add_texture(kind.blank_page())?, Size::splat(PAGE_SIDE as i32));
            scene.set_name(texture, "glyphs")?;
            let page = Page { kind, room: AtlasAllocator::new(room), texture, material: None };
            self.pages.push_mut(page).ensure_material(scene)?;
        } else {
            let unused = self.glyphs.extract_if(|_, cached| cached.holds == 0);
            unused.for_each(|(_, cached)| self.pages[cached.page].room.deallocate(cached.room));
            if let Some(found) = allocate(&mut self.pages) {
                return Ok(found);
            }
            let is_empty = |&page: &usize| self.glyphs.values().all(|cached| cached.page != page);
            if let Some(page) = (0..self.pages.len()).find(is_empty).map(|page| &mut self.pages[page]) {
                scene.set(page.texture, kind.blank_page())?;
                page.room.clear();
                page.kind = kind;
                page.ensure_material(scene)?;
            }
        }
        allocate(&mut self.pages).ok_or(TextError::CacheFull { pages: self.max_pages })
    }
}

impl Page {
    fn ensure_material(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        if self.kind.is_in_world && self.material.is_none() {
            let ink = Material::unlit(Color::WHITE).with_texture(self.texture).with_alpha_mode(AlphaMode::Blend);
            self.material = Some(scene.add_material(ink)?);
        }
        Ok(())
    }
}

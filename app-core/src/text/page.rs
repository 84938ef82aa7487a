//! A texture of glyphs, and how each kind of text is kept in one.

use framewright_protocol::{
    AlphaMode, Color, CustomShading, Filter, Material, MaterialHandle, Sampler, Shader, Texture, TextureHandle, Wrap,
};
use guillotiere::{AtlasAllocator, Size};

use super::{describe::Text, font::Font};
use crate::scene::{Scene, SceneError};

/// Sprites copy a texture of up to this size into their atlas, so text shares a draw with what is around it.
pub(super) const PAGE_SIDE: u32 = 512;
/// In texels, around the ink of a glyph in the world.
const WORLD_MARGIN: u32 = 4;
/// In texels to the em. With fewer, the hairlines of a font fall between the texels of a distance field.
const MIN_RESOLUTION: f32 = 64.0;
const MAX_RESOLUTION: f32 = 256.0;
const WORLD_SHADER: &str = include_str!("world.wgsl");

/// What the glyphs on one page have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PageKind {
    pub is_pixelated: bool,
    pub is_in_world: bool,
}

impl PageKind {
    /// Texels around a glyph's ink that its quad shows, for the edge to fade out in.
    pub fn padding(self) -> u32 {
        if self.is_pixelated { 1 } else { Sampler::DISTANCE_SPREAD }
    }

    /// Clear texels around those. A mesh's filter reaches past its quad, and further in each mipmap.
    pub fn gutter(self) -> u32 {
        if self.is_in_world { WORLD_MARGIN.saturating_sub(self.padding()) } else { 0 }
    }

    /// The texels in an em of a text's glyphs.
    pub fn resolution(self, font: &Font, text: &Text, size: f32) -> f32 {
        let least = if self.is_in_world { MIN_RESOLUTION } else { size.max(MIN_RESOLUTION) };
        // In powers of two, so that sizes share their glyphs.
        let smooth = text.resolution.unwrap_or(least).max(least).log2().ceil().exp2();
        font.grid.filter(|_| self.is_pixelated).map_or(smooth, |texels| texels as f32).min(MAX_RESOLUTION)
    }

    /// A texel with so much of it covered, and so far inside the outline.
    ///
    /// Where the ink is in alpha, the rest is white, so that no filter darkens the edges. Smooth text in the world is also
    /// seen from afar and aslant, where only coverage has true mipmaps, so it has both.
    pub fn texel(self, coverage: u8, distance: u8) -> [u8; 4] {
        match (self.is_pixelated, self.is_in_world) {
            (true, _) => [255, 255, 255, if coverage > 127 { 255 } else { 0 }],
            (false, false) => [255, 255, 255, distance],
            (false, true) => [coverage, distance, 0, 255],
        }
    }

    fn blank_page(self) -> Texture {
        let (texels, mut hard) = (self.texel(0, 0).repeat(PAGE_SIDE.pow(2) as usize), Sampler::SMOOTH);
        hard.magnify = Filter::Nearest;
        let (page, sampler) = match (self.is_pixelated, self.is_in_world) {
            (true, false) => (Texture::srgb(PAGE_SIDE, PAGE_SIDE, texels), Sampler::PIXELATED),
            (true, true) => (Texture::srgb(PAGE_SIDE, PAGE_SIDE, texels), hard),
            (false, false) => (Texture::srgb(PAGE_SIDE, PAGE_SIDE, texels), Sampler::DISTANCE_FIELD),
            (false, true) => (Texture::linear(PAGE_SIDE, PAGE_SIDE, texels), Sampler::SMOOTH),
        };
        page.with_sampler(sampler.with_wrap(Wrap::Clamp))
    }

    fn add_material(self, scene: &mut Scene, page: TextureHandle) -> Result<MaterialHandle, SceneError> {
        let material = if self.is_pixelated {
            Material::unlit(Color::WHITE).with_texture(page)
        } else {
            let known = scene.iter::<Shader>().find(|(_, it)| it.source == WORLD_SHADER).map(|(handle, _)| handle);
            let shader = known.map_or_else(|| scene.add_shader(Shader::new("text in the world", WORLD_SHADER)), Ok)?;
            Material::custom(CustomShading::new(shader).with_texture("glyphs", page))
        };
        scene.add_material(material.with_alpha_mode(AlphaMode::Blend))
    }
}

pub(super) struct GlyphPage {
    pub kind: PageKind,
    pub assets: PageAssets,
    pub room: AtlasAllocator,
    /// The typesetter whose allowance it counts against.
    pub added_by: u64,
}

impl GlyphPage {
    /// Adds an empty page to the scene.
    pub fn add(scene: &mut Scene, kind: PageKind, added_by: u64) -> Result<Self, SceneError> {
        // A label would be garbled while some of its glyphs were late.
        let mut blank = kind.blank_page();
        blank.is_urgent = true;
        let texture = scene.add_texture(blank)?;
        scene.set_name(texture, "glyphs")?;
        let material = kind.is_in_world.then(|| kind.add_material(scene, texture)).transpose()?;
        let room = AtlasAllocator::new(Size::splat(PAGE_SIDE as i32));
        Ok(Self { kind, assets: PageAssets { texture, material }, room, added_by })
    }
}

/// What a page has in the scene.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PageAssets {
    pub texture: TextureHandle,
    /// Only for text in the world.
    pub material: Option<MaterialHandle>,
}

impl PageAssets {
    pub fn are_in(self, scene: &Scene) -> bool {
        scene.contains(self.texture) && self.material.is_none_or(|material| scene.contains(material))
    }

    pub fn are_shown(self, scene: &Scene) -> bool {
        self.material.map_or_else(|| scene.is_in_use(self.texture), |it| scene.is_in_use(it))
    }

    /// What the game has removed already, or has put to a use of its own, is left alone.
    pub fn remove(self, scene: &mut Scene) {
        self.material.into_iter().for_each(|material| _ = scene.remove(material));
        _ = scene.remove(self.texture);
    }
}

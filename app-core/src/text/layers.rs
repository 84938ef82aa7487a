//! From glyphs to quads, in layers: the shadow, the outline and the letters.

use framewright_protocol::Color;
use glam::Vec2;

use super::{
    cache::{Allowance, GlyphCache, GlyphQuad, Key},
    describe::Text,
    error::TextError,
    layout::{Glyph, Shaper},
    page::PageKind,
    raster::{self, Stamp},
    union::{self, Member},
};
use crate::scene::Scene;

#[derive(Clone, Copy, Default)]
struct TextLayer {
    rank: usize,
    /// `None` for that of each glyph.
    color: Option<Color>,
    growth: f32,
    offset: Vec2,
}

impl TextLayer {
    /// From the back.
    fn all_of(text: &Text) -> impl Iterator<Item = Self> {
        let outline = text.outline.map(|(color, growth)| Self { color: Some(color), growth, ..Self::default() });
        let shadow =
            text.shadow.map(|(color, offset)| Self { color: Some(color), offset, ..outline.unwrap_or_default() });
        let layers = [shadow, outline, Some(Self::default())].into_iter().flatten();
        layers.enumerate().map(|(rank, layer)| Self { rank, ..layer })
    }

    /// What lies behind the letters fades as they do.
    fn color_of(&self, glyph: &Glyph) -> Color {
        self.color.map_or(glyph.color, |color| color.with_alpha(color.a * glyph.color.a))
    }
}

/// Makes the quads of one text. Each holds its place in the cache until it is released.
pub(super) struct QuadMaker<'a> {
    pub cache: &'a mut GlyphCache,
    pub scene: &'a mut Scene,
    pub allowance: Allowance,
    pub shaper: &'a Shaper,
    pub text: &'a Text,
    pub is_in_world: bool,
    pub quads: &'a mut Vec<GlyphQuad>,
}

impl<'a> QuadMaker<'a> {
    pub fn add(&mut self, glyphs: &[Glyph]) -> Result<(), TextError> {
        for layer in TextLayer::all_of(self.text) {
            // The opaque glyphs join the shape too, so that its tiles stay in place as a fade runs along a line.
            if layer.growth > 0.0 && glyphs.iter().any(|glyph| layer.color_of(glyph).a < 1.0) {
                self.add_as_one(glyphs, layer)?;
            } else {
                glyphs.iter().try_for_each(|glyph| self.add_alone(glyph, layer))?;
            }
        }
        Ok(())
    }

    fn kind_of(&self, glyph: &Glyph) -> PageKind {
        PageKind { is_pixelated: self.shaper.font(glyph.font).grid.is_some(), is_in_world: self.is_in_world }
    }

    fn resolution_of(&self, glyph: &Glyph) -> f32 {
        self.kind_of(glyph).resolution(self.shaper.font(glyph.font), self.text, glyph.size)
    }

    fn stamp_of(&self, glyph: &Glyph, layer: TextLayer, resolution: f32) -> Stamp<'a> {
        let (font, ems) = (self.shaper.font(glyph.font), (layer.growth / glyph.size).min(0.25));
        let own = self.resolution_of(glyph);
        // In steps, so that widths share their glyphs.
        let growth = match font.grid {
            Some(_) => (ems * own - 0.01).ceil().abs() * (resolution / own),
            None => (4.0 * ems * resolution).round() / 4.0,
        };
        Stamp { font, id: glyph.id, resolution, growth, origin: Vec2::ZERO }
    }

    /// A glyph's origin. That of a pixel font's is on a whole texel.
    fn origin_of(&self, glyph: &Glyph) -> Vec2 {
        if !self.kind_of(glyph).is_pixelated {
            return glyph.origin;
        }
        let resolution = self.resolution_of(glyph);
        // Off the half, or rounding could send the glyphs of one centred line different ways.
        (glyph.origin * resolution / glyph.size + 0.49).floor() * (glyph.size / resolution)
    }

    fn add_alone(&mut self, glyph: &Glyph, layer: TextLayer) -> Result<(), TextError> {
        let (kind, stamp) = (self.kind_of(glyph), self.stamp_of(glyph, layer, self.resolution_of(glyph)));
        let (key, origin) = (Key::of_glyph(&stamp, kind), self.origin_of(glyph));
        let held = self.cache.hold(self.scene, self.allowance, key, || raster::draw(stamp, kind))?;
        let Some(held) = held else { return Ok(()) };
        let texel = glyph.size / held.resolution;
        let (position, anchor) = match kind.is_pixelated {
            true => (origin + held.corner * texel, Vec2::ZERO),
            // A view puts this anchor, and so the baseline, on a whole pixel.
            false => (origin, -held.corner / held.region.size),
        };
        self.quads.push(held.quad(position + layer.offset, anchor, texel, layer.color_of(glyph), layer.rank));
        Ok(())
    }

    /// Glyphs of pixel fonts stay pixelated if their texels are of one size. Any other mixture becomes a smooth shape.
    fn add_as_one(&mut self, glyphs: &[Glyph], layer: TextLayer) -> Result<(), TextError> {
        let Some(largest) = glyphs.iter().max_by(|a, b| a.size.total_cmp(&b.size)) else { return Ok(()) };
        let grid = |glyph: &Glyph| self.kind_of(glyph).is_pixelated.then(|| glyph.size / self.resolution_of(glyph));
        let is_pixelated = glyphs.iter().all(|glyph| grid(glyph).is_some_and(|texel| Some(texel) == grid(largest)));
        let kind = PageKind { is_pixelated, is_in_world: self.is_in_world };
        let most = kind.resolution(self.shaper.font(largest.font), self.text, largest.size);
        let texel = largest.size / most;
        let mut members: Vec<Member<'_>> = Vec::new();
        let (mut anchor, mut bottom) = (Vec2::ZERO, f32::NEG_INFINITY);
        for line in glyphs.chunk_by(|a, b| a.origin.y == b.origin.y) {
            let (start, mut own) = (self.origin_of(&line[0]), Vec::new());
            for glyph in line {
                let origin = (self.origin_of(glyph) - start) / texel;
                let (origin, resolution) = match is_pixelated {
                    true => (origin.round(), self.resolution_of(glyph)),
                    false => (origin, most * (glyph.size / largest.size)),
                };
                let stamp = Stamp { origin, ..self.stamp_of(glyph, layer, resolution) };
                match Member::new(stamp, layer.color_of(glyph).a, kind)? {
                    Some(member) => own.push(member),
                    None => self.add_alone(glyph, layer)?,
                }
            }
            // A view puts each shape's anchor on a whole pixel. So a line that touches no other is a shape of its own.
            let edge = |side: usize| own.iter().map(move |it| start.y + it.bounds[side].y as f32 * texel);
            let padding = kind.padding() as f32 * texel;
            if edge(0).all(|top| top + 2.0 * padding >= bottom) {
                self.add_shape(&std::mem::take(&mut members), anchor, texel, kind, layer)?;
                anchor = start;
            }
            bottom = edge(1).fold(bottom, f32::max);
            members.extend(own.iter().map(|it| it.moved((start - anchor) / texel, kind)));
        }
        self.add_shape(&members, anchor, texel, kind, layer)
    }

    /// The tiles have one anchor, so that a view moves them alike and no seam opens.
    fn add_shape(
        &mut self,
        members: &[Member<'_>],
        anchor: Vec2,
        texel: f32,
        kind: PageKind,
        layer: TextLayer,
    ) -> Result<(), TextError> {
        for tile in union::tiles(members) {
            let color = layer.color.unwrap_or(self.text.color).with_alpha(tile.alpha);
            let key = Key::of_tile(tile.content_hash(), kind);
            let held = self.cache.hold(self.scene, self.allowance, key, || tile.draw(kind).map(Some))?;
            self.quads.extend(held.map(|held| {
                let within = -tile.corner.as_vec2() / held.region.size;
                held.quad(anchor + layer.offset, within, texel, color, layer.rank)
            }));
        }
        Ok(())
    }
}

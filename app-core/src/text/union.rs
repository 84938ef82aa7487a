//! The outlines of many glyphs as one shape, so that a see-through outline is no denser where two of them overlap.
//!
//! The shape is cut into square tiles, which the cache keeps by their content. So a text that fades draws none again,
//! and one that changes draws only those that differ.
//!
//! Where glyphs differ in alpha, a tile is drawn in coats: all of them at the least alpha, and then the denser ones
//! again, with what they still lack. So each point has the greatest alpha of the glyphs that reach it.

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
};

use glam::{IVec2, Vec2};

use super::{
    error::TextError,
    page::{PAGE_SIDE, PageKind},
    raster::{self, Raster, Stamp},
};

/// Texels past a tile's edge that go on with the shape, and as many clear ones past those for its neighbours on the page.
const OVERLAP: i32 = 4;
/// With those, four tiles fill the width of a page.
const TILE_SIDE: i32 = PAGE_SIDE as i32 / 4 - 4 * OVERLAP;

/// A glyph, and the corners of the texels that it takes up.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub stamp: Stamp<'a>,
    pub bounds: [IVec2; 2],
    alpha: f32,
}

impl<'a> Member<'a> {
    /// `None` for a glyph with no ink, or with more than fits on a page.
    pub fn new(stamp: Stamp<'a>, alpha: f32, kind: PageKind) -> Result<Option<Self>, TextError> {
        let padding = kind.padding() as f32;
        let bounds = stamp.bounds()?.map(|[low, high]| [(low - padding).floor(), (high + padding).ceil()]);
        let fits = |[low, high]: &[Vec2; 2]| {
            (high - low).max_element() < (PAGE_SIDE - 16) as f32 && low.abs().max_element() < 1e6
        };
        Ok(bounds.filter(fits).map(|bounds| Self { stamp, alpha, bounds: bounds.map(|corner| corner.as_ivec2()) }))
    }

    pub fn moved(self, texels: Vec2, kind: PageKind) -> Self {
        let texels = if kind.is_pixelated { texels.round() } else { texels };
        let bounds = [self.bounds[0] + texels.floor().as_ivec2(), self.bounds[1] + texels.ceil().as_ivec2()];
        Self { stamp: Stamp { origin: self.stamp.origin + texels, ..self.stamp }, bounds, ..self }
    }
}

/// A coat of a part of the shape.
pub(super) struct UnionTile<'a> {
    pub alpha: f32,
    /// In texels.
    pub corner: IVec2,
    size: IVec2,
    /// The glyphs that reach it, from its corner.
    stamps: Vec<Stamp<'a>>,
}

/// The tiles that have any of the glyphs.
pub(super) fn tiles<'a>(members: &[Member<'a>]) -> impl Iterator<Item = UnionTile<'a>> {
    let top = members.iter().map(|it| it.bounds[0].y).min().unwrap_or(0);
    let start = IVec2::new(members.first().map_or(0, |it| it.bounds[0].x), top);
    let mut cells: BTreeMap<[i32; 2], Vec<&Member<'a>>> = BTreeMap::new();
    for member in members {
        let [low, high] = member.bounds;
        let [first, last] = [low - OVERLAP, high + OVERLAP].map(|at| (at - start).div_euclid(IVec2::splat(TILE_SIDE)));
        for cell in (first.x..=last.x).flat_map(|x| (first.y..=last.y).map(move |y| [x, y])) {
            cells.entry(cell).or_default().push(member);
        }
    }
    cells.into_iter().flat_map(move |(cell, mut members)| {
        let (cell, mut reached, mut coats) = (start + IVec2::from(cell) * TILE_SIDE, 0.0, Vec::new());
        loop {
            members.retain(|it| it.alpha > reached);
            let Some(least) = members.iter().map(|it| it.alpha).reduce(f32::min) else { break coats };
            coats.extend(coat(&members, cell, (least - reached) / (1.0 - reached)));
            reached = least;
        }
    })
}

/// What the glyphs have in the square whose corner is `cell`.
fn coat<'a>(members: &[&Member<'a>], cell: IVec2, alpha: f32) -> Option<UnionTile<'a>> {
    let corner = members.iter().map(|it| it.bounds[0]).reduce(IVec2::min)?.max(cell);
    let size = members.iter().map(|it| it.bounds[1]).reduce(IVec2::max)?.min(cell + TILE_SIDE) - corner;
    let stamps = members.iter().map(|it| Stamp { origin: it.stamp.origin - corner.as_vec2(), ..it.stamp });
    (size.min_element() > 0).then(|| UnionTile { alpha, corner, size, stamps: stamps.collect() })
}

impl UnionTile<'_> {
    /// Tiles with the same have the same texels.
    pub fn content_hash(&self) -> u64 {
        let numbers = |it: &Stamp<'_>| [it.resolution, it.growth, it.origin.x, it.origin.y].map(f32::to_bits);
        let stamps = Vec::from_iter(self.stamps.iter().map(|it| (it.font.hash, it.id, numbers(it))));
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.size, stamps))
    }

    pub fn draw(&self, kind: PageKind) -> Result<Raster, TextError> {
        let (margin, size) = (2 * OVERLAP, self.size + 4 * OVERLAP);
        let mut texels = vec![kind.texel(0, 0); size.element_product() as usize];
        for &stamp in &self.stamps {
            let Some(glyph) = raster::draw(stamp, kind)? else { continue };
            let (corner, width) = (glyph.corner.as_ivec2() + margin, glyph.size.x as i32);
            let (low, high) = (corner.max(IVec2::splat(OVERLAP)), (corner + glyph.size.as_ivec2()).min(size - OVERLAP));
            for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
                let new = glyph.texels[((y - corner.y) * width + x - corner.x) as usize];
                let old = &mut texels[(y * size.x + x) as usize];
                // Coverage and distance both grow towards the ink.
                *old = std::array::from_fn(|channel| old[channel].max(new[channel]));
            }
        }
        let corner = Vec2::splat(-margin as f32);
        Ok(Raster { corner, size: size.as_uvec2(), resolution: 1.0, margin: margin as u32, texels })
    }
}

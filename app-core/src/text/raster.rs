//! From a glyph's outline to its texels.

use ab_glyph_rasterizer::{Rasterizer, point};
use cosmic_text::skrifa::{
    GlyphId, MetadataProvider,
    instance::Size,
    outline::{OutlinePen, pen::PathElement},
};
use glam::{IVec2, UVec2, Vec2, ivec2, vec2};

use super::{
    distance,
    error::{TextError, bad_font, guarded},
    font::Font,
    page::{PAGE_SIDE, PageKind},
};

pub(super) struct Raster {
    /// Its top left corner, from the point that the stamp's origin counts from.
    pub corner: Vec2,
    pub size: UVec2,
    /// The texels in an em. That is fewer than were asked for if the glyph would have been too large.
    pub resolution: f32,
    /// The texels along each edge that no quad shows. They are there for the filter.
    pub margin: u32,
    /// Row by row.
    pub texels: Vec<[u8; 4]>,
}

/// A glyph as it is to be drawn.
#[derive(Clone, Copy)]
pub(super) struct Stamp<'a> {
    pub font: &'a Font,
    pub id: u16,
    /// The texels in an em.
    pub resolution: f32,
    /// By how many texels it is grown.
    pub growth: f32,
    /// In texels: where its origin is.
    pub origin: Vec2,
}

impl Stamp<'_> {
    /// The corners of its ink, in texels, if it has any.
    pub fn bounds(&self) -> Result<Option<[Vec2; 2]>, TextError> {
        let (curves, units_per_em) = guarded(|| outline(self.font, self.id))?;
        let in_texels = |units: Vec2| self.origin + units * self.resolution / units_per_em;
        Ok(bounds_of(&curves).map(|[low, high]| [in_texels(low) - self.growth, in_texels(high) + self.growth]))
    }
}

fn bounds_of(curves: &[[Vec2; 4]]) -> Option<[Vec2; 2]> {
    let points = || curves.iter().flatten().copied();
    Some([points().reduce(Vec2::min)?, points().reduce(Vec2::max)?])
}

/// Draws a glyph for a kind of page, with its padding and no larger than fits. `None` if it has no ink.
pub(super) fn draw(stamp: Stamp<'_>, kind: PageKind) -> Result<Option<Raster>, TextError> {
    let Stamp { font, id, resolution, growth, origin } = stamp;
    let ((mut curves, units_per_em), growth) = match font.grid.filter(|_| !kind.is_pixelated) {
        Some(grid) => (pixel_edges(stamp, grid as f32)?, 0.0),
        None => (guarded(|| outline(font, id))?, growth),
    };
    let Some([low, high]) = bounds_of(&curves) else { return Ok(None) };
    let padding = kind.padding() + growth.ceil() as u32;
    let max_side = PAGE_SIDE - 2 * (padding + kind.gutter());
    // Rounding outwards can add a texel at each end.
    let resolution = resolution.min((max_side - 2) as f32 / (high - low).max_element() * units_per_em);
    let scaled = |units: Vec2| origin + units * resolution / units_per_em;
    let (start, end) = (scaled(low).floor(), scaled(high).ceil());
    let ink = (end - start).as_uvec2().min(UVec2::splat(max_side));
    if ink.min_element() == 0 {
        return Ok(None);
    }

    let in_texels = |units: Vec2| (scaled(units) - start).min(ink.as_vec2()) + padding as f32;
    curves.iter_mut().for_each(|curve| *curve = curve.map(in_texels));
    let size = ink + 2 * padding;
    let distances = if kind.is_pixelated {
        vec![0; size.element_product() as usize]
    } else {
        distance::field(&curves, size, growth)?
    };
    let coverage = match growth {
        0.0 => coverage(&curves, size),
        _ if kind.is_pixelated => dilated(coverage(&curves, size), size, growth as usize),
        _ => distances.iter().map(|&texel| distance::coverage(texel)).collect(),
    };
    let texels = coverage.into_iter().zip(distances).map(|(coverage, distance)| kind.texel(coverage, distance));
    Ok(Some(Raster { corner: start - padding as f32, size, resolution, margin: 0, texels: texels.collect() }))
}

/// The outline of a pixel font's glyph once it has grown by whole pixels, and how many pixels make an em.
fn pixel_edges(stamp: Stamp<'_>, grid: f32) -> Result<(Vec<[Vec2; 4]>, f32), TextError> {
    let growth = (stamp.growth * grid / stamp.resolution).round();
    let kind = PageKind { is_pixelated: true, is_in_world: false };
    let Some(raster) = draw(Stamp { resolution: grid, growth, origin: Vec2::ZERO, ..stamp }, kind)? else {
        return Ok((Vec::new(), grid));
    };
    let size = raster.size.as_ivec2();
    let is_ink = |at: IVec2| raster.texels[(at.y * size.x + at.x) as usize][3] > 0;
    let mut edges = Vec::new();
    for at in (1..size.y - 1).flat_map(|y| (1..size.x - 1).map(move |x| ivec2(x, y))).filter(|&at| is_ink(at)) {
        for outwards in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter().filter(|way| !is_ink(at + way)) {
            let middle = raster.corner + at.as_vec2() + 0.5 * (outwards + 1).as_vec2();
            edges.push([-0.5, -0.5, 0.5, 0.5].map(|along| middle + along * outwards.perp().as_vec2()));
        }
    }
    Ok((edges, raster.resolution))
}

/// How much of each texel the closed cubic `curves` cover, row by row.
fn coverage(curves: &[[Vec2; 4]], size: UVec2) -> Vec<u8> {
    let mut rasterizer = Rasterizer::new(size.x as usize, size.y as usize);
    for curve in curves {
        let [a, b, c, d] = curve.map(|at| point(at.x, at.y));
        if a == b && c == d { rasterizer.draw_line(a, d) } else { rasterizer.draw_cubic(a, b, c, d) }
    }
    let mut shares = vec![0; size.element_product() as usize];
    rasterizer.for_each_pixel(|index, share| shares[index] = (255.0 * share + 0.5) as u8);
    shares
}

/// Gives each texel the most that any within `reach` along X and Y has. The ink is at least that far from the edges.
fn dilated(texels: Vec<u8>, size: UVec2, reach: usize) -> Vec<u8> {
    [1, size.x as usize].into_iter().fold(texels, |texels, stride| {
        let around =
            |at: usize| (0..=2 * reach).filter_map(move |step| (at + step * stride).checked_sub(reach * stride));
        (0..texels.len()).map(|at| around(at).filter_map(|at| texels.get(at).copied()).max().unwrap_or(0)).collect()
    })
}

/// Closed paths of cubic curves in the font's units, with +Y down, and how many of those units make an em.
fn outline(font: &Font, id: u16) -> Result<(Vec<[Vec2; 4]>, f32), TextError> {
    let tables = font.tables()?;
    let damaged = |why: &dyn std::fmt::Display| bad_font(format!("its glyph number {id} is damaged: {why}"));
    let glyph = tables.outline_glyphs().get(GlyphId::from(id)).ok_or_else(|| damaged(&"it has no outline"))?;
    let mut path = Vec::<PathElement>::new();
    glyph.draw(Size::unscaled(), &mut path).map_err(|error| damaged(&error))?;
    path.close();

    let (mut curves, mut first, mut at) = (Vec::new(), Vec2::ZERO, Vec2::ZERO);
    for element in path {
        let curve = match element {
            PathElement::MoveTo { .. } | PathElement::Close => [at, at, first, first],
            PathElement::LineTo { x, y } => [at, at, vec2(x, -y), vec2(x, -y)],
            PathElement::QuadTo { cx0, cy0, x, y } => {
                let (control, to) = (vec2(cx0, -cy0), vec2(x, -y));
                [at, at.lerp(control, 2.0 / 3.0), to.lerp(control, 2.0 / 3.0), to]
            }
            PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => [at, vec2(cx0, -cy0), vec2(cx1, -cy1), vec2(x, -y)],
        };
        curves.extend((curve != [at; 4]).then_some(curve));
        at = curve[3];
        if let PathElement::MoveTo { x, y } = element {
            (first, at) = (vec2(x, -y), vec2(x, -y));
        }
    }
    Ok((curves, tables.metrics(Size::unscaled(), &[][..]).units_per_em.into()))
}

//! Mipmaps of which as much passes a cut-off as does of the picture.
//!
//! Averaging takes every alpha towards the mean, so that all of a distant hedge ends up on one side of the cut-off.
//! Here a mipmap holds the share of each texel that passes. Where that is too even to tell a shape it is dithered,
//! and the level is then shifted until the right share of it passes, as a sampler would filter it.

use framewright_protocol::{Filter, Sampler};
use glam::{IVec2, UVec2, Vec2};

use super::see_through::{Grid, byte_of, halved, wrapped};

/// A smaller level could not show a share.
const MIN_TEXELS: u32 = 16;
/// How many points a level is judged by.
const POINTS: u32 = 8192;
const BISECTIONS: u32 = 10;

/// Rewrites the alpha of all levels but the first, and drops the smallest.
pub(super) fn preserve(levels: &mut Vec<Grid<[u8; 4]>>, cutoff: f32, sampler: Sampler) {
    levels.truncate(levels.iter().take_while(|level| level.size.element_product() >= MIN_TEXELS).count().max(1));
    let [first, mipmaps @ ..] = &mut levels[..] else { return };
    let alpha = |place| f32::from(first.at(place)[3]) / 255.0;
    let points = || (0..POINTS).map(scattered);
    let filtered =
        |taps: &Taps, alpha: &dyn Fn(UVec2) -> f32| taps.iter().map(|&(at, weight)| weight * alpha(at)).sum();
    let mut above: Vec<f32> = points().map(|point| filtered(&taps(point, first.size, sampler), &alpha)).collect();
    let wanted = above.iter().filter(|&&alpha| alpha >= cutoff).count();

    // Even about the cut-off, so that filtering tends neither way. What is wholly empty or wholly there stays so.
    let slope = 2.0 * cutoff.min(1.0 - cutoff);
    let alpha_of = |(share, dithered): (f32, f32), middle: f32| match share {
        0.0 | 1.0 => share,
        _ => f32::from(byte_of(cutoff + slope * (dithered - middle))) / 255.0,
    };
    let mut shares = halved(first.size, |place| f32::from(alpha(place) >= cutoff));
    for level in mipmaps {
        let values = Grid::from_fn(level.size, |place| (shares.at(place), dithered(&shares, place, sampler)));
        let taps: Vec<_> = points().map(|point| taps(point, level.size, sampler)).collect();
        let here = |taps: &Taps, middle| filtered(taps, &|place| alpha_of(values.at(place), middle));
        let mut range = -0.5..1.5;
        for _ in 0..BISECTIONS {
            let middle = f32::midpoint(range.start, range.end);
            let passes = |(index, (taps, above)): &(u32, (&Taps, &f32))| {
                // Up to half of a sample comes from a level beside it, which evens the alpha out further.
                let blend = if sampler.mipmaps == Some(Filter::Linear) { (index % 5) as f32 / 8.0 } else { 0.0 };
                (1.0 - blend) * here(taps, middle) + blend * **above >= cutoff
            };
            let passing = (0..).zip(taps.iter().zip(&above)).filter(passes).count();
            range = if passing > wanted { middle..range.end } else { range.start..middle };
        }
        let middle = f32::midpoint(range.start, range.end);
        above = taps.iter().map(|taps| here(taps, middle)).collect();
        level.cells.iter_mut().zip(&values.cells).for_each(|(texel, &it)| texel[3] = byte_of(alpha_of(it, middle)));
        shares = halved(shares.size, |place| shares.at(place));
    }
}

/// A texel's share, with as much noise as its neighbours lack in contrast.
fn dithered(shares: &Grid<f32>, place: UVec2, sampler: Sampler) -> f32 {
    let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
        .map(|step| shares.at(wrapped(place.as_ivec2() + step, shares.size, sampler)));
    let contrast = around.into_iter().fold(0.0, f32::max) - around.into_iter().fold(1.0, f32::min);
    shares.at(place) + (1.0 - contrast) * (noise(place.y * shares.size.x + place.x + shares.size.x) - 0.5)
}

/// From 0 to 1, with no pattern that a texture's own could fall in step with.
fn noise(index: u32) -> f32 {
    let stir = |bits: u32| (bits ^ bits >> 15).wrapping_mul(0x9e37_79b1);
    (stir(stir(stir(index))) >> 8) as f32 / (1 << 24) as f32
}

/// One of a sequence of points that fills the unit square evenly.
fn scattered(index: u32) -> Vec2 {
    Vec2::from([0.754_877_666, 0.569_840_291].map(|step: f64| (f64::from(index) * step).fract() as f32))
}

/// The texels that a sample reads, and their weights.
type Taps = [(UVec2, f32); 4];

fn taps(point: Vec2, size: UVec2, sampler: Sampler) -> Taps {
    let at = point * size.as_vec2() - 0.5;
    let fraction = if sampler.minify == Filter::Linear { at.fract_gl() } else { at.fract_gl().round() };
    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
        let weights = (1.0 - step.as_vec2() - fraction).abs();
        (wrapped(at.floor().as_ivec2() + step, size, sampler), weights.element_product())
    })
}

//! Mipmaps of which as much passes a cut-off as does of the picture.
//!
//! Averaging takes every alpha towards the mean, so that all of a distant hedge ends up on one side of the cut-off.
//! Here a mipmap holds the share of each texel that passes. Where that is too even to tell a shape it is dithered,
//! and the level is then shifted until the right share of it passes, as a sampler would filter it.

use framewright_protocol::{Filter, Sampler};
use glam::{IVec2, UVec2, Vec2};

use super::grid::{TexelGrid, byte_of, halved, wrapped};

/// A smaller level could not show a share.
const MIN_TEXELS: u32 = 16;
/// The most that a level is judged by.
const MAX_SAMPLES: u32 = 8192;
const BISECTIONS: u32 = 11;
/// A picture is lacy if, on a grid of up to this many cells, over this share of what passes is in cells with holes.
const LACE: (u32, f32) = (32 * 32, 0.25);

/// Rewrites the alpha of all levels but the first, and drops the smallest. Returns whether the picture is lacy.
pub(super) fn preserve(levels: &mut Vec<TexelGrid<[u8; 4]>>, cutoff: f32, sampler: Sampler) -> bool {
    levels.truncate(levels.iter().take_while(|level| level.size.element_product() >= MIN_TEXELS).count().max(1));
    let [first, mipmaps @ ..] = &mut levels[..] else { return false };
    let alpha = |place| f32::from(first.at(place)[3]) / 255.0;
    let wanted = passing(&samples(first.size, sampler, alpha), cutoff, |&alpha| alpha);

    // Even about the cut-off, so that filtering tends neither way. What is wholly there stays so. What is wholly
    // empty never passes, but once all else does it rises, which widens thin lines under a high cut-off.
    let slope = 2.0 * cutoff.min(1.0 - cutoff);
    let alpha_of = |&(share, dithered): &(f32, f32), middle: f32| match share {
        0.0 => byte_of((-0.5 - middle) * (cutoff - 0.01)),
        1.0 => u8::MAX,
        _ => byte_of(cutoff + slope * (dithered - middle)),
    };
    let (mut shares, mut is_lacy) = (halved(first.size, |place| f32::from(alpha(place) >= cutoff)), None);
    for level in mipmaps {
        let values = TexelGrid::from_fn(level.size, |place| (shares.at(place), dithered(&shares, place, sampler)));
        let (samples, mut range) = (samples(level.size, sampler, |place| values.at(place)), -1.5..1.5);
        for _ in 0..BISECTIONS {
            let middle = f32::midpoint(range.start, range.end);
            let found = passing(&samples, cutoff, |value| f32::from(alpha_of(value, middle)) / 255.0);
            range = if found > wanted { middle..range.end } else { range.start..middle };
        }
        level.cells.iter_mut().zip(&values.cells).for_each(|(texel, value)| texel[3] = alpha_of(value, range.start));
        if level.size.element_product() <= LACE.0 {
            let by_holes: f32 = shares.cells.iter().filter(|&&share| share < 1.0).sum();
            is_lacy.get_or_insert(by_holes > LACE.1 * shares.cells.iter().sum::<f32>());
        }
        shares = halved(shares.size, |place| shares.at(place));
    }
    is_lacy == Some(true)
}

/// For a lacy picture. The mean of several samples would fall on one side of the cut-off, as that of many texels does.
pub(super) fn with_one_sample(sampler: Sampler) -> Sampler {
    sampler.with_anisotropy(1).with_mipmaps(sampler.mipmaps.and(Some(Filter::Nearest)))
}

/// A texel's share, with as much noise as its neighbours lack in contrast.
fn dithered(shares: &TexelGrid<f32>, place: UVec2, sampler: Sampler) -> f32 {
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

/// What one sample reads, and the weights.
type Sample<T> = [(T, f32); 4];

/// From all over a level.
fn samples<T>(size: UVec2, sampler: Sampler, texel: impl Fn(UVec2) -> T) -> Vec<Sample<T>> {
    let sample = |index| {
        let at = scattered(index) * size.as_vec2() - 0.5;
        let fraction = if sampler.minify == Filter::Linear { at.fract_gl() } else { at.fract_gl().round() };
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
            let weights = (1.0 - step.as_vec2() - fraction).abs();
            (texel(wrapped(at.floor().as_ivec2() + step, size, sampler)), weights.element_product())
        })
    };
    (0..size.element_product().saturating_mul(64).min(MAX_SAMPLES)).map(sample).collect()
}

/// The share of them that reaches the cut-off.
fn passing<T>(samples: &[Sample<T>], cutoff: f32, alpha: impl Fn(&T) -> f32) -> f32 {
    let filtered = |sample: &Sample<T>| sample.iter().map(|(texel, weight)| weight * alpha(texel)).sum::<f32>();
    samples.iter().filter(|sample| filtered(sample) >= cutoff).count() as f32 / samples.len() as f32
}

//! The levels of a texture that materials cut or blend by.
//!
//! A sampler mixes colours with no regard for their alpha. So each texel that cannot be seen is given the colour
//! of the nearest that can, and a mipmap's colours are weighted by alpha.

use std::sync::LazyLock;

use framewright_protocol::{Color, Sampler, Texels, Texture};
use glam::{IVec2, UVec2, Vec3, Vec4, Vec4Swizzles};

use super::{
    coverage,
    grid::{TexelGrid, byte_of, halved, wrapped},
    uses::AlphaUse,
};

/// Under this alpha a texel's own colour is as likely to be a compressor's noise.
const FAINT: f32 = 0.03;

pub(super) fn is_opaque(texture: &Texture) -> bool {
    texture.texels.bytes().unwrap_or_default().as_chunks::<4>().0.iter().all(|texel| texel[3] == u8::MAX)
}

/// A plain RGBA picture with levels of its own, and whether it is a lacy mask.
pub(super) fn prepare(texture: &Texture, usage: AlphaUse) -> (Texture, bool) {
    let texels = texture.texels.bytes().unwrap_or_default().as_chunks::<4>().0;
    let curve = if matches!(texture.texels, Texels::Srgb(_)) { &*SRGB } else { &*LINEAR };
    let first = |place: UVec2| texels[(place.y * texture.size.x + place.x) as usize];
    let premultiplied = |place| {
        let [r, g, b, a] = first(place);
        let alpha = f32::from(a) / 255.0;
        let weight = if usage.shows_every_color { 1.0 } else { alpha };
        (Vec3::from([r, g, b].map(|byte| curve.light[usize::from(byte)])) * weight).extend(alpha)
    };
    let mut mipmaps = vec![halved(texture.size, premultiplied)];
    while let Some(last) = mipmaps.last().filter(|last| last.size != UVec2::ONE) {
        mipmaps.push(halved(last.size, |place| last.at(place)));
    }

    // From the smallest up, since a texel with nothing visible near it takes its colour from the level below.
    let mut levels: Vec<TexelGrid<[u8; 4]>> = Vec::new();
    for mipmap in mipmaps.iter().rev() {
        let level = LevelFiller { size: mipmap.size, sampler: texture.sampler, curve, below: levels.last() };
        levels.push(TexelGrid::from_fn(mipmap.size, |place| match mipmap.at(place) {
            texel if usage.shows_every_color => curve.encode(texel.xyz(), texel.w),
            texel if texel.w >= FAINT => curve.encode(texel.xyz() / texel.w, texel.w),
            texel => level.filled(place, texel.w, |place| mipmap.at(place)),
        }));
    }
    let level = LevelFiller { size: texture.size, sampler: texture.sampler, curve, below: levels.last() };
    levels.push(TexelGrid::from_fn(texture.size, |place| match (first(place), f32::from(first(place)[3]) / 255.0) {
        (texel, alpha) if usage.shows_every_color || alpha >= FAINT => texel,
        (_, alpha) => level.filled(place, alpha, premultiplied),
    }));
    levels.reverse();

    levels.truncate(if texture.sampler.mipmaps.is_some() {
        texture.size.max_element().ilog2() as usize + 1
    } else {
        1
    });
    let is_lacy = usage.cutoff.is_some_and(|cutoff| coverage::preserve(&mut levels, cutoff, texture.sampler));
    let bytes = levels.iter().map(|level| level.cells.as_flattened()).collect::<Vec<_>>().concat();
    (texture.with_bytes(texture.size, &bytes).with_levels(levels.len() as u32), is_lacy)
}

struct LevelFiller<'a> {
    size: UVec2,
    sampler: Sampler,
    curve: &'a TransferCurve,
    below: Option<&'a TexelGrid<[u8; 4]>>,
}

impl LevelFiller<'_> {
    /// A faint texel, in the colour of what is around it.
    fn filled(&self, place: UVec2, alpha: f32, premultiplied: impl Fn(UVec2) -> Vec4) -> [u8; 4] {
        let around = (0..9).map(|step| place.as_ivec2() + IVec2::new(step % 3 - 1, step / 3 - 1));
        let sum: Vec4 = around.map(|place| premultiplied(wrapped(place, self.size, self.sampler))).sum();
        match self.below {
            _ if sum.w > 0.0 => self.curve.encode(sum.xyz() / sum.w, alpha),
            Some(below) => {
                let [r, g, b, _] = below.at(place * below.size / self.size);
                [r, g, b, 0]
            }
            None => [0; 4],
        }
    }
}

/// Between bytes and light.
struct TransferCurve {
    light: [f32; 256],
    /// For even steps of light, which are fine enough that every byte comes back as it was.
    bytes: Vec<u8>,
}

const STEPS: f32 = 8191.0;
static SRGB: LazyLock<TransferCurve> = LazyLock::new(|| {
    TransferCurve::new(|byte| Color::srgb(byte, 0, 0).r, |light| Color::linear(light, 0.0, 0.0).to_srgb()[0])
});
static LINEAR: LazyLock<TransferCurve> = LazyLock::new(|| TransferCurve::new(|byte| f32::from(byte) / 255.0, byte_of));

impl TransferCurve {
    fn new(light: fn(u8) -> f32, byte: fn(f32) -> u8) -> Self {
        let bytes = (0..=STEPS as u32).map(|step| byte(step as f32 / STEPS)).collect();
        Self { light: std::array::from_fn(|byte| light(byte as u8)), bytes }
    }

    fn encode(&self, color: Vec3, alpha: f32) -> [u8; 4] {
        let [r, g, b] = color.to_array().map(|light| self.bytes[(light.min(1.0) * STEPS + 0.5) as usize]);
        [r, g, b, byte_of(alpha)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLENDED: AlphaUse = AlphaUse { shows_every_color: false, is_see_through: true, cutoff: None };

    #[test]
    fn one_visible_texel_gives_its_colour_to_every_texel_of_every_level_and_no_alpha_changes() {
        for (width, height, grey) in [(1, 1, 1), (37, 5, 2), (1, 20, 77), (16, 16, 254)] {
            let mut texels = vec![[255, 0, 255, 0]; width * height];
            texels[width / 2] = [grey, grey, 9, 200];
            let texture = Texture::srgb(width as u32, height as u32, texels.concat());
            let (prepared, _) = prepare(&texture, BLENDED);
            let found = prepared.texels.bytes().unwrap().as_chunks::<4>().0;
            assert_eq!(prepared.level_sizes().last(), Some(UVec2::ONE));
            assert_eq!(found.len() as u32, prepared.level_sizes().map(UVec2::element_product).sum::<u32>());
            assert!(found.iter().all(|texel| texel[..3] == [grey, grey, 9]), "{width}x{height}: {found:?}");
            assert!(found.iter().zip(texels).all(|(found, texel)| found[3] == texel[3]));
        }
    }
}

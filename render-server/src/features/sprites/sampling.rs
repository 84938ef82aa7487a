//! A texture's sampler, as the shader's own filter needs it.

use framewright_protocol::{Filter, Wrap};
use framewright_shaders::GpuSpriteTexture;
use glam::UVec2;

use crate::scene::GpuTexture;

/// Which of [`FILTERS`](framewright_shaders::sprite::FILTERS) a texture needs. Any that covers it gives the same pixels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Filtering {
    Nearest,
    Bilinear,
    Mipmapped,
    DistanceField,
    Any,
}

impl Filtering {
    pub const ALL: [Self; 5] = [Self::Nearest, Self::Bilinear, Self::Mipmapped, Self::DistanceField, Self::Any];

    pub fn of(texture: &GpuTexture) -> Self {
        match (texture.sampling.magnify, texture.sampling.minify, texture.shape().mip_levels) {
            _ if texture.sampling.is_distance_field => Self::DistanceField,
            (Filter::Nearest, Filter::Nearest, 1) => Self::Nearest,
            (Filter::Linear, Filter::Linear, 1) => Self::Bilinear,
            _ => Self::Mipmapped,
        }
    }

    /// The cheapest that covers both.
    pub fn union(self, other: Self) -> Self {
        if (self == Self::DistanceField) == (other == Self::DistanceField) { self.max(other) } else { Self::Any }
    }
}

/// In place of a last level, which no texture has so many of.
const DISTANCE_FIELD: u32 = 31;

/// The row that stands for no texture.
pub(super) const BLANK: GpuSpriteTexture = GpuSpriteTexture { size: halves(UVec2::ONE), origin: 0, sampling: 1 };

/// A texture's row, whose bits the shader describes. `origin` is that of its block, if it is shared.
pub(super) fn describe(texture: &GpuTexture, origin: Option<UVec2>) -> GpuSpriteTexture {
    let (shape, sampler) = (texture.shape(), texture.sampling);
    let flags = [
        false,
        origin.is_some(),
        sampler.magnify == Filter::Linear,
        sampler.minify == Filter::Linear,
        sampler.mipmaps == Some(Filter::Linear),
        sampler.wrap_u == Wrap::Repeat,
        sampler.wrap_v == Wrap::Repeat,
        sampler.wrap_u == Wrap::Mirror,
        sampler.wrap_v == Wrap::Mirror,
        shape.format.components() == 1,
    ];
    let last_level = if sampler.is_distance_field { DISTANCE_FIELD } else { shape.mip_levels - 1 };
    GpuSpriteTexture {
        size: halves(shape.size),
        origin: origin.map_or(0, halves),
        sampling: flags.iter().rfold(last_level, |bits, &flag| bits << 1 | u32::from(flag)),
    }
}

const fn halves(pair: UVec2) -> u32 {
    pair.y << 16 | pair.x
}

//! A texture with few texels, which is all that bounced light needs of it.

use std::sync::LazyLock;

use framewright_protocol::{Color, TexelFormat, Texels, Texture, Wrap};
use glam::{UVec2, Vec2, Vec4};
use half::f16;

const MAX_SIDE: u32 = 64;
/// Along each side of one of its texels, about this many of the texture's are read.
const SAMPLES: u32 = 4;

static LINEAR_FROM_SRGB: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| Color::srgb(byte as u8, 0, 0).r));

pub(super) struct Thumbnail {
    size: UVec2,
    texels: Vec<[f16; 4]>,
    wraps: [Wrap; 2],
}

impl Thumbnail {
    /// A texture that cannot be read here, such as a camera's, is taken for mid-grey.
    pub fn of(texture: &Texture) -> Self {
        let wraps = [texture.sampler.wrap_u, texture.sampler.wrap_v];
        let (size, texels) = shrunk(texture).unwrap_or((UVec2::ONE, vec![Color::GRAY.into()]));
        Self { size, texels: texels.iter().map(|texel| texel.to_array().map(f16::from_f32)).collect(), wraps }
    }

    /// The nearest texel, in linear light.
    pub fn at(&self, uv: Vec2) -> Vec4 {
        let [x, y] = [0, 1].map(|axis| {
            let within = match self.wraps[axis] {
                Wrap::Clamp => uv[axis],
                Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
                _ => uv[axis] - uv[axis].floor(),
            };
            ((within * self.size[axis] as f32) as u32).min(self.size[axis] - 1)
        });
        self.texels[(y * self.size.x + x) as usize].map(f16::to_f32).into()
    }
}

fn shrunk(texture: &Texture) -> Option<(UVec2, Vec<Vec4>)> {
    let (format, is_srgb, mut bytes) =
        (texture.format, matches!(texture.texels, Texels::Srgb(_)), texture.texels.bytes()?);
    let mut from = texture.size;
    for next in texture.level_sizes().skip(1).take_while(|next| next.max_element() >= MAX_SIDE) {
        (bytes, from) = (&bytes[format.level_bytes(from) as usize..], next);
    }
    let size = from.min(UVec2::splat(MAX_SIDE));
    // An odd step does not fall in with a pattern.
    let step = (from / (size * SAMPLES)) | 1;
    let (mut sums, mut y) = (vec![(Vec4::ZERO, 0.0); size.element_product() as usize], 0);
    let add_row = |row: &[u8]| {
        let texels = row.chunks_exact(format.decoded().block_bytes()).zip(0..).step_by(step.x as usize);
        for (texel, x) in texels.take(if y % step.y == 0 { usize::MAX } else { 0 }) {
            let (place, color) = (UVec2::new(x, y) * size / from, color_of(texel, format.decoded(), is_srgb));
            let (sum, count) = &mut sums[(place.y * size.x + place.x) as usize];
            // The colour of a hole does not count.
            (*sum, *count) = (*sum + color.with_w(1.0) * color.w.max(1e-3), *count + 1.0);
        }
        y += 1;
    };
    let level = &bytes[..format.level_bytes(from) as usize];
    match format.is_compressed() {
        false => level.chunks_exact(format.level_bytes([from.x, 1]) as usize).for_each(add_row),
        #[cfg(feature = "transcode")]
        true => framewright_transcode::for_each_row(format, is_srgb, from, level, add_row),
        #[cfg(not(feature = "transcode"))]
        true => return None,
    }
    Some((size, sums.into_iter().map(|(sum, count)| (sum / sum.w).with_w(sum.w / count)).collect()))
}

fn color_of(texel: &[u8], format: TexelFormat, is_srgb: bool) -> Vec4 {
    let is_float = matches!(format, TexelFormat::R16Float | TexelFormat::Rg16Float | TexelFormat::Rgba16Float);
    let (mut color, channels) = (Vec4::W, texel.len() >> usize::from(is_float));
    for channel in 0..channels {
        color[channel] = match is_float {
            true => f16::from_le_bytes([texel[2 * channel], texel[2 * channel + 1]])
                .to_f32()
                .max(0.0)
                .min(f16::MAX.to_f32()),
            false if is_srgb && channels == 4 && channel < 3 => LINEAR_FROM_SRGB[usize::from(texel[channel])],
            false => f32::from(texel[channel]) / 255.0,
        };
    }
    if channels == 1 { Vec4::splat(color.x).with_w(1.0) } else { color }
}

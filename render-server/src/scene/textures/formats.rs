//! Which format a device holds a texture in.

use framewright_protocol::{TexelFormat, Texels, Texture};
use wgpu::{AstcBlock::*, AstcChannel, Features, TextureFormat};

/// The first that a device with these `features` can hold. `None` if that needs a conversion which is not built in.
pub(super) fn choose(texture: &Texture, features: Features) -> Option<TexelFormat> {
    use TexelFormat::*;
    let own = texture.format;
    // BC7 leads, since some drivers for the desktop offer the others only by decoding them.
    let transcoded: &[_] = match own {
        Uastc => &[Bc7, Astc { width: 4, height: 4 }, Etc2Rgba],
        Etc1s => &[Bc7, Etc2Rgb],
        Etc1sAlpha => &[Bc7, Etc2Rgba],
        _ => &[],
    };
    let converted = transcoded.iter().copied().chain([own.decoded()]).filter(|_| cfg!(feature = "transcode"));
    [own].into_iter().chain(converted).find(|&format| {
        // wgpu takes no first level that ends in part of a block.
        let is_whole = (texture.size % format.block_size()).max_element() == 0;
        is_whole && linear(format).is_some_and(|format| features.contains(format.required_features()))
    })
}

/// wgpu's name for one that was chosen for `texture`.
pub(super) fn on_device(format: TexelFormat, texture: &Texture) -> Option<TextureFormat> {
    let linear = linear(format)?;
    Some(if matches!(texture.texels, Texels::Linear(_)) { linear } else { linear.add_srgb_suffix() })
}

fn linear(format: TexelFormat) -> Option<TextureFormat> {
    Some(match format {
        TexelFormat::R8 => TextureFormat::R8Unorm,
        TexelFormat::Rg8 => TextureFormat::Rg8Unorm,
        TexelFormat::Rgba8 => TextureFormat::Rgba8Unorm,
        TexelFormat::R16Float => TextureFormat::R16Float,
        TexelFormat::Rg16Float => TextureFormat::Rg16Float,
        TexelFormat::Rgba16Float => TextureFormat::Rgba16Float,
        TexelFormat::Bc1 => TextureFormat::Bc1RgbaUnorm,
        TexelFormat::Bc2 => TextureFormat::Bc2RgbaUnorm,
        TexelFormat::Bc3 => TextureFormat::Bc3RgbaUnorm,
        TexelFormat::Bc4 => TextureFormat::Bc4RUnorm,
        TexelFormat::Bc5 => TextureFormat::Bc5RgUnorm,
        TexelFormat::Bc6h => TextureFormat::Bc6hRgbUfloat,
        TexelFormat::Bc7 => TextureFormat::Bc7RgbaUnorm,
        TexelFormat::Etc2Rgb => TextureFormat::Etc2Rgb8Unorm,
        TexelFormat::Etc2RgbA1 => TextureFormat::Etc2Rgb8A1Unorm,
        TexelFormat::Etc2Rgba => TextureFormat::Etc2Rgba8Unorm,
        TexelFormat::EacR11 => TextureFormat::EacR11Unorm,
        TexelFormat::EacRg11 => TextureFormat::EacRg11Unorm,
        TexelFormat::Astc { width, height } => {
            let blocks = [B4x4, B5x4, B5x5, B6x5, B6x6, B8x5, B8x6, B8x8, B10x5, B10x6, B10x8, B10x10, B12x10, B12x12];
            let all = blocks.map(|block| TextureFormat::Astc { block, channel: AstcChannel::Unorm });
            all.into_iter().find(|format| format.block_dimensions() == (width, height))?
        }
        _ => return None,
    })
}

#[cfg(all(test, feature = "transcode"))]
mod tests {
    use TexelFormat::*;

    use super::*;

    #[test]
    fn a_texture_stays_compressed_wherever_it_can() {
        let devices = [
            Features::TEXTURE_COMPRESSION_BC,
            Features::TEXTURE_COMPRESSION_ASTC | Features::TEXTURE_COMPRESSION_ETC2,
            Features::TEXTURE_COMPRESSION_ETC2,
            Features::empty(),
        ];
        let chosen = |format, side| devices.map(|it| choose(&Texture::linear(side, 24, []).with_format(format), it));
        let (small, large) = (Astc { width: 4, height: 4 }, Astc { width: 8, height: 6 });
        for (format, expected) in [
            (Uastc, [Bc7, small, Etc2Rgba, Rgba8]),
            (Etc1s, [Bc7, Etc2Rgb, Etc2Rgb, Rgba8]),
            (Etc1sAlpha, [Bc7, Etc2Rgba, Etc2Rgba, Rgba8]),
            (Bc5, [Bc5, Rg8, Rg8, Rg8]),
            (Bc6h, [Bc6h, Rgba16Float, Rgba16Float, Rgba16Float]),
            (EacR11, [R8, EacR11, EacR11, R8]),
            (large, [Rgba8, large, Rgba8, Rgba8]),
        ] {
            assert_eq!(chosen(format, 24), expected.map(Some), "{format:?}");
            assert_eq!(chosen(format, 23), [Some(format.decoded()); 4], "{format:?}, in part of a block");
        }
    }
}

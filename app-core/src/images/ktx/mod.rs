//! KTX2 files. Their levels are taken out of any supercompression, and are otherwise left as they are unless a swizzle changes them.

mod container;
mod etc1s;
mod swizzle;

use std::borrow::Cow;

use basisu::uastc;
use container::Container;
use framewright_protocol::{TexelFormat, Texture};
use glam::UVec2;
use ktx2::{ColorModel, Format, SupercompressionScheme as Scheme};
use ruzstd::decoding::FrameDecoder;
use swizzle::Swizzle;
#[cfg(feature = "gltf")]
pub(super) use swizzle::widened_bytes;

use super::{ImageError, check_size, damaged};

/// A file whose header has been read and found within the limits.
pub(crate) struct Ktx<'a> {
    file: Container<'a>,
    /// What it will be, with no bytes yet.
    texture: Texture,
    step: DecodeStep,
    /// Takes the texture's channels to those that the file means.
    swizzle: Swizzle,
}

/// A swizzle that a decoded texture has yet to go through.
pub(crate) struct PendingSwizzle {
    swizzle: Swizzle,
    is_srgb: bool,
}

impl PendingSwizzle {
    pub fn apply(&self, texture: &Texture) -> Texture {
        self.swizzle.apply(texture, self.is_srgb)
    }
}

/// The kinds of channel that a descriptor of Basis Universal names.
const ETC1S_GREEN: u8 = 4;
const UASTC_RGBA: u8 = 3;
const UASTC_RED_AND_ALPHA: u8 = 5;
const UASTC_RED_AND_GREEN: u8 = 6;

/// What is done to a level on its way into the texture.
#[derive(Clone, Copy)]
enum DecodeStep {
    Copy,
    /// Its texels have `stored` channels, which are spread over four.
    Widen {
        stored: usize,
        spread: Swizzle,
    },
    /// Basis Universal's two channels, which are in red and alpha, become BC5.
    RedAndAlpha,
    /// UASTC's red and green become texels.
    RedAndGreen,
}

fn unsupported(what: impl std::fmt::Display) -> ImageError {
    ImageError::Unsupported(format!("it is a KTX2 file {what}"))
}

impl<'a> Ktx<'a> {
    pub fn open(bytes: &'a [u8], max_size: u32) -> Result<Self, ImageError> {
        let file = Container::read(bytes)?;
        let header = file.header;
        if header.pixel_depth > 0 || header.layer_count > 1 || header.face_count > 1 {
            return Err(unsupported("of a volume, an array or a cube, and not of one picture"));
        } else if file.is_premultiplied {
            return Err(unsupported("with premultiplied alpha"));
        }
        let (size, levels) = (UVec2::new(header.pixel_width, header.pixel_height.max(1)), header.level_count.max(1));
        check_size(size, max_size)?;
        if levels > size.max_element().ilog2() + 1 {
            return Err(damaged(format_args!("{}x{} texels cannot have {levels} levels", size.x, size.y)));
        }
        let (format, step) = header.format.map_or_else(|| basis(&file), plain)?;
        let swizzle = swizzle(&file, format)?;
        match (header.supercompression_scheme, file.model == Some(ColorModel::ETC1S)) {
            (None | Some(Scheme::Zstandard), false) => {}
            (Some(Scheme::BasisLZ), true) if header.format.is_none() => {}
            (Some(Scheme::BasisLZ), _) | (_, true) => return Err(damaged("ETC1S and BasisLZ only go together")),
            (Some(other), _) => return Err(unsupported(format_args!("that is supercompressed with {other:?}"))),
        }
        Ok(Self {
            texture: Texture::linear(size.x, size.y, []).with_format(format).with_levels(levels),
            file,
            step,
            swizzle,
        })
    }

    pub fn decoded_bytes(&self) -> u64 {
        self.texture.level_sizes().map(|size| self.texture.format.level_bytes(size)).sum()
    }

    pub fn decode(&self) -> Result<(Texture, Option<PendingSwizzle>), ImageError> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(self.decoded_bytes() as usize).map_err(damaged)?;
        if self.file.header.supercompression_scheme == Some(Scheme::BasisLZ) {
            let unpacked = etc1s::unpack(&self.file, &self.texture, bytes);
            bytes = unpacked.ok_or_else(|| damaged("its ETC1S blocks do not decode"))?;
        } else {
            for (level, (&stored, size)) in self.file.levels.iter().zip(self.texture.level_sizes()).enumerate() {
                let stored = self.inflate(stored, size).map_err(|why| damaged(format_args!("level {level} {why}")))?;
                self.append(&stored, size, &mut bytes).ok_or_else(|| damaged("its UASTC blocks do not decode"))?;
            }
        }
        if matches!(self.texture.format, TexelFormat::R16Float | TexelFormat::Rg16Float | TexelFormat::Rgba16Float) {
            bytes.as_chunks_mut().0.iter_mut().for_each(make_finite);
        }
        let (texture, is_srgb) = (self.texture.with_bytes(self.texture.size, &bytes), self.file.is_srgb);
        let pending =
            self.swizzle.changes(&texture, is_srgb).then_some(PendingSwizzle { swizzle: self.swizzle, is_srgb });
        Ok((texture, pending))
    }

    fn inflate<'b>(&self, (stored, inflated): (&'b [u8], u64), size: UVec2) -> Result<Cow<'b, [u8]>, String> {
        let expected = match self.step {
            DecodeStep::Copy => self.texture.format.level_bytes(size),
            DecodeStep::Widen { stored, .. } => self.texture.format.level_bytes(size) / 4 * stored as u64,
            DecodeStep::RedAndAlpha | DecodeStep::RedAndGreen => TexelFormat::Uastc.level_bytes(size),
        };
        let is_deflated = self.file.header.supercompression_scheme.is_some();
        let found = if is_deflated { inflated } else { stored.len() as u64 };
        if found != expected {
            return Err(format!("has {found} bytes, and its size needs {expected}"));
        } else if !is_deflated {
            return Ok(stored.into());
        }
        let mut bytes = vec![0; expected as usize];
        match FrameDecoder::new().decode_all(stored, &mut bytes) {
            Ok(length) if length == bytes.len() => Ok(bytes.into()),
            Ok(length) => Err(format!("inflates to {length} of {expected} bytes")),
            Err(cause) => Err(format!("does not inflate: {cause}")),
        }
    }

    fn append(&self, stored: &[u8], size: UVec2, bytes: &mut Vec<u8>) -> Option<()> {
        let blocks = stored.as_chunks::<16>().0;
        match self.step {
            DecodeStep::Copy => bytes.extend(stored),
            DecodeStep::Widen { stored: channels, spread } => {
                spread.append(stored, channels, self.texture.format, bytes)
            }
            DecodeStep::RedAndAlpha => {
                for block in blocks {
                    bytes.extend(uastc::bc3_bc5::transcode_uastc_to_bc5(block, true, 0, 3)?);
                }
            }
            DecodeStep::RedAndGreen => {
                let (width, mut rows) = (size.x as usize, 0..size.y as usize);
                for blocks in blocks.chunks_exact(width.div_ceil(4)) {
                    let unpacked = blocks.iter().map(|block| uastc::unpack::unpack_uastc(block, false));
                    let unpacked = unpacked.collect::<Option<Vec<_>>>()?;
                    for y in rows.by_ref().take(4) {
                        bytes.extend((0..width).flat_map(|x| &unpacked[x / 4][y % 4 * 4 + x % 4].c[..2]));
                    }
                }
            }
        }
        Some(())
    }
}

/// A half that overflowed becomes the largest, and NaN becomes zero.
fn make_finite(half: &mut [u8; 2]) {
    const INFINITY: u16 = 0x7c00;
    let bits = u16::from_le_bytes(*half);
    if bits & 0x7fff >= INFINITY {
        *half = if bits & 0x7fff == INFINITY { bits - 1 } else { 0 }.to_le_bytes();
    }
}

/// For a file that names a Vulkan format.
fn plain(format: Format) -> Result<(TexelFormat, DecodeStep), ImageError> {
    use TexelFormat::*;
    let widen = |to, stored, spread| Ok((to, DecodeStep::Widen { stored, spread: Swizzle::new(spread) }));
    let same = match format {
        // No GPU format that wgpu has decodes sRGB in fewer than four channels.
        Format::R8_SRGB => return widen(Rgba8, 1, b"rrr1"),
        Format::R8G8_SRGB => return widen(Rgba8, 2, b"rrrg"),
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => return widen(Rgba8, 3, b"rgb1"),
        Format::B8G8R8_UNORM | Format::B8G8R8_SRGB => return widen(Rgba8, 3, b"bgr1"),
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => return widen(Rgba8, 4, b"bgra"),
        Format::R16G16B16_SFLOAT => return widen(Rgba16Float, 3, b"rgb1"),
        Format::R8_UNORM => R8,
        Format::R8G8_UNORM => Rg8,
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => Rgba8,
        Format::R16_SFLOAT => R16Float,
        Format::R16G16_SFLOAT => Rg16Float,
        Format::R16G16B16A16_SFLOAT => Rgba16Float,
        Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK => Bc1,
        Format::BC1_RGBA_UNORM_BLOCK | Format::BC1_RGBA_SRGB_BLOCK => Bc1,
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => Bc2,
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => Bc3,
        Format::BC4_UNORM_BLOCK => Bc4,
        Format::BC5_UNORM_BLOCK => Bc5,
        Format::BC6H_UFLOAT_BLOCK => Bc6h,
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => Bc7,
        Format::ETC2_R8G8B8_UNORM_BLOCK | Format::ETC2_R8G8B8_SRGB_BLOCK => Etc2Rgb,
        Format::ETC2_R8G8B8A1_UNORM_BLOCK | Format::ETC2_R8G8B8A1_SRGB_BLOCK => Etc2RgbA1,
        Format::ETC2_R8G8B8A8_UNORM_BLOCK | Format::ETC2_R8G8B8A8_SRGB_BLOCK => Etc2Rgba,
        Format::EAC_R11_UNORM_BLOCK => EacR11,
        Format::EAC_R11G11_UNORM_BLOCK => EacRg11,
        _ => {
            // Each size is listed twice, the second time as sRGB.
            let place = format.value().wrapping_sub(Format::ASTC_4x4_UNORM_BLOCK.value()) / 2;
            let block = TexelFormat::ASTC_BLOCKS.get(place as usize);
            let &[width, height] = block.ok_or_else(|| unsupported(format_args!("in the format {format:?}")))?;
            Astc { width, height }
        }
    };
    Ok((same, DecodeStep::Copy))
}

/// For a file that names none. Two channels are data, unless they are sRGB, which makes them a grey and its alpha.
fn basis(file: &Container) -> Result<(TexelFormat, DecodeStep), ImageError> {
    let is_data = !file.is_srgb;
    Ok(match (file.model, &file.channels[..]) {
        (Some(ColorModel::ETC1S), [_]) => (TexelFormat::Etc1s, DecodeStep::Copy),
        (Some(ColorModel::ETC1S), [_, ETC1S_GREEN]) if is_data => (TexelFormat::Bc5, DecodeStep::RedAndAlpha),
        (Some(ColorModel::ETC1S), [_, _]) => (TexelFormat::Etc1sAlpha, DecodeStep::Copy),
        (Some(ColorModel::UASTC), [UASTC_RED_AND_ALPHA]) if is_data => (TexelFormat::Bc5, DecodeStep::RedAndAlpha),
        (Some(ColorModel::UASTC), [UASTC_RED_AND_GREEN]) if is_data => (TexelFormat::Rg8, DecodeStep::RedAndGreen),
        (Some(ColorModel::UASTC), [_]) => (TexelFormat::Uastc, DecodeStep::Copy),
        _ => return Err(unsupported("that has no Vulkan format, and is neither ETC1S nor UASTC")),
    })
}

/// What takes the channels of a texture in `format` to those that the file means, by its own format and its swizzle.
fn swizzle(file: &Container, format: TexelFormat) -> Result<Swizzle, ImageError> {
    let shown = Swizzle::shown_by(format);
    // Where the texture has each of the file's channels, and what a file with no swizzle looks like.
    let (channels, usual) = match (file.header.format, format, &file.channels[..]) {
        (Some(Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK), ..) => (Swizzle::RGB, Swizzle::RGB),
        (Some(Format::R8G8_SRGB), ..) => (Swizzle::new(b"ra01"), shown),
        (Some(Format::R8_SRGB), ..) => (Swizzle::new(b"r001"), shown),
        _ if shown == Swizzle::new(b"rrr1") => (Swizzle::new(b"r001"), shown),
        // Exporters call the second of Basis Universal's two channels green or alpha.
        (None, TexelFormat::Bc5 | TexelFormat::Rg8, _) => (Swizzle::new(b"rg0g"), shown),
        (None, TexelFormat::Etc1sAlpha, [_, ETC1S_GREEN]) | (None, TexelFormat::Uastc, [UASTC_RED_AND_ALPHA]) => {
            (Swizzle::new(b"raba"), shown)
        }
        (None, TexelFormat::Uastc, &[kind]) if kind != UASTC_RGBA => (Swizzle::RGB, Swizzle::RGB),
        _ => (shown, shown),
    };
    match Swizzle::parse(file.swizzle) {
        Some(Swizzle::RGBA) => Ok(usual),
        Some(Swizzle::RGB) => Ok(Swizzle::RGB.after(usual)),
        Some(other) => Ok(other.after(channels)),
        None => Err(unsupported(format_args!("with the swizzle \"{}\"", file.swizzle.escape_ascii()))),
    }
}

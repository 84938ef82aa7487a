//! A texture's file of any format, between reading its header and decoding it.

use std::io::Cursor;

use framewright_protocol::{TexelFormat, Texels, Texture};
use glam::UVec2;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

#[cfg(feature = "ktx2")]
use super::ktx::{Ktx, PendingSwizzle};
use super::{ColorSpace, ImageError, check_density, check_size, damaged};

const KTX2_MAGIC: &[u8] = b"\xabKTX 20\xbb";

/// A file whose header has been read and found within the limits.
pub(crate) enum ImageFile<'a> {
    Pixels(Box<dyn ImageDecoder + 'a>),
    #[cfg(feature = "ktx2")]
    Ktx(Box<Ktx<'a>>),
}

impl<'a> ImageFile<'a> {
    pub fn open(bytes: &'a [u8], max_size: u32) -> Result<Self, ImageError> {
        let lacking =
            |format, feature| ImageError::Unsupported(format!("{format} needs the `{feature}` Cargo feature"));
        let format = match image::guess_format(bytes) {
            #[cfg(feature = "ktx2")]
            _ if bytes.starts_with(KTX2_MAGIC) => return Ktx::open(bytes, max_size).map(Box::new).map(Self::Ktx),
            #[cfg(not(feature = "ktx2"))]
            _ if bytes.starts_with(KTX2_MAGIC) => return Err(lacking("KTX2", "ktx2")),
            _ if bytes.is_empty() => return Err(damaged("it is empty")),
            Ok(ImageFormat::WebP) if !cfg!(feature = "webp") => return Err(lacking("WebP", "webp")),
            Ok(ImageFormat::WebP) if !has_whole_riff(bytes) => return Err(damaged("it is cut short")),
            Ok(ImageFormat::WebP) if is_animated(bytes) => {
                return Err(ImageError::Unsupported("it is animated".into()));
            }
            Ok(ImageFormat::Jpeg) if !has_jpeg_end_marker(bytes) => return Err(damaged("it is cut short")),
            Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::WebP)) => format,
            _ => return Err(ImageError::WrongFormat { expected: "PNG, JPEG, WebP or KTX2" }),
        };
        let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)?;
        let size = decoder.dimensions().into();
        check_size(size, max_size)?;
        // A WebP of one colour takes a few dozen bytes at any size.
        if format != ImageFormat::WebP {
            check_density(size, bytes.len())?;
        }
        Ok(Self::Pixels(Box::new(decoder)))
    }

    /// How many bytes it decodes into.
    #[cfg(feature = "gltf")]
    pub fn decoded_bytes(&self) -> u64 {
        match self {
            Self::Pixels(decoder) => TexelFormat::Rgba8.level_bytes(UVec2::from(decoder.dimensions())),
            #[cfg(feature = "ktx2")]
            Self::Ktx(file) => file.decoded_bytes(),
        }
    }

    pub fn decode(self) -> Result<Decoded, ImageError> {
        match self {
            Self::Pixels(decoder) => {
                let size = UVec2::from(decoder.dimensions());
                let rgba = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgba8();
                Ok(Decoded::Final(Texture::linear(size.x, size.y, rgba.into_raw())))
            }
            #[cfg(feature = "ktx2")]
            Self::Ktx(file) => Ok(match file.decode()? {
                (texture, None) => Decoded::Final(texture),
                (texture, Some(swizzle)) => Decoded::Unswizzled(texture, swizzle),
            }),
        }
    }
}

/// A picture's texels. Only they tell whether a swizzle needs more memory than the header did.
pub(crate) enum Decoded {
    Final(Texture),
    #[cfg(feature = "ktx2")]
    Unswizzled(Texture, PendingSwizzle),
}

impl Decoded {
    /// How many more bytes [`finish`](Self::finish) takes.
    #[cfg(feature = "gltf")]
    pub fn extra_bytes(&self) -> u64 {
        match self {
            Self::Final(_) => 0,
            #[cfg(feature = "ktx2")]
            Self::Unswizzled(texture, _) => super::ktx::widened_bytes(texture),
        }
    }

    /// As data, until [`in_space`] says otherwise.
    pub fn finish(self) -> Texture {
        match self {
            Self::Final(texture) => texture,
            #[cfg(feature = "ktx2")]
            Self::Unswizzled(texture, swizzle) => swizzle.apply(&texture),
        }
    }
}

/// A decoded picture as colours or as data, if its format leaves that open.
pub(crate) fn in_space(mut texture: Texture, space: ColorSpace) -> Texture {
    if let (Texels::Linear(bytes), ColorSpace::Srgb, TexelFormat::Rgba8) =
        (&texture.texels, space, texture.format.decoded())
    {
        texture.texels = Texels::Srgb(bytes.clone());
    }
    texture
}

fn has_whole_riff(bytes: &[u8]) -> bool {
    let length = bytes.get(4..).and_then(<[u8]>::split_first_chunk);
    length.is_some_and(|(&length, rest)| u32::from_le_bytes(length) as usize <= rest.len())
}

/// The decoder does not check that a frame of an animation has the size that it claims, and panics.
fn is_animated(webp: &[u8]) -> bool {
    matches!(webp.get(12..), Some([b'V', b'P', b'8', b'X', _, _, _, _, flags, ..]) if flags & 2 != 0)
}

/// The decoder fills in what a truncated JPEG lacks with grey, and says nothing.
fn has_jpeg_end_marker(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    // Headers are skipped whole, since they can hold a thumbnail with an end marker of its own.
    let mut rest = &bytes[2..];
    while let &[0xff, marker @ 0xc0..=0xfe, high, low, ..] = rest
        && marker != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|pair| pair == [0xff, 0xd9])
}

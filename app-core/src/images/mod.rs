//! Picture files: PNG, JPEG, WebP and KTX2 as textures, Radiance `.hdr` as environments, and frames as PNG.
//!
//! A file's format is told from its contents, never from its name. Gamma, colour profiles and
//! orientation tags are ignored, as glTF demands.

#[cfg(feature = "ktx2")]
mod ktx;
mod picture;
#[cfg(test)]
pub(crate) mod tests;

use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use framewright_files::write_file;
use framewright_protocol::{EnvironmentMap, Image, Texture};
use glam::{UVec2, Vec3};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder,
    codecs::{hdr::HdrDecoder, png::PngEncoder},
};
pub(crate) use picture::{ImageFile, in_space};

/// The longest side of a picture that is read, in pixels.
pub const MAX_IMAGE_SIZE: u32 = 16_384;
const MAX_FILE_BYTES: u64 = 1 << 30;
/// Deflate shrinks by 1032 to 1 at best, and a PNG can hold 8 pixels in a byte. JPEG and Radiance do worse.
const MAX_PIXELS_PER_BYTE: u64 = 1032 * 8;

/// Why a picture could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// A file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// The bytes are in some other format.
    #[error("not a {expected} picture: convert it to that")]
    WrongFormat {
        /// The formats that would do.
        expected: &'static str,
    },
    /// The picture is cut short or corrupt.
    #[error("the picture is damaged: {0}")]
    Damaged(String),
    /// A side is longer than the limit.
    #[error("the picture is {}x{}, and the limit is {max} a side: scale it down", size.x, size.y)]
    TooLarge {
        /// Its width and height.
        size: UVec2,
        /// The limit.
        max: u32,
    },
    /// The picture is sound, but of a kind that is not read, or whose Cargo feature is off.
    #[error("the picture is not supported: {0}")]
    Unsupported(String),
}

/// What a picture's bytes mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Colours, such as a base colour or a sprite.
    Srgb,
    /// Data, such as normals or roughness.
    Linear,
}

/// Reads a PNG or JPEG file, or with their Cargo features a WebP or KTX2 one.
///
/// A KTX2 file keeps its mipmaps, and its format unless a swizzle changes its texels. If that format is
/// always linear, `space` is ignored.
pub fn load_texture(path: impl AsRef<Path>, space: ColorSpace) -> Result<Texture, ImageError> {
    decode_texture(&read(path.as_ref())?, space)
}

/// Decodes the bytes of such a file.
pub fn decode_texture(bytes: &[u8], space: ColorSpace) -> Result<Texture, ImageError> {
    Ok(in_space(ImageFile::open(bytes, MAX_IMAGE_SIZE)?.decode()?.finish(), space))
}

/// Reads an equirectangular Radiance `.hdr` file.
pub fn load_environment(path: impl AsRef<Path>) -> Result<EnvironmentMap, ImageError> {
    decode_environment(&read(path.as_ref())?)
}

/// Decodes the bytes of an equirectangular Radiance `.hdr` file.
pub fn decode_environment(bytes: &[u8]) -> Result<EnvironmentMap, ImageError> {
    // The program's name follows, and is `RGBE` about as often as `RADIANCE`. A strict decoder takes only one.
    if !bytes.starts_with(b"#?") {
        return Err(ImageError::WrongFormat { expected: "Radiance (.hdr)" });
    }
    let decoder = HdrDecoder::new_nonstrict(bytes).map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    check_size(UVec2::new(width, height), MAX_IMAGE_SIZE)?;
    check_density(UVec2::new(width, height), bytes.len())?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    Ok(EnvironmentMap::new(width, height, picture.pixels().map(|texel| Vec3::from(texel.0)).collect()))
}

/// Writes a frame as a PNG file. If that fails, a file that was at `path` is as it was.
pub fn save_png(image: &Image, path: impl AsRef<Path>) -> Result<(), ImageError> {
    let path = path.as_ref();
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(image.pixels().as_flattened(), image.size().x, image.size().y, ExtendedColorType::Rgba8)
        .map_err(io::Error::other)
        .and_then(|()| write_file(path, |file| file.write_all(&png)))
        .map_err(|cause| ImageError::Write { path: path.into(), cause })
}

fn check_size(size: UVec2, max: u32) -> Result<(), ImageError> {
    if size.max_element() > max {
        Err(ImageError::TooLarge { size, max })
    } else if size.min_element() == 0 {
        Err(damaged(format_args!("it has {}x{} pixels", size.x, size.y)))
    } else {
        Ok(())
    }
}

fn check_density(size: UVec2, file_bytes: usize) -> Result<(), ImageError> {
    if u64::from(size.x) * u64::from(size.y) > file_bytes as u64 * MAX_PIXELS_PER_BYTE {
        return Err(damaged(format_args!("{file_bytes} bytes cannot hold {}x{} pixels", size.x, size.y)));
    }
    Ok(())
}

fn damaged(cause: impl ToString) -> ImageError {
    ImageError::Damaged(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

fn read(path: &Path) -> Result<Vec<u8>, ImageError> {
    read_at_most(path, MAX_FILE_BYTES).map_err(|cause| ImageError::Read { path: path.into(), cause })
}

/// Reads a whole file, unless it is longer than `max_bytes`. A pipe or a device has no length to ask for.
pub(crate) fn read_at_most(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than {max_bytes} bytes"));
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > max_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes { Err(too_large()) } else { Ok(bytes) }
}

//! Picture files: PNG and JPEG as textures, Radiance `.hdr` as environments, and frames as PNG.
//!
//! A file's format is told from its contents, never from its name. Gamma, colour profiles and
//! orientation tags are ignored, as glTF demands.

use std::{
    fs::{self, File},
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use framewright_protocol::{EnvironmentMap, Image, Texture};
use glam::{UVec2, Vec3};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
    codecs::{hdr::HdrDecoder, png::PngEncoder},
};

/// The longest side of a picture that is read, in pixels.
pub const MAX_IMAGE_SIZE: u32 = 16_384;
const MAX_FILE_BYTES: u64 = 1 << 30;
/// Deflate shrinks by 1032 to 1 at best, and a PNG can hold 8 pixels in a byte. The other formats do worse.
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

/// Reads a PNG or JPEG file.
pub fn load_texture(path: impl AsRef<Path>, space: ColorSpace) -> Result<Texture, ImageError> {
    decode_texture(&read(path.as_ref())?, space)
}

/// Decodes the bytes of a PNG or JPEG file.
pub fn decode_texture(bytes: &[u8], space: ColorSpace) -> Result<Texture, ImageError> {
    let picture = Picture::open(bytes, MAX_IMAGE_SIZE)?;
    let size = picture.size();
    let rgba = picture.into_rgba()?;
    Ok(match space {
        ColorSpace::Srgb => Texture::srgb(size.x, size.y, rgba),
        ColorSpace::Linear => Texture::linear(size.x, size.y, rgba),
    })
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
    check_size(UVec2::new(width, height), MAX_IMAGE_SIZE, bytes.len())?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    Ok(EnvironmentMap::new(width, height, picture.pixels().map(|texel| Vec3::from(texel.0)).collect()))
}

/// Writes a frame as a PNG file.
pub fn save_png(image: &Image, path: impl AsRef<Path>) -> Result<(), ImageError> {
    let path = path.as_ref();
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(image.pixels().as_flattened(), image.size().x, image.size().y, ExtendedColorType::Rgba8)
        .map_err(io::Error::other)
        .and_then(|()| fs::write(path, png))
        .map_err(|cause| ImageError::Write { path: path.into(), cause })
}

/// A PNG or JPEG whose header has been read and found within the limits.
pub(crate) struct Picture<'a>(Box<dyn ImageDecoder + 'a>);

impl<'a> Picture<'a> {
    pub fn open(bytes: &'a [u8], max_size: u32) -> Result<Self, ImageError> {
        let format = match image::guess_format(bytes) {
            Ok(ImageFormat::Jpeg) if !has_jpeg_end_marker(bytes) => return Err(damaged("it is cut short")),
            Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) => format,
            _ => return Err(ImageError::WrongFormat { expected: "PNG or JPEG" }),
        };
        let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)?;
        let picture = Self(Box::new(decoder));
        check_size(picture.size(), max_size, bytes.len())?;
        Ok(picture)
    }

    pub fn size(&self) -> UVec2 {
        self.0.dimensions().into()
    }

    pub fn into_rgba(self) -> Result<Vec<u8>, ImageError> {
        Ok(DynamicImage::from_decoder(self.0).map_err(damaged)?.into_rgba8().into_raw())
    }
}

fn check_size(size: UVec2, max: u32, file_bytes: usize) -> Result<(), ImageError> {
    let pixels = u64::from(size.x) * u64::from(size.y);
    if size.max_element() > max {
        Err(ImageError::TooLarge { size, max })
    } else if pixels == 0 || pixels > file_bytes as u64 * MAX_PIXELS_PER_BYTE {
        Err(damaged(format_args!("{file_bytes} bytes cannot hold {}x{} pixels", size.x, size.y)))
    } else {
        Ok(())
    }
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

#[cfg(test)]
mod tests {
    use image::codecs::jpeg::JpegEncoder;

    use super::*;

    #[test]
    fn a_saved_frame_loads_as_the_same_texels_whatever_the_file_is_called() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("frame.JPG");
        let pixels = vec![[255, 0, 0, 255], [1, 2, 3, 4]];
        save_png(&Image::new(UVec2::new(1, 2), pixels.clone()).unwrap(), &path).unwrap();
        assert_eq!(load_texture(&path, ColorSpace::Srgb).unwrap(), Texture::srgb(1, 2, pixels.as_flattened()));
        assert_eq!(load_texture(&path, ColorSpace::Linear).unwrap(), Texture::linear(1, 2, pixels.as_flattened()));
    }

    #[test]
    fn a_jpeg_decodes_whole_or_not_at_all() {
        let mut jpeg = Vec::new();
        JpegEncoder::new(&mut jpeg).write_image(&[200; 32 * 32], 32, 32, ExtendedColorType::L8).unwrap();
        let texture = decode_texture(&jpeg, ColorSpace::Srgb).unwrap();
        assert_eq!(texture.texels.bytes().unwrap()[..4], [200, 200, 200, 255]);
        for length in 0..jpeg.len() {
            assert!(decode_texture(&jpeg[..length], ColorSpace::Srgb).is_err(), "{length} bytes");
        }
    }

    #[test]
    fn radiance_texels_are_a_mantissa_times_a_shared_power_of_two() {
        for program in ["RADIANCE", "RGBE"] {
            let mut file = format!("#?{program}\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n").into_bytes();
            file.extend([128, 64, 32, 129, 128, 0, 0, 139]);
            let texels = vec![Vec3::new(1.0, 0.5, 0.25), Vec3::new(1024.0, 0.0, 0.0)];
            assert_eq!(decode_environment(&file).unwrap(), EnvironmentMap::new(2, 1, texels));
            assert!(matches!(decode_environment(&file[..file.len() - 1]), Err(ImageError::Damaged(_))));
        }
    }

    #[test]
    fn a_size_that_the_file_cannot_hold_is_refused_from_the_header() {
        let refusal = |size: &str| decode_environment(format!("#?RADIANCE\n\n{size}\n").as_bytes()).unwrap_err();
        assert!(matches!(refusal("-Y 1 +X 16385"), ImageError::TooLarge { max: MAX_IMAGE_SIZE, .. }));
        assert!(refusal("-Y 16000 +X 16000").to_string().contains("cannot hold 16000x16000 pixels"));
        assert!(refusal("-Y 0 +X 4").to_string().contains("4x0"));
    }

    #[test]
    fn other_formats_and_missing_files_are_named() {
        let error = decode_texture(b"GIF89a", ColorSpace::Srgb).unwrap_err();
        assert!(matches!(error, ImageError::WrongFormat { expected: "PNG or JPEG" }));
        assert!(matches!(decode_environment(b"\x89PNG"), Err(ImageError::WrongFormat { .. })));
        assert!(load_environment("no such sky.hdr").unwrap_err().to_string().contains("no such sky.hdr"));
    }
}

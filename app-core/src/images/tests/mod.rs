//! The tests of picture files, and the small ones that they make.

#[cfg(feature = "ktx2")]
mod ktx;
#[cfg(feature = "ktx2")]
pub(crate) mod ktx_file;
#[cfg(all(feature = "ktx2", feature = "webp"))]
mod mutation;
#[cfg(feature = "webp")]
pub(crate) mod webp;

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
    assert!(matches!(error, ImageError::WrongFormat { expected: "PNG, JPEG, WebP or KTX2" }));
    assert!(matches!(decode_environment(b"\x89PNG"), Err(ImageError::WrongFormat { .. })));
    assert!(load_environment("no such sky.hdr").unwrap_err().to_string().contains("no such sky.hdr"));
}

//! What WebP files become.

use image::codecs::webp::WebPEncoder;

use super::*;

pub fn lossless(width: u32, rgba: &[u8]) -> Vec<u8> {
    let (mut file, height) = (Vec::new(), rgba.len() as u32 / 4 / width);
    WebPEncoder::new_lossless(&mut file).write_image(rgba, width, height, ExtendedColorType::Rgba8).unwrap();
    file
}

fn chunk(name: &[u8], contents: &[u8]) -> Vec<u8> {
    [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
}

/// One key frame of 24x20 pixels, of which the arithmetic decoder makes some picture, with an alpha of 77.
pub fn lossy() -> Vec<u8> {
    const HAS_ALPHA: u8 = 16;
    let tag = (1u32 << 4 | 200 << 5).to_le_bytes();
    let frame = [&tag[..3], &[0x9d, 0x01, 0x2a, 24, 0, 20, 0], &[0; 400]].concat();
    let header = chunk(b"VP8X", &[HAS_ALPHA, 0, 0, 0, 23, 0, 0, 19, 0, 0]);
    let alpha = chunk(b"ALPH", &[&[0][..], &[77; 24 * 20]].concat());
    chunk(b"RIFF", &[b"WEBP".into(), header, alpha, chunk(b"VP8 ", &frame)].concat())
}

#[test]
fn an_animation_is_refused() {
    let mut file = lossy();
    file[20] |= 2;
    let error = decode_texture(&file, ColorSpace::Srgb).unwrap_err();
    assert_eq!(error.to_string(), "the picture is not supported: it is animated");
}

#[test]
fn a_webp_decodes_whole_or_not_at_all() {
    let rgba: Vec<u8> = (0..=255).collect();
    let (lossless, lossy) = (lossless(16, &rgba), lossy());
    assert_eq!(decode_texture(&lossless, ColorSpace::Srgb).unwrap(), Texture::srgb(16, 4, rgba));
    let texture = decode_texture(&lossy, ColorSpace::Srgb).unwrap();
    assert_eq!((texture.size, texture.texels.bytes().unwrap().last()), (UVec2::new(24, 20), Some(&77)));
    for file in [lossless, lossy] {
        assert!((0..file.len()).all(|length| decode_texture(&file[..length], ColorSpace::Srgb).is_err()));
    }
}

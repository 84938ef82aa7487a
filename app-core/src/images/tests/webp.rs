//! What WebP files become.

use image::codecs::webp::WebPEncoder;

use super::*;

pub fn lossless(width: u32, rgba: &[u8]) -> Vec<u8> {
    let (mut file, height) = (Vec::new(), rgba.len() as u32 / 4 / width);
    WebPEncoder::new_lossless(&mut file).write_image(rgba, width, height, ExtendedColorType::Rgba8).unwrap();
    file
}

/// One key frame of 24x20 pixels. Its arithmetic decoder makes some picture of any `contents`.
pub fn lossy(contents: &[u8]) -> Vec<u8> {
    let chunk = |name: &[u8], contents: &[u8]| [name, &(contents.len() as u32).to_le_bytes(), contents].concat();
    let tag = (1 << 4 | (contents.len() as u32 / 2) << 5).to_le_bytes();
    let frame = [&tag[..3], &[0x9d, 0x01, 0x2a, 24, 0, 20, 0], contents].concat();
    chunk(b"RIFF", &[b"WEBP", &chunk(b"VP8 ", &frame)[..]].concat())
}

#[test]
fn a_webp_decodes_whole_or_not_at_all() {
    let rgba: Vec<u8> = (0..=255).collect();
    let (lossless, lossy) = (lossless(16, &rgba), lossy(&[0; 400]));
    assert_eq!(decode_texture(&lossless, ColorSpace::Srgb).unwrap(), Texture::srgb(16, 4, rgba));
    assert_eq!(decode_texture(&lossy, ColorSpace::Srgb).unwrap().size, UVec2::new(24, 20));
    for file in [lossless, lossy] {
        assert!((0..file.len()).all(|length| decode_texture(&file[..length], ColorSpace::Srgb).is_err()));
    }
}

//! Turning compressed blocks into those of another format, or into texels. Any bytes will do.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

mod etc;

use basisu::{
    astc,
    basislz::{
        etc1s::{Endpoint, Selector},
        etc1s_bc7::{convert_etc1s_to_bc7_m5_alpha, convert_etc1s_to_bc7_m5_color},
        etc1s_etc2::convert_etc1s_to_etc2_eac_a8,
    },
    color::Color32,
    etc::uastc_to_etc2::transcode_uastc_to_etc2_rgba,
    fastenc::bc7f::{fast_pack_bc7_auto_rgba, flags},
    uastc::{astc_pack::transcode_uastc_to_astc, bc7::transcode_uastc_to_bc7, unpack::unpack_uastc},
};
use framewright_protocol::TexelFormat::{self, *};
use glam::UVec2;

/// What a GPU shows for a block of ASTC that means nothing.
const MAGENTA: [u8; 4] = [255, 0, 255, 255];
/// Magenta as UASTC: the five bits of the mode for one colour, and the colour.
const MAGENTA_UASTC: [u8; 16] = (0x17 | (u32::from_le_bytes(MAGENTA) as u128) << 5).to_le_bytes();
/// One, as a 16-bit float.
const HALF_ONE: u16 = 0x3c00;
/// Of the largest block, as RGBA.
const MAX_TEXELS: usize = 12 * 12;

/// Replaces `rows` with a row of `blocks` in a format that was chosen for them: one row of blocks, or as
/// many rows of texels as a block is high.
pub fn convert(from: TexelFormat, to: TexelFormat, is_srgb: bool, blocks: &[u8], rows: &mut Vec<u8>) {
    let blocks = blocks.chunks_exact(from.block_bytes());
    rows.clear();
    if to.is_compressed() {
        return blocks.for_each(|block| rows.extend(&transcode(from, to, padded(block))[..to.block_bytes()]));
    }
    let width = from.block_size().x as usize * to.block_bytes();
    let pitch = width * blocks.len();
    rows.resize(pitch * from.block_size().y as usize, 0);
    let mut texels = [[0; 4]; MAX_TEXELS];
    for (index, block) in blocks.enumerate() {
        decode(from, is_srgb, padded(block), &mut texels);
        for (row, part) in rows.chunks_exact_mut(pitch).zip(texels.as_flattened().chunks_exact(width)) {
            row[index * width..][..width].copy_from_slice(part);
        }
    }
}

/// Hands `take` each row of texels of a `level` of this `size`, from the top, in its [`TexelFormat::decoded`] format.
pub fn for_each_row(format: TexelFormat, is_srgb: bool, size: UVec2, level: &[u8], mut take: impl FnMut(&[u8])) {
    let stored_rows = level.chunks_exact(format.level_bytes([size.x, 1]) as usize);
    if !format.is_compressed() {
        return stored_rows.for_each(take);
    }
    let (row_bytes, height) = (format.decoded().level_bytes([size.x, 1]) as usize, format.block_size().y as usize);
    let mut rows = Vec::new();
    for (blocks, top) in stored_rows.zip((0..size.y as usize).step_by(height)) {
        convert(format, format.decoded(), is_srgb, blocks, &mut rows);
        rows.chunks_exact(rows.len() / height).take(size.y as usize - top).for_each(|row| take(&row[..row_bytes]));
    }
}

/// Compresses four rows of four texels as BC7.
pub fn to_bc7(texels: &[[u8; 4]; 16]) -> [u8; 16] {
    let mut block = [0; 16];
    fast_pack_bc7_auto_rgba(&mut block, texels, flags::DEFAULT);
    kept_opaque(block)
}

/// In BC7's mode 6 an endpoint's alpha shares its lowest bit with the colour. Encoders choose that bit to suit the colour,
/// which leaves an opaque block with an alpha of 254.
fn kept_opaque(bc7: [u8; 16]) -> [u8; 16] {
    const MODE: u128 = 0x7f;
    const ALPHAS: u128 = 0x3fff << 49;
    const LOWEST_BITS: u128 = 3 << 63;
    let bits = u128::from_le_bytes(bc7);
    if bits & (MODE | ALPHAS) == 1 << 6 | ALPHAS { (bits | LOWEST_BITS).to_le_bytes() } else { bc7 }
}

fn padded(block: &[u8]) -> [u8; 16] {
    let mut padded = [0; 16];
    padded[..block.len()].copy_from_slice(block);
    padded
}

fn halves(block: [u8; 16]) -> [u64; 2] {
    let bits = u128::from_be_bytes(block);
    [(bits >> 64) as u64, bits as u64]
}

fn transcode(from: TexelFormat, to: TexelFormat, block: [u8; 16]) -> [u8; 16] {
    if from == Uastc {
        let transcode = match to {
            Bc7 => |block: &_| transcode_uastc_to_bc7(block).map(kept_opaque),
            Etc2Rgba => transcode_uastc_to_etc2_rgba,
            _ => transcode_uastc_to_astc,
        };
        return transcode(&block).or_else(|| transcode(&MAGENTA_UASTC)).unwrap_or_default();
    }
    let [color, alpha] = halves(block);
    let alpha = (from == Etc1sAlpha).then(|| etc1s(alpha));
    if to == Bc7 {
        let (endpoint, selector) = etc1s(color);
        let mut block = convert_etc1s_to_bc7_m5_color(&endpoint, &selector);
        alpha.inspect(|(endpoint, selector)| convert_etc1s_to_bc7_m5_alpha(&mut block, endpoint, selector));
        return block;
    }
    alpha.map_or(block, |(endpoint, selector)| {
        padded([convert_etc1s_to_etc2_eac_a8(&endpoint, &selector), color.to_be_bytes()].as_flattened())
    })
}

/// The one colour and intensity of a block, and the step that each texel takes from it, from darkest to lightest.
fn etc1s(block: u64) -> (Endpoint, Selector) {
    let [r, g, b, tables, ..] = block.to_be_bytes();
    let mut selector = Selector::default();
    for (x, y) in (0..16).map(|texel| (texel % 4, texel / 4)) {
        selector.set_selector(x, y, [2, 3, 1, 0][etc::index(block, x, y)]);
    }
    selector.init_flags();
    (Endpoint { color5: Color32 { c: [r >> 3, g >> 3, b >> 3, 0] }, inten5: tables >> 5 }, selector)
}

/// Fills the start of `texels` with a block's rows, in its [`TexelFormat::decoded`] format.
fn decode(format: TexelFormat, is_srgb: bool, block: [u8; 16], texels: &mut [[u8; 4]; MAX_TEXELS]) {
    let ([first, second], bytes) = (halves(block), texels.as_flattened_mut());
    let mut set = |channel: usize, channels: usize, values: [u8; 16]| {
        bytes.iter_mut().skip(channel).step_by(channels).zip(values).for_each(|(byte, value)| *byte = value);
    };
    match format {
        Bc1 => bcdec_rs::bc1(&block, bytes, 16),
        Bc2 => bcdec_rs::bc2(&block, bytes, 16),
        Bc3 => bcdec_rs::bc3(&block, bytes, 16),
        Bc4 => bcdec_rs::bc4(&block, bytes, 4, false),
        Bc5 => bcdec_rs::bc5(&block, bytes, 8, false),
        Bc7 => bcdec_rs::bc7(&block, bytes, 16),
        Bc6h => {
            let mut colors = [[0; 3]; 16];
            bcdec_rs::bc6h_half(&block, colors.as_flattened_mut(), 12, false);
            let texels = colors.map(|[r, g, b]| [r, g, b, HALF_ONE]);
            bytes[..size_of_val(&texels)].copy_from_slice(bytemuck::cast_slice(&texels));
        }
        EacR11 => set(0, 1, etc::channel(first)),
        EacRg11 => {
            set(0, 2, etc::channel(first));
            set(1, 2, etc::channel(second));
        }
        Etc2Rgb | Etc2RgbA1 | Etc1s => texels[..16].copy_from_slice(&etc::color(first, format == Etc2RgbA1)),
        Etc2Rgba | Etc1sAlpha => {
            let (color, alpha) = match format {
                Etc2Rgba => (second, etc::alpha(first)),
                _ => (first, etc::color(second, false).map(|grey| grey[1])),
            };
            for ((texel, [r, g, b, _]), a) in texels.iter_mut().zip(etc::color(color, false)).zip(alpha) {
                *texel = [r, g, b, a];
            }
        }
        Astc { width, height } => {
            let unpacked = astc::unpack::unpack_block(&block, width, height);
            if unpacked.and_then(|it| astc::decode::decode_block_ldr8(&it, width, height, is_srgb, texels)).is_none() {
                texels.fill(MAGENTA);
            }
        }
        _ => texels[..16].copy_from_slice(&unpack_uastc(&block, false).map_or([MAGENTA; 16], |all| all.map(|it| it.c))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ASTC: TexelFormat = Astc { width: 4, height: 4 };

    fn converted(from: TexelFormat, to: TexelFormat, blocks: &[u8]) -> Vec<u8> {
        let mut rows = Vec::new();
        convert(from, to, false, blocks, &mut rows);
        rows
    }

    fn noise(length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        fastrand::Rng::with_seed(7).fill(&mut bytes);
        bytes
    }

    #[test]
    fn any_bytes_convert_from_every_format() {
        let astc = TexelFormat::ASTC_BLOCKS.map(|[width, height]| Astc { width, height });
        let others = [Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7, Etc2Rgb, Etc2RgbA1, Etc2Rgba, EacR11, EacRg11];
        let decoded = astc.into_iter().chain(others).chain([Uastc, Etc1s, Etc1sAlpha]).map(|it| (it, it.decoded()));
        let transcoded = [(Uastc, Bc7), (Uastc, ASTC), (Uastc, Etc2Rgba), (Etc1sAlpha, Bc7), (Etc1sAlpha, Etc2Rgba)];
        const BLOCKS: u32 = 20_000;
        let bytes = noise(16 * BLOCKS as usize);
        for (from, to) in decoded.chain(transcoded) {
            let rows = converted(from, to, &bytes[..from.block_bytes() * BLOCKS as usize]);
            assert_eq!(rows.len() as u64, to.level_bytes(from.block_size() * glam::uvec2(BLOCKS, 1)), "{from:?}");
        }
    }

    #[test]
    fn basis_shows_nearly_the_same_through_each_format_that_it_becomes() {
        let mut etc1s = noise(16 * 500);
        for block in etc1s.as_chunks_mut::<8>().0 {
            // The second half's colour and table are the first's.
            block[..3].iter_mut().for_each(|channel| *channel &= !7);
            block[3] = (block[3] & 0xe0) | (block[3] >> 5 << 2) | 2;
        }
        for pair in etc1s.as_chunks_mut::<16>().0 {
            (pair[9], pair[10]) = (pair[8], pair[8]);
        }
        let uastc = noise(16 * 500);
        for (from, blocks, to, tolerance) in [
            (Uastc, &uastc, ASTC, 0.0),
            (Uastc, &uastc, Bc7, 1.5),
            (Etc1s, &etc1s, Etc2Rgb, 0.0),
            (Etc1s, &etc1s, Bc7, 6.0),
            (Etc1sAlpha, &etc1s, Bc7, 8.0),
            (Etc1sAlpha, &etc1s, Etc2Rgba, 1.5),
        ] {
            let (direct, through) =
                (converted(from, Rgba8, blocks), converted(to, Rgba8, &converted(from, to, blocks)));
            let error: f32 = direct.iter().zip(through).map(|(a, b)| f32::from(a.abs_diff(b))).sum();
            assert!(error / direct.len() as f32 <= tolerance, "{from:?} as {to:?}: {}", error / direct.len() as f32);
        }
    }

    #[test]
    fn what_is_opaque_stays_so_in_every_format_that_it_becomes() {
        let is_opaque = |format, blocks: &[u8]| converted(format, Rgba8, blocks).chunks(4).all(|texel| texel[3] == 255);
        let blocks = noise(16 * 5000);
        let uastc: Vec<u8> = blocks.chunks(16).filter(|block| is_opaque(Uastc, block)).flatten().copied().collect();
        assert!(uastc.len() > 16 * 1000);
        for (from, blocks, to) in
            [(Uastc, &uastc, Bc7), (Uastc, &uastc, ASTC), (Uastc, &uastc, Etc2Rgba), (Etc1s, &blocks, Bc7)]
        {
            assert!(is_opaque(to, &converted(from, to, blocks)), "{from:?} as {to:?}");
        }
        for block in uastc.chunks(16) {
            let texels = converted(Uastc, Rgba8, block);
            assert!(is_opaque(Bc7, &to_bc7(texels.as_chunks().0.try_into().unwrap())), "{texels:?}");
        }
    }

    #[test]
    fn a_hole_in_etc2_is_transparent_black() {
        // Grey, not opaque, and with the hole's index in every texel.
        assert_eq!(converted(Etc2RgbA1, Rgba8, &[0x80, 0x80, 0x80, 0, 0xff, 0xff, 0, 0]), [0; 64]);
    }

    #[test]
    fn a_block_that_means_nothing_is_magenta() {
        assert_eq!(converted(ASTC, Rgba8, &[0; 16]), MAGENTA.repeat(16));
        let reserved_mode = padded(&[0x45]);
        assert_eq!(converted(Uastc, Rgba8, &reserved_mode), MAGENTA.repeat(16));
        assert_eq!(converted(ASTC, Rgba8, &converted(Uastc, ASTC, &reserved_mode)), MAGENTA.repeat(16));
    }
}

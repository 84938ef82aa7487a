//! Decoding ETC2 and EAC. A block is a big-endian number, and decodes to four rows of four texels.
//!
//! Only the colours come from `texture2ddecoder`. It reads EAC's indices in the wrong byte order, and cuts those of
//! alpha short on a 32-bit machine.

use std::array;

use texture2ddecoder::{decode_etc2_rgb_block, decode_etc2_rgba1_block};

/// EAC's four steps down, by table. Each step up is one less.
const DROPS: [[i32; 4]; 16] = [
    [3, 6, 9, 15],
    [3, 7, 10, 13],
    [2, 5, 8, 13],
    [2, 4, 6, 13],
    [3, 6, 8, 12],
    [3, 7, 9, 11],
    [4, 7, 8, 11],
    [3, 5, 8, 11],
    [2, 6, 8, 10],
    [2, 5, 8, 10],
    [2, 4, 8, 10],
    [2, 5, 7, 10],
    [3, 4, 7, 10],
    [1, 2, 3, 10],
    [4, 6, 8, 9],
    [3, 5, 7, 9],
];

/// The bits from `high` down to `low`.
fn field(block: u64, high: u32, low: u32) -> i32 {
    (block << (63 - high) >> (63 - high + low)) as i32
}

/// Which of four colours a texel takes.
pub(super) fn index(block: u64, x: u32, y: u32) -> usize {
    let place = 4 * x + y;
    ((block >> (place + 15) & 2) | (block >> place & 1)) as usize
}

/// A hole is transparent black, as on a GPU.
pub(super) fn color(block: u64, can_have_holes: bool) -> [[u8; 4]; 16] {
    let (decode, mut texels) = (if can_have_holes { decode_etc2_rgba1_block } else { decode_etc2_rgb_block }, [0; 16]);
    decode(&block.to_be_bytes(), &mut texels);
    texels.map(u32::to_le_bytes).map(|[b, g, r, a]| if a == 0 { [0; 4] } else { [r, g, b, a] })
}

/// Calls `value` with the base, the multiplier and each texel's step.
fn eac(block: u64, value: impl Fn(i32, i32, i32) -> i32) -> [u8; 16] {
    array::from_fn(|texel| {
        let low = 45 - 3 * (4 * (texel as u32 % 4) + texel as u32 / 4);
        let index = field(block, low + 2, low) as usize;
        let drop = DROPS[field(block, 51, 48) as usize][index % 4];
        value(field(block, 63, 56), field(block, 55, 52), if index < 4 { -drop } else { drop - 1 }).clamp(0, 255) as u8
    })
}

pub(super) fn alpha(block: u64) -> [u8; 16] {
    eac(block, |base, multiplier, step| base + multiplier * step)
}

/// Decodes a channel of eleven bits, and rounds it to eight.
pub(super) fn channel(block: u64) -> [u8; 16] {
    eac(block, |base, multiplier, step| ((8 * base + 4 + (8 * multiplier).max(1) * step) * 255 + 1023) / 2047)
}

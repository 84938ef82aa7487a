//! Decoding ETC2 and EAC. A block is a big-endian number, and decodes to four rows of four texels.

use std::array;

use glam::IVec3;

/// The small and the large step from a colour, by table.
const STEPS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
/// The one step of the modes called T and H.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];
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

/// From `bits` to eight, by repeating the highest.
fn widen(value: i32, bits: u32) -> i32 {
    value << (8 - bits) | value >> (2 * bits - 8)
}

/// With `can_have_holes`, the bit that would choose between two modes says whether the block is opaque.
pub(super) fn color(block: u64, can_have_holes: bool) -> [[u8; 4]; 16] {
    let at = |high, low| field(block, high, low);
    let (is_differential, has_holes) = (can_have_holes || at(33, 33) == 1, can_have_holes && at(33, 33) == 0);
    let paint = |has_holes: bool, color: &dyn Fn(u32, u32, usize) -> IVec3| {
        array::from_fn(|texel| {
            let (x, y) = (texel as u32 % 4, texel as u32 / 4);
            let index = index(block, x, y);
            let opaque = || color(x, y, index).extend(255).to_array().map(|channel| channel.clamp(0, 255) as u8);
            if has_holes && index == 2 { [0; 4] } else { opaque() }
        })
    };
    let channels =
        |high: u32, bits: u32| IVec3::from([high, high - 8, high - 16].map(|high| at(high, high + 1 - bits)));
    let halves = |colors: [IVec3; 2]| {
        paint(has_holes, &|x, y, index| {
            let half = usize::from(if at(32, 32) == 1 { y >= 2 } else { x >= 2 });
            let step = STEPS[[at(39, 37), at(36, 34)][half] as usize][index % 2];
            colors[half] + [if has_holes { 0 } else { step }, step, -step, -step][index]
        })
    };
    if !is_differential {
        return halves([channels(63, 4) * 17, channels(59, 4) * 17]);
    }

    // A second colour that would be out of range marks one of the three modes that ETC1 lacks.
    let first = channels(63, 5);
    let second = first + (channels(58, 3) ^ 4) - 4;
    let nibbles = |high: u32| IVec3::from([high, high - 4, high - 8].map(|high| at(high, high - 3))) * 17;
    match second.to_array().iter().position(|channel| !(0..32).contains(channel)) {
        None => halves([first, second].map(|color| color.map(|channel| widen(channel, 5)))),
        Some(0) => {
            let (a, b) = (nibbles(59).with_x((at(60, 59) << 2 | at(57, 56)) * 17), nibbles(47));
            let distance = DISTANCES[(at(35, 34) << 1 | at(32, 32)) as usize];
            paint(has_holes, &|_, _, index| [a, b + distance, b, b - distance][index])
        }
        Some(1) => {
            let a = IVec3::new(at(62, 59), at(58, 56) << 1 | at(52, 52), at(51, 51) << 3 | at(49, 47)) * 17;
            let b = nibbles(46);
            let order = i32::from(a.to_array() >= b.to_array());
            let distance = DISTANCES[(at(34, 34) << 2 | at(32, 32) << 1 | order) as usize];
            paint(has_holes, &|_, _, index| [a + distance, a - distance, b + distance, b - distance][index])
        }
        Some(_) => {
            let corner = |r, g, b| IVec3::new(widen(r, 6), widen(g, 7), widen(b, 6));
            let blue = at(48, 48) << 5 | at(44, 43) << 3 | at(41, 39);
            let origin = corner(at(62, 57), at(56, 56) << 6 | at(54, 49), blue);
            let right = corner(at(38, 34) << 1 | at(32, 32), at(31, 25), at(24, 19)) - origin;
            let down = corner(at(18, 13), at(12, 6), at(5, 0)) - origin;
            paint(false, &|x, y, _| (4 * origin + x as i32 * right + y as i32 * down + 2) >> 2)
        }
    }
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

/// One of eleven bits, rounded to eight.
pub(super) fn channel(block: u64) -> [u8; 16] {
    eac(block, |base, multiplier, step| ((8 * base + 4 + (8 * multiplier).max(1) * step) * 255 + 1023) / 2047)
}

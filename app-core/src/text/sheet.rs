//! Turns a picture of characters into a TrueType file, so that it wraps and falls back like any other font.

use std::collections::BTreeMap;

use framewright_protocol::{TexelFormat, Texture};
use glam::{UVec2, uvec2};

use super::error::{TextError, bad_font};

/// The font's units in a texel.
const UNIT: i32 = 64;
/// The outlines of a larger cell could have more points than TrueType can count.
const MAX_CELL: u32 = 128;

/// Ink in one row of a cell: the row, and the first column and the one past the last.
type InkRun = [i32; 3];

pub(super) fn to_true_type(sheet: &Texture, cell: UVec2, characters: &str) -> Result<Vec<u8>, TextError> {
    let is_whole = |bytes: &&[u8]| bytes.len() as u64 >= TexelFormat::Rgba8.level_bytes(sheet.size);
    let texels = sheet.texels.bytes().filter(is_whole).filter(|_| sheet.format == TexelFormat::Rgba8);
    let texels = texels.ok_or_else(|| bad_font("a sheet must have four bytes for each of its texels"))?;
    if cell.min_element() == 0 || cell.max_element() > MAX_CELL {
        return Err(bad_font(format!("a sheet's cells must be from 1 to {MAX_CELL} texels wide and high")));
    }
    let (cells, count) = (sheet.size / cell, characters.chars().count());
    let room = (u64::from(cells.x) * u64::from(cells.y)).min(u64::from(u16::MAX) - 2);
    if count as u64 > room {
        return Err(bad_font(format!("the sheet has room for {room} characters, and {count} are named")));
    }

    let is_ink = |at: UVec2| texels[4 * (at.y as usize * sheet.size.x as usize + at.x as usize) + 3] > 127;
    let mut inked = BTreeMap::from([(' ', Vec::new())]);
    for (index, character) in (0..).zip(characters.chars()) {
        let corner = uvec2(index % cells.x, index / cells.x) * cell;
        inked.insert(character, runs(cell, |at| is_ink(corner + at)));
    }
    let baseline = usual_bottom(inked.values()).unwrap_or(cell.y as i32);
    // The first glyph stands for every character that no font has.
    let last = uvec2(cell.x - 1, baseline as u32 - 1);
    let hollow = runs(last + 1, |at| at.cmpeq(UVec2::ZERO).any() || at.cmpeq(last).any());
    Ok(assemble(tables(cell.as_ivec2().into(), baseline, &hollow, &inked)))
}

fn runs(cell: UVec2, is_ink: impl Fn(UVec2) -> bool) -> Vec<InkRun> {
    let mut runs: Vec<InkRun> = Vec::new();
    for at in (0..cell.y).flat_map(|y| (0..cell.x).map(move |x| uvec2(x, y))).filter(|&at| is_ink(at)) {
        let (x, y) = at.as_ivec2().into();
        match runs.last_mut() {
            Some([row, _, end]) if (*row, *end) == (y, x) => *end += 1,
            _ => runs.push([y, x, x + 1]),
        }
    }
    runs
}

/// Most characters stand on the baseline.
fn usual_bottom<'a>(glyphs: impl Iterator<Item = &'a Vec<InkRun>>) -> Option<i32> {
    let mut bottoms: Vec<_> = glyphs.filter_map(|runs| Some(runs.last()?[0] + 1)).collect();
    bottoms.sort_unstable();
    bottoms.chunk_by(i32::eq).max_by_key(|same| same.len()).map(|same| same[0])
}

fn words(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u16).to_be_bytes()).collect()
}

fn longs(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u32).to_be_bytes()).collect()
}

/// In the order of their tags. Fields that nothing here reads are zero.
fn tables(
    [width, height]: [i32; 2],
    baseline: i32,
    missing: &[InkRun],
    inked: &BTreeMap<char, Vec<InkRun>>,
) -> [(&'static [u8; 4], Vec<u8>); 7] {
    let (mut glyf, mut starts, mut hmtx) = (Vec::new(), vec![0], Vec::new());
    for runs in [missing].into_iter().chain(inked.values().map(Vec::as_slice)) {
        glyf.extend(outline(runs, baseline));
        starts.push(glyf.len());
        let advance = runs.iter().map(|[.., end]| end + 1).max().unwrap_or((width + 1) / 2);
        hmtx.extend(words([advance * UNIT, 0]));
    }
    let groups =
        (1..).zip(inked.keys()).flat_map(|(glyph, &character)| [character as usize, character as usize, glyph]);
    // One subtable, for all of Unicode, in format 12.
    let cmap = [words([0, 1, 3, 10, 0, 12, 12, 0]), longs([16 + 12 * inked.len(), 0, inked.len()]), longs(groups)];
    let (mut head, mut hhea, glyphs) = ([0; 27], [0; 18], inked.len() as i32 + 1);
    // Its version, its magic number, the em, and that `loca` has long offsets.
    (head[0], head[6], head[7], head[9], head[25]) = (1, 0x5f0f, 0x3cf5, height * UNIT, 1);
    // Its version, the ascent, the descent, and how many advances there are.
    (hhea[0], hhea[2], hhea[3], hhea[17]) = (1, baseline * UNIT, (baseline - height) * UNIT, glyphs);
    [
        (b"cmap", cmap.concat()),
        (b"glyf", glyf),
        (b"head", words(head)),
        (b"hhea", words(hhea)),
        (b"hmtx", hmtx),
        (b"loca", longs(starts)),
        (b"maxp", words([0, 0x5000, glyphs])),
    ]
}

/// A rectangle for each run.
fn outline(runs: &[InkRun], baseline: i32) -> Vec<u8> {
    if runs.is_empty() {
        return Vec::new();
    }
    let corners = runs.iter().flat_map(|&[row, start, end]| {
        [[start, row + 1], [start, row], [end, row], [end, row + 1]].map(|[x, y]| [x * UNIT, (baseline - y) * UNIT])
    });
    let steps =
        |axis: usize| corners.clone().scan(0, move |last, at| Some(at[axis] - std::mem::replace(last, at[axis])));
    let count = runs.len() as i32;
    let (last_points, no_instructions) = ((0..count).map(|run| 4 * run + 3), [0]);
    let start = words([count, 0, 0, 0, 0].into_iter().chain(last_points).chain(no_instructions));
    const ON_CURVE: u8 = 1;
    [start, vec![ON_CURVE; 4 * runs.len()], words(steps(0)), words(steps(1))].concat()
}

fn assemble(tables: [(&[u8; 4], Vec<u8>); 7]) -> Vec<u8> {
    let (mut file, mut bodies) = (words([1, 0, tables.len() as i32, 0, 0, 0]), Vec::new());
    let first = file.len() + 16 * tables.len();
    for (tag, body) in tables {
        file.extend(tag);
        file.extend(longs([0, first + bodies.len(), body.len()]));
        bodies.extend(body);
        bodies.resize(bodies.len().next_multiple_of(4), 0);
    }
    [file, bodies].concat()
}

//! Moving a texture's channels, or setting them to 0 or 1. wgpu cannot have the sampler do that, so it is done to the texels.

use basisu::uastc::{huff_modes::HUFF_MODES, tables::HAS_ALPHA, unpack::unpack_uastc};
use framewright_protocol::{TexelFormat, Texture};
use framewright_transcode::for_each_row;

/// Where each of red, green, blue and alpha comes from: `r`, `g`, `b` or `a` for the first to the fourth channel, `0` or `1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Swizzle([u8; 4]);

/// Which channel a letter names.
fn place_of(letter: u8) -> Option<usize> {
    b"rgba".iter().position(|&known| known == letter)
}

impl Swizzle {
    pub const RGBA: Self = Self(*b"rgba");
    pub const RGB: Self = Self(*b"rgb1");

    pub const fn new(letters: &[u8; 4]) -> Self {
        Self(*letters)
    }

    pub fn parse(letters: [u8; 4]) -> Option<Self> {
        letters.iter().all(|letter| b"rgba01".contains(letter)).then_some(Self(letters))
    }

    /// What materials and sprites show of a texture in this format.
    pub fn shown_by(format: TexelFormat) -> Self {
        match (format, format.decoded()) {
            (TexelFormat::Etc1s | TexelFormat::Etc2Rgb | TexelFormat::Bc6h, _) => Self::RGB,
            (_, TexelFormat::R8 | TexelFormat::R16Float) => Self(*b"rrr1"),
            (_, TexelFormat::Rg8 | TexelFormat::Rg16Float) => Self(*b"rg01"),
            _ => Self::RGBA,
        }
    }

    /// The one swizzle that does `first`, and then this.
    pub fn after(self, first: Self) -> Self {
        Self(self.0.map(|letter| place_of(letter).map_or(letter, |place| first.0[place])))
    }

    /// Appends `texels` of `channels` each to `rgba`. Both have the bytes or the floats of `format`.
    pub fn append(self, texels: &[u8], channels: usize, format: TexelFormat, rgba: &mut Vec<u8>) {
        let one: &[u8] = if format == TexelFormat::Rgba8 { &[u8::MAX] } else { &[0, 0x3c] };
        let (width, sources) = (one.len(), self.0.map(|letter| (letter, place_of(letter))));
        for texel in texels.chunks_exact(channels * width) {
            for source in sources {
                rgba.extend_from_slice(match source {
                    (_, Some(place)) => &texel[place * width..][..width],
                    (b'1', _) => one,
                    _ => &[0; 2][..width],
                });
            }
        }
    }

    /// Whether any texel of `texture` would look different. If none does, it can stay compressed.
    pub fn changes(self, texture: &Texture, is_srgb: bool) -> bool {
        let (shown, format) = (Self::shown_by(texture.format), widened(texture.format));
        if self == shown {
            return false;
        } else if (self, texture.format) == (Self::RGB, TexelFormat::Uastc) {
            // Most files are of this kind, and most of their blocks are in a mode that has no alpha.
            let may_have_alpha =
                |block: &&[u8; 16]| HAS_ALPHA.get(usize::from(HUFF_MODES[usize::from(block[0] & 127)])) == Some(&1);
            let blocks = texture.texels.bytes().unwrap_or_default().as_chunks().0.iter().filter(may_have_alpha);
            return blocks.filter_map(|block| unpack_uastc(block, false)).flatten().any(|texel| texel.c[3] != u8::MAX);
        }
        let (mut differs, mut before, mut after) = (false, Vec::new(), Vec::new());
        for_each_row_of(texture, is_srgb, |row, channels| {
            if (self, format) == (Self::RGB, TexelFormat::Rgba8) {
                return differs |= row.as_chunks::<4>().0.iter().any(|texel| texel[3] != u8::MAX);
            }
            for (swizzle, rgba) in [(shown, &mut before), (self, &mut after)] {
                rgba.clear();
                swizzle.append(row, channels, format, rgba);
            }
            differs |= before != after;
        });
        differs
    }

    /// Every level of `texture`, as RGBA.
    pub fn apply(self, texture: &Texture, is_srgb: bool) -> Texture {
        let (format, mut rgba) = (widened(texture.format), Vec::with_capacity(widened_bytes(texture) as usize));
        for_each_row_of(texture, is_srgb, |row, channels| self.append(row, channels, format, &mut rgba));
        texture.with_bytes(texture.size, &rgba).with_format(format)
    }
}

/// The format of four channels that holds what `format` does.
fn widened(format: TexelFormat) -> TexelFormat {
    match format.decoded() {
        TexelFormat::R8 | TexelFormat::Rg8 | TexelFormat::Rgba8 => TexelFormat::Rgba8,
        _ => TexelFormat::Rgba16Float,
    }
}

/// The size of what [`Swizzle::apply`] makes.
pub(in crate::images) fn widened_bytes(texture: &Texture) -> u64 {
    texture.level_sizes().map(|size| widened(texture.format).level_bytes(size)).sum()
}

/// Hands `take` each decoded row of each level, and how many channels its texels have.
fn for_each_row_of(texture: &Texture, is_srgb: bool, mut take: impl FnMut(&[u8], usize)) {
    let (format, mut bytes) = (texture.format, texture.texels.bytes().unwrap_or_default());
    let channels = 4 * format.decoded().block_bytes() / widened(format).block_bytes();
    for size in texture.level_sizes() {
        let level = bytes.split_off(..format.level_bytes(size) as usize).unwrap_or_default();
        for_each_row(format, is_srgb, size, level, |row| take(row, channels));
    }
}

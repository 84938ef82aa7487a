//! Taking ETC1S blocks out of their code books, which only work on a whole level.

use std::panic::catch_unwind;

use basisu::basislz::etc1s::Etc1sTranscoder;
use framewright_protocol::{TexelFormat, Texture};

use super::container::{Container, part_of};

/// Appends every level, in the format of `texture`.
pub(super) fn unpack(file: &Container, texture: &Texture, bytes: Vec<u8>) -> Option<Vec<u8>> {
    // A code of one symbol and over ten bits gets past the transcoder's checks, and can index out of bounds.
    catch_unwind(move || unpack_or_panic(file, texture, bytes)).ok().flatten()
}

fn unpack_or_panic(file: &Container, texture: &Texture, mut bytes: Vec<u8>) -> Option<Vec<u8>> {
    // Five words about the books, five about each level, and then the books.
    let (records, mut books) = file.global.split_at_checked(20 * (1 + file.levels.len()))?;
    let words: Vec<_> = records.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let ([counts, endpoints, selectors, tables, _], slices) = words.as_chunks().0.split_first()?;
    let [endpoints, selectors, tables] =
        [endpoints, selectors, tables].map(|&length| books.split_off(..length as usize));
    let mut decoder = Etc1sTranscoder::new();
    if !decoder.decode_palettes(counts & 0xffff, endpoints?, counts >> 16, selectors?)
        || !decoder.decode_tables(tables?)
    {
        return None;
    }

    for ((&(level, _), slices), size) in file.levels.iter().zip(slices).zip(texture.level_sizes()) {
        let [color, alpha] = [1, 3].map(|word| part_of(level, slices[word].into(), slices[word + 1].into()));
        let [across, down] = size.to_array().map(|side| side.div_ceil(4));
        let blocks = |slice: Option<&[u8]>| {
            let mut blocks = vec![0; TexelFormat::Etc1s.level_bytes(size) as usize];
            decoder.transcode_slice_etc1(slice?, across, down, None, &mut blocks).map(|()| blocks)
        };
        match texture.format {
            TexelFormat::Etc1s => bytes.extend(blocks(color)?),
            TexelFormat::Etc1sAlpha => {
                let (color, alpha) = (blocks(color)?, blocks(alpha)?);
                bytes.extend(color.chunks(8).zip(alpha.chunks(8)).flat_map(|(color, alpha)| [color, alpha]).flatten());
            }
            format => {
                let start = bytes.len();
                bytes.resize(start + format.level_bytes(size) as usize, 0);
                decoder.transcode_image_bc5_rg(color?, alpha?, across, down, None, &mut bytes[start..])?;
            }
        }
    }
    Some(bytes)
}

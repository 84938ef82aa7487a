//! Mipmaps for a compressed picture that came with none, which would otherwise shimmer.

use framewright_protocol::{TexelFormat, Texels, Texture};
use framewright_transcode::{convert, for_each_row, to_bc7};
use glam::UVec2;

use super::{see_through, uses::AlphaUse};

/// As BC7 or else as RGBA, and whether it is a lacy mask.
pub(super) fn with_mipmaps(source: &Texture, as_bc7: bool, usage: AlphaUse) -> (Texture, bool) {
    let (blocks, is_srgb) = (source.texels.bytes().unwrap_or_default(), matches!(source.texels, Texels::Srgb(_)));
    let (mut texels, mut rows) = (Vec::new(), Vec::new());
    for_each_row(source.format, is_srgb, source.size, blocks, |row| texels.extend_from_slice(row));
    let decoded = source.with_bytes(source.size, &std::mem::take(&mut texels)).with_format(TexelFormat::Rgba8);
    let (prepared, is_lacy) = see_through::prepare(&decoded, usage);
    if !as_bc7 {
        return (prepared, is_lacy);
    }

    // The first level is not compressed a second time.
    match source.format {
        TexelFormat::Bc7 => blocks.clone_into(&mut rows),
        format => convert(format, TexelFormat::Bc7, is_srgb, blocks, &mut rows),
    }
    let mut texels = prepared.texels.bytes().unwrap_or_default().as_chunks::<4>().0;
    for (above, size) in prepared.level_sizes().zip(prepared.level_sizes().skip(1)) {
        texels = &texels[above.element_product() as usize..];
        let corners = (0..size.y).step_by(4).flat_map(|y| (0..size.x).step_by(4).map(move |x| UVec2::new(x, y)));
        rows.extend(corners.flat_map(|corner| {
            let place = |index: usize| (corner + UVec2::new(index as u32 % 4, index as u32 / 4)).min(size - 1);
            to_bc7(&std::array::from_fn(|index| texels[place(index).dot(UVec2::new(1, size.x)) as usize]))
        }));
    }
    (prepared.with_bytes(source.size, &rows).with_format(TexelFormat::Bc7), is_lacy)
}

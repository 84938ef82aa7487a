//! Packing a texture that has all of its levels, in the format that the device holds it in.

use framewright_protocol::{Area, TexelFormat, Texture};
use glam::UVec2;

use crate::scene::stream::batch::UploadBatch;

/// The size of each level, in whole blocks' worth of texels.
fn padded_sizes(texture: &wgpu::Texture) -> impl Iterator<Item = UVec2> {
    (0..texture.mip_level_count()).map(|level| {
        let size = texture.size().mip_level_size(level, texture.dimension()).physical_size(texture.format());
        UVec2::new(size.width, size.height)
    })
}

/// All that there is to pack: the levels, one below the other.
pub(super) fn stacked(texture: &wgpu::Texture) -> Area {
    Area { origin: UVec2::ZERO, size: UVec2::new(texture.width(), padded_sizes(texture).map(|size| size.y).sum()) }
}

/// Takes rows off the top of what is `left` of the [`stacked`] levels, up to the end of a level.
pub(super) fn pack(
    source: &Texture,
    format: TexelFormat,
    texture: &wgpu::Texture,
    left: &mut Area,
    batch: &mut UploadBatch,
) {
    let (mut top, mut bytes) = (left.origin.y, source.texels.bytes().unwrap_or_default());
    for (level, (size, padded)) in (0..).zip(source.level_sizes().zip(padded_sizes(texture))) {
        if top >= padded.y {
            (top, bytes) = (top - padded.y, &bytes[source.format.level_bytes(size) as usize..]);
            continue;
        }
        let (height, pitch) = (source.format.block_size().y, source.format.level_bytes([size.x, 1]) as usize);
        let mut area = Area { origin: UVec2::Y * top, size: padded - UVec2::Y * top };
        batch.write_rows(texture, level, &mut area, |piece, rows| {
            let converted = &mut Vec::new();
            for (row, y) in rows.zip((piece.origin.y..).step_by(format.block_size().y as usize)) {
                let blocks = &bytes[(y / height) as usize * pitch..][..pitch];
                if format == source.format {
                    row.copy_from_slice(blocks);
                    continue;
                }
                #[cfg(feature = "transcode")]
                if y.is_multiple_of(height) || converted.is_empty() {
                    framewright_transcode::convert(
                        source.format,
                        format,
                        texture.format().is_srgb(),
                        blocks,
                        converted,
                    );
                }
                let start = (y % height) as usize * converted.len() / height as usize;
                row.copy_from_slice(&converted[start..][..row.len()]);
            }
        });
        let taken = area.origin.y - top;
        (left.origin.y, left.size.y) = (left.origin.y + taken, left.size.y - taken);
        return;
    }
}

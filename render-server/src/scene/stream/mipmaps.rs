//! Mipmaps follow their texels in the same frame, so filtering a large texture is spread out as its upload is.
//!
//! wgpu spends time on each pass for every texture that exists. So small textures, which can come in thousands, share passes.

use std::sync::Arc;

use framewright_protocol::Area;
use glam::UVec2;

use crate::gpu::{Attachments, Gpu, MemoryKind, NodeName, Recorder, TextureShape, Weighting, slice_view};

/// The side of the texture in which a shared pass draws its levels.
const SHEET_SIDE: u32 = 512;
/// The longest side of a texture that shares passes. Its first mipmap takes a sixteenth of the sheet.
const MAX_SHARING_SIDE: u32 = SHEET_SIDE / 2;
/// Fewer textures than this are not worth a sheet and the copies.
const MIN_SHARING: usize = 16;

/// The areas of first levels that this frame has written so far.
#[derive(Default)]
pub(crate) struct StaleMipmaps(Vec<StaleTexture>);

struct StaleTexture {
    texture: wgpu::Texture,
    owner: Option<Arc<str>>,
    weighting: Weighting,
    areas: Vec<Area>,
}

impl StaleMipmaps {
    pub fn add(&mut self, texture: wgpu::Texture, owner: Option<Arc<str>>, area: Area, weighting: Weighting) {
        match self.0.last_mut() {
            Some(last) if (&last.texture, last.weighting) == (&texture, weighting) => area.add_to(&mut last.areas),
            _ => self.0.push(StaleTexture { texture, owner, weighting, areas: vec![area] }),
        }
    }

    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder) {
        let mut small: Vec<(wgpu::TextureFormat, Vec<_>)> = Vec::new();
        for StaleTexture { texture, owner, weighting, mut areas } in self.0.drain(..) {
            recorder.begin_node(NodeName { owner: owner.as_deref(), what: "mipmaps" });
            let TextureShape { size, format, .. } = TextureShape::of(&texture);
            if areas.iter().all(|area| area.size != size) {
                for level in 1..texture.mip_level_count() {
                    areas.iter_mut().for_each(|area| *area = footprint(*area, (size >> level).max(UVec2::ONE)));
                    areas.dedup();
                    let (target, areas) =
                        (slice_view(&texture, 0, level), areas.iter().map(|&it| (&texture, weighting, it)));
                    recorder.filter_areas(gpu, Attachments::color(&target, wgpu::LoadOp::Load), level, areas);
                }
            } else if size.max_element() > MAX_SHARING_SIDE {
                recorder.generate_mipmaps(gpu, &texture, weighting);
            } else if let Some((_, alike)) = small.iter_mut().find(|(known, _)| *known == format) {
                alike.push((texture, weighting));
            } else {
                small.push((format, vec![(texture, weighting)]));
            }
        }
        recorder.begin_node(NodeName::unowned("mipmaps"));
        small.into_iter().for_each(|(format, textures)| filter_together(gpu, recorder, format, &textures));
        recorder.begin_node(NodeName::UPLOADS);
    }
}

/// Makes all the mipmaps of small `textures` of one `format`.
fn filter_together(
    gpu: &Gpu,
    recorder: &mut Recorder,
    format: wgpu::TextureFormat,
    textures: &[(wgpu::Texture, Weighting)],
) {
    let shape = TextureShape::new(UVec2::splat(SHEET_SIDE), format);
    let descriptor =
        shape.descriptor("mipmaps", wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC);
    let make = || gpu.memory.optional(MemoryKind::Transfers, shape.bytes(), |it| it.create_texture(&descriptor)).ok();
    let Some((sheet, _charge)) = (textures.len() >= MIN_SHARING).then(make).flatten() else {
        return textures.iter().for_each(|(texture, weighting)| recorder.generate_mipmaps(gpu, texture, *weighting));
    };
    for level in 1..=MAX_SHARING_SIDE.ilog2() {
        let mut waiting = textures.iter().filter(|(texture, _)| level < texture.mip_level_count()).peekable();
        while waiting.peek().is_some() {
            let (mut shelves, mut cells) = (Shelves::default(), Vec::new());
            while let Some((texture, weighting)) = waiting.peek()
                && let Some(cell) = shelves.take((TextureShape::of(texture).size >> level).max(UVec2::ONE))
            {
                cells.push((texture, *weighting, cell));
                waiting.next();
            }
            recorder.filter_areas(gpu, Attachments::cleared(&slice_view(&sheet, 0, 0)), level, cells.iter().copied());
            for (texture, _, Area { origin: UVec2 { x, y }, size }) in cells {
                recorder.encoder().copy_texture_to_texture(
                    wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..sheet.as_image_copy() },
                    wgpu::TexelCopyTextureInfo { mip_level: level, ..texture.as_image_copy() },
                    wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
                );
            }
        }
    }
}

/// Hands out the cells of a sheet in rows, each at a multiple of its own size.
#[derive(Default)]
struct Shelves {
    /// The top left of what is free in the last row.
    free: UVec2,
    bottom: u32,
}

impl Shelves {
    fn take(&mut self, size: UVec2) -> Option<Area> {
        if self.free.x.next_multiple_of(size.x) + size.x > SHEET_SIDE {
            self.free = UVec2::new(0, self.bottom);
        }
        let origin = UVec2::new(self.free.x.next_multiple_of(size.x), self.free.y.next_multiple_of(size.y));
        let cell = Area { origin, size };
        (self.free.x, self.bottom) = (cell.end().x, self.bottom.max(cell.end().y));
        (self.bottom <= SHEET_SIDE).then_some(cell)
    }
}

/// The texels of a level of this `size` that are filtered from an area of the level above. Where a
/// side is odd, the filter drifts by up to a texel, so there is one to spare all round.
fn footprint(above: Area, size: UVec2) -> Area {
    let origin = (above.origin / 2).saturating_sub(UVec2::ONE).min(size - 1);
    Area { origin, size: (above.end() / 2 + 1).min(size) - origin }
}

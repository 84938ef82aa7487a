//! Mipmaps follow their texels in the same frame, so filtering a large texture is spread out as its upload is.
//!
//! wgpu spends time on each pass for every texture that exists. So small textures, which can come in thousands, share passes.

use framewright_protocol::Area;
use glam::UVec2;

use crate::gpu::{Gpu, MemoryKind, Recorder, TextureShape, Weighting};

/// The side of the texture in which a shared pass draws its levels.
const SHEET_SIDE: u32 = 512;
/// The longest side of a texture that shares passes. Its first mipmap takes a sixteenth of the sheet.
const MAX_SHARING_SIDE: u32 = SHEET_SIDE / 2;
/// Fewer textures than this are not worth a sheet and the copies.
const MIN_SHARING: usize = 16;

/// The areas of first levels that this frame has written so far.
#[derive(Default)]
pub(crate) struct StaleMipmaps(Vec<(wgpu::Texture, Weighting, Vec<Area>)>);

impl StaleMipmaps {
    pub fn add(&mut self, texture: wgpu::Texture, area: Area, weighting: Weighting) {
        match self.0.last_mut() {
            Some((last, known, areas)) if (&*last, *known) == (&texture, weighting) => area.add_to(areas),
            _ => self.0.push((texture, weighting, vec![area])),
        }
    }

    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder) {
        let mut small: Vec<(wgpu::TextureFormat, Vec<_>)> = Vec::new();
        for (texture, weighting, mut areas) in self.0.drain(..) {
            let TextureShape { size, format, .. } = TextureShape::of(&texture);
            if areas.iter().all(|area| area.size != size) {
                for level in 1..texture.mip_level_count() {
                    areas.iter_mut().for_each(|area| *area = footprint(*area, (size >> level).max(UVec2::ONE)));
                    areas.dedup();
                    recorder.filter_areas(gpu, &texture, level, weighting, &areas);
                }
            } else if size.max_element() > MAX_SHARING_SIDE {
                recorder.generate_mipmaps(gpu, &texture, weighting);
            } else if let Some((_, alike)) = small.iter_mut().find(|(known, _)| *known == format) {
                alike.push((texture, weighting));
            } else {
                small.push((format, vec![(texture, weighting)]));
            }
        }
        small.into_iter().for_each(|(format, textures)| filter_together(gpu, recorder, format, &textures));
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
            recorder.filter_through(gpu, &sheet, level, &cells);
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

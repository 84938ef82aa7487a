//! Mipmaps follow their texels in the same frame, so filtering a large texture is spread out as its upload is.

use framewright_protocol::Area;
use glam::UVec2;

use crate::gpu::{Gpu, Recorder, TextureShape, slice_view};

/// The areas of first levels that this frame has written so far.
#[derive(Default)]
pub(crate) struct StaleMipmaps(Vec<(wgpu::Texture, Vec<Area>)>);

impl StaleMipmaps {
    pub fn add(&mut self, texture: wgpu::Texture, area: Area) {
        match self.0.last_mut() {
            _ if texture.mip_level_count() == 1 => {}
            Some((last, areas)) if *last == texture => area.add_to(areas),
            _ => self.0.push((texture, vec![area])),
        }
    }

    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder) {
        for (texture, mut areas) in self.0.drain(..) {
            let size = TextureShape::of(&texture).size;
            if areas.iter().any(|area| area.size == size) {
                recorder.generate_mipmaps(gpu, &texture);
                continue;
            }
            for level in 1..texture.mip_level_count() {
                areas.iter_mut().for_each(|area| *area = footprint(*area, (size >> level).max(UVec2::ONE)));
                areas.dedup();
                recorder.blit_areas(gpu, &slice_view(&texture, 0, level - 1), &slice_view(&texture, 0, level), &areas);
            }
        }
    }
}

/// The texels of a level of this `size` that are filtered from an area of the level above. Where a
/// side is odd, the filter drifts by up to a texel, so there is one to spare all round.
fn footprint(above: Area, size: UVec2) -> Area {
    let origin = (above.origin / 2).saturating_sub(UVec2::ONE).min(size - 1);
    Area { origin, size: (above.end() / 2 + 1).min(size) - origin }
}

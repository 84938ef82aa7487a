//! Mipmaps follow their texels in the same frame, so filtering a large texture is spread out as its upload is.

use framewright_protocol::Area;
use glam::UVec2;

use crate::gpu::{Gpu, Recorder, TextureShape, Weighting};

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
        for (texture, weighting, mut areas) in self.0.drain(..) {
            let size = TextureShape::of(&texture).size;
            if areas.iter().any(|area| area.size == size) {
                recorder.generate_mipmaps(gpu, &texture, weighting);
                continue;
            }
            for level in 1..texture.mip_level_count() {
                areas.iter_mut().for_each(|area| *area = footprint(*area, (size >> level).max(UVec2::ONE)));
                areas.dedup();
                recorder.filter_areas(gpu, &texture, level, weighting, &areas);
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

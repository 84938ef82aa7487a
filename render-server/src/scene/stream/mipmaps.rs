//! Mipmaps follow their texels in the same frame, so filtering a large texture is spread out as its upload is.

use framewright_protocol::Area;

use crate::gpu::{Gpu, Recorder};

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
        self.0.drain(..).for_each(|(texture, areas)| recorder.update_mipmaps(gpu, &texture, areas));
    }
}

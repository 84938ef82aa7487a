//! Textures that a pass needs for a moment, kept while frames go on asking for them.

use wgpu::TextureUsages;

use crate::gpu::{device::Gpu, memory::Charge, texture::TextureShape};

/// Picks and read-backs come now and then, so a texture outlives its last use by this many frames.
const IDLE_FRAMES: u32 = 30;

struct Entry {
    key: (TextureShape, usize),
    view: wgpu::TextureView,
    idle_frames: u32,
    _charge: Charge,
}

#[derive(Default)]
pub(crate) struct Scratch(Vec<Entry>);

impl Scratch {
    /// Those that ask for the same shape and `number` get the same texture.
    pub fn view(&mut self, gpu: &Gpu, shape: TextureShape, number: usize) -> wgpu::TextureView {
        if let Some(entry) = self.0.iter_mut().find(|entry| entry.key == (shape, number)) {
            entry.idle_frames = 0;
            return entry.view.clone();
        }
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        let is_read = shape.format.has_color_aspect() && shape.samples == 1;
        usage.set(TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC, is_read);
        if gpu.occludes_with(shape) {
            usage |= TextureUsages::TEXTURE_BINDING;
        }
        let (texture, _charge) = gpu.target("scratch texture", shape, usage);
        let view = texture.create_view(&Default::default());
        self.0.push(Entry { key: (shape, number), view: view.clone(), idle_frames: 0, _charge });
        view
    }

    /// The same for a `number` that has one size at a time, so that a run of resizes leaves no pile of textures.
    pub fn resized_view(&mut self, gpu: &Gpu, shape: TextureShape, number: usize) -> wgpu::TextureView {
        self.0.retain(|entry| entry.key.1 != number || entry.key.0.size == shape.size);
        self.view(gpu, shape, number)
    }

    pub fn end_frame(&mut self) {
        self.0.retain_mut(|entry| {
            entry.idle_frames += 1;
            entry.idle_frames <= IDLE_FRAMES
        });
    }
}

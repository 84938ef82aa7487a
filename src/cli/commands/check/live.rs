//! A target that the renderer takes for a window, and whose frames can be read.

use std::sync::{
    atomic::{AtomicBool, Ordering},
    mpsc::Sender,
};

use framewright::{
    Image,
    extension::{Acquired, Gpu, NotConfigured, Offscreen, Scheduler, Swapchain, SwapchainSettings},
    wgpu,
};

/// Asking the renderer for a picture would make the frame wait for its pipelines, so this reads them itself.
pub struct LiveImages {
    images: Offscreen,
    acquired: Option<wgpu::Texture>,
    presented: Sender<Image>,
}

impl LiveImages {
    pub fn new(presented: Sender<Image>) -> Self {
        Self { images: Offscreen::default(), acquired: None, presented }
    }
}

impl Swapchain for LiveImages {
    fn format(&self) -> wgpu::TextureFormat {
        self.images.format()
    }

    fn is_live(&self) -> bool {
        true
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        self.images.configure(gpu, settings)
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        let acquired = self.images.acquire(gpu);
        if let Acquired::Ready(image) = &acquired {
            self.acquired = Some(image.clone());
        }
        acquired
    }

    fn present(&mut self, gpu: &Gpu, _: u64) {
        if let Some(picture) = self.acquired.take().and_then(|image| read(gpu, &image)) {
            let _ = self.presented.send(picture);
        }
    }

    fn reset(&mut self) {
        self.images.reset();
    }
}

/// Its width is a multiple of 64, so the rows have no padding. `None` on a lost device.
fn read(gpu: &Gpu, image: &wgpu::Texture) -> Option<Image> {
    let (device, usage) = (gpu.device(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let size = (4 * image.width() * image.height()).into();
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let mut encoder = device.create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * image.width()), ..Default::default() };
    encoder.copy_texture_to_buffer(image.as_image_copy(), wgpu::TexelCopyBufferInfo { buffer, layout }, image.size());
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., drop);
    gpu.queue().submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).ok()?;
    Image::new([image.width(), image.height()].into(), buffer.get_mapped_range(..).ok()?.as_chunks().0.to_vec())
}

/// Lets one pipeline a frame be compiled in the background, and none once it is frozen, so that the general ones go on drawing.
#[derive(Default)]
pub struct Freeze {
    pub is_frozen: AtomicBool,
    has_compiled: AtomicBool,
}

impl Scheduler for Freeze {
    fn next_compile(&self, _: usize) -> Option<usize> {
        (!self.is_frozen.load(Ordering::Relaxed) && !self.has_compiled.fetch_not(Ordering::Relaxed)).then_some(0)
    }

    fn lands_batch(&self) -> bool {
        true
    }
}

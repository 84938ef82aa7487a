//! What to do when a swapchain will not give an image.

use framewright_protocol::{Chore, GpuError, Output};
use glam::UVec2;

use super::swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings};
use crate::gpu::Gpu;

/// Keeps a swapchain configured, and recovers from its failures as wgpu documents.
pub(crate) struct Presenter {
    pub swapchain: Box<dyn Swapchain>,
    configured: Option<SwapchainSettings>,
    /// Configuring did not help the last time, and will not until something changes.
    stays_suboptimal: bool,
}

impl Presenter {
    pub fn new(swapchain: Box<dyn Swapchain>) -> Self {
        Self { swapchain, configured: None, stays_suboptimal: false }
    }

    pub fn reset(&mut self) {
        self.swapchain.reset();
        self.configured = None;
    }

    /// The next image, or `None` if this frame cannot be shown.
    pub fn acquire(&mut self, gpu: &Gpu, output: Output) -> Option<wgpu::Texture> {
        if output.hidden || output.size.min_element() == 0 {
            return None;
        }
        let settings = SwapchainSettings {
            size: output.size,
            present_mode: output.present_mode,
            frame_latency: output.frame_latency,
        };
        // One retry, so that an outdated swapchain costs no frame and a stubborn one cannot hold the thread.
        for _ in 0..2 {
            let is_fresh = self.configured != Some(settings);
            if is_fresh {
                self.configure(gpu, settings)?;
            }
            match self.swapchain.acquire(gpu) {
                Acquired::Ready(image) => {
                    self.stays_suboptimal = false;
                    return self.checked(gpu, image, settings);
                }
                Acquired::Suboptimal(image) => {
                    self.configured.take_if(|_| !self.stays_suboptimal);
                    self.stays_suboptimal = true;
                    return self.checked(gpu, image, settings);
                }
                Acquired::Timeout | Acquired::Occluded => return None,
                Acquired::Outdated => self.configured = None,
                Acquired::Lost => self.reset(),
            }
        }
        None
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Option<()> {
        let result = gpu.reports.chore(Chore::Resize, || self.swapchain.configure(gpu, settings));
        self.configured = result.is_ok().then_some(settings);
        if let Err(NotConfigured::Failed(why)) = result {
            gpu.reports.gpu_error(GpuError::Surface(why));
        }
        self.configured.map(drop)
    }

    fn checked(&mut self, gpu: &Gpu, image: wgpu::Texture, settings: SwapchainSettings) -> Option<wgpu::Texture> {
        let (size, format) = (UVec2::new(image.width(), image.height()), image.format());
        if size == settings.size && format.add_srgb_suffix() == self.swapchain.format() {
            return Some(image);
        }
        let why = format!(
            "it gave a {size} {format:?} image where {} {:?} was asked for",
            settings.size,
            self.swapchain.format()
        );
        gpu.reports.gpu_error(GpuError::Surface(why));
        self.reset();
        None
    }
}

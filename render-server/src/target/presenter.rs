//! What to do when a swapchain will not give an image, and asking it what became of those that it took.

use std::time::Instant;

use framewright_protocol::{Chore, Failure, Feedback, GpuError, Output};
use glam::UVec2;

use super::{
    presentation::Awaited,
    swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings},
};
use crate::gpu::Gpu;

/// A window is given up after this many failures in a row to make or configure its surface, which takes some seconds.
const MAX_REFUSALS: u32 = 100;

/// Keeps a swapchain configured, and recovers from its failures as wgpu documents.
pub(crate) struct Presenter {
    pub swapchain: Box<dyn Swapchain>,
    configured: Option<SwapchainSettings>,
    /// Configuring did not help the last time, and will not until something changes.
    stays_suboptimal: bool,
    awaited: Option<Awaited>,
    /// Any other swapchain has an owner, who knows whether it can come back.
    is_window: bool,
    /// Why it could not be configured the last time, and how often in a row.
    refusal: Option<(String, u32)>,
}

impl Presenter {
    pub fn new(swapchain: Box<dyn Swapchain>, is_window: bool) -> Self {
        Self { swapchain, configured: None, stays_suboptimal: false, awaited: None, is_window, refusal: None }
    }

    /// Fails if the window will plainly never show anything.
    pub fn check(&self) -> Result<(), Failure> {
        match &self.refusal {
            Some((why, MAX_REFUSALS..)) if self.is_window => Err(Failure::surface(why.clone())),
            _ => Ok(()),
        }
    }

    pub fn reset(&mut self) {
        self.swapchain.reset();
        self.configured = None;
    }

    /// Notes that a frame has been presented.
    pub fn expect_news_of(&mut self, frame: u64) {
        self.awaited = self.swapchain.presentation_source().map(|_| Awaited::new(frame, Instant::now()));
    }

    /// Whether the display has yet to tell of the newest frame, and may soon.
    pub fn awaits_news(&self) -> bool {
        self.awaited.is_some()
    }

    pub fn give_up_on_news(&mut self) {
        self.awaited = None;
    }

    /// Sends the swapchain's news. `is_drawing` says whether the GPU has frames to finish.
    pub fn poll(&mut self, is_drawing: bool, send: &mut dyn FnMut(Feedback)) {
        self.swapchain.poll(send);
        let mut told = None;
        if let Some(source) = self.swapchain.presentation_source() {
            source.poll(&mut |presentation| {
                told = told.max(Some(presentation.frame));
                send(Feedback::Presented(presentation));
            });
        }
        self.awaited = self.awaited.and_then(|awaited| awaited.after_look(told, is_drawing, Instant::now()));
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
        match result {
            Ok(()) => self.refusal = None,
            Err(NotConfigured::Failed(why)) => {
                gpu.reports.gpu_error(GpuError::Surface(why.clone()));
                self.refusal = Some((why, self.refusal.as_ref().map_or(1, |(_, count)| count.saturating_add(1))));
            }
            Err(NotConfigured::NotYet) => {}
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

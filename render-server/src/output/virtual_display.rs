//! An offscreen target that holds its caller as a display with vsync would.

use std::collections::VecDeque;

use framewright_protocol::{
    Feedback, FifoQueue, GpuTiming, PresentMode, Presentation, VirtualDisplay, WaitsIn, platform,
};
use web_time::Instant;

use super::{
    swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings},
    texture::Offscreen,
};
use crate::gpu::Gpu;

/// The swapchain of a [`VirtualDisplay`]. With vsync off it is a plain offscreen texture.
#[derive(Debug)]
pub struct VirtualSwapchain {
    display: VirtualDisplay,
    texture: Offscreen,
    has_vsync: bool,
    frame_latency: u32,
    /// Frames that were presented and that the GPU has not finished. They hold an image, but have no refresh yet.
    drawing: VecDeque<(u64, Instant)>,
    queue: FifoQueue,
    unsent: Vec<Feedback>,
}

impl VirtualSwapchain {
    /// The display starts to refresh now.
    pub fn new(display: VirtualDisplay) -> Self {
        Self {
            display,
            texture: Offscreen::default(),
            has_vsync: true,
            frame_latency: 1,
            drawing: VecDeque::new(),
            queue: display.queue(Instant::now()),
            unsent: Vec::new(),
        }
    }

    fn wait_for_room(&self, call: WaitsIn) {
        if self.has_vsync && call == self.display.waits_in() {
            // Prepare has waited until fewer than `frame_latency` frames are on the GPU, so the
            // frame that must leave the queue already has its refresh.
            let limit = self.frame_latency.saturating_sub(self.drawing.len() as u32);
            let now = Instant::now();
            platform::sleep(self.queue.has_room(limit, now) - now);
        }
    }
}

impl Swapchain for VirtualSwapchain {
    fn format(&self) -> wgpu::TextureFormat {
        self.texture.format()
    }

    fn is_live(&self) -> bool {
        false
    }

    fn has_vsync(&self) -> bool {
        self.has_vsync
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        self.has_vsync = matches!(settings.present_mode, PresentMode::Vsync | PresentMode::AdaptiveVsync);
        self.frame_latency = settings.frame_latency;
        self.texture.configure(gpu, settings)
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        self.wait_for_room(WaitsIn::Acquire);
        self.texture.acquire(gpu)
    }

    fn present(&mut self, _: &Gpu, frame: u64) {
        self.wait_for_room(WaitsIn::Present);
        if self.has_vsync {
            self.drawing.push_back((frame, Instant::now()));
        }
    }

    fn reset(&mut self) {
        self.texture.reset();
        self.drawing.clear();
    }

    fn holds_gpu_until(&self) -> Option<Instant> {
        let &(_, presented) = self.drawing.front().filter(|_| self.display.waits_in() == WaitsIn::Gpu)?;
        Some(self.queue.has_room(self.frame_latency, presented))
    }

    fn gpu_finished(&mut self, timing: &GpuTiming) {
        let Some((frame, presented)) = self.drawing.pop_front_if(|(frame, _)| *frame == timing.frame) else { return };
        // It finished some time between the last look and this one. Timestamps narrow that down.
        let took = timing.passes.iter().map(|pass| pass.offset + pass.duration).max();
        let earliest = timing.seen_busy.unwrap_or(presented).max(presented);
        let finished = took.map_or(timing.finished, |took| (presented + took).max(earliest).min(timing.finished));
        let period = self.display.period_at(frame);
        self.queue.set_period(period, finished);
        let presentation = Presentation::shown(frame, self.queue.push(finished)).with_refresh_period(period);
        self.unsent.push(Feedback::Presented(presentation));
    }

    fn poll(&mut self, send: &mut dyn FnMut(Feedback)) {
        self.unsent.drain(..).for_each(send);
    }
}

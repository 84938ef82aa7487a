//! What to do when a swapchain will not give an image, and asking it what became of those that it took.

use std::time::Duration;

use framewright_protocol::{Chore, Failure, Feedback, GpuError, WindowId};
use glam::UVec2;
use web_time::Instant;

use super::{
    presentation::Awaited,
    swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings},
};
use crate::gpu::Gpu;

/// A window is given up after this many failures in a row to make or configure its surface, which takes some seconds.
const MAX_REFUSALS: u32 = 100;

/// A live window that does not set the pace has stalled if it holds the render side for longer than any display's refresh.
const STALL: Duration = Duration::from_millis(40);
/// How many frames a window sits out after each stall in a row. The last holds from there on.
const FRAMES_OUT: [u32; 6] = [0, 60, 120, 240, 480, 960];

/// Keeps a swapchain configured, and recovers from its failures as wgpu documents.
pub(crate) struct Presenter {
    id: WindowId,
    pub swapchain: Box<dyn Swapchain>,
    configured: Option<SwapchainSettings>,
    /// Configuring did not help the last time, and will not until something changes.
    stays_suboptimal: bool,
    awaited: Option<Awaited>,
    /// Any other swapchain has an owner, who knows whether it can come back.
    is_surface: bool,
    /// Why it could not be configured the last time, and how often in a row.
    refusal: Option<(String, u32)>,
    /// How often in a row it has stalled, and how many more frames it sits out for that.
    stalls: usize,
    frames_out: u32,
    /// Whether it has stalled in this frame.
    is_stalled: bool,
}

impl Presenter {
    pub fn new(id: WindowId, swapchain: Box<dyn Swapchain>, is_surface: bool) -> Self {
        Self {
            id,
            swapchain,
            configured: None,
            stays_suboptimal: false,
            awaited: None,
            is_surface,
            refusal: None,
            stalls: 0,
            frames_out: 0,
            is_stalled: false,
        }
    }

    /// Fails if the window will plainly never show anything.
    pub fn check(&self) -> Result<(), Failure> {
        match &self.refusal {
            Some((why, MAX_REFUSALS..)) if self.is_surface => Err(Failure::surface(why.clone())),
            _ => Ok(()),
        }
    }

    pub fn reset(&mut self) {
        self.swapchain.reset();
        self.configured = None;
    }

    /// Whether it is left out of this frame, so as not to hold up other windows again. Ask once a frame.
    pub fn sits_out(&mut self) -> bool {
        self.frames_out.checked_sub(1).map(|left| self.frames_out = left).is_some()
    }

    pub fn forgive_stalls(&mut self) {
        (self.stalls, self.frames_out) = (0, 0);
    }

    fn note_stall(&mut self) {
        if !std::mem::replace(&mut self.is_stalled, true) {
            (self.frames_out, self.stalls) = (FRAMES_OUT[self.stalls], (self.stalls + 1).min(FRAMES_OUT.len() - 1));
        }
    }

    fn report(&self, gpu: &Gpu, why: &str) {
        let why = if self.id == WindowId::MAIN { why.to_owned() } else { format!("{}: {why}", self.id) };
        gpu.reports.gpu_error(GpuError::Surface(why));
    }

    /// Makes a call that may wait. Only a window that `paces` may do so for long.
    fn watched<T>(&mut self, paces: bool, call: impl FnOnce(&mut dyn Swapchain) -> T) -> T {
        let start = (!paces && self.swapchain.is_live()).then(Instant::now);
        let outcome = call(&mut *self.swapchain);
        if start.is_some_and(|start| start.elapsed() > STALL) {
            self.note_stall();
        }
        outcome
    }

    pub fn present(&mut self, gpu: &Gpu, frame: u64, paces: bool) {
        self.watched(paces, |swapchain| swapchain.present(gpu, frame));
        if !self.is_stalled {
            self.forgive_stalls();
        }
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
    pub fn acquire(&mut self, gpu: &Gpu, settings: SwapchainSettings, paces: bool) -> Option<wgpu::Texture> {
        self.is_stalled = false;
        // One retry, so that an outdated swapchain costs no frame and a stubborn one cannot hold the thread.
        for is_retry in [false, true] {
            let is_fresh = self.configured != Some(settings);
            if is_fresh {
                self.configure(gpu, settings)?;
            }
            match self.watched(paces, |swapchain| swapchain.acquire(gpu)) {
                Acquired::Ready(image) => {
                    self.stays_suboptimal = false;
                    return self.checked(gpu, image, settings);
                }
                Acquired::Suboptimal(image) => {
                    self.configured.take_if(|_| !self.stays_suboptimal);
                    self.stays_suboptimal = true;
                    return self.checked(gpu, image, settings);
                }
                Acquired::Timeout => {
                    self.note_stall();
                    return None;
                }
                Acquired::Occluded => return None,
                Acquired::Outdated => self.configured = None,
                Acquired::Lost => {
                    self.reset();
                    if is_retry {
                        self.report(gpu, "it was lost again as soon as it had been configured");
                        self.note_stall();
                    }
                }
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
                self.report(gpu, &why);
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
        self.report(gpu, &why);
        self.reset();
        None
    }
}

//! The trait of all that frames are presented to.

use framewright_protocol::{Feedback, GpuTiming, PresentMode, platform};
use glam::UVec2;

use super::presentation::PresentationSource;
use crate::gpu::Gpu;

/// Something that hands out images and takes them back drawn: a window, a texture, or an XR runtime.
pub trait Swapchain: wgpu::WasmNotSend + 'static {
    /// The format of every image: `Rgba8UnormSrgb` or `Bgra8UnormSrgb`.
    fn format(&self) -> wgpu::TextureFormat;

    /// Whether someone is watching. Then a frame goes out on time without the pipelines and assets
    /// that are not ready. Otherwise it waits for them.
    fn is_live(&self) -> bool;

    /// Whether it waits for a display's refresh, as it is configured now.
    fn has_vsync(&self) -> bool {
        false
    }

    /// Called before the first image, when the settings change, and when an image was outdated or suboptimal.
    ///
    /// If it fails, the frame is skipped and it is called again for the next.
    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured>;

    /// The image to draw next, of the configured size and usable as a render attachment. It may wait.
    fn acquire(&mut self, gpu: &Gpu) -> Acquired;

    /// Takes back the image, after the commands that draw `frame` have been submitted. It may wait.
    fn present(&mut self, gpu: &Gpu, frame: u64);

    /// What knows when its frames are really shown. Without one, their times are estimated.
    fn presentation_source(&mut self) -> Option<&mut dyn PresentationSource> {
        None
    }

    /// Called for a frame that is not drawn. It stands in for the display's wait, so that the app's loop does not spin.
    fn idle(&mut self) {
        idle();
    }

    /// Drops all that it has made, because it or the device was lost. `configure` follows.
    fn reset(&mut self);

    /// Until when the oldest frame on the GPU is to count as unfinished, to simulate a driver that waits there.
    #[doc(hidden)]
    fn holds_gpu_until(&self) -> Option<web_time::Instant> {
        None
    }

    /// Sees each piece of feedback about the GPU as it is sent.
    #[doc(hidden)]
    fn gpu_finished(&mut self, _timing: &GpuTiming) {}

    /// Adds feedback of its own. Called after each frame, and while the GPU is busy between frames.
    #[doc(hidden)]
    fn poll(&mut self, _send: &mut dyn FnMut(Feedback)) {}
}

pub(super) fn idle() {
    platform::sleep(std::time::Duration::from_millis(20));
}

/// How a [`Swapchain`] should be set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwapchainSettings {
    /// In pixels, and never zero.
    pub size: UVec2,
    /// How frames should reach the display.
    pub present_mode: PresentMode,
    /// How many frames may wait to be shown.
    pub frame_latency: u32,
}

/// Why a [`Swapchain`] could not be configured.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NotConfigured {
    /// It expects to be able to soon.
    NotYet,
    /// The app gets this as an event, once.
    Failed(String),
}

/// What a [`Swapchain`] can answer when it is asked for an image.
#[derive(Debug)]
#[non_exhaustive]
pub enum Acquired {
    /// The image.
    Ready(wgpu::Texture),
    /// An image that will do. The swapchain is configured again after it.
    Suboptimal(wgpu::Texture),
    /// None came in time. The frame is skipped.
    Timeout,
    /// Nobody can see it. The frame is skipped.
    Occluded,
    /// It must be configured again.
    Outdated,
    /// It must be reset, and configured again.
    Lost,
}

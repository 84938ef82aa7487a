//! A window's surface.
//!
//! Windows and macOS only make a surface on the thread of the event loop, and the render side must
//! never wait for that thread. So it asks for a surface, and skips frames until the app has made one.

use std::sync::Arc;

use framewright_protocol::PresentMode;
use glam::UVec2;
use parking_lot::Mutex;
use wgpu::{CurrentSurfaceTexture, TextureFormat};

use super::{
    desktop::{self, Watch},
    handles::WindowHandles,
    host_texture::is_target_format,
    presentation::{PresentationSource, SurfaceSource, source_of},
    swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings},
};
use crate::gpu::{DeviceError, Gpu, catch_errors, is_dead, one_line};

enum Order {
    None,
    Placed,
    Filled(Result<wgpu::Surface<'static>, String>),
}

/// The app thread's side of a window: it makes the surfaces.
pub struct SurfaceSupply {
    order: Arc<Mutex<Order>>,
    instance: wgpu::Instance,
    window: WindowHandles,
    size_step: u32,
}

impl SurfaceSupply {
    pub(crate) fn new(instance: &wgpu::Instance, window: &WindowHandles) -> Self {
        let (order, size_step) = (Arc::new(Mutex::new(Order::None)), desktop::size_step(window));
        Self { order, instance: instance.clone(), window: window.clone(), size_step }
    }

    /// What the sides of the window's images must be multiples of.
    pub fn size_step(&self) -> u32 {
        self.size_step
    }

    pub(crate) fn make(&self) -> Result<wgpu::Surface<'static>, String> {
        self.instance.create_surface(self.window.clone()).map_err(|error| error.to_string())
    }

    /// Makes a new surface if the render side has asked for one.
    pub fn serve(&self) {
        if matches!(*self.order.lock(), Order::Placed) {
            let surface = self.make();
            *self.order.lock() = Order::Filled(surface);
        }
    }
}

/// An acquired image, which is presented when it is dropped. On a lost device wgpu cannot discard
/// one, and then panics as its surface goes.
struct HeldImage {
    image: Option<wgpu::SurfaceTexture>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Nobody can see the window, so presenting could block. It is kept for the next frame that is drawn.
    is_held_back: bool,
}

impl Drop for HeldImage {
    fn drop(&mut self) {
        let presented = self.image.take_if(|_| !self.is_held_back || is_dead(&self.device));
        presented.into_iter().for_each(|image| self.queue.present(image));
    }
}

pub(crate) struct WindowSwapchain {
    /// These two are declared first, since they must go before their surface does.
    image: Option<HeldImage>,
    source: Option<Box<dyn SurfaceSource>>,
    surface: Option<wgpu::Surface<'static>>,
    watch: Option<Box<dyn Watch>>,
    window: WindowHandles,
    order: Arc<Mutex<Order>>,
    /// The surface's own, which is only drawn through an sRGB view if it is not sRGB itself.
    format: TextureFormat,
    has_vsync: bool,
}

impl WindowSwapchain {
    /// Configures the surface once, if the window has a size, so that a driver that cannot is found out now.
    pub fn new(
        gpu: &Gpu,
        surface: wgpu::Surface<'static>,
        supply: &SurfaceSupply,
        size: UVec2,
    ) -> Result<Self, DeviceError> {
        let offered = surface.get_capabilities(&gpu.adapter).formats;
        let has_views = gpu.caps.downlevel.contains(wgpu::DownlevelFlags::SURFACE_VIEW_FORMATS);
        let usable = offered
            .iter()
            .filter(|format| is_target_format(format.add_srgb_suffix()) && (format.is_srgb() || has_views));
        let no_format = || DeviceError::Target(format!("the window offers no 8-bit sRGB format, only {offered:?}"));
        let format = *usable.min_by_key(|format| !format.is_srgb()).ok_or_else(no_format)?;
        let (watch, window, order) = (desktop::watch(&supply.window), supply.window.clone(), Arc::clone(&supply.order));
        let mut swapchain =
            Self { image: None, source: None, surface: Some(surface), watch, window, order, format, has_vsync: true };
        let size = size.min(UVec2::splat(gpu.caps.limits.max_texture_dimension_2d));
        let settings = SwapchainSettings { size, present_mode: PresentMode::Vsync, frame_latency: 2 };
        match (size.min_element() > 0).then(|| swapchain.configure(gpu, settings)) {
            Some(Err(NotConfigured::Failed(why))) => Err(DeviceError::Target(why)),
            _ => Ok(swapchain),
        }
    }

    fn next_image(&mut self, gpu: &Gpu) -> Acquired {
        self.image = None;
        let Some(surface) = &self.surface else { return Acquired::Outdated };
        let mut hold = |image: wgpu::SurfaceTexture| {
            let texture = image.texture.clone();
            let (device, queue) = (gpu.device.clone(), gpu.queue.clone());
            self.image = Some(HeldImage { image: Some(image), device, queue, is_held_back: false });
            texture
        };
        match surface.get_current_texture() {
            CurrentSurfaceTexture::Success(image) => Acquired::Ready(hold(image)),
            CurrentSurfaceTexture::Suboptimal(image) => Acquired::Suboptimal(hold(image)),
            CurrentSurfaceTexture::Timeout => Acquired::Timeout,
            CurrentSurfaceTexture::Occluded => Acquired::Occluded,
            CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => Acquired::Outdated,
            CurrentSurfaceTexture::Lost => Acquired::Lost,
        }
    }

    /// Whether there is an image that nobody would see.
    fn holds_back(&mut self, waits: bool) -> bool {
        let (Some(held), Some(watch)) = (&mut self.image, &mut self.watch) else { return false };
        held.is_held_back = !watch.is_shown(waits);
        held.is_held_back
    }

    fn take_delivery(&self) -> Result<wgpu::Surface<'static>, NotConfigured> {
        let mut order = self.order.lock();
        match std::mem::replace(&mut *order, Order::Placed) {
            Order::Filled(Ok(surface)) => {
                *order = Order::None;
                Ok(surface)
            }
            Order::Filled(Err(why)) => Err(NotConfigured::Failed(why)),
            Order::None | Order::Placed => Err(NotConfigured::NotYet),
        }
    }
}

impl Swapchain for WindowSwapchain {
    fn format(&self) -> TextureFormat {
        self.format.add_srgb_suffix()
    }

    fn is_live(&self) -> bool {
        true
    }

    fn has_vsync(&self) -> bool {
        self.has_vsync
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        use wgpu::PresentMode::{Fifo, FifoRelaxed, Immediate, Mailbox};
        self.image = None;
        if self.watch.as_mut().is_some_and(|watch| !watch.can_configure()) {
            return Err(NotConfigured::NotYet);
        }
        let source = self.source.take().filter(|source| source.outlasts_configure());
        if !gpu.caps.quirks.keeps_its_swapchain || self.surface.is_none() {
            self.watch.iter_mut().for_each(|watch| watch.start_over());
        }
        // It is only put back once it is configured: one that cannot be is replaced.
        let surface = self.surface.take().map_or_else(|| self.take_delivery(), Ok)?;
        let wanted: &[_] = match settings.present_mode {
            PresentMode::AdaptiveVsync => &[FifoRelaxed],
            PresentMode::Mailbox => &[Mailbox, Immediate],
            PresentMode::Immediate => &[Immediate, Mailbox],
            _ => &[],
        };
        let offered = surface.get_capabilities(&gpu.adapter).present_modes;
        let present_mode = wanted.iter().copied().find(|mode| offered.contains(mode)).unwrap_or(Fifo);
        let configuration = wgpu::SurfaceConfiguration {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            format: self.format,
            color_space: wgpu::SurfaceColorSpace::Auto,
            width: settings.size.x,
            height: settings.size.y,
            present_mode,
            desired_maximum_frame_latency: settings.frame_latency,
            alpha_mode: wgpu::CompositeAlphaMode::Auto,
            view_formats: if self.format.is_srgb() { Vec::new() } else { vec![self.format()] },
        };
        let ((), errors) = catch_errors(&gpu.device, || surface.configure(&gpu.device, &configuration));
        match errors.into_iter().flatten().next() {
            Some(error) => Err(NotConfigured::Failed(one_line(&error.to_string()))),
            // wgpu says nothing when it is the device that is lost, and would panic in acquire.
            None if gpu.is_lost() => Err(NotConfigured::NotYet),
            None => {
                self.source = source.or_else(|| source_of(&self.window, &surface, present_mode));
                (self.surface, self.has_vsync) = (Some(surface), matches!(present_mode, Fifo | FifoRelaxed));
                Ok(())
            }
        }
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        let kept = self.image.as_ref().filter(|held| held.is_held_back).and_then(|held| held.image.as_ref());
        // The surface is asked first: if a present has failed, that is why the compositor is silent.
        let acquired = kept.map(|image| Acquired::Ready(image.texture.clone())).unwrap_or_else(|| self.next_image(gpu));
        if self.holds_back(false) { Acquired::Occluded } else { acquired }
    }

    fn present(&mut self, _: &Gpu, frame: u64) {
        if !self.holds_back(self.has_vsync) {
            self.source.iter_mut().for_each(|source| source.will_present(frame));
            match &mut self.watch {
                Some(watch) => watch.present(&mut || self.image = None),
                None => self.image = None,
            }
        }
    }

    fn presentation_source(&mut self) -> Option<&mut dyn PresentationSource> {
        Some(self.source.as_deref_mut()?)
    }

    fn reset(&mut self) {
        // A window takes one surface at a time, so the old one goes before another is asked for.
        (self.image, self.source, self.surface) = (None, None, None);
    }
}

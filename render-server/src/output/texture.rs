//! Targets that are a plain texture: the renderer's own, or the host's.

use std::sync::Arc;

use parking_lot::Mutex;
use wgpu::TextureUsages;

use super::{
    host_texture::HostTexture,
    swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings},
};
use crate::gpu::{COLOR_TEXTURE_FORMAT, Charge, DeviceError, Gpu, HostDevice, TextureShape};

/// A swapchain of one texture that nobody watches. Wrap it to script a swapchain's behaviour.
#[derive(Debug, Default)]
pub struct Offscreen(Option<(wgpu::Texture, Charge)>);

impl Swapchain for Offscreen {
    fn format(&self) -> wgpu::TextureFormat {
        COLOR_TEXTURE_FORMAT
    }

    fn is_live(&self) -> bool {
        false
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        let shape = TextureShape::new(settings.size, self.format());
        self.0 = Some(gpu.target("target", shape, TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC));
        Ok(())
    }

    fn acquire(&mut self, _: &Gpu) -> Acquired {
        self.0.as_ref().map_or(Acquired::Outdated, |(texture, _)| Acquired::Ready(texture.clone()))
    }

    fn present(&mut self, _: &Gpu, _: u64) {}

    fn reset(&mut self) {
        self.0 = None;
    }
}

/// A swapchain of one texture of the host's. Clones share it, so the app thread can swap it between frames.
#[derive(Clone, Debug)]
pub struct HostSwapchain(Arc<Mutex<HostTexture>>);

impl HostSwapchain {
    /// Starts with `texture`.
    pub fn new(texture: HostTexture) -> Self {
        Self(Arc::new(Mutex::new(texture)))
    }

    /// The device that its textures are on.
    pub fn device(&self) -> HostDevice {
        self.0.lock().device().clone()
    }

    /// Swaps in another texture of the same device and format. No frame may be on its way.
    pub fn replace(&self, new: HostTexture) -> Result<(), DeviceError> {
        let format = new.texture().format();
        let fault = if new.device().device != self.device().device {
            "the new texture is on another device".to_owned()
        } else if format.add_srgb_suffix() != self.format() {
            format!("the new texture is {format:?}, and the renderer draws {:?}", self.format())
        } else {
            *self.0.lock() = new;
            return Ok(());
        };
        Err(DeviceError::Target(fault))
    }
}

impl Swapchain for HostSwapchain {
    fn format(&self) -> wgpu::TextureFormat {
        self.0.lock().texture().format().add_srgb_suffix()
    }

    fn is_live(&self) -> bool {
        false
    }

    fn configure(&mut self, _: &Gpu, _: SwapchainSettings) -> Result<(), NotConfigured> {
        Ok(())
    }

    fn acquire(&mut self, _: &Gpu) -> Acquired {
        Acquired::Ready(self.0.lock().texture().clone())
    }

    fn present(&mut self, _: &Gpu, _: u64) {}

    fn reset(&mut self) {}
}

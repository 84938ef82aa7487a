//! Targets that are a plain texture: the renderer's own, or the host's.

use std::sync::Arc;

use parking_lot::Mutex;
use wgpu::TextureUsages;

use super::{Acquired, NotConfigured, Swapchain, SwapchainSettings};
use crate::{
    assets::COLOR_TEXTURE_FORMAT,
    gpu::{DeviceError, Gpu, TextureShape},
};

/// A swapchain of one texture that nobody watches. Wrap it to script a swapchain's behaviour.
#[derive(Debug, Default)]
pub struct Offscreen(Option<wgpu::Texture>);

impl Swapchain for Offscreen {
    fn format(&self) -> wgpu::TextureFormat {
        COLOR_TEXTURE_FORMAT
    }

    fn is_live(&self) -> bool {
        false
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        let shape = TextureShape::new(settings.size, self.format());
        self.0 = Some(gpu.texture("target", shape, TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC));
        Ok(())
    }

    fn acquire(&mut self, _: &Gpu) -> Acquired {
        self.0.clone().map_or(Acquired::Outdated, Acquired::Ready)
    }

    fn present(&mut self, _: &Gpu, _: u64) {}

    fn reset(&mut self) {
        self.0 = None;
    }
}

/// A texture of the host's. Clones share it, so the app thread can swap it between frames.
#[derive(Clone, Debug)]
pub struct HostTexture(Arc<Mutex<wgpu::Texture>>);

impl HostTexture {
    /// Says why, if the texture cannot be drawn into.
    pub fn new(texture: wgpu::Texture) -> Result<Self, DeviceError> {
        check(&texture).map(|()| Self(Arc::new(Mutex::new(texture))))
    }

    /// Swaps in another texture of the same format.
    pub fn replace(&self, texture: wgpu::Texture) -> Result<(), DeviceError> {
        check(&texture)?;
        let (old, new) = (self.format(), texture.format());
        if new != old {
            return Err(DeviceError::Target(format!("the new texture is {new:?}, and the old one {old:?}")));
        }
        *self.0.lock() = texture;
        Ok(())
    }
}

fn check(texture: &wgpu::Texture) -> Result<(), DeviceError> {
    let shape = TextureShape::of(texture);
    let fault =
        if texture.dimension() != wgpu::TextureDimension::D2 || shape != TextureShape::new(shape.size, shape.format) {
            "the texture must be 2D, with one layer, one level and one sample"
        } else if !texture.usage().contains(TextureUsages::RENDER_ATTACHMENT) {
            "the texture lacks the usage RENDER_ATTACHMENT"
        } else {
            return Ok(());
        };
    Err(DeviceError::Target(fault.to_owned()))
}

impl Swapchain for HostTexture {
    fn format(&self) -> wgpu::TextureFormat {
        self.0.lock().format()
    }

    fn is_live(&self) -> bool {
        false
    }

    fn configure(&mut self, _: &Gpu, _: SwapchainSettings) -> Result<(), NotConfigured> {
        Ok(())
    }

    fn acquire(&mut self, _: &Gpu) -> Acquired {
        Acquired::Ready(self.0.lock().clone())
    }

    fn present(&mut self, _: &Gpu, _: u64) {}

    fn reset(&mut self) {}
}

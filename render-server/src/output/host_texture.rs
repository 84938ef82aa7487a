//! A texture that a host with its own wgpu device lends to the renderer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wgpu::{TextureFormat, TextureUsages};

use crate::gpu::{DeviceError, HostDevice, TextureShape, catch_errors, is_dead, one_line};

/// A texture of the host's that the renderer can draw into. Its colours are premultiplied by alpha.
#[derive(Clone, Debug)]
pub struct HostTexture {
    host: HostDevice,
    texture: wgpu::Texture,
}

impl HostTexture {
    /// Checks that `texture` is a render attachment on that device, with one layer, one level and one sample.
    ///
    /// Its format is `Rgba8UnormSrgb` or `Bgra8UnormSrgb`, or has one of them among its view formats,
    /// which costs a copy in each frame. As everywhere in wgpu, objects of two `Instance`s must not
    /// meet: that mistake cannot always be seen.
    pub fn new(host: &HostDevice, texture: wgpu::Texture) -> Result<Self, DeviceError> {
        let (shape, format) = (TextureShape::of(&texture), texture.format());
        let fault = if is_dead(&host.device) {
            return Err(DeviceError::Lost);
        } else if !is_target_format(format.add_srgb_suffix()) {
            format!("the texture is {format:?}, not Rgba8UnormSrgb or Bgra8UnormSrgb")
        } else if texture.dimension() != wgpu::TextureDimension::D2 || shape != TextureShape::new(shape.size, format) {
            "the texture must be 2D, with one layer, one level and one sample".to_owned()
        } else if !texture.usage().contains(TextureUsages::RENDER_ATTACHMENT) {
            "the texture lacks the usage RENDER_ATTACHMENT".to_owned()
        } else if let Some(refusal) = rehearse(&host.device, &texture) {
            refusal
        } else {
            return Ok(Self { host: host.clone(), texture });
        };
        Err(DeviceError::Target(fault))
    }

    /// The device that it is on.
    pub fn device(&self) -> &HostDevice {
        &self.host
    }

    /// The texture.
    pub fn texture(&self) -> &wgpu::Texture {
        &self.texture
    }
}

pub(crate) fn is_target_format(format: TextureFormat) -> bool {
    matches!(format, TextureFormat::Rgba8UnormSrgb | TextureFormat::Bgra8UnormSrgb)
}

/// Says why wgpu would refuse a pass onto `texture`. A texture does not tell its device or its view
/// formats, so this records a pass and never submits it.
fn rehearse(device: &wgpu::Device, texture: &wgpu::Texture) -> Option<String> {
    let record = || {
        let view = &texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(texture.format().add_srgb_suffix()),
            usage: Some(TextureUsages::RENDER_ATTACHMENT),
            ..Default::default()
        });
        let color =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        encoder.finish();
    };
    // wgpu panics at an object that its instance has never heard of.
    match catch_unwind(AssertUnwindSafe(|| catch_errors(device, record))) {
        Ok(((), errors)) => errors.into_iter().flatten().next().map(|error| one_line(&error.to_string())),
        Err(_) => Some("the texture is not on that device".to_owned()),
    }
}

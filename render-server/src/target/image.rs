//! The texture that one frame ends in.

use glam::UVec2;

use crate::gpu::{Gpu, Scratch, TextureShape};

/// Where the frame's picture goes.
pub(crate) struct TargetImage {
    /// What the graph draws into.
    pub view: wgpu::TextureView,
    /// The swapchain's image, if the graph cannot draw into it and it gets a copy.
    pub copy_to: Option<wgpu::TextureView>,
    pub is_presented: bool,
}

impl TargetImage {
    /// The picture goes through a texture of our own if there is no image, or it must be read and cannot.
    pub fn new(
        gpu: &Gpu,
        scratch: &mut Scratch,
        image: Option<wgpu::Texture>,
        size: UVec2,
        format: wgpu::TextureFormat,
        is_read: bool,
    ) -> Self {
        let is_presented = image.is_some();
        let is_usable = |view: &mut wgpu::TextureView| {
            view.texture().format() == format
                && (!is_read || view.texture().usage().contains(wgpu::TextureUsages::COPY_SRC))
        };
        let mut copy_to = image.map(|image| {
            let usage = Some(wgpu::TextureUsages::RENDER_ATTACHMENT);
            image.create_view(&wgpu::TextureViewDescriptor { format: Some(format), usage, ..Default::default() })
        });
        let view = copy_to.take_if(is_usable).unwrap_or_else(|| scratch.view(gpu, TextureShape::new(size, format), 0));
        Self { view, copy_to, is_presented }
    }
}

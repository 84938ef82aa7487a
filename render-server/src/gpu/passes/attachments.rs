//! What a render pass draws into, and what becomes of it.

use crate::gpu::pipelines::description::PassFormat;

/// What a render pass draws into.
#[derive(Clone, Copy, Debug)]
pub struct Attachments<'a> {
    pub(crate) format: PassFormat,
    pub(crate) color: Option<ColorAttachment<'a>>,
    pub(crate) depth: Option<DepthAttachment<'a>>,
}

/// The depth buffer of a render pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthAttachment<'a> {
    pub view: &'a wgpu::TextureView,
    pub ops: wgpu::Operations<f32>,
}

impl<'a> DepthAttachment<'a> {
    /// It starts out at the far plane.
    pub fn cleared(view: &'a wgpu::TextureView, store: wgpu::StoreOp) -> Self {
        Self { view, ops: wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store } }
    }
}

/// The colour buffer of a render pass.
#[derive(Clone, Copy, Debug)]
pub struct ColorAttachment<'a> {
    /// What is drawn into.
    pub view: &'a wgpu::TextureView,
    /// Where its samples are averaged to.
    pub resolve: Option<&'a wgpu::TextureView>,
    /// Whether it starts cleared, and whether it is kept.
    pub ops: wgpu::Operations<wgpu::Color>,
}

impl<'a> Attachments<'a> {
    /// One colour buffer, which starts out transparent. The view must have its texture's format.
    pub fn cleared(view: &'a wgpu::TextureView) -> Self {
        Self::color(view, wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT))
    }

    /// One colour buffer, which starts out as `load` says. The view must have its texture's format.
    pub fn color(view: &'a wgpu::TextureView, load: wgpu::LoadOp<wgpu::Color>) -> Self {
        let format =
            PassFormat { samples: view.texture().sample_count(), ..PassFormat::color(view.texture().format()) };
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        Self { format, color: Some(ColorAttachment { view, resolve: None, ops }), depth: None }
    }
}

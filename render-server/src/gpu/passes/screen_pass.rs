//! A triangle over the viewport, whose fragments read one texture. Every copy, filter and composite is one of these.

use framewright_protocol::{Sampler, Wrap};
use framewright_shaders::FULLSCREEN;
use wgpu::{BindingResource, BindingType, ShaderStages, TextureView};

use super::tracked_pass::TrackedPass;
use crate::gpu::{
    bindings,
    device::Gpu,
    pipelines::{description::PipelineDesc, pipeline::Pipeline, shader::ShaderSource},
};

/// Its WGSL has the texture at binding 0 of group 0, and a smooth sampler at binding 1.
pub(crate) struct ScreenPass {
    pub pipeline: Pipeline,
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
}

impl ScreenPass {
    /// The description to start from. In a pass with a depth buffer, it writes the far plane or a depth of its own.
    pub fn describe(label: &'static str, wgsl: &str, entry: &'static str) -> PipelineDesc {
        let desc = PipelineDesc::new(label, ShaderSource::built_in(&[FULLSCREEN, wgsl]));
        let mut desc = PipelineDesc { fragment_entry: Some(entry), ..desc };
        desc.depth.compare = wgpu::CompareFunction::Always;
        desc
    }

    pub fn new(gpu: &Gpu, desc: PipelineDesc, source: BindingType) -> Self {
        let layout =
            gpu.bind_group_layout(desc.label, &[source, bindings::SAMPLER].map(|ty| (ShaderStages::FRAGMENT, ty)));
        let sampler = gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp));
        Self { pipeline: gpu.pipeline(desc.with_bind_group(&layout)), layout, sampler }
    }

    /// Draws, after waiting for its pipeline if need be.
    pub fn draw(&self, pass: &mut TrackedPass<'_>, source: &TextureView) {
        self.draw_with(pass, source, &());
    }

    /// Draws with `immediates`, after waiting for its pipeline if need be.
    pub fn draw_with<T: bytemuck::NoUninit>(&self, pass: &mut TrackedPass<'_>, source: &TextureView, immediates: &T) {
        let resources = [BindingResource::TextureView(source), BindingResource::Sampler(&self.sampler)];
        pass.require_pipeline(&self.pipeline);
        pass.set_bind_group(0, &pass.gpu.bind_group("screen pass", &self.layout, &resources), &[]);
        if size_of::<T>() > 0 {
            pass.set_immediates(immediates);
        }
        pass.draw(0..3, 0..1);
    }
}

//! Copying by drawing, which filters and converts.

use framewright_protocol::{Sampler, Wrap};

use crate::gpu::{
    bindings,
    device::Gpu,
    pipelines::{description::PipelineDesc, pipeline::Pipeline, shader::ShaderSource},
};

pub(super) struct Blitter {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    pub stretch: Pipeline,
    pub straighten: Pipeline,
}

impl Blitter {
    pub fn new(gpu: &Gpu) -> Self {
        let fragment = wgpu::ShaderStages::FRAGMENT;
        let layout = gpu.bind_group_layout("blit", &[(fragment, bindings::TEXTURE), (fragment, bindings::SAMPLER)]);
        let source = ShaderSource::built_in(&[framewright_shaders::FULLSCREEN, framewright_shaders::BLIT]);
        let desc = PipelineDesc::new("blit", source).with_bind_group(&layout);
        let straighten = gpu.pipeline(PipelineDesc { fragment_entry: Some("straighten"), ..desc.clone() });
        Self {
            layout,
            sampler: gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp)),
            stretch: gpu.pipeline(desc),
            straighten,
        }
    }

    pub fn bind(&self, gpu: &Gpu, source: &wgpu::TextureView) -> wgpu::BindGroup {
        let resources = [wgpu::BindingResource::TextureView(source), wgpu::BindingResource::Sampler(&self.sampler)];
        gpu.bind_group("blit", &self.layout, &resources)
    }
}

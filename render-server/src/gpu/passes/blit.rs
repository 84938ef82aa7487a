//! Copying by drawing, which filters and converts.

use framewright_protocol::{Sampler, Wrap};

use crate::gpu::{
    bindings,
    device::Gpu,
    pipelines::{description::PipelineDesc, pipeline::Pipeline, shader::ShaderSource},
};

/// What each texel's colour counts for in a mipmap.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weighting {
    Even,
    ByAlpha,
}

pub(super) struct Blitter {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    pub stretch: Pipeline,
    pub straighten: Pipeline,
    halve: Pipeline,
    weigh: Pipeline,
}

impl Blitter {
    pub fn new(gpu: &Gpu) -> Self {
        let fragment = wgpu::ShaderStages::FRAGMENT;
        let layout = gpu.bind_group_layout("blit", &[(fragment, bindings::TEXTURE), (fragment, bindings::SAMPLER)]);
        let source = ShaderSource::built_in(&[framewright_shaders::FULLSCREEN, framewright_shaders::BLIT]);
        let desc = PipelineDesc::new("blit", source).with_bind_group(&layout);
        let [straighten, halve, weigh] = ["straighten", "halve", "weigh"]
            .map(|entry| gpu.pipeline(PipelineDesc { fragment_entry: Some(entry), ..desc.clone() }));
        Self {
            layout,
            sampler: gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp)),
            stretch: gpu.pipeline(desc),
            straighten,
            halve,
            weigh,
        }
    }

    /// What draws a mipmap from the level above.
    pub fn halving(&self, weighting: Weighting) -> Pipeline {
        if weighting == Weighting::ByAlpha { &self.weigh } else { &self.halve }.clone()
    }

    pub fn bind(&self, gpu: &Gpu, source: &wgpu::TextureView) -> wgpu::BindGroup {
        let resources = [wgpu::BindingResource::TextureView(source), wgpu::BindingResource::Sampler(&self.sampler)];
        gpu.bind_group("blit", &self.layout, &resources)
    }
}

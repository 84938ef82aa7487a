//! Copying by drawing, which filters and converts.

use framewright_protocol::{Area, Sampler, Wrap};
use glam::UVec2;

use crate::gpu::{
    bindings,
    device::Gpu,
    pipelines::{description::PipelineDesc, pipeline::Pipeline, shader::ShaderSource},
};

/// The texels of a `level` that are filtered from an area of the level above. Where a side is odd, the
/// filter drifts by up to a texel, so there is one to spare all round.
pub(super) fn footprint(texture: &wgpu::Texture, level: u32, above: Area) -> Area {
    let size = (UVec2::new(texture.width(), texture.height()) >> level).max(UVec2::ONE);
    let origin = (above.origin / 2).saturating_sub(UVec2::ONE).min(size - 1);
    Area { origin, size: (above.end() / 2 + 1).min(size) - origin }
}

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

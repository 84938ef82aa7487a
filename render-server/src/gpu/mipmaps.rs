//! Copying by drawing, which filters and converts, and the mipmaps that are made that way.

use framewright_protocol::{Sampler, Wrap};

use super::{Attachments, Gpu, Pipeline, PipelineDesc, Recorder, ShaderSource, bindings, slice_view};

pub(crate) struct Blitter {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    pipeline: Pipeline,
}

impl Blitter {
    pub(super) fn new(gpu: &Gpu) -> Self {
        let fragment = wgpu::ShaderStages::FRAGMENT;
        let layout = gpu.bind_group_layout("blit", &[(fragment, bindings::TEXTURE), (fragment, bindings::SAMPLER)]);
        let source = ShaderSource::built_in(&[framewright_shaders::FULLSCREEN, framewright_shaders::BLIT]);
        let pipeline =
            gpu.pipeline(PipelineDesc { bind_groups: vec![layout.clone()], ..PipelineDesc::new("blit", source) });
        Self { layout, sampler: gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp)), pipeline }
    }
}

impl Recorder {
    /// Stretches `source` over `target`. It is never left out for want of a pipeline.
    pub(crate) fn blit(&mut self, gpu: &Gpu, source: &wgpu::TextureView, target: Attachments<'_>) {
        let Blitter { layout, sampler, pipeline } = &self.blitter;
        let resources = [wgpu::BindingResource::TextureView(source), wgpu::BindingResource::Sampler(sampler)];
        let (group, pipeline) = (gpu.bind_group("blit", layout, &resources), pipeline.clone());
        gpu.pipelines.compile_now(&pipeline, target.format);
        let mut pass = self.untimed_pass(gpu, "blit", target);
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }

    /// Fills each level from the one above. An sRGB texture is filtered in linear light, since
    /// sampling decodes it and drawing encodes it again.
    pub(crate) fn generate_mipmaps(&mut self, gpu: &Gpu, texture: &wgpu::Texture) {
        for level in 1..texture.mip_level_count() {
            self.blit(gpu, &slice_view(texture, 0, level - 1), Attachments::cleared(&slice_view(texture, 0, level)));
        }
    }
}

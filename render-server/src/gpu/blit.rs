//! Copying by drawing, which filters and converts, and the mipmaps that are made that way.

use framewright_protocol::{Sampler, Wrap};

use super::{Attachments, Gpu, Pipeline, PipelineDesc, Recorder, ShaderSource, bindings, slice_view};

pub(crate) struct Blitter {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    stretch: Pipeline,
    straighten: Pipeline,
}

impl Blitter {
    pub(super) fn new(gpu: &Gpu) -> Self {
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
}

impl Recorder {
    /// Stretches `source` over `target`.
    pub(crate) fn blit(&mut self, gpu: &Gpu, source: &wgpu::TextureView, target: Attachments<'_>) {
        self.copy_with(gpu, self.blitter.stretch.clone(), source, target);
    }

    /// Copies a picture with premultiplied alpha into a target of its size, with straight alpha.
    pub(crate) fn straighten(&mut self, gpu: &Gpu, source: &wgpu::TextureView, target: Attachments<'_>) {
        self.copy_with(gpu, self.blitter.straighten.clone(), source, target);
    }

    /// It is never left out for want of a pipeline.
    fn copy_with(&mut self, gpu: &Gpu, pipeline: Pipeline, source: &wgpu::TextureView, target: Attachments<'_>) {
        let Blitter { layout, sampler, .. } = &self.blitter;
        let resources = [wgpu::BindingResource::TextureView(source), wgpu::BindingResource::Sampler(sampler)];
        let group = gpu.bind_group("blit", layout, &resources);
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

//! A copy of what a view has drawn so far, with blurred levels, for glass to show.

use framewright_protocol::{Sampler, Wrap};
use framewright_shaders::{BEHIND, FULLSCREEN};
use glam::{UVec2, Vec2, Vec4};
use wgpu::{BindingResource, ShaderStages};

use super::View;
use crate::gpu::{
    Attachments, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource, TextureShape, bindings, slice_view,
};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub(crate) struct Behind {
    sampler: wgpu::Sampler,
    copy: (Pipeline, wgpu::BindGroupLayout),
    halve: (Pipeline, wgpu::BindGroupLayout),
}

impl Behind {
    pub fn new(gpu: &Gpu) -> Self {
        let step = |entry, texture| {
            let entries = [texture, bindings::SAMPLER].map(|ty| (ShaderStages::FRAGMENT, ty));
            let layout = gpu.bind_group_layout("behind glass", &entries);
            let desc = PipelineDesc::new("behind glass", ShaderSource::built_in(&[FULLSCREEN, BEHIND]));
            let desc = PipelineDesc { fragment_entry: Some(entry), ..desc }.with_bind_group(&layout);
            (gpu.pipeline(desc.with_immediates::<Vec4>("Part")), layout)
        };
        Self {
            sampler: gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp).with_mipmaps(None)),
            copy: step("copy", bindings::UNFILTERED_TEXTURE),
            halve: step("halve", bindings::TEXTURE),
        }
    }

    /// That of the copy for a view of this size.
    pub fn shape(size: UVec2) -> TextureShape {
        TextureShape::new(size, FORMAT).with_mipmaps()
    }

    pub fn warm_up(&self, gpu: &Gpu) {
        [&self.copy.0, &self.halve.0].into_iter().for_each(|it| gpu.pipelines.start(it, PassFormat::color(FORMAT)));
    }

    /// Stretches the view's part of `canvas` over `copy`, and fills as many more levels as `blur` needs.
    pub fn take(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        view: &View,
        canvas: &wgpu::TextureView,
        copy: &wgpu::Texture,
        blur: f32,
    ) {
        let last = ((blur * (copy.height() as f32).log2() * 1.001).ceil() as u32).min(copy.mip_level_count() - 1);
        let (mut source, mut part) = (canvas.clone(), (view.origin.as_vec2(), view.size.as_vec2()));
        for level in 0..=last {
            let ((pipeline, layout), target) =
                (if level == 0 { &self.copy } else { &self.halve }, slice_view(copy, 0, level));
            // Without it the glass would show an earlier frame.
            gpu.pipelines.compile_now(pipeline, PassFormat::color(FORMAT));
            let resources = [BindingResource::TextureView(&source), BindingResource::Sampler(&self.sampler)];
            let group = gpu.bind_group("behind glass", layout, &resources);
            // The first level is three quarters of the work.
            let mut pass = match level {
                0 => recorder.render_pass(gpu, "behind glass", Attachments::cleared(&target)),
                _ => recorder.untimed_pass(gpu, "behind glass", Attachments::cleared(&target)),
            };
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_immediates(&Vec4::from(part));
            pass.draw(0..3, 0..1);
            (source, part) = (target, (Vec2::ZERO, (TextureShape::of(copy).size >> level).max(UVec2::ONE).as_vec2()));
        }
    }
}

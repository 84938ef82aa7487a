//! A copy of what a view has drawn so far, with blurred levels, for glass to show.

use framewright_protocol::{Sampler, Wrap};
use framewright_shaders::{BEHIND, FULLSCREEN};
use glam::{UVec2, Vec2, Vec4};
use wgpu::{BindingResource, LoadOp, ShaderStages};

use super::{DepthCopier, View};
use crate::gpu::{
    Attachments, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource, TextureShape, TrackedPass, bindings,
    slice_view,
};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

/// A pipeline, and the layout of what it reads.
type Step = (Pipeline, wgpu::BindGroupLayout);

pub(crate) struct Behind {
    sampler: wgpu::Sampler,
    copy: Step,
    halve: Step,
    nearest: Step,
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
            nearest: step("nearest", bindings::UNFILTERED_TEXTURE),
        }
    }

    /// That of the copy for a view of this size.
    pub fn shape(size: UVec2) -> TextureShape {
        TextureShape::new(size, FORMAT).with_mipmaps()
    }

    pub fn warm_up(&self, gpu: &Gpu) {
        [&self.copy.0, &self.halve.0].into_iter().for_each(|it| gpu.pipelines.start(it, PassFormat::color(FORMAT)));
        gpu.pipelines.start(&self.nearest.0, PassFormat::color(DepthCopier::FORMAT));
    }

    /// Stretches what has `changed` in the view's part of `canvas` over `copy`, and into as many levels as `blur` needs.
    pub fn take(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        view: &View,
        (canvas, changed): (&wgpu::TextureView, [Vec2; 2]),
        copy: &wgpu::Texture,
        blur: f32,
    ) {
        let (mut source, mut part) = (canvas.clone(), (view.origin.as_vec2(), view.size.as_vec2()));
        // A line or a point covers pixels beside its bounds.
        let [top_left, bottom_right] = [changed[0] - 2.0 / part.1, changed[1] + 2.0 / part.1];
        for level in 0..coarsest_level(copy, blur).max(1) {
            let (target, size) = (slice_view(copy, 0, level), (TextureShape::of(copy).size >> level).max(UVec2::ONE));
            let load =
                if changed == [Vec2::ZERO, Vec2::ONE] { LoadOp::Clear(wgpu::Color::TRANSPARENT) } else { LoadOp::Load };
            let attachments = Attachments::color(&target, load);
            // The first level is three quarters of the work.
            let mut pass = match level {
                0 => recorder.render_pass(gpu, "behind glass", attachments),
                _ => recorder.untimed_pass(gpu, "behind glass", attachments),
            };
            // The filters of all the levels above reach under two texels of this one.
            let [first, end] = [top_left * size.as_vec2() - 2.0, bottom_right * size.as_vec2() + 3.0]
                .map(|corner| corner.as_uvec2().min(size));
            pass.raw().set_scissor_rect(first.x, first.y, end.x - first.x, end.y - first.y);
            self.draw(gpu, &mut pass, if level == 0 { &self.copy } else { &self.halve }, &source, part);
            (source, part) = (target, (Vec2::ZERO, size.as_vec2()));
        }
    }

    /// Fills the levels of a copy of the depth. A texel gets the nearest of all that the colour's level above shows there.
    pub fn add_nearest_depths(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View, copy: &wgpu::Texture, blur: f32) {
        for level in 1..=coarsest_level(copy, blur).max(1).min(copy.mip_level_count() - 1) {
            // Under MSAA a pixel has colour from the edge of a thing whose depth is only in the next.
            let fringe = if level == 1 && view.format.samples > 1 { copy.height().div_ceil(view.size.y) } else { 0 };
            let side = (4 + 2 * fringe.min(4)) as f32;
            let (source, target) = (slice_view(copy, 0, level - 1), slice_view(copy, 0, level));
            let mut pass = recorder.untimed_pass(gpu, "behind glass", Attachments::cleared(&target));
            self.draw(gpu, &mut pass, &self.nearest, &source, (Vec2::splat(0.5 - side / 2.0), Vec2::splat(side)));
        }
    }

    fn draw(&self, gpu: &Gpu, pass: &mut TrackedPass<'_>, step: &Step, source: &wgpu::TextureView, part: (Vec2, Vec2)) {
        let (pipeline, layout) = step;
        // Without it the glass would show an earlier frame.
        gpu.pipelines.compile_now(pipeline, pass.format());
        let resources = [BindingResource::TextureView(source), BindingResource::Sampler(&self.sampler)];
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &gpu.bind_group("behind glass", layout, &resources), &[]);
        pass.set_immediates(&Vec4::from(part));
        pass.draw(0..3, 0..1);
    }
}

/// The level whose texels are as wide as `blur` spreads. Glass takes its samples from the one above.
fn coarsest_level(copy: &wgpu::Texture, blur: f32) -> u32 {
    ((blur * (copy.height() as f32).log2() * 1.001).ceil() as u32).min(copy.mip_level_count())
}

//! Copying depth by drawing it. A copy command takes only the whole of a depth buffer, and only into another like it.

use framewright_shaders::{GpuDepthPart, depth_copy};
use glam::{UVec2, Vec4, Vec4Swizzles};

use super::{SHADOW_FORMAT, View};
use crate::gpu::{
    Attachments, DepthAttachment, DepthState, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource,
    TextureShape, TrackedPass, bindings, slice_view,
};

const NAME: &str = "depth copy";

struct Step(Pipeline, wgpu::BindGroupLayout);

impl Step {
    fn new(gpu: &Gpu, entry: &'static str, multisampled: bool) -> Self {
        let layout = gpu.bind_group_layout(NAME, &[(wgpu::ShaderStages::FRAGMENT, bindings::unfiltered(multisampled))]);
        let desc = PipelineDesc::new(NAME, ShaderSource::built_in(&[&depth_copy(multisampled)]));
        let desc = PipelineDesc {
            fragment_entry: Some(entry),
            depth: DepthState { write: true, ..DepthState::OVERLAY },
            ..desc
        }
        .with_bind_group(&layout);
        Self(gpu.pipeline(desc.with_immediates::<GpuDepthPart>("DepthPart")), layout)
    }

    /// It is never left out for want of a pipeline.
    fn draw(&self, gpu: &Gpu, pass: &mut TrackedPass<'_>, depth: &wgpu::TextureView, part: GpuDepthPart) {
        gpu.pipelines.compile_now(&self.0, pass.format());
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &gpu.bind_group(NAME, &self.1, &[wgpu::BindingResource::TextureView(depth)]), &[]);
        pass.set_immediates(&part);
        pass.draw(0..3, 0..1);
    }
}

pub(crate) struct DepthCopier {
    /// From one sample, and from the first of several.
    in_metres: [Step; 2],
    as_depth: Step,
}

impl DepthCopier {
    pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

    pub fn new(gpu: &Gpu) -> Self {
        Self {
            in_metres: [false, true].map(|multisampled| Step::new(gpu, "in_metres", multisampled)),
            as_depth: Step::new(gpu, "as_depth", false),
        }
    }

    /// That of the copy that shaders read, for a view of this size.
    pub fn shape(size: UVec2) -> TextureShape {
        TextureShape::new(size, Self::FORMAT).with_mipmaps()
    }

    /// For a scene that is drawn with this many samples.
    pub fn warm_up(&self, gpu: &Gpu, samples: u32) {
        let Step(pipeline, _) = &self.in_metres[usize::from(samples > 1 && gpu.caps.reads_samples())];
        gpu.pipelines.start(pipeline, PassFormat::color(Self::FORMAT));
    }

    /// Copies all of `map` into `page`, from `corner` on.
    pub fn paste(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        map: &wgpu::TextureView,
        page: &wgpu::TextureView,
        corner: UVec2,
    ) {
        let kept = DepthAttachment {
            view: page,
            ops: wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store },
        };
        let mut pass =
            recorder.untimed_pass(gpu, NAME, Attachments { format: SHADOW_FORMAT, color: None, depth: Some(kept) });
        let size = TextureShape::of(map.texture()).size;
        pass.set_viewport(corner, size);
        self.as_depth.draw(gpu, &mut pass, map, GpuDepthPart { size: size.as_vec2(), ..GpuDepthPart::default() });
    }

    /// Stretches the view's part of `depth`, from `origin` on, over `copy`.
    pub fn take(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        view: &View,
        (depth, origin): (&wgpu::TextureView, UVec2),
        copy: &wgpu::TextureView,
    ) {
        let clip_from_depth = Vec4::from((view.clip_from_view.z_axis.zw(), view.clip_from_view.w_axis.zw()));
        let part = GpuDepthPart { origin: origin.as_vec2(), size: view.size.as_vec2(), clip_from_depth };
        let step = &self.in_metres[usize::from(depth.texture().sample_count() > 1)];
        step.draw(
            gpu,
            &mut recorder.render_pass(gpu, NAME, Attachments::cleared(&slice_view(copy.texture(), 0, 0))),
            depth,
            part,
        );
    }
}

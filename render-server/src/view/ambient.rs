//! Ambient occlusion: from the depth of a view's opaque phase to the share of the sky that each pixel has open.
//!
//! It is worked out before the view is shaded, so that shading can dim the environment's light and no other. Half the
//! width and height is enough for something so soft, and one frame has all that it needs.

use framewright_shaders::{AMBIENT_OCCLUSION, FULLSCREEN, GpuSight};
use glam::{Mat4, UVec2, Vec3};

use super::View;
use crate::gpu::{
    Attachments, DEPTH_FORMAT, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource, TextureShape, bindings,
};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub(crate) struct Ambient {
    layout: wgpu::BindGroupLayout,
    /// The search for horizons, and the blur.
    steps: [Pipeline; 2],
}

impl Ambient {
    /// What reports call its passes.
    pub const NAME: &str = "ambient occlusion";

    pub fn new(gpu: &Gpu) -> Self {
        let layout = gpu.bind_group_layout(Self::NAME, &[(wgpu::ShaderStages::FRAGMENT, bindings::UNFILTERED_TEXTURE)]);
        let desc = PipelineDesc::new(Self::NAME, ShaderSource::built_in(&[FULLSCREEN, AMBIENT_OCCLUSION]));
        let desc = desc.with_bind_group(&layout).with_immediates::<GpuSight>("Sight");
        let step = |entry| gpu.pipeline(PipelineDesc { fragment_entry: Some(entry), ..desc.clone() });
        Self { steps: ["search", "blur"].map(step), layout }
    }

    /// Those of the depth buffer and of what each step writes, for a view of this size.
    pub fn shapes(size: UVec2) -> [TextureShape; 3] {
        [DEPTH_FORMAT, FORMAT, FORMAT].map(|format| TextureShape::new((size + 1) / 2, format))
    }

    /// Fills the last of `textures` from the first.
    pub fn run(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View, textures: &[wgpu::TextureView; 3]) {
        let sight = sight(view, textures[0].texture().height());
        self.steps.iter().for_each(|pipeline| gpu.pipelines.start(pipeline, PassFormat::color(FORMAT)));
        for (pipeline, [source, target]) in self.steps.iter().zip(textures.array_windows()) {
            // A step whose pipeline is not ready leaves no depth that matches, and so nothing is dimmed.
            let far = wgpu::Color { r: 1.0, g: 60_000.0, b: 0.0, a: 1.0 };
            let group = gpu.bind_group(Self::NAME, &self.layout, &[wgpu::BindingResource::TextureView(source)]);
            let mut pass = recorder.render_pass(gpu, Self::NAME, Attachments::color(target, wgpu::LoadOp::Clear(far)));
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_immediates(&sight);
            pass.draw(0..3, 0..1);
        }
    }
}

fn sight(view: &View, height: u32) -> GpuSight {
    let uniform = &view.uniform;
    let clip_from_view = view.clip_from_view * Mat4::from_scale(Vec3::splat(uniform.occlusion_radius));
    let is_perspective = uniform.is_orthographic == 0;
    let zoom = clip_from_view.y_axis.y / if is_perspective { uniform.occlusion_radius } else { 1.0 };
    GpuSight {
        view_from_clip: clip_from_view.as_dmat4().inverse().as_mat4(),
        pixels_per_radius: zoom * height as f32 / 2.0,
        perspective: is_perspective.into(),
        padding: [0; 2],
    }
}

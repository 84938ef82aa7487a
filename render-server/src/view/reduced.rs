//! Views whose 3D scene is drawn with fewer pixels, and then stretched.
//!
//! Such a view has a twin, which draws its backdrop and its 3D phases into a corner of a texture of the view's
//! full size. So a change of scale only moves a viewport. The view itself starts from that picture, and draws
//! its overlay at full size. Features queue for the view alone.

use framewright_protocol::{Background, Camera, Sampler, Wrap};
use framewright_shaders::{FULLSCREEN, GpuView, STRETCH};
use glam::{UVec2, Vec4};

use super::{Destination, View, backdrop::Backdrop, in_views};
use crate::{
    gpu::{DepthState, Gpu, Pipeline, PipelineDesc, ShaderSource, TrackedPass, bindings},
    graph::SceneSetup,
};

/// The stretch carries no depth, and filters its colours.
pub(super) fn suits_graph(setup: &SceneSetup) -> bool {
    let texels = setup.format.color.and_then(|format| format.sample_type(None, None));
    setup.has_color && !setup.keeps_depth && texels == Some(wgpu::TextureSampleType::Float { filterable: true })
}

/// One that keeps its background blends with what is there, which a twin's texture lacks. Pixel art has few pixels already.
pub(super) fn suits_camera(camera: &Camera) -> bool {
    camera.background != Background::Keep && camera.pixel_size == 1
}

/// Makes `view` start from the picture of the twin that is returned, which is to be the frame's view at `index`.
pub(super) fn split(view: &mut View, index: usize, percent: u32) -> View {
    let size = ((view.size * percent + 50) / 100).max(UVec2::ONE);
    View {
        index,
        label: None,
        destination: Destination::Reduced(view.index),
        origin: UVec2::ZERO,
        size,
        backdrop: std::mem::replace(&mut view.backdrop, Backdrop::Stretched(size)),
        is_first_here: true,
        uniform: GpuView { viewport_size: size.as_vec2(), ..view.uniform },
        ..*view
    }
}

/// Draws a twin's picture over its view.
pub(crate) struct Stretch {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    pipeline: Pipeline,
}

impl Stretch {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        let entries = [bindings::TEXTURE, bindings::SAMPLER].map(|ty| (wgpu::ShaderStages::FRAGMENT, ty));
        let layout = gpu.bind_group_layout("stretch", &entries);
        let desc = PipelineDesc {
            depth: DepthState { write: true, ..DepthState::OVERLAY },
            ..PipelineDesc::new("stretch", ShaderSource::built_in(&[FULLSCREEN, STRETCH]))
        };
        let desc = desc.with_bind_group(&layout).with_immediates::<Vec4>("Part");
        let sampler = gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp));
        Self { pipeline: gpu.pipeline(in_views(desc, view_layout)), layout, sampler }
    }

    /// Starts compiling, for a view that may need it soon.
    pub fn warm_up(&self, gpu: &Gpu, view: &View) {
        gpu.pipelines.start(&self.pipeline, view.format);
    }

    /// `drawn` is how much of `picture` the twin has filled.
    pub fn draw(&self, gpu: &Gpu, pass: &mut TrackedPass<'_>, view: &View, picture: &wgpu::TextureView, drawn: UVec2) {
        // A frame without it would have no scene.
        gpu.pipelines.compile_now(&self.pipeline, view.format);
        let resources = [wgpu::BindingResource::TextureView(picture), wgpu::BindingResource::Sampler(&self.sampler)];
        let (drawn, whole) = (drawn.as_vec2(), view.size.as_vec2());
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(1, &gpu.bind_group("stretch", &self.layout, &resources), &[]);
        pass.set_immediates(&Vec4::from((drawn / whole, (drawn - 0.5) / whole)));
        pass.draw(0..3, 0..1);
    }
}

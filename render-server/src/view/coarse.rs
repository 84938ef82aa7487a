//! Cameras that draw pixel art.
//!
//! Such a camera draws into a picture of its own, with a texel for each of its pixels and one to spare. That grid is pinned
//! to the sprites' plane, so scrolling never changes which texel of a sprite a pixel shows. What is left of the scroll
//! slides the enlarged picture, by whole pixels of the target.

use framewright_protocol::{Background, Camera};
use framewright_shaders::{ENLARGE, FULLSCREEN};
use glam::{Vec2, Vec4};

use super::{
    Canvas, Destination, View, in_views,
    placement::{Area, Placement},
};
use crate::gpu::{DepthState, Gpu, Pipeline, PipelineDesc, ShaderSource, TrackedPass, bindings};

/// How a coarse view's picture is put on its camera's canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Enlargement {
    /// The index of that view.
    pub view: usize,
    /// The origin and size of the part that is shown, in its texels.
    shown: Vec4,
    blends: bool,
}

/// Where the view with this `index` draws a camera whose picture fills `whole` of a canvas, and is `shown` in part.
///
/// Returns its canvas, and the area of that which the whole picture fills. It rounds the camera's scroll.
pub(super) fn place(
    on: &Placement,
    camera: &mut Camera,
    [whole, shown]: [Area; 2],
    index: usize,
) -> (Placement, Area, Enlargement) {
    let scroll = &mut camera.viewport_from_sprites.translation;
    *scroll = scroll.round();
    // These are in the target's pixels, from the viewport's corner.
    let (step, first, size) = (camera.pixel_size as f32, (shown.min - whole.min) / on.zoom, shown.size() / on.zoom);
    let spare = (first - *scroll).rem_euclid(Vec2::splat(step));
    let corner = first - spare;

    let texels = ((size / step).ceil() + 1.0).as_uvec2();
    let canvas = Canvas { destination: Destination::Coarse(index), size: texels, clear: Vec4::ZERO, ..on.canvas };
    let area = Area { min: -corner / step, max: (whole.size() / on.zoom - corner) / step };
    let blends = camera.background == Background::Keep;
    let enlargement = Enlargement { view: index, shown: Vec4::from((spare, size)) / step, blends };
    (Placement { canvas, zoom: Vec2::splat(step.recip()), ..*on }, area, enlargement)
}

pub(crate) struct Enlarge {
    layout: wgpu::BindGroupLayout,
    /// Replacing, and blending.
    pipelines: [Pipeline; 2],
}

impl Enlarge {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        let layout = gpu.bind_group_layout("enlarge", &[(wgpu::ShaderStages::FRAGMENT, bindings::UNFILTERED_TEXTURE)]);
        let desc = PipelineDesc::new("enlarge", ShaderSource::built_in(&[FULLSCREEN, ENLARGE]))
            .with_depth(DepthState { write: true, ..DepthState::OVERLAY })
            .with_bind_group(&layout)
            .with_immediates::<Vec4>("Shown");
        let both = [desc.clone(), desc.with_blend(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)];
        Self { pipelines: both.map(|desc| gpu.pipeline(in_views(desc, view_layout))), layout }
    }

    pub fn draw(
        &self,
        gpu: &Gpu,
        pass: &mut TrackedPass<'_>,
        view: &View,
        picture: &wgpu::TextureView,
        how: Enlargement,
    ) {
        let pipeline = &self.pipelines[usize::from(how.blends)];
        // A frame without it would have no scene.
        gpu.pipelines.compile_now(pipeline, view.format);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(
            1,
            &gpu.bind_group("enlarge", &self.layout, &[wgpu::BindingResource::TextureView(picture)]),
            &[],
        );
        pass.set_immediates(&how.shown);
        pass.draw(0..3, 0..1);
    }
}

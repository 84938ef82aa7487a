//! Copying depth by drawing it. A copy command takes only the whole of a depth buffer, and only into another like it.

use framewright_protocol::Area;
use framewright_shaders::{GpuDepthPart, depth_copy};
use glam::{UVec2, Vec4, Vec4Swizzles};

use super::{Passes, canvas::PlacedView, items};
use crate::{
    features::{DrawnIn, StandIns},
    frame_graph::{Targets, TextureId},
    gpu::{DEPTH_FORMAT, Gpu, NodeName, PassFormat, ScreenPass, TextureShape, bindings},
    view::{SHADOW_FORMAT, Screen},
};

const NAME: &str = "depth copy";
/// A texel is the bytes of an `f32`.
pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub(super) struct DepthCopies {
    /// From one sample, and from the first of several.
    in_metres: [ScreenPass; 2],
    pub as_depth: ScreenPass,
}

impl DepthCopies {
    pub fn new(gpu: &Gpu) -> Self {
        let pass = |entry, multisampled| {
            let desc = ScreenPass::describe(NAME, &depth_copy(multisampled), entry);
            ScreenPass::new(gpu, desc.with_immediates::<GpuDepthPart>("DepthPart"), bindings::unfiltered(multisampled))
        };
        Self { in_metres: [pass("in_metres", false), pass("in_metres", true)], as_depth: pass("as_depth", false) }
    }

    pub fn add_stand_ins(&self, gpu: &Gpu, stand_ins: &mut StandIns<'_>) {
        for pass in &self.in_metres[..=usize::from(gpu.caps.reads_samples())] {
            stand_ins.add(&pass.pipeline, DrawnIn::Only(PassFormat::color(FORMAT)));
        }
        stand_ins.add(&self.as_depth.pipeline, DrawnIn::Only(SHADOW_FORMAT));
    }
}

impl<'a> Passes<'_, 'a> {
    /// Copies a view's part of `depth` in metres, for its transparent items. Glass that may `blur` gets levels too.
    pub(super) fn copy_depth(&mut self, placed: PlacedView<'a>, mut depth: TextureId, blur: Option<f32>) -> TextureId {
        let PlacedView { view, viewport: Area { mut origin, size }, .. } = placed;
        let name = self.name(view, NAME);
        if !self.graph.can_sample(depth) {
            // OpenGL cannot read a depth buffer that has several samples.
            (depth, origin) = (self.opaque_depth(name, placed, view.size, size), UVec2::ZERO);
        }
        let clip_from_depth = Vec4::from((view.clip_from_view.z_axis.zw(), view.clip_from_view.w_axis.zw()));
        let part = GpuDepthPart { origin: origin.as_vec2(), size: size.as_vec2(), clip_from_depth };
        let with = &self.frame.pipelines.depth_copies.in_metres[usize::from(self.graph.shape(depth).samples > 1)];
        let copy = self.graph.transient(NAME, TextureShape::new(view.size, FORMAT).with_mipmaps());
        self.graph.draw(name, [depth], Targets::color(copy), move |pass, textures| {
            with.draw_with(pass, textures.whole(depth), &part);
        });
        self.depth_copies.push((view.index, copy));
        blur.into_iter().for_each(|blur| self.add_nearest_depths(placed, copy, blur));
        copy
    }

    /// Draws a view's opaque phase once more with depth alone, into the `drawn` corner of a new texture of this `size`.
    pub(super) fn opaque_depth(
        &mut self,
        name: NodeName<'a>,
        placed: PlacedView<'a>,
        size: UVec2,
        drawn: UVec2,
    ) -> TextureId {
        let (frame, depth) = (self.frame, self.graph.transient("opaque depth", TextureShape::new(size, DEPTH_FORMAT)));
        let placed = PlacedView { viewport: Area { origin: UVec2::ZERO, size: drawn }, ..placed };
        self.graph.draw(name, [], Targets::depth(depth), move |pass, _| {
            frame.in_view(pass, placed, Screen::default(), |pass| frame.draw_items(pass, placed.view, items::OPAQUE));
        });
        depth
    }
}

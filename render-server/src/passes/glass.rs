//! A copy of what a view has drawn so far, with blurred levels, for glass to show.

use framewright_shaders::BEHIND;
use glam::{UVec2, Vec2, Vec4};

use super::{Passes, canvas::PlacedView, depth_copy};
use crate::{
    features::{DrawnIn, StandIns},
    frame_graph::{Targets, TextureId},
    gpu::{Gpu, PassFormat, ScreenPass, TextureShape, bindings},
    phase::Cells,
};

const NAME: &str = "behind glass";
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub(super) struct GlassPasses {
    pub copy: ScreenPass,
    halve: ScreenPass,
    nearest: ScreenPass,
}

impl GlassPasses {
    pub fn new(gpu: &Gpu) -> Self {
        let pass = |entry, source| {
            ScreenPass::new(gpu, ScreenPass::describe(NAME, BEHIND, entry).with_immediates::<Vec4>("Part"), source)
        };
        Self {
            copy: pass("copy", bindings::UNFILTERED_TEXTURE),
            halve: pass("halve", bindings::TEXTURE),
            nearest: pass("nearest", bindings::UNFILTERED_TEXTURE),
        }
    }

    pub fn add_stand_ins(&self, stand_ins: &mut StandIns<'_>) {
        for (pass, format) in [(&self.copy, FORMAT), (&self.halve, FORMAT), (&self.nearest, depth_copy::FORMAT)] {
            stand_ins.add(&pass.pipeline, DrawnIn::Only(PassFormat::color(format)));
        }
    }
}

impl<'a> Passes<'_, 'a> {
    /// Brings the view's `earlier` copy of `canvas` up to date where that has `changed`, in as many levels as `blur` needs.
    pub(super) fn copy_color(
        &mut self,
        PlacedView { view, viewport, .. }: PlacedView<'a>,
        canvas: TextureId,
        earlier: Option<TextureId>,
        changed: Cells,
        blur: f32,
    ) -> TextureId {
        let (name, passes) = (self.name(view, NAME), &self.frame.pipelines.glass);
        let (mut source, mut part) =
            (self.resolved(name, canvas), (viewport.origin.as_vec2(), viewport.size.as_vec2()));
        let shape = TextureShape::new(view.size, FORMAT).with_mipmaps();
        let copy = earlier.unwrap_or_else(|| self.graph.transient(NAME, shape));
        // A line or a point covers pixels beside its bounds.
        let [top_left, bottom_right] = [changed.corners()[0] - 2.0 / part.1, changed.corners()[1] + 2.0 / part.1];
        for level in 0..coarsest_level(shape, blur).max(1) {
            let (with, size) =
                (if level == 0 { &passes.copy } else { &passes.halve }, (shape.size >> level).max(UVec2::ONE));
            // The filters of all the levels above reach under two texels of this one.
            let [first, end] = [top_left * size.as_vec2() - 2.0, bottom_right * size.as_vec2() + 3.0]
                .map(|corner| corner.as_uvec2().min(size));
            self.graph.draw(name, [source], Targets::color(copy.level(level)), move |pass, textures| {
                pass.raw().set_scissor_rect(first.x, first.y, end.x - first.x, end.y - first.y);
                with.draw_with(pass, textures.level(source), &Vec4::from(part));
            });
            (source, part) = (copy.level(level), (Vec2::ZERO, size.as_vec2()));
        }
        copy
    }

    /// Fills the levels of a copy of the depth. A texel gets the nearest of all that the colour's level above shows there.
    pub(super) fn add_nearest_depths(
        &mut self,
        PlacedView { view, viewport, .. }: PlacedView<'a>,
        copy: TextureId,
        blur: f32,
    ) {
        let (name, with, shape) = (self.name(view, NAME), &self.frame.pipelines.glass.nearest, self.graph.shape(copy));
        for level in 1..=coarsest_level(shape, blur).max(1).min(shape.mip_levels - 1) {
            // Under MSAA a pixel has colour from the edge of a thing whose depth is only in the next.
            let fringe = if level == 1 && view.format.samples > 1 { shape.size.y.div_ceil(viewport.size.y) } else { 0 };
            let (source, side) = (copy.level(level - 1), (4 + 2 * fringe.min(4)) as f32);
            let part = Vec4::from((Vec2::splat(0.5 - side / 2.0), Vec2::splat(side)));
            self.graph.draw(name, [source], Targets::color(copy.level(level)), move |pass, textures| {
                with.draw_with(pass, textures.level(source), &part);
            });
        }
    }
}

/// The level whose texels are as wide as `blur` spreads. Glass takes its samples from the one above.
fn coarsest_level(copy: TextureShape, blur: f32) -> u32 {
    ((blur * (copy.size.y as f32).log2() * 1.001).ceil() as u32).min(copy.mip_levels)
}

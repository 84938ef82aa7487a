//! Ambient occlusion: from the depth of a view's opaque phase to the share of the sky that each pixel has open.
//!
//! It is worked out before the view is shaded, so that shading can dim the environment's light and no other. Half the
//! width and height is enough for something so soft, and one frame has all that it needs. A pre-pass cannot lend its
//! depth: that holds only what was in sight a frame ago, so the picture would depend on the kind of culling.

use framewright_shaders::{AMBIENT_OCCLUSION, GpuSight};
use glam::{Mat4, Vec3};

use super::{Passes, canvas::PlacedView};
use crate::{
    features::{DrawnIn, StandIns},
    frame_graph::{Targets, TextureId},
    gpu::{Gpu, PassFormat, ScreenPass, TextureShape, bindings},
    view::{View, ViewKind},
};

const NAME: &str = "ambient occlusion";
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

/// The search for horizons, and the blur.
pub(super) struct AmbientPasses([ScreenPass; 2]);

impl AmbientPasses {
    pub fn new(gpu: &Gpu) -> Self {
        let desc = |entry| ScreenPass::describe(NAME, AMBIENT_OCCLUSION, entry).with_immediates::<GpuSight>("Sight");
        Self(["search", "blur"].map(|entry| ScreenPass::new(gpu, desc(entry), bindings::UNFILTERED_TEXTURE)))
    }

    pub fn add_stand_ins(&self, stand_ins: &mut StandIns<'_>) {
        self.0.iter().for_each(|step| stand_ins.add(&step.pipeline, DrawnIn::Only(PassFormat::color(FORMAT))));
    }
}

impl<'a> Passes<'_, 'a> {
    /// Returns what the view's opaque phase reads, if its camera asks for any.
    pub(super) fn ambient_occlusion(&mut self, placed: PlacedView<'a>) -> Option<TextureId> {
        let view =
            Some(placed.view).filter(|it| it.kind() == ViewKind::Color && it.uniform.occlusion_strength > 0.0)?;
        let (name, size) = (self.name(view, NAME), (view.size + 1) / 2);
        let (mut source, sight) = (self.opaque_depth(name, placed, size, size), sight(view, size.y));
        for step in &self.frame.pipelines.ambient.0 {
            let result = self.graph.transient(NAME, TextureShape::new(size, FORMAT));
            self.graph.draw(name, [source], Targets::color(result), move |pass, textures| {
                step.draw_with(pass, textures.whole(source), &sight);
            });
            source = result;
        }
        Some(source)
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

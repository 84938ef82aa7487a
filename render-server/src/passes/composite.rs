//! Views that are drawn into a picture of their own, which is then put on their canvas.

use framewright_protocol::{Area, Background};
use framewright_shaders::COMPOSITE;
use glam::{UVec2, Vec4};

use super::{Passes, canvas::PlacedView, items};
use crate::{
    features::{DrawnIn, StandIns},
    frame_graph::{Targets, TextureId},
    gpu::{COLOR_TEXTURE_FORMAT, Gpu, NodeName, ScreenPass, TextureShape, bindings},
    view::{Intermediate, Screen, View},
};

/// Each also pushes the depth back to the far plane.
pub(super) struct Composites {
    stretch: ScreenPass,
    side_by_side: ScreenPass,
    /// Replacing, and blending.
    enlarge: [ScreenPass; 2],
}

impl Composites {
    pub fn new(gpu: &Gpu) -> Self {
        let desc = |entry| ScreenPass::describe("composite", COMPOSITE, entry).with_immediates::<Vec4>("Part");
        let blending = desc("enlarge").with_blend(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let layers = bindings::texture(wgpu::TextureViewDimension::D2Array);
        Self {
            stretch: ScreenPass::new(gpu, desc("stretch"), bindings::TEXTURE),
            side_by_side: ScreenPass::new(gpu, desc("side_by_side"), layers),
            enlarge: [desc("enlarge"), blending].map(|desc| ScreenPass::new(gpu, desc, bindings::UNFILTERED_TEXTURE)),
        }
    }

    pub fn add_stand_ins(&self, stand_ins: &mut StandIns<'_>) {
        let all = [&self.stretch, &self.side_by_side].into_iter().chain(&self.enlarge);
        all.for_each(|pass| stand_ins.add(&pass.pipeline, DrawnIn::Cameras));
    }
}

impl<'a> Passes<'_, 'a> {
    /// Draws a view into a picture of its own, and returns that.
    pub(super) fn intermediate(&mut self, view: &'a View, intermediate: Intermediate) -> TextureId {
        let (what, size) = match intermediate {
            Intermediate::Scaled(size) => ("scaled scene", size),
            Intermediate::Eyes => ("stereo", view.size),
            Intermediate::PixelArt(_) => ("pixel art", view.size),
        };
        let (targets, picture) = self.textures_for(view);
        self.views(what, &[PlacedView { view, viewport: Area { origin: UVec2::ZERO, size }, picture: None }], targets);
        if let Some(samples) = targets.color.filter(|&color| color != picture) {
            self.graph.resolve(self.name(view, what), samples, picture);
        }
        picture
    }

    /// Keeps all that scaling `view` would need, since a step down comes when there is least time to make it.
    pub(super) fn stand_by(&mut self, view: &View) {
        let (targets, picture) = self.textures_for(view);
        [targets.color, targets.depth, Some(picture)].into_iter().flatten().for_each(|it| self.graph.reserve(it));
        self.frame.gpu.pipelines.start(&self.frame.pipelines.composites.stretch.pipeline, view.format);
    }

    /// What a view's own picture is drawn into, and what that is resolved to.
    fn textures_for(&mut self, view: &View) -> (Targets, TextureId) {
        let (format, samples) = (view.format.color.unwrap_or(COLOR_TEXTURE_FORMAT), view.format.samples);
        let shape = TextureShape { layers: view.format.eyes() as u32, ..TextureShape::new(view.size, format) };
        let picture = self.graph.transient("view", shape);
        let drawn =
            if samples > 1 { self.graph.transient("samples", TextureShape { samples, ..shape }) } else { picture };
        (self.with_depth(drawn), picture)
    }

    /// Puts a view's own picture on its canvas. A scaled view then draws its overlay there.
    pub(super) fn composite(
        &mut self,
        name: NodeName<'a>,
        placed: PlacedView<'a>,
        picture: TextureId,
        targets: Targets,
    ) {
        let (frame, view, composites) = (self.frame, placed.view, &self.frame.pipelines.composites);
        let whole = placed.viewport.size.as_vec2();
        let (with, part) = match view.intermediate {
            Some(Intermediate::Scaled(size)) => {
                (&composites.stretch, Vec4::from(((size.as_vec2() - 0.5) / whole, size.as_vec2() / whole)))
            }
            Some(Intermediate::PixelArt(shown)) => {
                (&composites.enlarge[usize::from(view.background == Background::Keep)], shown)
            }
            Some(Intermediate::Eyes) | None => (&composites.side_by_side, Vec4::new(0.0, 0.0, whole.x, whole.y)),
        };
        self.graph.draw(name, [picture], targets, move |pass, textures| {
            frame.in_view(pass, placed, Screen::default(), |pass| {
                with.draw_with(pass, textures.whole(picture), &part);
                pass.end_batch();
                if matches!(view.intermediate, Some(Intermediate::Scaled(_))) {
                    frame.draw_items(pass, view, items::OVERLAY);
                }
            });
        });
    }
}

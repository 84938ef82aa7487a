//! The small picture of a view that its automatic exposure is found from.

use glam::Vec4;

use super::{Passes, canvas::PlacedView};
use crate::{
    frame_graph::{Targets, TextureId},
    lighting::METER_SHAPE,
};

impl<'a> Passes<'_, 'a> {
    /// Reads back a grid of the pixels that a view has drawn on `canvas`.
    pub(super) fn meter(&mut self, PlacedView { view, viewport, .. }: PlacedView<'a>, canvas: TextureId) {
        let (frame, name, Some(camera)) = (self.frame, self.name(view, "exposure"), view.camera()) else { return };
        let (source, small) = (self.resolved(name, canvas), self.graph.transient("metered", METER_SHAPE));
        let part = Vec4::from((viewport.origin.as_vec2(), viewport.size.as_vec2()));
        self.graph.draw(name, [source], Targets::color(small), move |pass, textures| {
            frame.pipelines.glass.copy.draw_with(pass, textures.level(source), &part);
        });
        self.graph.record(name, [small], [], move |recorder, textures| {
            frame.lighting.exposures.copy(recorder, camera, textures.whole(small).texture());
        });
    }
}

//! The nodes that draw shadow maps.

use framewright_protocol::Area;
use framewright_shaders::GpuDepthPart;
use glam::UVec2;

use super::{Passes, canvas::PlacedView};
use crate::{
    frame_graph::{Contents, Targets, TextureId},
    gpu::{DEPTH_FORMAT, TextureShape},
    view::View,
};

impl<'a> Passes<'_, 'a> {
    pub(super) fn cascade(&mut self, view: &'a View) {
        let layer = self.graph.import("cascade", self.frame.bindings.shadow_map(view.layer), Contents::Transient);
        self.shadow_map("shadows", view, layer);
        self.sampled.push(layer);
    }

    /// Draws the lamps' maps that are out of date, and keeps the rest of each layer.
    ///
    /// A map is drawn at the corner of a texture of its own and then copied, so its texels do not depend on where it lies.
    pub(super) fn lamp_maps(&mut self, views: &'a [View]) {
        let (frame, what) = (self.frame, "lamp shadows");
        for views in views.chunk_by(|a, b| a.layer == b.layer) {
            let fills = views[0].size.x == frame.plan.shadow_side;
            let contents = if fills { Contents::Output } else { Contents::Kept };
            let layer = self.graph.import("lamp maps", frame.bindings.shadow_map(views[0].layer), contents);
            for view in views {
                self.graph.record(self.name(view, "cull"), [], [], move |recorder, _| {
                    frame.features.installed.iter().for_each(|it| it.before_lamp_map(frame.gpu, recorder, view));
                });
                if fills {
                    self.shadow_map(what, view, layer);
                    continue;
                }
                let map = self.graph.transient("lamp map", TextureShape::new(view.size, DEPTH_FORMAT));
                self.shadow_map(what, view, map);
                self.graph.draw(self.name(view, what), [map], Targets::depth(layer), move |pass, textures| {
                    let part = GpuDepthPart { size: view.size.as_vec2(), ..GpuDepthPart::default() };
                    pass.set_viewport(view.area.origin, view.size);
                    frame.pipelines.depth_copies.as_depth.draw_with(pass, textures.whole(map), &part);
                });
            }
            self.sampled.push(layer);
        }
    }

    fn shadow_map(&mut self, what: &'a str, view: &'a View, map: TextureId) {
        let viewport = Area { origin: UVec2::ZERO, size: view.size };
        self.views(what, &[PlacedView { view, viewport, picture: None }], Targets::depth(map));
    }
}

//! The nodes that end in what the app sees: a camera's texture, a pick's answer, or a window's picture.

use super::{Passes, background, canvas::PlacedView};
use crate::{
    frame_graph::{Contents, Targets},
    gpu::{ID_FORMAT, NodeName, TextureShape},
    graph::WindowStages,
    output::{PickViews, Window},
    scene::GpuTexture,
    view::{View, ViewKind, WindowViews},
};

impl<'a> Passes<'_, 'a> {
    /// Draws the texture in a slot, and its mipmaps.
    pub(super) fn camera_texture(&mut self, slot: usize, views: &'a [View]) {
        let frame = self.frame;
        let Some(GpuTexture { attachment: Some(top), filtering: Some(weighting), .. }) =
            frame.assets.textures.get(slot)
        else {
            return;
        };
        let (texture, what) = (self.graph.import("texture", top, Contents::Output), "render to texture");
        let (shape, first) = (self.graph.shape(texture), views.iter().find(|view| view.kind() == ViewKind::Color));
        let owner = first.and_then(|view| view.label.as_deref());
        let direct = first.filter(|view| view.intermediate.is_none());
        let clear = direct.and_then(|view| {
            background::as_clear(&PlacedView { view, viewport: view.area, picture: None }, shape.size)
        });
        // Drawing leaves premultiplied alpha, and textures hold straight alpha.
        let drawn =
            if clear.is_some_and(|color| color.w == 1.0) { texture } else { self.graph.transient("picture", shape) };
        let targets = self.with_depth(drawn);
        self.canvas(what, views, targets);
        self.finish(views, drawn);
        if drawn != texture {
            self.graph.copy(NodeName { owner, what }, &frame.blitter.straighten, drawn, Targets::color(texture));
        }
        if top.texture().mip_level_count() > 1 {
            self.graph.record(NodeName { owner, what: "mipmaps" }, [texture], [texture], move |recorder, _| {
                recorder.generate_mipmaps(frame.gpu, top.texture(), *weighting);
            });
        }
        self.sampled.push(texture);
    }

    pub(super) fn pick(&mut self, pick: &'a PickViews) {
        let (frame, ids) = (self.frame, self.graph.transient("ids", TextureShape::new(pick.size, ID_FORMAT)));
        let targets = self.with_depth(ids);
        self.canvas("pick", &frame.plan.views[pick.views.clone()], targets);
        self.graph.record(NodeName { owner: self.window, what: "pick" }, [ids], [], move |recorder, textures| {
            frame.read_backs.copy_ids(recorder, pick, textures.whole(ids).texture());
        });
    }

    /// Draws a window's picture: through a texture of the pool if the window has no image, or one that will not do.
    pub(super) fn picture(&mut self, window: &'a Window, views: &WindowViews, stages: WindowStages<'a>) {
        let (frame, owner, all) = (self.frame, self.window, &self.frame.plan.views);
        let (format, read_backs) = (frame.windows.format, frame.read_backs.images_of(window.id));
        let image =
            window.image.as_ref().map(|view| (view.texture(), self.graph.import("window", view, Contents::Output)));
        let direct = image.filter(|(image, _)| {
            image.format() == format
                && (read_backs.clone().next().is_none() || image.usage().contains(wgpu::TextureUsages::COPY_SRC))
        });
        let picture =
            direct.map_or_else(|| self.graph.transient("picture", TextureShape::new(window.size, format)), |it| it.1);

        let Self { graph, sampled, depth_copies, .. } = self;
        stages.declare(frame.blitter, graph, owner, picture, |graph, color, ids| {
            let mut passes = Passes { frame, graph, sampled, depth_copies, window: owner };
            color.into_iter().for_each(|targets| passes.canvas("scene", &all[views.color.clone()], targets));
            ids.into_iter().for_each(|targets| passes.canvas("object ids", &all[views.ids.clone()], targets));
        });
        self.finish(&all[views.color.clone()], picture);
        for view in all[views.overlay.clone()].iter().filter(|view| !frame.phases.runs(view.index).is_empty()) {
            let what = if view.kind() == ViewKind::Gui { "gui" } else { "hud" };
            self.views(what, &[PlacedView { view, viewport: view.area, picture: None }], Targets::color(picture));
        }
        for read_back in read_backs {
            self.graph.record(NodeName { owner, what: "read-back" }, [picture], [], move |recorder, textures| {
                read_back.copy_image(recorder, textures.whole(picture).texture());
            });
        }
        if let Some((_, image)) = image.filter(|_| direct.is_none()) {
            self.graph.copy(
                NodeName { owner, what: "copy to window" },
                &frame.blitter.stretch,
                picture,
                Targets::color(image),
            );
        }
    }
}

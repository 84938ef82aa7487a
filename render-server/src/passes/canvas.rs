//! The nodes that draw some views into one texture:
//!
//! ```text
//! cascades --> intermediate pictures --> pre-pass --> ambient occlusion --> each view, cut where it needs a copy
//! ```

use bumpalo::collections::Vec;
use framewright_protocol::Area;
use glam::Vec4;

use super::{
    Passes, background,
    items::{self, Cues},
};
use crate::{
    features::Prepass,
    frame_graph::{Targets, TextureId, draw_nothing},
    gpu::{DEPTH_FORMAT, NodeName, TextureShape},
    phase::{Copied, Phase},
    view::{Intermediate, Screen, View, ViewKind},
};

/// A view, as it is drawn into one texture.
#[derive(Clone, Copy)]
pub(super) struct PlacedView<'a> {
    pub view: &'a View,
    pub viewport: Area,
    /// Its intermediate picture, if that has been drawn and is now put in place.
    pub picture: Option<TextureId>,
}

impl PlacedView<'_> {
    /// Whether this is the view's 3D scene with fewer pixels.
    pub fn is_scaled(&self) -> bool {
        self.picture.is_none() && matches!(self.view.intermediate, Some(Intermediate::Scaled(_)))
    }
}

impl<'a> Passes<'_, 'a> {
    pub(super) fn name(&self, view: &'a View, what: &'a str) -> NodeName<'a> {
        NodeName { owner: view.label.as_deref().or(self.window), what }
    }

    /// Targets of one colour texture, and a depth buffer that is thrown away.
    pub(super) fn with_depth(&mut self, color: TextureId) -> Targets {
        let shape = TextureShape { format: DEPTH_FORMAT, mip_levels: 1, ..self.graph.shape(color) };
        Targets { depth: Some(self.graph.transient("depth", shape)), ..Targets::color(color) }
    }

    /// A canvas as it is now, with one sample.
    pub(super) fn resolved(&mut self, name: NodeName<'a>, canvas: TextureId) -> TextureId {
        let shape = self.graph.shape(canvas);
        if shape.samples == 1 {
            return canvas;
        }
        let resolved = self.graph.transient("resolved", TextureShape { samples: 1, ..shape });
        self.graph.resolve(name, canvas, resolved);
        resolved
    }

    /// Draws cameras' views, and first the cascades that are among them.
    pub(super) fn canvas(&mut self, what: &'a str, views: &'a [View], targets: Targets) {
        let shared = self.sampled.len();
        views.iter().filter(|view| view.kind() == ViewKind::Shadow).for_each(|view| self.cascade(view));
        let mut placed = Vec::with_capacity_in(views.len(), self.graph.arena);
        for view in views.iter().filter(|view| view.kind() != ViewKind::Shadow) {
            let picture = view.intermediate.map(|intermediate| self.intermediate(view, intermediate));
            placed.push(PlacedView { view, viewport: view.area, picture });
        }
        if placed.is_empty() {
            self.graph.draw(NodeName { owner: self.window, what }, [], targets, draw_nothing);
        }
        self.views(what, &placed, targets);
        self.sampled.truncate(shared);
    }

    pub(super) fn views(&mut self, what: &'a str, views: &[PlacedView<'a>], mut targets: Targets) {
        let (frame, Some(first)) = (self.frame, views.first()) else { return };
        let clear = targets.color.and_then(|color| background::as_clear(first, self.graph.shape(color).size));
        targets.clear = clear.unwrap_or(Vec4::ZERO);
        let scenes = views.iter().filter(|placed| placed.picture.is_none());

        // Glass and a meter sample the canvas, which a window's image may not allow.
        let mut copies = scenes.clone().flat_map(|placed| frame.phases.copies(placed.view.index));
        let is_sampled =
            copies.any(|copy| matches!(copy.of, Copied::Color { .. })) || scenes.clone().any(|it| it.view.is_metered);
        let unreadable = targets
            .color
            .filter(|&color| is_sampled && self.graph.shape(color).samples == 1 && !self.graph.can_sample(color));
        if let Some(color) = unreadable {
            targets.color = Some(self.graph.transient("picture", self.graph.shape(color)));
        }

        targets.depth.into_iter().for_each(|depth| self.prepass(scenes.clone().copied(), depth));
        let mut ambient = Vec::new_in(self.graph.arena);
        ambient.extend(scenes.filter_map(|placed| Some((placed.view.index, self.ambient_occlusion(*placed)?))));
        for (index, &placed) in views.iter().enumerate() {
            let name = self.name(placed.view, what);
            match placed.picture {
                Some(picture) => self.composite(name, placed, picture, targets),
                None => {
                    let ambient = ambient.iter().find(|(view, _)| *view == placed.view.index).map(|(_, it)| *it);
                    self.scene(name, placed, targets, ambient, index > 0 || clear.is_none());
                    targets
                        .color
                        .into_iter()
                        .filter(|_| placed.view.is_metered)
                        .for_each(|color| self.meter(placed, color));
                }
            }
        }
        if let Some((drawn, color)) = targets.color.zip(unreadable) {
            self.graph.copy(self.name(first.view, what), &frame.blitter.stretch, drawn, Targets::color(color));
        }
    }

    /// Draws the occluders of the views that have a pre-pass, and then lets features read their depth.
    fn prepass(&mut self, views: impl Iterator<Item = PlacedView<'a>> + Clone, depth: TextureId) {
        let frame = self.frame;
        let views =
            views.filter(|placed| placed.view.allows_prepass() && frame.has_items(placed.view, &items::PREPASS));
        for placed in views.clone() {
            self.graph.draw(self.name(placed.view, "pre-pass"), [], Targets::depth(depth), move |pass, _| {
                frame.in_view(pass, placed, Screen::default(), |pass| {
                    frame.draw_items(pass, placed.view, items::PREPASS)
                });
            });
        }
        for PlacedView { view, viewport: Area { origin, size }, .. } in views {
            self.graph.record(self.name(view, "occlusion"), [depth], [], move |recorder, textures| {
                let prepass = Prepass { view, depth: textures.whole(depth), origin, size };
                frame.features.installed.iter().for_each(|feature| feature.after_prepass(frame.gpu, recorder, prepass));
            });
        }
    }

    /// Draws one view's background and items, with a node for each stretch between two copies of the picture.
    fn scene(
        &mut self,
        name: NodeName<'a>,
        placed: PlacedView<'a>,
        targets: Targets,
        ambient: Option<TextureId>,
        draws_background: bool,
    ) {
        let (frame, view) = (self.frame, placed.view);
        let (mut copies, mut start) = (frame.phases.copies(view.index).iter(), items::start_of(Phase::Opaque));
        let (mut behind, mut depth_copy) = (None, None);
        let last = items::start_of(if placed.is_scaled() { Phase::Overlay } else { Phase::Prepass });
        loop {
            let (copy, is_first) = (copies.next(), start.0 == Phase::Opaque);
            let end = copy.map_or(last, |copy| (Phase::Transparent, copy.before));
            let screen = Screen { color: if is_first { ambient } else { behind }, depth: depth_copy };
            if is_first || frame.has_items(view, &Cues { start, end }) {
                let sampled = self.sampled.iter().copied().filter(|_| view.kind() == ViewKind::Color);
                self.graph.draw(
                    name,
                    sampled.chain(screen.color).chain(screen.depth),
                    targets,
                    move |pass, textures| {
                        let [color, depth] = [screen.color, screen.depth].map(|id| Some(textures.whole(id?)));
                        frame.in_view(pass, placed, Screen { color, depth }, |pass| {
                            if is_first && draws_background {
                                frame.pipelines.backgrounds.draw(pass, view, frame.bindings);
                            }
                            frame.draw_items(pass, view, start..end);
                        });
                    },
                );
            }
            match (copy.map(|copy| copy.of), targets.color.zip(targets.depth)) {
                (Some(Copied::Color { blur, changed }), Some((color, _))) => {
                    behind = Some(self.copy_color(placed, color, behind, changed, blur));
                }
                (Some(Copied::Depth { blur }), Some((_, depth))) => {
                    depth_copy = Some(self.copy_depth(placed, depth, blur))
                }
                (Some(_), None) => {}
                (None, _) => return,
            }
            start = end;
        }
    }
}

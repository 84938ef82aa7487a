//! What lies over a camera's finished picture, where no effect changes its colours: a debug view, outlines, and then lines.

use bumpalo::collections::Vec;
use framewright_protocol::{Area, Background};
use glam::UVec2;

use super::{FrameInputs, Passes, canvas::PlacedView, items};
use crate::{
    frame_graph::{Targets, TextureId},
    gpu::TrackedPass,
    view::{Screen, View, ViewKind},
};

/// A view in the finished picture.
#[derive(Clone, Copy)]
pub(super) struct FinishedView<'a> {
    pub view: &'a View,
    pub picture: TextureId,
    /// The parts of it that no later camera has covered.
    parts: &'a [Area],
    /// The copy of its depth, if anything has asked for that.
    pub depth: Option<TextureId>,
}

impl FinishedView<'_> {
    /// Runs `draw` for each uncovered part of an area of the picture.
    pub fn draw_within(
        &self,
        frame: &FrameInputs<'_>,
        pass: &mut TrackedPass<'_>,
        depth: Option<&wgpu::TextureView>,
        within: Area,
        mut draw: impl FnMut(&mut TrackedPass<'_>),
    ) {
        let placed = PlacedView { view: self.view, viewport: self.view.finished.area, picture: Some(self.picture) };
        frame.in_view(pass, placed, Screen { color: None, depth }, |pass| {
            for part in self.parts.iter().filter_map(|&part| shared(part, within)) {
                pass.set_scissor(part);
                draw(pass);
            }
        });
    }
}

impl<'a> Passes<'_, 'a> {
    /// Call it once `picture` shows these views.
    pub(super) fn finish(&mut self, views: &'a [View], picture: TextureId) {
        let (frame, cameras) = (self.frame, views.iter().filter(|view| view.kind() == ViewKind::Color));
        let after_graph = items::PREPASS.end..items::FINISHED.end;
        for view in cameras.clone().filter(|view| frame.has_items(view, &after_graph)) {
            let mut parts = Vec::from_iter_in(shared(view.finished.area, view.finished.area), self.graph.arena);
            for later in cameras.clone().filter(|it| it.index > view.index && it.background != Background::Keep) {
                parts =
                    Vec::from_iter_in(parts.iter().flat_map(|&it| around(it, later.finished.area)), self.graph.arena);
            }
            if parts.is_empty() {
                continue;
            }
            let depth = self.depth_copies.iter().find(|(of, _)| *of == view.index).map(|&(_, copy)| copy);
            let finished = FinishedView { view, picture, parts: parts.into_bump_slice(), depth };
            if frame.has_items(view, &items::DEBUG) {
                let targets = self.with_depth(picture);
                self.finished_items("debug view", FinishedView { depth: None, ..finished }, targets, items::DEBUG);
            }
            frame.phases.bands.iter().filter(|it| it.view == view.index).for_each(|band| self.outline(finished, band));
            if frame.has_items(view, &items::FINISHED) {
                self.finished_items("lines", finished, Targets::color(picture), items::FINISHED);
            }
        }
    }

    fn finished_items(&mut self, what: &'a str, finished: FinishedView<'a>, targets: Targets, cues: items::Cues) {
        let (frame, view) = (self.frame, finished.view);
        let reads = self.sampled.iter().copied().filter(|&it| it != finished.picture).chain(finished.depth);
        self.graph.draw(self.name(view, what), reads, targets, move |pass, textures| {
            let depth = finished.depth.map(|depth| textures.whole(depth));
            finished
                .draw_within(frame, pass, depth, view.finished.area, |pass| frame.draw_items(pass, view, cues.clone()));
        });
    }
}

fn between(start: UVec2, end: UVec2) -> Option<Area> {
    start.cmplt(end).all().then(|| Area { origin: start, size: end - start })
}

pub(super) fn shared(a: Area, b: Area) -> Option<Area> {
    between(a.origin.max(b.origin), a.end().min(b.end()))
}

/// What is left of an area above, below and beside a hole.
fn around(area: Area, hole: Area) -> impl Iterator<Item = Area> {
    let (start, end) = (area.origin, area.end());
    let parts = shared(area, hole).map_or([Some(area), None, None, None], |hole| {
        let (top, bottom) = (hole.origin.y, hole.end().y);
        [
            between(start, end.with_y(top)),
            between(start.with_y(bottom), end),
            between(start.with_y(top), hole.origin.with_y(bottom)),
            between(hole.end().with_y(top), end.with_y(bottom)),
        ]
    });
    parts.into_iter().flatten()
}

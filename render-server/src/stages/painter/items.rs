//! What one view draws within a pass: its backdrop, and then each batch of phase items by its feature.

use std::{cmp::Ordering, ops::Range};

use super::Painter;
use crate::{
    features::Batch,
    gpu::TrackedPass,
    phase::{Phase, SortKey},
    stages::state::Resources,
    view::{Backdrop, Destination, Screen, View},
};

/// A point in the order of a view's items.
type Cue = (Phase, SortKey);

pub(super) const fn start_of(phase: Phase) -> Cue {
    (phase, SortKey::by_state(0, 0))
}

/// The pre-pass is the last of the phases, although it is drawn first.
pub(super) const PREPASS: Range<Cue> = start_of(Phase::Prepass)..(Phase::Prepass, SortKey::by_state(!0, !0));

impl Painter<'_> {
    pub(super) fn begin_view(&self, pass: &mut TrackedPass<'_>, view: &View) {
        pass.set_viewport(view.origin, view.size);
        self.resources.view_bindings.bind(pass, view);
    }

    /// Draws what comes between two of a view's copies. The first part starts with its backdrop.
    pub(super) fn paint_part(&mut self, pass: &mut TrackedPass<'_>, view: &View, part: usize) {
        let (owner, copies) = (self.plan.owner(view), self.plan.copies(view));
        // A twin draws its view's items up to the overlay, and leaves that to the view.
        let first =
            start_of(if matches!(view.backdrop, Backdrop::Stretched(_)) { Phase::Overlay } else { Phase::Opaque });
        let last = start_of(if owner.index == view.index { Phase::Prepass } else { Phase::Overlay });
        let cue = |copy: usize| copies.get(copy).map(|copy| (Phase::Transparent, copy.before));
        pass.in_debug_group(view.label.as_deref(), |pass| {
            self.begin_view(pass, view);
            let screen = self.screen(view, part);
            let Resources { view_bindings, lighting, .. } = self.resources;
            if screen != Screen::default() {
                view_bindings.bind_with(self.gpu, pass, view, lighting, &screen);
            }
            if part == 0 {
                self.paint_backdrop(pass, view);
            }
            self.draw_items(pass, owner, part.checked_sub(1).and_then(cue).unwrap_or(first)..cue(part).unwrap_or(last));
        });
    }

    fn paint_backdrop(&mut self, pass: &mut TrackedPass<'_>, view: &View) {
        if let Backdrop::SideBySide(pair) = view.backdrop
            && let Some(&canvas) = self.canvas(Destination::Eyes(pair))
        {
            let eyes = self.scratch_color(&canvas, pair);
            let resources = [wgpu::BindingResource::TextureView(&eyes)];
            pass.set_bind_group(
                1,
                &self.gpu.bind_group("stereo pair", &self.resources.backdrops.eyes_layout, &resources),
                &[],
            );
        }
        if let Backdrop::Stretched(drawn) = view.backdrop {
            let picture = self.twin_texture(view, view.format.color, 1);
            self.resources.backdrops.stretch.draw(self.gpu, pass, view, &picture, drawn);
        }
        if let Backdrop::Enlarged(how) = view.backdrop {
            let picture = self.twin_texture(&self.plan.views.views[how.view], view.format.color, 1);
            self.resources.backdrops.enlarge.draw(self.gpu, pass, view, &picture, how);
        }
        self.resources.backdrops.draw(pass, view);
        pass.end_batch();
    }

    pub(super) fn draw_items(&self, pass: &mut TrackedPass<'_>, view: &View, cues: Range<Cue>) {
        for run in self.plan.phases.runs(view.index) {
            let list = &self.plan.phases.lists[run.list];
            let items = &list.items()[run.items.clone()];
            let [start, end] = [cues.start, cues.end].map(|(phase, key)| match list.key.phase.cmp(&phase) {
                Ordering::Less => items.len(),
                Ordering::Equal if (phase, key) != start_of(phase) => items.partition_point(|item| item.sort_key < key),
                _ => 0,
            });
            if start < end {
                let batch =
                    Batch { view, items: &items[start..end], first: list.first + (run.items.start + start) as u32 };
                self.features.installed[list.key.feature].draw(list.key.draw_function, pass, batch);
                pass.end_batch();
            }
        }
    }
}

//! What one node draws within a pass: each batch of a view's phase items, by its feature.

use std::{cmp::Ordering, ops::Range};

use super::{FrameInputs, canvas::PlacedView};
use crate::{
    features::Batch,
    gpu::TrackedPass,
    phase::{ListKey, Phase, SortKey},
    view::{Screen, View},
};

/// A stretch of the order of a view's items.
pub(super) type Cues = Range<(Phase, SortKey)>;

pub(super) const fn start_of(phase: Phase) -> (Phase, SortKey) {
    (phase, SortKey::FIRST)
}

pub(super) const OPAQUE: Cues = start_of(Phase::Opaque)..start_of(Phase::Transparent);
pub(super) const OVERLAY: Cues = start_of(Phase::Overlay)..start_of(Phase::Prepass);
/// The pre-pass follows those among the phases, although it is drawn first.
pub(super) const PREPASS: Cues = start_of(Phase::Prepass)..start_of(Phase::Silhouette);
pub(super) const DEBUG: Cues = start_of(Phase::Debug)..start_of(Phase::Finished);
pub(super) const FINISHED: Cues = start_of(Phase::Finished)..(Phase::Finished, SortKey::by_state(!0, !0));

impl<'a> FrameInputs<'a> {
    /// Runs `draw` with the view's viewport and bind group set, and under its name in a debugger.
    pub(super) fn in_view(
        &self,
        pass: &mut TrackedPass<'_>,
        placed: PlacedView<'_>,
        screen: Screen<&wgpu::TextureView>,
        draw: impl FnOnce(&mut TrackedPass<'_>),
    ) {
        pass.in_debug_group(placed.view.label.as_deref(), |pass| {
            pass.set_viewport(placed.viewport.origin, placed.viewport.size);
            self.bindings.bind(self.gpu, pass, placed.view, placed.is_scaled(), self.lighting, screen);
            draw(pass);
        });
    }

    pub(super) fn has_items(&self, view: &'a View, cues: &Cues) -> bool {
        self.batches(view, cues.clone()).next().is_some()
    }

    pub(super) fn draw_items(&self, pass: &mut TrackedPass<'_>, view: &'a View, cues: Cues) {
        for (key, batch) in self.batches(view, cues) {
            self.features.installed[key.feature].draw(key.draw_function, pass, batch);
            pass.end_batch();
        }
    }

    fn batches(&self, view: &'a View, cues: Cues) -> impl Iterator<Item = (ListKey, Batch<'a>)> {
        let phases = self.phases;
        phases.runs(view.index).iter().filter_map(move |run| {
            let list = &phases.lists[run.list];
            let items = &list.items()[run.items.clone()];
            let [start, end] = [cues.start, cues.end].map(|(phase, key)| match list.key.phase.cmp(&phase) {
                Ordering::Less => items.len(),
                Ordering::Equal if key != SortKey::FIRST => items.partition_point(|item| item.sort_key < key),
                _ => 0,
            });
            let first = list.first + (run.items.start + start) as u32;
            (start < end).then(|| (list.key, Batch { view, items: &items[start..end], first }))
        })
    }
}

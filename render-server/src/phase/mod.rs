//! Phase items: what is to be drawn, and in which order.
//!
//! Each draw function has a list of items for each view and phase. Lists are sorted on their own and
//! then merged into batches, so items from different features interleave correctly, while a long run
//! from one list costs a binary search and not a visit to each item.

mod copies;
mod panes;
mod radix;
mod sort;
mod workers;

use std::{ops::Range, sync::Arc};

use framewright_protocol::Color;
use glam::Vec2;

pub(crate) use copies::{Cells, Copied, Footprint, Glass, SceneCopy};
pub(crate) use panes::{Pane, Panes};
pub(crate) use sort::sort_items;
pub(crate) use workers::Workers;

/// A part of a view's drawing. Phases are drawn in the order listed, after any pre-pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// What writes depth, sorted by [`SortKey::by_state`]. For ambient occlusion it is also drawn in a pass with no colour.
    Opaque,
    /// What blends, sorted by [`SortKey::back_to_front`].
    Transparent,
    /// What lies over the 3D scene, such as sprites, sorted by [`SortKey::by_layer`].
    Overlay,
    /// Depth alone, in a pass of its own before all else. What it covers is not shaded, and meshes behind it may be culled,
    /// so the opaque phase must draw the same surfaces again. A view that has no room for a pre-pass leaves these items out.
    Prepass,
    /// The ids of the instances that have outlines, sorted by their bands.
    #[doc(hidden)]
    Silhouette,
    /// A camera's debug view, over the finished picture and with a depth buffer of its own.
    #[doc(hidden)]
    Debug,
    /// What lies over the finished picture, in exact colours. It can read the copy of the opaque phase's depth.
    #[doc(hidden)]
    Finished,
}

/// An item's place in its phase. Lower keys are drawn first.
///
/// ```text
///  63                              32 31                               0
/// | state, reversed depth, or layer  | a stable id, which breaks ties   |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(4))] // So that an item takes 12 bytes, and not 16.
pub struct SortKey(u64);

impl SortKey {
    pub(crate) const FIRST: Self = Self(0);

    /// Keeps the items that share `state` together.
    #[inline]
    pub const fn by_state(state: u32, id: u32) -> Self {
        Self((state as u64) << 32 | id as u64)
    }

    /// Draws the greatest [`depth`](crate::view::View::depth_of) first.
    #[inline]
    pub fn back_to_front(depth: f32, id: u32) -> Self {
        Self::by_layer(-depth, id)
    }

    /// Draws the lowest layer first, on the same scale as sprites.
    #[inline]
    pub fn by_layer(layer: f32, id: u32) -> Self {
        // Adding zero turns -0 into 0. Then flip the sign bit, and for negative numbers all the others too.
        let bits = (layer + 0.0).to_bits();
        Self::by_state(bits ^ (((bits as i32 >> 31) as u32) | 1 << 31), id)
    }

    /// The id that the key was made with.
    #[inline]
    pub const fn id(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    const fn state(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(crate) const fn with_id(self, id: u32) -> Self {
        Self::by_state(self.state(), id)
    }
}

/// One thing to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PhaseItem {
    /// When.
    pub sort_key: SortKey,
    /// What: any number that tells the draw function which thing is meant.
    pub draw_key: u32,
}

/// Whose items a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListKey {
    pub view: usize,
    pub phase: Phase,
    pub feature: usize,
    /// Counts among the feature's draw functions.
    pub draw_function: usize,
}

pub(crate) struct List {
    pub key: ListKey,
    pub items: Vec<PhaseItem>,
    /// Stands in for `items`, if the feature keeps its own sorted from frame to frame.
    pub retained: Option<Arc<Vec<PhaseItem>>>,
    /// How many items the feature's earlier lists hold, leaving out retained ones.
    pub first: u32,
}

impl List {
    pub fn items(&self) -> &[PhaseItem] {
        self.retained.as_deref().unwrap_or(&self.items)
    }
}

/// Items of one list that are drawn one after another.
pub(crate) struct Run {
    pub list: usize,
    pub items: Range<usize>,
}

/// The outlines of one look in one view. They are drawn together.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub view: usize,
    pub color: Color,
    pub width: f32,
    pub shows_through: bool,
    /// The first state of its items in [`Phase::Silhouette`].
    pub state: u32,
    /// The corners of what its instances can cover of the view, from 0 to 1.
    pub corners: [Vec2; 2],
}

impl Band {
    /// How many states each has.
    pub const STATES: u32 = 1 << 24;
}

/// This frame's items.
#[derive(Default)]
pub(crate) struct Phases {
    pub lists: Vec<List>,
    /// By view, then in drawing order, once they are sorted.
    pub copies: Vec<SceneCopy>,
    /// Where the transparent items are, in the views that have glass in sight.
    pub footprints: Vec<Footprint>,
    /// Those of the view that is being queued.
    pub panes: Panes,
    pub bands: Vec<Band>,
    /// By view, then in drawing order.
    runs: Vec<Run>,
    /// Emptied lists, in the order in which the next frame is likely to want them.
    spare: Vec<Vec<PhaseItem>>,
    /// One for each job of a parallel queue.
    pub scratch: Vec<Vec<PhaseItem>>,
    sort_scratch: Vec<PhaseItem>,
    order: Vec<usize>,
    unmerged: Vec<Run>,
}

impl Phases {
    pub fn push_list(&mut self, key: ListKey) -> usize {
        self.lists.push(List { key, items: self.spare.pop().unwrap_or_default(), retained: None, first: 0 });
        self.lists.len() - 1
    }

    /// Sorts each list, and merges those of each view and phase.
    pub fn sort(&mut self, workers: &Workers) {
        let Self { lists, copies, footprints, runs, sort_scratch, order, unmerged, .. } = self;
        lists.iter_mut().for_each(|list| sort_items(&mut list.items, sort_scratch, workers));
        footprints.sort_unstable_by_key(|footprint| (footprint.view, footprint.sort_key));
        footprints.chunk_by(|a, b| a.view == b.view).for_each(|of_view| copies::add_for_glass(of_view, lists, copies));
        // A copy of the depth for glass serves all other readers too.
        copies.sort_unstable_by_key(|copy| (copy.view, copy.before, copy.of == Copied::Depth { blur: None }));
        copies.dedup_by_key(|copy| (copy.view, copy.before));

        let group = |list: usize| (lists[list].key.view, lists[list].key.phase);
        order.clear();
        order.extend((0..lists.len()).filter(|&list| !lists[list].items().is_empty()));
        order.sort_unstable_by_key(|&list| (group(list), list));
        for members in order.chunk_by(|&a, &b| group(a) == group(b)) {
            unmerged.extend(members.iter().map(|&list| Run { list, items: 0..lists[list].items().len() }));
            merge(lists, unmerged, runs);
        }
    }

    /// What one view draws, in order.
    pub fn runs(&self, view: usize) -> &[Run] {
        let before = |view: usize| self.runs.partition_point(|run| self.lists[run.list].key.view < view);
        &self.runs[before(view)..before(view + 1)]
    }

    pub fn copies(&self, view: usize) -> &[SceneCopy] {
        let before = |view: usize| self.copies.partition_point(|copy| copy.view < view);
        &self.copies[before(view)..before(view + 1)]
    }

    pub fn clear(&mut self) {
        self.runs.clear();
        self.copies.clear();
        self.footprints.clear();
        self.bands.clear();
        for mut list in self.lists.drain(..).rev() {
            list.items.clear();
            self.spare.push(list.items);
        }
    }
}

/// Repeatedly takes, from the list whose next item is first, all that comes before any other list's.
/// Equal keys go in the order of their lists.
fn merge(lists: &[List], unmerged: &mut Vec<Run>, runs: &mut Vec<Run>) {
    let head = |run: &Run| (lists[run.list].items()[run.items.start].sort_key, run.list);
    while let Some((first, _)) = unmerged.iter().enumerate().min_by_key(|(_, run)| head(run)) {
        let Run { list, items } = unmerged.swap_remove(first);
        let rival = unmerged.iter().map(head).min();
        let precedes = |item: &PhaseItem| rival.is_none_or(|rival| (item.sort_key, list) < rival);
        // At least one, so that a retained list that is not sorted after all still comes to an end.
        let end = items.start + lists[list].items()[items.clone()].partition_point(precedes).max(1);
        runs.push(Run { list, items: items.start..end });
        if end < items.end {
            unmerged.push(Run { list, items: end..items.end });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_order_layers_as_numbers_and_break_ties_by_id() {
        let layers = [f32::MIN, -2.5, -1e-30, 0.0, 1e-30, 3.0, f32::MAX];
        assert!(layers.map(|layer| SortKey::by_layer(layer, 0)).is_sorted_by(|a, b| a < b));
        assert!(SortKey::by_layer(0.0, 1) < SortKey::by_layer(-0.0, 2));
        assert!(SortKey::back_to_front(9.0, 7) < SortKey::back_to_front(1.0, 0));
    }

    #[test]
    fn merged_lists_draw_in_the_order_of_one_sorted_list() {
        let mut random = fastrand::Rng::with_seed(7);
        for workers in [1, 3] {
            let (mut phases, mut expected) = (Phases::default(), Vec::new());
            for (feature, count) in [20_000, 0, 50, 3].into_iter().enumerate() {
                let list = phases.push_list(ListKey { view: 0, phase: Phase::Overlay, feature, draw_function: 0 });
                for draw_key in 0..count {
                    let sort_key = SortKey::by_state(random.u32(..100), 0);
                    phases.lists[list].items.push(PhaseItem { sort_key, draw_key });
                    expected.push((sort_key, list, draw_key));
                }
            }
            phases.sort(&Workers::new(workers));
            let items = |run: &Run| phases.lists[run.list].items[run.items.clone()].iter();
            let drawn =
                phases.runs(0).iter().flat_map(|run| items(run).map(|item| (item.sort_key, run.list, item.draw_key)));
            expected.sort();
            assert!(drawn.eq(expected));
            assert!(phases.runs(0).len() <= 2 * 53 + 1);
        }
    }
}

//! The sprites of one view in drawing order, and a tree that tells which of them can share a draw.
//!
//! A gap has a key that keeps the list sorted and never comes before an item with the same one. So the list can be
//! searched, and merged with other features' lists, as if it had no gaps.

use std::{ops::Range, sync::Arc};

use super::{page::SpritePage, work};
use crate::{
    features::gapped::{GappedArray, GappedRow},
    gpu::join_ranges,
    phase::{PhaseItem, SortKey},
};

/// The places in the smallest block.
const LEAF: usize = 64;
/// A new list has a gap for this many items, and is made anew when half of those are taken.
const ITEMS_PER_GAP: usize = 16;
/// A shorter list has no gaps, and is made anew for every change.
const MIN_PATCHED: usize = 4 * LEAF;

/// The vertex shader runs for gaps too, so there are few.
impl GappedRow for PhaseItem {
    const DENSEST: f32 = 1.0 - 0.5 / ITEMS_PER_GAP as f32;

    fn rows_for(items: usize) -> usize {
        items + if items < MIN_PATCHED { 0 } else { items / ITEMS_PER_GAP }
    }

    fn gap(self) -> Self {
        Self { draw_key: SpritePage::GAP.0, ..self }
    }
}

#[derive(Default)]
pub(super) struct SpriteOrder {
    /// An item's id is its sprite's slot, and its draw key is a [`SpritePage`].
    items: GappedArray<PhaseItem>,
    /// A binary tree of what serves each block of places. The root is at 1, and the leaves are the second half.
    blocks: Vec<SpritePage>,
    written: Vec<Range<u32>>,
    /// The places that were written since the last upload, in order.
    pub stale: Vec<Range<u32>>,
}

impl SpriteOrder {
    pub fn places(&self) -> &Arc<Vec<PhaseItem>> {
        self.items.rows()
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Takes out the items that are `leaving`, which are those that `stays` refuses, and puts in the sorted `arriving`.
    pub fn update(&mut self, leaving: &[SortKey], arriving: &[PhaseItem], stays: impl Fn(u32) -> bool) {
        let (places, precedes) = (self.places().len(), |a: &PhaseItem, b: &PhaseItem| a.sort_key < b.sort_key);
        let is_few = self.len() >= MIN_PATCHED && (leaving.len() + arriving.len()) * LEAF <= self.len();
        if is_few && self.len() + arriving.len() - leaving.len() >= places / 4 * 3 {
            for &key in leaving {
                self.items.remove(self.items.partition_point(|item| item.sort_key < key));
            }
            self.items.insert(arriving, precedes);
        } else {
            work::add(places);
            self.items.rebuild(|item| stays(item.sort_key.id()), arriving, precedes);
        }
        if self.places().len() != places {
            self.blocks.clear();
            self.blocks.resize(2 * self.places().len().div_ceil(LEAF).next_power_of_two(), SpritePage::GAP);
            self.stale.clear();
        }
        self.items.take_changed(&mut self.written);
        self.written.iter().for_each(|written| summarise(&mut self.blocks, self.items.rows(), written));
        self.stale.append(&mut self.written);
        join_ranges(&mut self.stale);
    }

    /// Cuts some places into the fewest runs that each need one page. The cost follows the runs, and not the places.
    pub fn runs(&self, places: Range<u32>, mut visit: impl FnMut(Range<u32>, SpritePage)) {
        let (mut run, mut page) = (0..0, SpritePage::GAP);
        let mut extend = |next: Range<u32>, next_page: SpritePage| {
            if page.and(next_page) == SpritePage::MIXED {
                visit(run.clone(), std::mem::replace(&mut page, SpritePage::GAP));
            }
            run = if page == SpritePage::GAP { next.start } else { run.start }..next.end;
            page = page.and(next_page);
        };
        self.descend(1, 0..(self.blocks.len() / 2 * LEAF) as u32, &places, &mut extend);
        if page != SpritePage::GAP {
            visit(run, page);
        }
    }

    fn descend(
        &self,
        block: usize,
        span: Range<u32>,
        wanted: &Range<u32>,
        visit: &mut impl FnMut(Range<u32>, SpritePage),
    ) {
        let shared = span.start.max(wanted.start)..span.end.min(wanted.end);
        if shared.is_empty() {
            return;
        }
        work::add(1);
        match self.blocks[block] {
            SpritePage::GAP => {}
            SpritePage::MIXED if span.len() > LEAF => {
                let middle = span.start.midpoint(span.end);
                self.descend(2 * block, span.start..middle, wanted, visit);
                self.descend(2 * block + 1, middle..span.end, wanted, visit);
            }
            SpritePage::MIXED => {
                let pages = shared.map(|at| (at, SpritePage(self.places()[at as usize].draw_key)));
                pages.filter(|(_, page)| *page != SpritePage::GAP).for_each(|(at, page)| visit(at..at + 1, page));
            }
            page => visit(shared, page),
        }
    }
}

#[inline]
pub(super) fn is_gap(item: &PhaseItem) -> bool {
    item.draw_key == SpritePage::GAP.0
}

/// Brings the `blocks` up to date that hold some of the `written` places.
fn summarise(blocks: &mut [SpritePage], places: &[PhaseItem], written: &Range<u32>) {
    let leaves = blocks.len() / 2;
    let [mut first, mut last] = [written.start, written.end - 1].map(|place| leaves + place as usize / LEAF);
    work::add((last + 1 - first) * LEAF);
    for (block, places) in blocks[first..=last].iter_mut().zip(places.chunks(LEAF).skip(first - leaves)) {
        *block = places.iter().map(|item| SpritePage(item.draw_key)).fold(SpritePage::GAP, SpritePage::and);
    }
    while first > 1 {
        (first, last) = (first / 2, last / 2);
        (first..=last).for_each(|parent| blocks[parent] = blocks[2 * parent].and(blocks[2 * parent + 1]));
    }
}

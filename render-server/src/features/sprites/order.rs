//! A sorted list with gaps in it, so that an item comes or goes without moving the rest: a packed-memory array.
//!
//! An item that goes leaves a gap. One that comes takes a gap from the smallest block around it that can spare one, and
//! that block is spread out evenly. Larger blocks must keep more spare, which bounds the average cost by the square of
//! the length's logarithm. Many changes at once are merged in one pass instead.
//!
//! A gap has a key that keeps the list sorted and never comes before an item with the same one. So the list can be
//! searched, and merged with other features' lists, as if it had no gaps.

use std::{ops::Range, sync::Arc};

use super::{page::Page, work};
use crate::phase::{PhaseItem, SortKey};

/// The places in the smallest block.
const LEAF: usize = 64;
/// A new list has a gap for this many items, and is made anew when half of those are taken.
const ITEMS_PER_GAP: usize = 16;
/// A shorter list has no gaps, and is made anew for every change.
const MIN_PATCHED: usize = 4 * LEAF;

/// What a block holds.
#[derive(Clone, Copy)]
struct Summary {
    items: u32,
    page: Page,
}

impl Summary {
    const EMPTY: Self = Self { items: 0, page: Page::GAP };

    #[inline]
    fn and(self, other: Self) -> Self {
        Self { items: self.items + other.items, page: self.page.and(other.page) }
    }
}

#[derive(Default)]
pub(super) struct Order {
    /// An item's id is its sprite's slot, and its draw key is a [`Page`].
    places: Arc<Vec<PhaseItem>>,
    /// A binary tree of blocks. The root is at 1, and the leaves are the second half.
    blocks: Vec<Summary>,
    /// The places that were written since the last upload. They may overlap.
    pub stale: Vec<Range<u32>>,
}

impl Order {
    pub fn places(&self) -> &Arc<Vec<PhaseItem>> {
        &self.places
    }

    pub fn len(&self) -> usize {
        self.blocks.get(1).map_or(0, |root| root.items as usize)
    }

    /// Takes out the items that are `leaving`, which are those that `stays` refuses, and puts in the sorted `arriving`.
    pub fn update(&mut self, leaving: &[SortKey], mut arriving: &[PhaseItem], stays: impl Fn(u32) -> bool) {
        if self.len() < MIN_PATCHED || (leaving.len() + arriving.len()) * LEAF > self.len() {
            return self.rebuild(arriving, stays);
        }
        leaving.iter().for_each(|&key| self.remove(key));
        // Many items that land in one spot could cost more than starting over does.
        let mut moved = 0;
        while let [item, rest @ ..] = arriving
            && moved < self.len()
            && let Some(places) = self.insert(*item)
        {
            (arriving, moved) = (rest, moved + places);
        }
        if !arriving.is_empty() || self.len() < self.places.len() / 4 * 3 {
            self.rebuild(arriving, |_| true);
        }
    }

    fn rebuild(&mut self, arriving: &[PhaseItem], stays: impl Fn(u32) -> bool) {
        let places = Arc::make_mut(&mut self.places);
        work::add(places.len());
        places.retain(|item| !is_gap(item) && stays(item.sort_key.id()));
        let (kept, items) = (places.len(), places.len() + arriving.len());
        let gaps = if items < MIN_PATCHED { 0 } else { items / ITEMS_PER_GAP };
        places.resize(items + gaps, gap(SortKey::by_state(0, 0)));
        merge_and_spread(places, kept, arriving);

        let all = 0..places.len();
        self.blocks.clear();
        self.blocks.resize(2 * all.end.div_ceil(LEAF).next_power_of_two(), Summary::EMPTY);
        self.stale.clear();
        self.summarise(all);
    }

    fn position(&self, key: SortKey) -> usize {
        self.places.partition_point(|item| item.sort_key < key)
    }

    fn remove(&mut self, key: SortKey) {
        let at = self.position(key);
        debug_assert!(self.places[at].sort_key == key && !is_gap(&self.places[at]));
        Arc::make_mut(&mut self.places)[at] = gap(key);
        self.summarise(at..at + 1);
    }

    /// Returns how many places that wrote, or `None` if the whole list is too full.
    fn insert(&mut self, item: PhaseItem) -> Option<usize> {
        let (at, leaves) = (self.position(item.sort_key).min(self.places.len() - 1), self.blocks.len() / 2);
        let top = leaves.ilog2() as usize;
        let block = (0..=top).find_map(|height| {
            let first = at / (LEAF << height) * (LEAF << height);
            let block = first..self.places.len().min(first + (LEAF << height));
            let gaps = block.len() - self.blocks[(leaves + at / LEAF) >> height].items as usize;
            (gaps > block.len() * height / (2 * ITEMS_PER_GAP * top)).then_some(block)
        })?;
        let (places, mut kept) = (&mut Arc::make_mut(&mut self.places)[block.clone()], 0);
        for from in 0..places.len() {
            places[kept] = places[from];
            kept += usize::from(!is_gap(&places[kept]));
        }
        merge_and_spread(places, kept, &[item]);
        self.summarise(block.clone());
        Some(block.len())
    }

    /// Takes note that some places were written.
    fn summarise(&mut self, written: Range<usize>) {
        if written.is_empty() {
            return;
        }
        self.stale.push(written.start as u32..written.end as u32);
        let leaves = self.blocks.len() / 2;
        let (mut first, mut last) = (leaves + written.start / LEAF, leaves + (written.end - 1) / LEAF);
        work::add((last + 1 - first) * LEAF);
        for (block, places) in self.blocks[first..=last].iter_mut().zip(self.places.chunks(LEAF).skip(first - leaves)) {
            let one = |item: &PhaseItem| Summary { items: u32::from(!is_gap(item)), page: Page(item.draw_key) };
            *block = places.iter().map(one).fold(Summary::EMPTY, Summary::and);
        }
        while first > 1 {
            (first, last) = (first / 2, last / 2);
            for parent in first..=last {
                self.blocks[parent] = self.blocks[2 * parent].and(self.blocks[2 * parent + 1]);
            }
        }
    }

    /// Cuts some places into the fewest runs that each need one page. The cost follows the runs, and not the places.
    pub fn runs(&self, places: Range<u32>, mut visit: impl FnMut(Range<u32>, Page)) {
        let (mut run, mut page) = (0..0, Page::GAP);
        let mut extend = |next: Range<u32>, next_page: Page| {
            if page.and(next_page) == Page::MIXED {
                visit(run.clone(), std::mem::replace(&mut page, Page::GAP));
            }
            run = if page == Page::GAP { next.start } else { run.start }..next.end;
            page = page.and(next_page);
        };
        self.descend(1, 0..(self.blocks.len() / 2 * LEAF) as u32, &places, &mut extend);
        if page != Page::GAP {
            visit(run, page);
        }
    }

    fn descend(&self, block: usize, span: Range<u32>, wanted: &Range<u32>, visit: &mut impl FnMut(Range<u32>, Page)) {
        let shared = span.start.max(wanted.start)..span.end.min(wanted.end);
        if shared.is_empty() {
            return;
        }
        work::add(1);
        match self.blocks[block].page {
            Page::GAP => {}
            Page::MIXED if span.len() > LEAF => {
                let middle = span.start.midpoint(span.end);
                self.descend(2 * block, span.start..middle, wanted, visit);
                self.descend(2 * block + 1, middle..span.end, wanted, visit);
            }
            Page::MIXED => {
                let pages = shared.map(|at| (at, Page(self.places[at as usize].draw_key)));
                pages.filter(|(_, page)| *page != Page::GAP).for_each(|(at, page)| visit(at..at + 1, page));
            }
            page => visit(shared, page),
        }
    }
}

fn gap(sort_key: SortKey) -> PhaseItem {
    PhaseItem { sort_key, draw_key: Page::GAP.0 }
}

#[inline]
pub(super) fn is_gap(item: &PhaseItem) -> bool {
    item.draw_key == Page::GAP.0
}

/// Fills `places` evenly with the items in the first `kept` of them and those `arriving`. Both steps work backwards.
fn merge_and_spread(places: &mut [PhaseItem], mut kept: usize, arriving: &[PhaseItem]) {
    let items = kept + arriving.len();
    for (earlier, item) in arriving.iter().enumerate().rev() {
        while kept > 0 && places[kept - 1].sort_key > item.sort_key {
            places[kept + earlier] = places[kept - 1];
            kept -= 1;
        }
        places[kept + earlier] = *item;
    }
    let (gaps, mut end) = (places.len() - items, items);
    for earlier in (0..gaps).rev() {
        let start = (earlier as u64 * items as u64).div_ceil(gaps as u64) as usize;
        places[end + earlier] = gap(places[end - 1].sort_key);
        places.copy_within(start..end, start + earlier);
        end = start;
    }
}

//! A sorted array with gaps in it, so that an edit moves only a few rows: a packed-memory array.
//!
//! ```text
//! | a b c . | d e . . | f g h i | j . . . |    four pages, each filled from its start
//! ```
//!
//! When a page overflows or empties, the smallest aligned window of pages around it that has a healthy density
//! is spread out evenly again. Larger windows are held to narrower bounds, so they are seldom reached.

use std::{ops::Range, sync::Arc};

use crate::gpu::join_ranges;

/// Rows to a page. The last page may have fewer.
pub(super) const PAGE: usize = 32;

/// The density below which the whole array shrinks.
const SPARSEST: f32 = 0.3;

/// What a [`GappedArray`] holds. More gaps make edits cheaper, and whatever visits every row dearer.
pub(super) trait GappedRow: Copy {
    /// The density above which the whole array grows.
    const DENSEST: f32 = 0.85;

    /// The length of a new array for so many values.
    fn rows_for(values: usize) -> usize {
        PAGE * if values <= PAGE { values.min(1) } else { (values as f32 / (0.7 * PAGE as f32)).ceil() as usize }
    }

    /// What fills the gaps that follow this value.
    fn gap(self) -> Self;
}

/// No page is empty.
pub(super) struct GappedArray<T> {
    rows: Arc<Vec<T>>,
    /// How many values each page has, and all of them together.
    counts: Vec<u8>,
    len: usize,
    changed: Vec<Range<u32>>,
}

impl<T> Default for GappedArray<T> {
    fn default() -> Self {
        Self { rows: Arc::default(), counts: Vec::new(), len: 0, changed: Vec::new() }
    }
}

impl<T: GappedRow> GappedArray<T> {
    /// The values and the gaps. An edit copies them only while a clone is held.
    #[inline]
    pub fn rows(&self) -> &Arc<Vec<T>> {
        &self.rows
    }

    /// How many rows are not gaps.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The position of the first value for which `precedes` is false, or the end.
    #[inline]
    pub fn partition_point(&self, precedes: impl Fn(&T) -> bool) -> usize {
        let Some(page) = self.last_page_that_starts(&precedes) else { return 0 };
        let held = &self.rows[self.held(page)];
        let within = held.partition_point(precedes);
        if within == held.len() { self.span(&(page..page + 1)).end } else { page * PAGE + within }
    }

    /// The position of the last value before `position`.
    #[inline]
    pub fn before(&self, position: usize) -> Option<usize> {
        Some(position.min(self.held(position.checked_sub(1)? / PAGE).end) - 1)
    }

    /// The position of the first value after `position`.
    pub fn after(&self, position: usize) -> Option<usize> {
        let page = position / PAGE;
        let next = if position + 1 < self.held(page).end { position + 1 } else { (page + 1) * PAGE };
        (next < self.rows.len()).then_some(next)
    }

    /// Replaces a value with one that belongs in the same place.
    #[inline]
    pub fn set(&mut self, position: usize, value: T) {
        Arc::make_mut(&mut self.rows)[position] = value;
        self.changed.push(position as u32..position as u32 + 1);
    }

    /// Adds values that are in order.
    pub fn insert(&mut self, mut new: &[T], precedes: impl Fn(&T, &T) -> bool) {
        while let Some(first) = new.first() {
            let page = self.last_page_that_starts(|row| precedes(row, first)).unwrap_or(0);
            let belonging = |window: &Range<usize>| match self.rows.get(window.end * PAGE) {
                Some(next) => new.partition_point(|value| precedes(value, next)),
                None => new.len(),
            };
            let window = self.window(page, |window, reach| {
                let room = self.span(window).len() as f32 * (1.0 - (1.0 - T::DENSEST) * reach);
                (self.count(window) + belonging(window)) as f32 <= room
            });
            let incoming;
            (incoming, new) = new.split_at(window.as_ref().map_or(new.len(), belonging));
            self.spread(window, |_| true, incoming, &precedes);
        }
    }

    pub fn remove(&mut self, position: usize) {
        let (page, end) = (position / PAGE, self.held(position / PAGE).end);
        let rows = Arc::make_mut(&mut self.rows);
        rows.copy_within(position + 1..end, position);
        rows[end - 1] = rows[end - 1].gap();
        self.changed.push(position as u32..end as u32);
        self.counts[page] -= 1;
        self.len -= 1;
        if self.counts[page] == 0 {
            let window = self.window(page, |window, reach| {
                self.count(window) as f32
                    >= (self.span(window).len() as f32 * SPARSEST * reach).max(window.len() as f32)
            });
            self.spread(window, |_| true, &[], |_, _| false);
        }
    }

    /// Drops the values that `stays` refuses and adds `new` ones, in one pass over all. That is quicker for many changes.
    pub fn rebuild(&mut self, stays: impl Fn(&T) -> bool, new: &[T], precedes: impl Fn(&T, &T) -> bool) {
        self.spread(None, stays, new, precedes);
    }

    /// Replaces `ranges` with the rows that have been written since the last call, in order.
    pub fn take_changed(&mut self, ranges: &mut Vec<Range<u32>>) {
        ranges.clear();
        ranges.append(&mut self.changed);
        join_ranges(ranges);
    }

    #[inline]
    fn held(&self, page: usize) -> Range<usize> {
        page * PAGE..page * PAGE + usize::from(self.counts[page])
    }

    /// The rows of some pages, with the gaps.
    #[inline]
    fn span(&self, window: &Range<usize>) -> Range<usize> {
        window.start * PAGE..self.rows.len().min(window.end * PAGE)
    }

    fn count(&self, window: &Range<usize>) -> usize {
        self.counts[window.clone()].iter().map(|&count| usize::from(count)).sum()
    }

    #[inline]
    fn last_page_that_starts(&self, with: impl Fn(&T) -> bool) -> Option<usize> {
        let (whole, last) = self.rows.as_chunks::<PAGE>();
        let pages = whole.partition_point(|page| with(&page[0]));
        (pages + usize::from(pages == whole.len() && last.first().is_some_and(with))).checked_sub(1)
    }

    /// The smallest window around `page` that `suits`, which is also told how far it is from one page (0) to all (1).
    fn window(&self, page: usize, suits: impl Fn(&Range<usize>, f32) -> bool) -> Option<Range<usize>> {
        let (pages, height) = (self.counts.len(), self.counts.len().next_power_of_two().ilog2());
        (0..=height).find_map(|level| {
            // The last one slides back, so that it doubles like the others.
            let start = (page >> level << level).min(pages.saturating_sub(1 << level));
            let window = start..pages.min(start + (1 << level));
            suits(&window, level as f32 / height.max(1) as f32).then_some(window)
        })
    }

    /// Merges `new` into what `stays` of a window, and evens that out in place. With no window, it resizes the whole array.
    fn spread(
        &mut self,
        window: Option<Range<usize>>,
        stays: impl Fn(&T) -> bool,
        new: &[T],
        precedes: impl Fn(&T, &T) -> bool,
    ) {
        let mut pages = window.clone().unwrap_or(0..self.counts.len());
        let (first, before, rows) = (pages.start * PAGE, self.count(&pages), Arc::make_mut(&mut self.rows));
        let mut kept = 0;
        for page in pages.clone() {
            for from in page * PAGE..page * PAGE + usize::from(self.counts[page]) {
                let value = rows[from];
                if stays(&value) {
                    rows[first + kept] = value;
                    kept += 1;
                }
            }
        }
        let values = kept + new.len();
        self.len = self.len + values - before;
        if window.is_none() {
            new.first().or(rows.first()).copied().into_iter().for_each(|any| rows.resize(T::rows_for(values), any));
            pages = 0..rows.len().div_ceil(PAGE);
            self.counts.resize(pages.end, 0);
            self.changed.clear();
        }

        // Both steps work backwards, so that neither overwrites what it has yet to read.
        let end = rows.len().min(pages.end * PAGE);
        let rows = &mut rows[first..end];
        for (earlier, value) in new.iter().enumerate().rev() {
            while kept > 0 && precedes(value, &rows[kept - 1]) {
                rows[kept + earlier] = rows[kept - 1];
                kept -= 1;
            }
            rows[kept + earlier] = *value;
        }
        let mut taken = values;
        for (index, count) in self.counts[pages.clone()].iter_mut().enumerate().rev() {
            let (start, end) = (index * PAGE, rows.len().min((index + 1) * PAGE));
            let share = (start as u64 * values as u64 / rows.len() as u64) as usize..taken;
            let gap = rows[share.end - 1].gap();
            rows.copy_within(share.clone(), start);
            rows[start + share.len()..end].fill(gap);
            (*count, taken) = (share.len() as u8, share.start);
        }
        let written = if window.is_some() && pages.len() == 1 { kept..values } else { 0..rows.len() };
        self.changed
            .extend((!written.is_empty()).then_some((first + written.start) as u32..(first + written.end) as u32));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    impl GappedRow for u32 {
        fn gap(self) -> Self {
            0
        }
    }

    fn rows_changed(list: &mut GappedArray<u32>) -> Vec<usize> {
        let mut ranges = Vec::new();
        list.take_changed(&mut ranges);
        ranges.into_iter().flatten().map(|row| row as usize).collect()
    }

    #[test]
    fn it_stays_sorted_and_tells_of_every_row_that_changes() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut list, mut expected) = (GappedArray::<u32>::default(), BTreeSet::new());
        let mut copy = Vec::new();
        for step in 0..1500 {
            let (first, count) = (random.u32(1..3000), 1 << random.u32(..9));
            // It fills up and empties again, several times.
            if random.u32(..10) < [8, 0][step / 250 % 2] {
                let new: Vec<_> = (first..first + count).filter(|&value| expected.insert(value)).collect();
                list.insert(&new, u32::lt);
            } else {
                for value in (first.saturating_sub(count)..first + 2 * count).filter(|value| expected.remove(value)) {
                    list.remove(list.partition_point(|&row| row < value));
                }
            }
            copy.resize(list.rows().len(), u32::MAX);
            rows_changed(&mut list).into_iter().for_each(|position| copy[position] = list.rows()[position]);
            assert_eq!((&copy, list.len()), (&**list.rows(), expected.len()));

            let forwards = std::iter::successors((!copy.is_empty()).then_some(0), |&position| list.after(position));
            let backwards = std::iter::successors(list.before(copy.len()), |&position| list.before(position));
            assert!(forwards.map(|position| &copy[position]).eq(&expected));
            assert!(backwards.map(|position| &copy[position]).eq(expected.iter().rev()));
        }
    }

    #[test]
    fn an_edit_moves_no_more_rows_in_a_list_a_hundred_times_as_long() {
        for length in [3_000, 300_000] {
            let (mut random, mut list) = (fastrand::Rng::with_seed(2), GappedArray::default());
            list.insert(&(1..=length).map(|value| value << 12).collect::<Vec<u32>>(), u32::lt);
            rows_changed(&mut list);
            let mut moved = 0;
            for edit in 1..=1000 {
                list.insert(&[random.u32(1..length) << 12 | edit], u32::lt);
                let unwanted = random.u32(1..length / 2) << 12;
                list.remove(list.partition_point(|&row| row < unwanted));
                moved += rows_changed(&mut list).len();
            }
            assert!(moved < 1000 * PAGE, "{moved} rows of {length}");

            // New slots and ids come at the end, again and again.
            let moved = (1..=300).map(|more| {
                list.insert(&[(length + more) << 12], u32::lt);
                rows_changed(&mut list).len()
            });
            assert!(moved.sum::<usize>() < 300 * 4 * PAGE);
        }
    }
}

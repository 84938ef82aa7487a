//! A sorted array with gaps in it, so that an edit moves only a few rows: a packed-memory array.
//!
//! ```text
//! | a b c . | d e . . | f g h i | j . . . |    four pages, each filled from its start
//! ```
//!
//! When a page overflows or empties, the smallest aligned window of pages around it that has a healthy density
//! is spread out evenly again. Larger windows are held to narrower bounds, so they are seldom reached.

use std::{cmp::Ordering, ops::Range};

/// Rows to a page.
pub(super) const PAGE: usize = 32;

/// The densities between which the whole array stays, and the one that it is resized to.
const SPARSEST: f32 = 0.3;
const DENSEST: f32 = 0.85;
const USUAL: f32 = 0.7;

/// Gaps hold `T::default()`. No page is empty.
#[derive(Default)]
pub(super) struct Gapped<T> {
    rows: Vec<T>,
    /// By page.
    counts: Vec<u8>,
    changed: Vec<u32>,
    spreading: Vec<T>,
}

impl<T: Copy + Default + PartialEq> Gapped<T> {
    /// With the gaps.
    #[inline]
    pub fn rows(&self) -> &[T] {
        &self.rows
    }

    /// The position of the first value for which `precedes` is false, or the end.
    #[inline]
    pub fn partition_point(&self, precedes: impl Fn(&T) -> bool) -> usize {
        let Some(page) = self.last_page_that_starts(&precedes) else { return 0 };
        let held = &self.rows[self.held(page)];
        let within = held.partition_point(precedes);
        page * PAGE + if within == held.len() { PAGE } else { within }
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
        if std::mem::replace(&mut self.rows[position], value) != value {
            self.changed.push(position as u32);
        }
    }

    /// Adds values that are in order.
    pub fn insert(&mut self, mut new: &[T], compare: impl Fn(&T, &T) -> Ordering) {
        let precedes = |a: &T, b: &T| compare(a, b).is_lt();
        while let Some(first) = new.first() {
            let page = self.last_page_that_starts(|row| precedes(row, first)).unwrap_or(0);
            let belonging = |window: &Range<usize>| match self.rows.get(window.end * PAGE) {
                Some(next) => new.partition_point(|value| precedes(value, next)),
                None => new.len(),
            };
            let window = self.window(page, |window, reach| {
                (self.count(window) + belonging(window)) as f32 <= capacity(window) * (1.0 - (1.0 - DENSEST) * reach)
            });
            let incoming;
            (incoming, new) = new.split_at(window.as_ref().map_or(new.len(), belonging));
            self.spread(window, incoming, precedes);
        }
    }

    pub fn remove(&mut self, position: usize) {
        let (page, end) = (position / PAGE, self.held(position / PAGE).end);
        (position + 1..end).for_each(|from| self.set(from - 1, self.rows[from]));
        self.set(end - 1, T::default());
        self.counts[page] -= 1;
        if self.counts[page] == 0 {
            let window = self.window(page, |window, reach| {
                self.count(window) as f32 >= (capacity(window) * SPARSEST * reach).max(window.len() as f32)
            });
            self.spread(window, &[], |_, _| false);
        }
    }

    /// Hands over the positions that have changed since the last call, in order.
    pub fn take_changed(&mut self, positions: &mut Vec<u32>) {
        self.changed.retain(|&position| (position as usize) < self.rows.len());
        self.changed.sort_unstable();
        self.changed.dedup();
        positions.clear();
        positions.append(&mut self.changed);
    }

    #[inline]
    fn held(&self, page: usize) -> Range<usize> {
        page * PAGE..page * PAGE + usize::from(self.counts[page])
    }

    fn count(&self, window: &Range<usize>) -> usize {
        self.counts[window.clone()].iter().map(|&count| usize::from(count)).sum()
    }

    #[inline]
    fn last_page_that_starts(&self, with: impl Fn(&T) -> bool) -> Option<usize> {
        self.rows.as_chunks::<PAGE>().0.partition_point(|page| with(&page[0])).checked_sub(1)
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

    /// Merges `incoming` into a window and evens it out. Without one, it does that for all, at a new size.
    fn spread(&mut self, window: Option<Range<usize>>, incoming: &[T], precedes: impl Fn(&T, &T) -> bool) {
        let (mut values, mut incoming) = (std::mem::take(&mut self.spreading), incoming.iter().peekable());
        for page in window.clone().unwrap_or(0..self.counts.len()) {
            for row in &self.rows[self.held(page)] {
                values.extend(std::iter::from_fn(|| incoming.next_if(|new| precedes(new, row))));
                values.push(*row);
            }
        }
        values.extend(incoming);

        let window = window.unwrap_or_else(|| {
            let roomy = (values.len() as f32 / (USUAL * PAGE as f32)).ceil() as usize;
            let pages = if values.len() <= PAGE { values.len().min(1) } else { roomy };
            self.changed.extend(self.rows.len() as u32..(pages * PAGE) as u32);
            self.rows.resize(pages * PAGE, T::default());
            self.counts.resize(pages, 0);
            0..pages
        });
        for (index, page) in window.clone().enumerate() {
            let share = &values[index * values.len() / window.len()..(index + 1) * values.len() / window.len()];
            self.counts[page] = share.len() as u8;
            (0..PAGE).for_each(|row| self.set(page * PAGE + row, share.get(row).copied().unwrap_or_default()));
        }
        values.clear();
        self.spreading = values;
    }
}

fn capacity(window: &Range<usize>) -> f32 {
    (window.len() * PAGE) as f32
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_stays_sorted_and_tells_of_every_row_that_changes() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut list, mut expected) = (Gapped::<u32>::default(), BTreeSet::new());
        let (mut copy, mut changed) = (Vec::new(), Vec::new());
        for step in 0..1500 {
            let (first, count) = (random.u32(1..3000), 1 << random.u32(..9));
            // It fills up and empties again, several times.
            if random.u32(..10) < [8, 0][step / 250 % 2] {
                let new: Vec<_> = (first..first + count).filter(|&value| expected.insert(value)).collect();
                list.insert(&new, u32::cmp);
            } else {
                for value in (first.saturating_sub(count)..first + 2 * count).filter(|value| expected.remove(value)) {
                    list.remove(list.partition_point(|&row| row < value));
                }
            }
            list.take_changed(&mut changed);
            copy.resize(list.rows().len(), u32::MAX);
            changed.iter().for_each(|&position| copy[position as usize] = list.rows()[position as usize]);
            assert_eq!(copy, list.rows());

            let forwards = std::iter::successors((!copy.is_empty()).then_some(0), |&position| list.after(position));
            let backwards = std::iter::successors(list.before(copy.len()), |&position| list.before(position));
            assert!(forwards.map(|position| &copy[position]).eq(&expected));
            assert!(backwards.map(|position| &copy[position]).eq(expected.iter().rev()));
        }
    }

    #[test]
    fn an_edit_moves_no_more_rows_in_a_list_a_hundred_times_as_long() {
        for length in [3_000, 300_000] {
            let (mut random, mut list, mut changed) = (fastrand::Rng::with_seed(2), Gapped::default(), Vec::new());
            list.insert(&(1..=length).map(|value| value << 12).collect::<Vec<u32>>(), u32::cmp);
            list.take_changed(&mut changed);
            let mut moved = 0;
            for edit in 1..=1000 {
                list.insert(&[random.u32(1..length) << 12 | edit], u32::cmp);
                let unwanted = random.u32(1..length / 2) << 12;
                list.remove(list.partition_point(|&row| row < unwanted));
                list.take_changed(&mut changed);
                moved += changed.len();
            }
            assert!(moved < 1000 * PAGE, "{moved} rows of {length}");

            // New slots and ids come at the end, again and again.
            let moved = (1..=300).map(|more| {
                list.insert(&[(length + more) << 12], u32::cmp);
                list.take_changed(&mut changed);
                changed.len()
            });
            assert!(moved.sum::<usize>() < 300 * 4 * PAGE);
        }
    }
}

//! Which rows of a table changed.

use std::ops::Range;

use framewright_protocol::PAGE_ROWS;

/// With this many rows of a page changed, it is cheaper to take them all.
const MOST_OF_A_PAGE: usize = PAGE_ROWS * 3 / 4;

/// A set of rows, one bit each, that drains as ascending runs.
#[derive(Debug, Default)]
pub(super) struct DirtySet {
    words: Vec<u64>,
    /// At least as many as it holds. It spares a table with few changes a scan.
    insertions: usize,
}

impl DirtySet {
    #[inline]
    pub fn insert(&mut self, row: usize) {
        if row / 64 >= self.words.len() {
            self.grow_to(row);
        }
        self.words[row / 64] |= 1 << (row % 64);
        self.insertions += 1;
    }

    #[cold]
    fn grow_to(&mut self, row: usize) {
        self.words.resize(row / 64 + 1, 0);
    }

    pub fn extend(&mut self, ranges: &[Range<u32>]) {
        ranges.iter().cloned().flatten().for_each(|row| self.insert(row as usize));
    }

    /// Adds the rest of each page that it holds most of, among the first `rows`.
    pub fn fill_pages(&mut self, rows: usize) {
        if self.insertions >= MOST_OF_A_PAGE {
            for page in self.words.chunks_exact_mut(PAGE_ROWS / 64).take(rows / PAGE_ROWS) {
                if page.iter().all(|&word| word.count_ones() as usize >= MOST_OF_A_PAGE * 64 / PAGE_ROWS) {
                    page.fill(u64::MAX);
                }
            }
        }
    }

    /// Like [`Self::drain`], but if `all` is a number of rows, they are the one run.
    pub fn drain_or(&mut self, all: Option<usize>, mut visit: impl FnMut(Range<usize>)) {
        match all {
            Some(rows) => {
                self.drain(|_| {});
                visit(0..rows);
            }
            None => self.drain(visit),
        }
    }

    /// Empties the set, and passes on each longest run of rows that were in it.
    pub fn drain(&mut self, mut visit: impl FnMut(Range<usize>)) {
        if std::mem::take(&mut self.insertions) == 0 {
            return;
        }
        let mut run = 0..0;
        for (index, word) in self.words.iter_mut().enumerate() {
            let mut bits = std::mem::take(word);
            while bits != 0 {
                let skip = bits.trailing_zeros();
                let length = (bits >> skip).trailing_ones();
                let start = index * 64 + skip as usize;
                if start != run.end {
                    let finished = std::mem::replace(&mut run, start..start);
                    if !finished.is_empty() {
                        visit(finished);
                    }
                }
                run.end += length as usize;
                bits &= u64::MAX.unbounded_shl(skip + length);
            }
        }
        if !run.is_empty() {
            visit(run);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_join_across_words_and_drain_once() {
        let mut set = DirtySet::default();
        set.extend(&[200..201, 0..1, 60..130, 191..192]);
        let mut runs = Vec::new();
        set.drain(|run| runs.push(run));
        set.drain(|run| runs.push(run));
        assert_eq!(runs, [0..1, 60..130, 191..192, 200..201]);
    }
}

//! Which rows of a table changed.

use std::ops::Range;

/// A set of rows, one bit each, that drains as ascending runs.
#[derive(Debug, Default)]
pub(super) struct DirtySet {
    words: Vec<u64>,
    /// Spares an untouched table the scan.
    any: bool,
}

impl DirtySet {
    #[inline]
    pub fn insert(&mut self, row: usize) {
        if row / 64 >= self.words.len() {
            self.words.resize(row / 64 + 1, 0);
        }
        self.words[row / 64] |= 1 << (row % 64);
        self.any = true;
    }

    pub fn extend(&mut self, ranges: &[Range<u32>]) {
        ranges.iter().cloned().flatten().for_each(|row| self.insert(row as usize));
    }

    /// Empties the set, and passes on each longest run of rows that were in it.
    pub fn drain(&mut self, mut visit: impl FnMut(Range<usize>)) {
        if !std::mem::take(&mut self.any) {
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

//! A sequence that grows at one end and is forgotten at the other, and that is cheap to take a copy of.

use std::{collections::VecDeque, ops::Range, sync::Arc};

/// About how many bytes a chunk holds. A copy of the log shares the full chunks, and clones only the last.
const CHUNK_BYTES: usize = 32 << 10;

/// Rows are numbered from the first that was ever added.
#[derive(Debug)]
pub(super) struct Log<T> {
    chunks: VecDeque<Arc<Vec<T>>>,
    /// The number of the first row of the first chunk.
    first: u64,
    end: u64,
    /// Empty, and shared with nobody.
    spare: Vec<Arc<Vec<T>>>,
}

impl<T: Clone> Log<T> {
    const CHUNK: usize = (CHUNK_BYTES / size_of::<T>()).next_power_of_two();

    /// Keeping up to `rows` allocates nothing. Until they are written, they take up no real memory.
    pub fn with_capacity(rows: usize) -> Self {
        let chunks = rows.div_ceil(Self::CHUNK) + 2;
        let spare = (0..chunks).map(|_| Arc::new(Vec::with_capacity(Self::CHUNK))).collect();
        Self { chunks: VecDeque::with_capacity(chunks), first: 0, end: 0, spare }
    }

    /// The number that the next row gets.
    pub fn end(&self) -> u64 {
        self.end
    }

    /// Returns the numbers of the rows.
    pub fn extend(&mut self, mut rows: &[T]) -> Range<u64> {
        let start = self.end;
        while !rows.is_empty() {
            if self.chunks.back().is_none_or(|chunk| chunk.len() == Self::CHUNK) {
                self.chunks.push_back(self.spare.pop().unwrap_or_else(|| Arc::new(Vec::with_capacity(Self::CHUNK))));
            }
            let last = self.chunks.len() - 1;
            let chunk = Arc::make_mut(&mut self.chunks[last]);
            let piece;
            (piece, rows) = rows.split_at(rows.len().min(Self::CHUNK - chunk.len()));
            chunk.extend_from_slice(piece);
            self.end += piece.len() as u64;
        }
        start..self.end
    }

    /// Lets go of the chunks that end before `row`.
    pub fn forget_before(&mut self, row: u64) {
        while self.first + Self::CHUNK as u64 <= row.min(self.end)
            && let Some(mut chunk) = self.chunks.pop_front()
        {
            self.first += Self::CHUNK as u64;
            if Arc::get_mut(&mut chunk).map(Vec::clear).is_some() {
                self.spare.push(chunk);
            }
        }
    }

    pub fn holds(&self, rows: &Range<u64>) -> bool {
        rows.is_empty() || rows.start >= self.first
    }

    pub fn get(&self, row: u64) -> Option<&T> {
        let index = row.checked_sub(self.first)? as usize;
        self.chunks.get(index / Self::CHUNK)?.get(index % Self::CHUNK)
    }

    /// Those of `rows` that have not been forgotten.
    pub fn range(&self, rows: Range<u64>) -> impl DoubleEndedIterator<Item = &T> + Clone {
        (rows.start.max(self.first)..rows.end).filter_map(|row| self.get(row))
    }
}

impl<T: Clone> Clone for Log<T> {
    fn clone(&self) -> Self {
        let mut chunks = self.chunks.clone();
        // The original goes on writing to its last chunk, so that one is not shared.
        chunks.back_mut().filter(|last| last.len() < Self::CHUNK).map(Arc::make_mut);
        Self { chunks, spare: Vec::new(), ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_keeps_its_rows_while_the_log_moves_on_in_fixed_memory() {
        let mut log = Log::with_capacity(20_000);
        let mut copy = log.clone();
        for row in 0..200_000u64 {
            assert_eq!(log.extend(&[row]), row..row + 1);
            log.forget_before(row.saturating_sub(20_000));
            if row == 50_000 {
                copy = log.clone();
            }
        }
        assert!(copy.range(30_000..60_000).copied().eq(30_000..=50_000));
        assert!(log.range(180_000..200_000).copied().eq(180_000..200_000) && !log.holds(&(0..1)));
        assert!(log.chunks.len() + log.spare.len() <= 7);
    }
}

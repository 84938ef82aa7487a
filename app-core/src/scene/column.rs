//! Dense storage that remembers which rows changed.

use framewright_protocol::{PAGE_ROWS, PagePool, Paged, Patch};

use super::{SceneError, dirty::DirtySet};

/// One value for each slot.
#[derive(Debug)]
pub(super) struct Column<T> {
    values: Paged<T>,
    pool: PagePool<T>,
    pub dirty: DirtySet,
    /// The values that a bulk edit has overwritten, in case it fails. Kept for its capacity.
    overwritten: Vec<(u32, T)>,
}

impl<T> Default for Column<T> {
    fn default() -> Self {
        let (values, pool, dirty, overwritten) = Default::default();
        Self { values, pool, dirty, overwritten }
    }
}

impl<T: Clone + Default> Column<T> {
    #[inline]
    pub fn values(&self) -> &Paged<T> {
        &self.values
    }

    /// Marks the slot as changed, and makes it if need be.
    #[inline(always)]
    pub fn edit(&mut self, slot: usize) -> &mut T {
        self.dirty.insert(slot);
        &mut self.values.edit(slot, &mut self.pool)[0]
    }

    /// Writes all of `edits`, or none if one is an error.
    #[inline]
    pub fn edit_all(&mut self, edits: impl Iterator<Item = Result<(usize, T), SceneError>>) -> Result<(), SceneError> {
        self.overwritten.clear();
        for edit in edits {
            match edit {
                Ok((slot, value)) => {
                    let old = std::mem::replace(self.edit(slot), value);
                    self.overwritten.push((slot as u32, old));
                }
                Err(error) => {
                    while let Some((slot, old)) = self.overwritten.pop() {
                        *self.edit(slot as usize) = old;
                    }
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Forgets the slots from `slots` on.
    #[cfg(feature = "capture")]
    pub fn truncate(&mut self, slots: usize) {
        let mut changed = Vec::new();
        self.dirty.drain(|run| changed.push(run.start as u32..run.end.min(slots) as u32));
        self.dirty.extend(&changed);
        self.values.truncate(slots);
    }

    /// Visits the values that changed, or all of them, and forgets the changes.
    pub fn drain(&mut self, all: bool, mut visit: impl FnMut(u32, &[T])) {
        let values = &self.values;
        let visit = |run| values.pieces(run).for_each(|(first, values)| visit(first as u32, values));
        self.dirty.drain_or(all.then_some(values.len()), visit);
    }

    pub fn drain_into(&mut self, all: bool, patch: &mut Patch<T>) {
        self.drain(all, |first, values| patch.push(first, values));
    }

    /// Drains into `patch`, where a page of which most has changed goes whole, and by reference. It is only for
    /// plain data, since a page outlives its rows.
    pub fn share_into(&mut self, all: bool, patch: &mut Patch<T>) {
        let (Self { values, pool, dirty, .. }, mut shared) = (self, 0);
        dirty.fill_pages(values.len());
        dirty.drain_or(all.then_some(values.len()), |mut run| {
            while !run.is_empty() {
                let (first, count) = (run.start, run.len().min(PAGE_ROWS - run.start % PAGE_ROWS));
                if count == PAGE_ROWS {
                    patch.push_page(first as u32, values.share(first, pool));
                    shared += 1;
                } else {
                    patch.push(first as u32, &values.from(first)[..count]);
                }
                run.start += count;
            }
        });
        pool.end_frame(if all { 0 } else { shared });
    }
}

//! New values for some rows of a table.

use std::ops::Range;

use crate::paged::{PAGE_ROWS, PagePool, Paged, SharedPage};

/// New values for some rows of a dense table, as ascending runs of neighbouring rows.
///
/// One row costs one run, and a whole table costs one run and a `memcpy`, or a pointer for each page that is shared.
#[derive(Clone, Debug)]
pub struct Patch<T> {
    runs: Vec<Range<u32>>,
    /// The values of the rows that are in no page.
    values: Vec<T>,
    /// Each with its first row.
    pages: Vec<(u32, SharedPage<T>)>,
}

impl<T: PartialEq> PartialEq for Patch<T> {
    fn eq(&self, other: &Self) -> bool {
        self.rows().eq(other.rows())
    }
}

impl<T> Default for Patch<T> {
    fn default() -> Self {
        Self { runs: Vec::new(), values: Vec::new(), pages: Vec::new() }
    }
}

impl<T> Patch<T> {
    /// Adds new values for the rows from `first` on, which must lie after all earlier ones.
    #[inline]
    pub fn push(&mut self, first: u32, values: &[T])
    where
        T: Clone,
    {
        self.cover(first..first + values.len() as u32);
        match values {
            // A call to `memcpy` costs more than a lone row does.
            [value] => self.values.push(value.clone()),
            _ => self.values.extend_from_slice(values),
        }
    }

    /// Adds a whole page of a table by reference. It must lie after all earlier rows.
    pub fn push_page(&mut self, first: u32, page: SharedPage<T>) {
        self.cover(first..first + PAGE_ROWS as u32);
        self.pages.push((first, page));
    }

    #[inline]
    fn cover(&mut self, rows: Range<u32>) {
        debug_assert!(self.end() <= rows.start as usize);
        match self.runs.last_mut() {
            _ if rows.is_empty() => {}
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.runs.push(rows),
        }
    }

    /// The rows, as ascending ranges that do not touch.
    pub fn ranges(&self) -> &[Range<u32>] {
        &self.runs
    }

    /// The values of all rows, in order.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.runs().flat_map(|(_, values)| values)
    }

    /// Each run's first row and its values. A run is cut where a shared page begins or ends.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (usize, &[T])> {
        self.pieces().map(|(first, values, _)| (first, values))
    }

    #[inline]
    fn pieces(&self) -> impl Iterator<Item = (usize, &[T], Option<&SharedPage<T>>)> {
        let (mut runs, mut pages, mut values) = (self.runs.iter(), self.pages.as_slice(), self.values.as_slice());
        let mut rest = 0..0;
        std::iter::from_fn(move || {
            if rest.is_empty() {
                rest = runs.next()?.clone();
            }
            let next_page = pages.first().map_or(u32::MAX, |&(first, _)| first);
            let (piece, page) = match next_page == rest.start {
                true => pages.split_off_first().map(|(_, page)| (page.as_slice(), Some(page)))?,
                false => (values.split_off(..(next_page.min(rest.end) - rest.start) as usize)?, None),
            };
            let first = rest.start as usize;
            rest.start += piece.len() as u32;
            Some((first, piece, page))
        })
    }

    /// How many rows change.
    pub fn len(&self) -> usize {
        self.values.len() + self.pages.len() * PAGE_ROWS
    }

    /// Each row's number and value.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &T)> {
        self.runs().flat_map(|(first, values)| (first..).zip(values))
    }

    /// One past the last row.
    pub fn end(&self) -> usize {
        self.runs.last().map_or(0, |run| run.end as usize)
    }

    /// Whether no row changes.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The size of the rows and runs, without what the rows point to.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.runs) + self.len() * size_of::<T>()
    }

    /// Forgets every row and keeps the capacity.
    pub fn clear(&mut self) {
        self.runs.clear();
        self.values.clear();
        self.pages.clear();
    }

    /// Writes the rows into `table`, which grows to hold them.
    pub fn apply(&self, table: &mut impl DenseTable<T>) {
        table.overwrite(self);
    }
}

/// A value for each slot, kept up to date by patches.
pub trait DenseTable<T> {
    /// Whether it holds a patch's shared pages without copying them.
    const SHARES_PAGES: bool;

    /// `None` past the end.
    fn row(&self, slot: usize) -> Option<&T>;

    /// Writes a patch's rows, and grows to hold them.
    fn overwrite(&mut self, patch: &Patch<T>);

    /// A patch in which every row changes.
    fn to_patch(&self) -> Patch<T>;
}

impl<T: Clone + Default> DenseTable<T> for Vec<T> {
    const SHARES_PAGES: bool = false;

    #[inline]
    fn row(&self, slot: usize) -> Option<&T> {
        self.get(slot)
    }

    fn overwrite(&mut self, patch: &Patch<T>) {
        if self.len() < patch.end() {
            self.resize(patch.end(), T::default());
        }
        for (first, values) in patch.runs() {
            match values {
                [value] => self[first].clone_from(value),
                _ => self[first..first + values.len()].clone_from_slice(values),
            }
        }
    }

    fn to_patch(&self) -> Patch<T> {
        let mut patch = Patch::default();
        patch.push(0, self);
        patch
    }
}

/// Only plain data is paged, since a page outlives its rows.
impl<T: Copy + Default> DenseTable<T> for Paged<T> {
    const SHARES_PAGES: bool = true;

    #[inline]
    fn row(&self, slot: usize) -> Option<&T> {
        self.get(slot)
    }

    fn overwrite(&mut self, patch: &Patch<T>) {
        let mut pool = PagePool::default();
        for (mut first, mut values, page) in patch.pieces() {
            if let Some(page) = page {
                self.adopt(first, page);
                continue;
            }
            if let [value] = values {
                self.edit(first, &mut pool)[0] = *value;
                continue;
            }
            self.grow_to(first + values.len());
            while !values.is_empty() {
                let count = self.edit(first, &mut pool).iter_mut().zip(values).map(|(row, new)| *row = *new).count();
                (first, values) = (first + count, &values[count..]);
            }
        }
    }

    fn to_patch(&self) -> Patch<T> {
        let mut patch = Patch::default();
        self.pieces(0..self.len()).for_each(|(first, values)| patch.push(first as u32, values));
        patch
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_rows_share_a_run_and_land_in_place() {
        let mut patch = Patch::default();
        patch.push(1, &[10]);
        patch.push(2, &[20, 30]);
        patch.push(6, &[60]);
        assert_eq!(patch.ranges(), [1..4, 6..7]);

        let mut table = vec![7; 5];
        patch.apply(&mut table);
        assert_eq!(table, [7, 10, 20, 30, 7, 0, 60]);
    }

    #[test]
    fn shared_pages_lie_among_the_other_rows() {
        let (mut patch, page) = (Patch::default(), SharedPage::new(vec![2; PAGE_ROWS]));
        patch.push(250, &[1; 6]);
        patch.push_page(256, page.clone());
        patch.push(512, &[3; 300]);
        assert_eq!((patch.ranges().len(), patch.len(), patch.end()), (1, 562, 812));

        let (mut flat, mut paged) = (Vec::new(), Paged::default());
        patch.apply(&mut flat);
        patch.apply(&mut paged);
        assert_eq!(flat, [&[0; 250][..], &[1; 6], &[2; 256], &[3; 300]].concat());
        assert!(paged.iter().eq(&flat) && std::ptr::eq(&paged[256], &page[0]));
    }
}

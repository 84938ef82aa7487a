//! New values for some rows of a table.

use std::ops::Range;

/// New values for some rows of a dense table, as ascending runs of neighbouring rows.
///
/// One row costs one run, and a whole table costs one run and a `memcpy`.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch<T> {
    runs: Vec<Range<u32>>,
    values: Vec<T>,
}

impl<T> Default for Patch<T> {
    fn default() -> Self {
        Self { runs: Vec::new(), values: Vec::new() }
    }
}

impl<T> Patch<T> {
    /// Adds new values for the rows from `first` on, which must lie after all earlier ones.
    #[inline]
    pub fn push(&mut self, first: u32, values: &[T])
    where
        T: Clone,
    {
        debug_assert!(self.end() <= first as usize);
        let end = first + values.len() as u32;
        match self.runs.last_mut() {
            _ if values.is_empty() => {}
            Some(last) if last.end == first => last.end = end,
            _ => self.runs.push(first..end),
        }
        match values {
            // A call to `memcpy` costs more than a lone row does.
            [value] => self.values.push(value.clone()),
            _ => self.values.extend_from_slice(values),
        }
    }

    /// The rows, as ascending ranges that do not touch.
    pub fn ranges(&self) -> &[Range<u32>] {
        &self.runs
    }

    /// The values of all rows, in order.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Each run's first row and its values.
    pub fn runs(&self) -> impl Iterator<Item = (usize, &[T])> {
        let mut rest = self.values.as_slice();
        self.runs.iter().map(move |run| {
            let values;
            (values, rest) = rest.split_at(run.len());
            (run.start as usize, values)
        })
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
        self.values.is_empty()
    }

    /// The size of the rows and runs, without what the rows point to.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.runs) + size_of_val(&*self.values)
    }

    /// Forgets every row and keeps the capacity.
    pub fn clear(&mut self) {
        self.runs.clear();
        self.values.clear();
    }

    /// Writes the rows into `table`, which grows to hold them.
    pub fn apply(&self, table: &mut Vec<T>)
    where
        T: Clone + Default,
    {
        if table.len() < self.end() {
            table.resize(self.end(), T::default());
        }
        for (first, values) in self.runs() {
            match values {
                [value] => table[first].clone_from(value),
                _ => table[first..first + values.len()].clone_from_slice(values),
            }
        }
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
}

//! The draws in drawing order, cut into runs that need the same state.
//!
//! The order depends on what is in the scene and not on how it got there, so a scene built edit by
//! edit is drawn exactly like one sent whole.

use std::{cmp::Ordering, ops::Range};

use super::{clusters::bits, draw::Draw};
use crate::features::{
    gapped::{GappedArray, GappedRow, PAGE},
    meshes::variants::Variants,
};

impl GappedRow for Option<u32> {
    fn gap(self) -> Self {
        None
    }
}

#[derive(Default)]
pub(super) struct DrawOrder {
    /// The ids of draws.
    list: GappedArray<Option<u32>>,
    /// For each page, a bit for each position at which a run starts.
    starts: Vec<u32>,
    new: Vec<Option<u32>>,
    /// The draws that kept their place, but perhaps not their state.
    restated: Vec<u32>,
    changed: Vec<Range<u32>>,
}

impl DrawOrder {
    /// With the gaps.
    pub fn len(&self) -> usize {
        self.list.rows().len()
    }

    #[inline]
    pub fn id_at(&self, position: u32) -> Option<u32> {
        self.list.rows()[position as usize]
    }

    pub fn run_count(&self) -> u32 {
        self.starts.iter().map(|starts| starts.count_ones()).sum()
    }

    /// The positions of each run. It may have gaps inside.
    pub fn runs(&self) -> impl Iterator<Item = Range<u32>> {
        let in_page = |(page, &starts): (usize, &u32)| bits(starts).map(move |bit| page * PAGE + bit as usize);
        let mut starts = self.starts.iter().enumerate().flat_map(in_page).peekable();
        std::iter::from_fn(move || {
            let start = starts.next()?;
            let last = self.list.before(starts.peek().copied().unwrap_or(self.len()))?;
            Some(start as u32..last as u32 + 1)
        })
    }

    /// Takes out a draw that is still in `draws`.
    pub fn remove(&mut self, id: u32, draws: &[Option<Draw>], variants: &Variants) {
        let position = self.list.partition_point(|row| compare(*row, Some(id), draws, variants).is_lt());
        // The draw that follows it may now start a run, or cease to.
        self.restated.extend(self.list.after(position).and_then(|next| self.id_at(next as u32)));
        self.list.remove(position);
    }

    pub fn add(&mut self, id: u32) {
        self.new.push(Some(id));
    }

    pub fn restate(&mut self, id: u32) {
        self.restated.push(id);
    }

    /// Puts the new draws in their places, and tells each draw that has moved where it is. Those join `moved`.
    pub fn settle(&mut self, draws: &mut [Option<Draw>], variants: &Variants, moved: &mut Vec<u32>) {
        self.new.sort_unstable_by(|a, b| compare(*a, *b, draws, variants));
        self.list.insert(&self.new, |a, b| compare(*a, *b, draws, variants).is_lt());
        self.new.clear();
        self.list.take_changed(&mut self.changed);
        for position in self.changed.iter().cloned().flatten() {
            let Some(id) = self.id_at(position) else { continue };
            draws[id as usize].iter_mut().for_each(|draw| draw.position = position);
            moved.push(id);
        }

        self.starts.resize(self.len() / PAGE, 0);
        let restated = self.restated.drain(..).filter_map(|id| Some(draws[id as usize].as_ref()?.position));
        let draw_at = |position: usize| draws[self.list.rows()[position]? as usize].as_ref();
        for changed in self.changed.iter().cloned().flatten().chain(restated) {
            for position in [changed as usize].into_iter().chain(self.list.after(changed as usize)) {
                let previous = self.list.before(position).and_then(draw_at);
                let starts_run =
                    draw_at(position).is_some_and(|draw| previous.is_none_or(|other| !draw.shares_state_with(other)));
                let (word, bit) = (&mut self.starts[position / PAGE], position % PAGE);
                *word = *word & !(1 << bit) | u32::from(starts_run) << bit;
            }
        }
    }
}

fn compare(a: Option<u32>, b: Option<u32>, draws: &[Option<Draw>], variants: &Variants) -> Ordering {
    let rank = |id: Option<u32>| {
        let draw = draws[id? as usize].as_ref()?;
        Some((draw.class, variants.key(draw.variant), draw.key, draw.level))
    };
    rank(a).cmp(&rank(b))
}

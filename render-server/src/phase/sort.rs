//! Sorts phase items.
//!
//! A long list is dealt into buckets by its keys' leading bits, and then each bucket is sorted while it is in the cache.
//! Workers share both steps, and nothing is left to merge: each deals one piece of the list, and a bucket is
//! gathered from all pieces.
//!
//! Items are mostly queued in the order of their ids, and every pass is stable, so ties seldom have work left in them.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    PhaseItem,
    radix::{DigitCounts, MAX_SHORT_ITEMS, Steps, join, pass, sort_pieces, sort_short, whole_key},
    workers::Workers,
};

/// With more, the places that are being written no longer all stay in the cache.
const MAX_BUCKETS: usize = 1024;
const ITEMS_A_BUCKET: usize = 256;
const MAX_PIECES: usize = 8;
/// The buckets span this many of the items. The first and the last also take whatever lies beyond.
const SAMPLES: usize = 256;
/// A bucket that is too long is dealt again. Keys that are still crowded after this many deals are compared.
const MAX_DEALS: u32 = 3;

/// Sorts `items`, unless they are in order already. `scratch` is only kept for its capacity.
pub(crate) fn sort_items(items: &mut [PhaseItem], scratch: &mut Vec<PhaseItem>, workers: &Workers) {
    if items.is_sorted_by_key(whole_key) {
        return;
    }
    scratch.resize(scratch.len().max(items.len()), items[0]);
    if items.len() <= MAX_SHORT_ITEMS {
        return sort_short(items, scratch);
    }
    // The workers meet twice, so sharing pays later than it does for culling.
    match workers.for_items(items.len() / 2) {
        Some(pool) => pool.install(|| sort_long(items, scratch, pool.current_num_threads(), MAX_DEALS)),
        None => sort_long(items, scratch, 1, MAX_DEALS),
    }
}

/// With more than one of `threads`, it must be called in their pool.
fn sort_long(items: &mut [PhaseItem], scratch: &mut [PhaseItem], threads: usize, deals: u32) {
    let count = (items.len() / ITEMS_A_BUCKET).min(MAX_BUCKETS);
    let steps = Steps::over(items.iter().step_by(items.len() / SAMPLES), count.ilog2());
    let (last, piece_len) = ((1 << count.ilog2()) - 1, items.len().div_ceil(threads.min(MAX_PIECES)));
    let deal = |((from, to), ends): ((&[PhaseItem], &mut [PhaseItem]), &mut DigitCounts<MAX_BUCKETS>)| {
        let bucket = move |item: &PhaseItem| steps.nearest(item, last);
        pass(from, bucket, |bucket| ends.count(bucket), |_, _| {});
        ends.turn_into_places();
        ends.scatter(from, to, bucket);
    };
    let (dealt, mut ends) = (&mut scratch[..items.len()], [DigitCounts::EMPTY; MAX_PIECES]);
    let ends = &mut ends[..items.len().div_ceil(piece_len)];
    if threads > 1 {
        items.par_chunks(piece_len).zip(dealt.par_chunks_mut(piece_len)).zip(&mut *ends).for_each(deal);
    } else {
        deal(((items, dealt), &mut ends[0]));
    }

    // More jobs than threads, since a core may be busy with something else.
    let jobs = if threads > 1 { 4 * threads } else { 1 };
    Buckets { dealt, piece_len, ends, steps, last }.share(0..last + 1, items, jobs);

    for bucket in 0..=last {
        let crowded = &mut items[start(ends, bucket)..start(ends, bucket + 1)];
        if crowded.len() > MAX_SHORT_ITEMS && !crowded.is_sorted_by_key(whole_key) {
            match deals {
                ..=1 => crowded.sort_unstable_by_key(whole_key),
                _ => sort_long(crowded, scratch, threads, deals - 1),
            }
        }
    }
}

/// How many items the earlier buckets of some pieces hold.
fn start(ends: &[DigitCounts<MAX_BUCKETS>], bucket: usize) -> usize {
    bucket.checked_sub(1).map_or(0, |before| ends.iter().map(|ends| ends.0[before] as usize).sum())
}

/// A list whose pieces have each been dealt.
struct Buckets<'a> {
    dealt: &'a [PhaseItem],
    piece_len: usize,
    /// Where in each piece each bucket ends.
    ends: &'a [DigitCounts<MAX_BUCKETS>],
    steps: Steps,
    last: usize,
}

impl Buckets<'_> {
    /// Does [`Self::gather`] in `jobs` with about as many items each.
    fn share(&self, buckets: Range<usize>, to: &mut [PhaseItem], jobs: usize) {
        if jobs < 2 || buckets.len() < 2 {
            return self.gather(buckets, to);
        }
        let (first, last) = (start(self.ends, buckets.start), buckets.end - 1);
        let is_past_half = |&bucket: &usize| start(self.ends, bucket) - first >= to.len() / 2;
        let middle = (buckets.start + 1..last).find(is_past_half).unwrap_or(last);
        let (front, back) = to.split_at_mut(start(self.ends, middle) - first);
        rayon::join(
            || self.share(buckets.start..middle, front, jobs / 2),
            || self.share(middle..buckets.end, back, jobs / 2),
        );
    }

    /// Writes buckets one after another, sorted unless they are too long for that.
    #[inline(never)] // It keeps its large frame out of the recursion.
    fn gather(&self, buckets: Range<usize>, mut to: &mut [PhaseItem]) {
        let Some(&any) = to.first() else { return };
        let spare = &mut [any; MAX_SHORT_ITEMS];
        for bucket in buckets {
            let pieces = self.dealt.chunks(self.piece_len).zip(self.ends.chunks(1));
            let pieces = pieces.map(|(piece, ends)| &piece[start(ends, bucket)..start(ends, bucket + 1)]);
            let sorted;
            (sorted, to) = to.split_at_mut(start(self.ends, bucket + 1) - start(self.ends, bucket));
            match sorted.len() {
                0 => {}
                1..=MAX_SHORT_ITEMS => {
                    let steps = (1..self.last).contains(&bucket).then(|| self.steps.within(bucket));
                    sort_pieces(pieces, steps, spare, sorted);
                }
                _ => join(pieces, sorted),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::phase::SortKey;

    /// Makes the key of the item at an index.
    type Spread = fn(&mut fastrand::Rng, u32) -> SortKey;

    const SPREADS: [(&str, Spread); 10] = [
        ("one key", |_, _| SortKey::by_state(u32::MAX, u32::MAX)),
        ("one state", |random, _| SortKey::by_state(7, random.u32(..))),
        ("a few states", |random, index| SortKey::by_state(u32::MAX - random.u32(..4), index)),
        ("few keys", |random, _| SortKey::by_state(random.u32(..500), random.u32(..50))),
        ("any key", |random, _| SortKey(random.u64(..))),
        ("keys of any length", |random, _| SortKey(random.u64(..) >> random.u32(..64))),
        ("depths", |random, index| SortKey::back_to_front(random.f32() * 900.0, index)),
        ("depths on both sides", |random, index| SortKey::back_to_front(random.f32() - 0.1, index)),
        ("falling", |_, index| SortKey::by_layer(-(index as f32), 0)),
        ("outliers", |random, index| {
            SortKey(if index % 1001 == 7 { random.u64(..) } else { 1 << 40 | random.u64(..99) })
        }),
    ];

    #[test]
    fn any_spread_of_keys_sorts_as_by_comparison_on_any_number_of_workers() {
        let (mut random, mut scratch) = (fastrand::Rng::with_seed(3), Vec::new());
        let workers = [1, 2, 11].map(Workers::new);
        for (name, key) in SPREADS {
            for count in [0, 95, 96, 3_001, MAX_SHORT_ITEMS as u32, MAX_SHORT_ITEMS as u32 + 1, 66_001] {
                let item = |index| PhaseItem { sort_key: key(&mut random, index), draw_key: random.u32(..3) };
                let items: Vec<_> = (0..count).map(item).collect();
                let mut expected = items.clone();
                expected.sort();
                for workers in &workers {
                    let mut items = items.clone();
                    sort_items(&mut items, &mut scratch, workers);
                    assert!(items == expected, "{count} items of {name}");
                }
            }
        }
    }
}

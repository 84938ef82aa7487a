//! Sorts phase items: by radix on the upper half of their keys, and then each tie by the rest.
//!
//! Items are mostly queued in the order of their ids, and a radix sort is stable, so ties seldom have work left in them.

use super::{PhaseItem, workers::Workers};

/// Below this, clearing the histograms takes longer than comparing does.
const MIN_RADIX_ITEMS: usize = 256;
/// A histogram of this many bits stays in the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;

/// Sorts `items`, unless they are in order already. `scratch` is only kept for its capacity.
pub(crate) fn sort_items(items: &mut [PhaseItem], scratch: &mut Vec<PhaseItem>, workers: &Workers) {
    if items.is_sorted_by_key(whole_key) {
        return;
    }
    scratch.resize(scratch.len().max(items.len()), items[0]);
    let scratch = &mut scratch[..items.len()];
    // Merging is work that one thread would not have had, so sharing pays later than it does for culling.
    match workers.for_items(items.len() / 4) {
        Some(pool) => pool.install(|| sort_shared(items, scratch, pool.current_num_threads())),
        None => sort_by_radix(items, scratch),
    }
}

/// One wide comparison has no branch to mispredict.
#[inline]
fn whole_key(item: &PhaseItem) -> u128 {
    u128::from(item.sort_key.0) << 32 | u128::from(item.draw_key)
}

#[inline]
fn upper_key(item: &PhaseItem) -> u32 {
    (item.sort_key.0 >> 32) as u32
}

fn sort_by_radix(items: &mut [PhaseItem], scratch: &mut [PhaseItem]) {
    if items.len() < MIN_RADIX_ITEMS {
        return items.sort_unstable_by_key(whole_key);
    }
    // Depths in one view differ in few of their bits, so only the span of the keys is sorted.
    let (lowest, highest) =
        items.iter().map(upper_key).fold((u32::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
    let bits = u32::BITS - (highest - lowest).leading_zeros();
    let passes = bits.div_ceil(MAX_DIGIT_BITS);
    let (mut from, mut to) = (&mut *items, &mut *scratch);
    for pass in 0..passes {
        let width = bits.div_ceil(passes);
        distribute(from, to, |item| ((upper_key(item) - lowest) >> (pass * width)) as usize & ((1 << width) - 1));
        (from, to) = (to, from);
    }
    if passes % 2 == 1 {
        items.copy_from_slice(scratch);
    }
    for ties in items.chunk_by_mut(|a, b| upper_key(a) == upper_key(b)).filter(|ties| ties.len() > 1) {
        ties.sort_unstable_by_key(whole_key);
    }
}

/// One stable pass of a counting sort.
#[inline]
fn distribute(from: &[PhaseItem], to: &mut [PhaseItem], digit: impl Fn(&PhaseItem) -> usize) {
    let mut next = [0_u32; 1 << MAX_DIGIT_BITS];
    from.iter().for_each(|item| next[digit(item)] += 1);
    next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
    for item in from {
        let place = &mut next[digit(item)];
        to[*place as usize] = *item;
        *place += 1;
    }
}

/// Sorts each half on its share of the threads, and merges them on two.
fn sort_shared(items: &mut [PhaseItem], scratch: &mut [PhaseItem], threads: usize) {
    if threads < 2 {
        return sort_by_radix(items, scratch);
    }
    let middle = items.len() / 2;
    let ((front, back), (left, right)) = (items.split_at_mut(middle), scratch.split_at_mut(middle));
    let sort_into = |half: &mut [PhaseItem], sorted: &mut [PhaseItem], threads| {
        sort_shared(half, sorted, threads);
        sorted.copy_from_slice(half);
    };
    rayon::join(|| sort_into(front, left, threads / 2), || sort_into(back, right, threads - threads / 2));

    // The front takes this many from the left, and the rest from the right.
    let (mut low, mut high) = (0, middle);
    while low < high {
        let taken = low.midpoint(high);
        if left[taken] <= right[middle - taken - 1] { low = taken + 1 } else { high = taken }
    }
    let (left, right) = (left.split_at(low), right.split_at(middle - low));
    rayon::join(|| merge(left.0, right.0, front), || merge(left.1, right.1, back));
}

fn merge(left: &[PhaseItem], right: &[PhaseItem], merged: &mut [PhaseItem]) {
    let (mut from_left, mut from_right) = (0, 0);
    while let (Some(a), Some(b)) = (left.get(from_left), right.get(from_right)) {
        let is_left = whole_key(a) <= whole_key(b);
        merged[from_left + from_right] = *std::hint::select_unpredictable(is_left, a, b);
        (from_left, from_right) = (from_left + usize::from(is_left), from_right + usize::from(!is_left));
    }
    let rest = if from_left < left.len() { &left[from_left..] } else { &right[from_right..] };
    merged[from_left + from_right..].copy_from_slice(rest);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::phase::SortKey;

    #[test]
    fn any_spread_of_keys_sorts_as_by_comparison_on_any_number_of_workers() {
        let (mut random, mut scratch) = (fastrand::Rng::with_seed(3), Vec::new());
        for workers in [1, 2, 5].map(Workers::new) {
            for (count, bits) in [(0, 8), (255, 32), (3_000, 0), (3_000, 9), (3_000, 20), (66_001, 2), (66_000, 32)] {
                let mut item = |_| {
                    let upper = u32::MAX - random.u32(..).unbounded_shr(32 - bits);
                    PhaseItem { sort_key: SortKey::by_state(upper, random.u32(..50)), draw_key: random.u32(..3) }
                };
                let mut items: Vec<_> = (0..count).map(&mut item).collect();
                let mut expected = items.clone();
                expected.sort();
                sort_items(&mut items, &mut scratch, &workers);
                assert!(items == expected, "{count} items of {bits} bits");
            }
        }
    }
}

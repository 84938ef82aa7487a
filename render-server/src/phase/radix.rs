//! Counting sorts: their digits and passes, and a whole sort of as many items as fit in the nearest caches.

use super::PhaseItem;

/// Below this, clearing the histograms takes longer than comparing does.
const MIN_RADIX_ITEMS: usize = 96;
/// A list or a bucket of up to this many has far fewer items than two digits have values, so few of them tie.
pub(super) const MAX_SHORT_ITEMS: usize = 8192;
const DIGIT_BITS: u32 = 9;

/// One wide comparison has no branch to mispredict.
#[inline]
pub(super) fn whole_key(item: &PhaseItem) -> u128 {
    u128::from(item.sort_key.0) << 32 | u128::from(item.draw_key)
}

/// A range of sort keys, in equal steps. The keys of one list mostly differ in few of their bits.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    lowest: u64,
    shift: u32,
}

impl Steps {
    /// Over `items`, of which there are some, with step numbers of up to `bits`.
    pub fn over<'a>(items: impl Iterator<Item = &'a PhaseItem>, bits: u32) -> Self {
        let keys = items.map(|item| item.sort_key.0);
        let (lowest, highest) = keys.fold((u64::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
        Self { lowest, shift: (u64::BITS - (highest - lowest).leading_zeros()).saturating_sub(bits) }
    }

    /// One of the steps, in as many finer ones as [`sort_pieces`] tells apart.
    pub fn within(self, step: usize) -> Self {
        Self { lowest: self.lowest + ((step as u64) << self.shift), shift: self.shift.saturating_sub(2 * DIGIT_BITS) }
    }

    /// The step of an item in the range.
    #[inline]
    fn of(self, item: &PhaseItem) -> usize {
        ((item.sort_key.0 - self.lowest) >> self.shift) as usize
    }

    /// The step of any item, from 0 to `last`.
    #[inline]
    pub fn nearest(self, item: &PhaseItem, last: usize) -> usize {
        (item.sort_key.0.saturating_sub(self.lowest) >> self.shift).min(last as u64) as usize
    }
}

/// For each item, finds its `digit`, passes that to `count`, and what that returns to `place`.
///
/// It takes each step for four items before the next. Where a processor does not let a load pass a store to an address
/// that it is still working out, as in many virtual machines, that is twice as fast.
#[inline(always)]
pub(super) fn pass<T>(
    items: &[PhaseItem],
    digit: impl Fn(&PhaseItem) -> usize,
    mut count: impl FnMut(usize) -> T,
    mut place: impl FnMut(T, &PhaseItem),
) {
    let (fours, rest) = items.as_chunks();
    for [a, b, c, d] in fours {
        let digits = (digit(a), digit(b), digit(c), digit(d));
        let places = (count(digits.0), count(digits.1), count(digits.2), count(digits.3));
        place(places.0, a);
        place(places.1, b);
        place(places.2, c);
        place(places.3, d);
    }
    rest.iter().for_each(|item| place(count(digit(item)), item));
}

/// A number for each value of a digit: first how many items have it, and then where the next of them goes.
pub(super) struct DigitCounts<const N: usize>(pub [u32; N]);

impl<const N: usize> DigitCounts<N> {
    pub const EMPTY: Self = Self([0; N]);

    /// Returns the number from before.
    #[inline(always)]
    pub fn count(&mut self, digit: usize) -> usize {
        let number = &mut self.0[digit % N];
        std::mem::replace(number, *number + 1) as usize
    }

    pub fn turn_into_places(&mut self) {
        self.0.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
    }

    /// Puts each item in its place. Those with the same digit keep their order.
    #[inline(always)]
    pub fn scatter(&mut self, from: &[PhaseItem], to: &mut [PhaseItem], digit: impl Fn(&PhaseItem) -> usize) {
        pass(from, digit, |digit| self.count(digit), |place, item| to[place] = *item);
    }
}

type Digits = DigitCounts<{ 1 << DIGIT_BITS }>;

/// Sorts up to [`MAX_SHORT_ITEMS`]. `spare` is at least as long.
pub(super) fn sort_short(items: &mut [PhaseItem], spare: &mut [PhaseItem]) {
    if items.len() < MIN_RADIX_ITEMS {
        return items.sort_unstable_by_key(whole_key);
    }
    let (steps, spare) = (Steps::over(items.iter(), 2 * DIGIT_BITS), &mut spare[..items.len()]);
    let places = by_low_digit([&*items].into_iter(), steps, spare);
    by_high_digit(places, steps, spare, items);
}

/// Sorts items that lie in `pieces`, and are as many as `sorted` holds. Their range saves a pass, if it is known.
pub(super) fn sort_pieces<'a>(
    pieces: impl Iterator<Item = &'a [PhaseItem]> + Clone,
    steps: Option<Steps>,
    spare: &mut [PhaseItem],
    sorted: &mut [PhaseItem],
) {
    if sorted.len() < MIN_RADIX_ITEMS {
        join(pieces, sorted);
        return sorted.sort_unstable_by_key(whole_key);
    }
    let steps = steps.unwrap_or_else(|| Steps::over(pieces.clone().flatten(), 2 * DIGIT_BITS));
    let spare = &mut spare[..sorted.len()];
    by_high_digit(by_low_digit(pieces, steps, spare), steps, spare, sorted);
}

pub(super) fn join<'a>(pieces: impl Iterator<Item = &'a [PhaseItem]>, joined: &mut [PhaseItem]) {
    pieces.fold(0, |start, piece| {
        joined[start..start + piece.len()].copy_from_slice(piece);
        start + piece.len()
    });
}

/// Returns the places for the next pass.
fn by_low_digit<'a>(
    pieces: impl Iterator<Item = &'a [PhaseItem]> + Clone,
    steps: Steps,
    to: &mut [PhaseItem],
) -> Digits {
    let (mut low, mut high) = (Digits::EMPTY, Digits::EMPTY);
    for piece in pieces.clone() {
        pass(piece, |item| steps.of(item), |step| (low.count(step), high.count(step >> DIGIT_BITS)), |_, _| {});
    }
    low.turn_into_places();
    high.turn_into_places();
    for piece in pieces {
        low.scatter(piece, to, |item| steps.of(item));
    }
    high
}

/// The second pass, and then whatever is still out of order within a step.
fn by_high_digit(mut places: Digits, steps: Steps, from: &mut [PhaseItem], mut to: &mut [PhaseItem]) {
    places.scatter(from, to, |item| steps.of(item) >> DIGIT_BITS);
    let is_descent = |[a, b]: &[PhaseItem; 2]| a.sort_key >= b.sort_key && whole_key(a) > whole_key(b);
    while let Some(descent) = to.array_windows().position(is_descent) {
        let step = steps.of(&to[descent]);
        let start = to[..descent].iter().rposition(|item| steps.of(item) != step).map_or(0, |before| before + 1);
        let count = to[start..].iter().take_while(|item| steps.of(item) == step).count();
        let ties;
        (ties, to) = to[start..].split_at_mut(count);
        match ties {
            [a, b] => std::mem::swap(a, b),
            _ if steps.shift == 0 => ties.sort_unstable_by_key(whole_key),
            _ => sort_short(ties, from),
        }
    }
}

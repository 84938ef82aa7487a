//! What one thread has recorded since the last frame was submitted.

use std::{ops::Range, sync::Arc, time::Duration};

use rustc_hash::FxHashMap;
use web_time::Instant;

use super::rows::{Amount, Lane, PendingSpans, SpanKind, SpanRow, Total};

/// The most spans that are kept of one frame. Later ones count in the totals alone.
pub(in crate::timing) const MAX_SPANS: usize = 1 << 15;

/// Names that hold a frame number or the like would otherwise grow without end.
pub(in crate::timing) const MAX_NAMES: usize = 1024;
pub(in crate::timing) const OTHER_NAMES: &str = "(other names)";

#[derive(Default)]
pub(super) struct Track {
    /// Each name's places in `totals`: for the three kinds of span, and as a counter. Names outlast frames, so that
    /// only a new one allocates.
    names: FxHashMap<Arc<str>, [TotalIndex; 4]>,
    totals: Vec<(Arc<str>, Amount)>,
    spans: Vec<SpanRow>,
    omitted: u64,
    /// Counts the drains, so that no place has to be wiped.
    round: u64,
}

#[derive(Clone, Copy)]
struct TotalIndex {
    round: u64,
    index: u32,
}

impl Track {
    #[inline]
    pub fn add(&mut self, name: &str, kind: SpanKind, Range { start, end }: Range<Instant>) {
        let empty = Amount::Time { kind, count: 0, total: Duration::ZERO, longest: Duration::ZERO };
        let (index, length) = (self.place(name, kind as usize, empty), end - start);
        if let Amount::Time { count, total, longest, .. } = &mut self.totals[index as usize].1 {
            (*count, *total, *longest) = (count.saturating_add(1), total.saturating_add(length), length.max(*longest));
        }
        // A wait is taken out of the app's work by its times, so there is room for those whatever else is left out.
        if self.spans.len() < MAX_SPANS * if kind == SpanKind::Work { 1 } else { 2 } {
            self.spans.push(SpanRow { total: index, start, end: end.max(start) });
        } else {
            self.omitted += 1;
        }
    }

    pub fn set(&mut self, name: &str, value: f64) {
        let index = self.place(name, 3, Amount::Counter(value));
        self.totals[index as usize].1 = Amount::Counter(value);
    }

    pub fn totals(&self, lane: Option<&Lane>) -> impl Iterator<Item = Total> {
        self.totals.iter().map(move |(name, amount)| Total { name: name.clone(), lane: lane.cloned(), amount: *amount })
    }

    /// Returns whether there was anything.
    pub fn drain_into(&mut self, lane: Option<&Lane>, batch: &mut PendingSpans) -> bool {
        if self.totals.is_empty() {
            return false;
        }
        let first = batch.totals.len() as u32;
        batch.totals.extend(self.totals(lane));
        if first == 0 && batch.spans.is_empty() && batch.spans.capacity() >= self.spans.len() {
            // Most spans are one thread's, and need not be copied.
            std::mem::swap(&mut batch.spans, &mut self.spans);
        } else {
            batch.spans.extend(self.spans.drain(..).map(|span| SpanRow { total: first + span.total, ..span }));
        }
        batch.omitted += self.omitted;
        batch.newly_omitted += std::mem::take(&mut self.omitted);
        self.totals.clear();
        self.round += 1;
        if self.names.len() > 2 * MAX_NAMES {
            self.names.clear();
        }
        true
    }

    #[inline]
    fn place(&mut self, name: &str, role: usize, empty: Amount) -> u32 {
        match self.names.get(name).map(|places| places[role]) {
            Some(place) if place.round == self.round => place.index,
            _ => self.first_in_frame(name, role, empty),
        }
    }

    fn first_in_frame(&mut self, name: &str, role: usize, empty: Amount) -> u32 {
        if self.totals.len() >= MAX_NAMES && name != OTHER_NAMES {
            return self.place(OTHER_NAMES, role, empty);
        }
        let name = self.names.get_key_value(name).map_or_else(|| name.into(), |(known, _)| Arc::clone(known));
        let place = TotalIndex { round: self.round, index: self.totals.len() as u32 };
        self.names.entry(Arc::clone(&name)).or_insert([TotalIndex { round: u64::MAX, index: 0 }; 4])[role] = place;
        self.totals.push((name, empty));
        place.index
    }
}

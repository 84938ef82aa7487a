//! The latest frames, kept whole.
//!
//! A frame's times have a fixed size. Its passes, spans and totals do not, and lie in logs that all frames share.

mod log;

use std::{collections::VecDeque, ops::Range};

use framewright_protocol::PassTime;

use self::log::Log;
use super::{
    frame::{Frame, HistoryRows},
    record::FrameRecord,
    spans::{MAX_SPANS, PendingSpans, SpanRow, Total},
};

/// However long the history, it keeps this many spans one by one, or 24 a frame if that is more. Totals are kept for all.
const KEPT_SPANS: u64 = 16 * MAX_SPANS as u64;

#[derive(Clone, Debug)]
pub(super) struct History {
    /// The frames that news may still come of, oldest first.
    open: VecDeque<Frame>,
    settled: Log<Frame>,
    passes: Log<PassTime>,
    totals: Log<Total>,
    spans: Log<SpanRow>,
    capacity: usize,
}

impl History {
    /// A frame is settled once this many have followed it. By then all news of it has come.
    const SETTLED_AGE: usize = 16;

    pub fn new(capacity: usize) -> Self {
        let capacity = capacity.clamp(64, 100_000);
        Self {
            open: VecDeque::with_capacity(Self::SETTLED_AGE + 1),
            settled: Log::with_capacity(capacity),
            passes: Log::with_capacity(8 * capacity),
            totals: Log::with_capacity(2 * capacity),
            spans: Log::with_capacity(2 * capacity),
            capacity,
        }
    }

    /// Adds a frame that has been submitted, with the spans of `batch`.
    pub fn push(&mut self, mut frame: Frame, batch: &PendingSpans) {
        frame.rows = HistoryRows {
            passes: self.passes.end()..self.passes.end(),
            totals: self.totals.extend(&batch.totals),
            spans: self.spans.extend(&batch.spans),
            omitted_spans: batch.omitted,
        };
        self.open.push_back(frame);
        if let Some(HistoryRows { passes, totals, spans, .. }) =
            self.settled.get(self.kept().start).map(|frame| &frame.rows)
        {
            let kept_spans = KEPT_SPANS.max(24 * self.capacity as u64);
            self.passes.forget_before(passes.start);
            self.totals.forget_before(totals.start);
            self.spans.forget_before(spans.start.max(self.spans.end().saturating_sub(kept_spans)));
            self.settled.forget_before(self.kept().start);
        }
    }

    pub fn add_passes(&mut self, frame: u64, passes: &[PassTime]) {
        if let Some(frame) = self.open.iter_mut().rfind(|open| open.app.frame == frame) {
            frame.rows.passes = self.passes.extend(passes);
        }
    }

    /// A frame that news may still come of.
    pub fn open_mut(&mut self, frame: u64) -> Option<&mut Frame> {
        self.open.iter_mut().rfind(|open| open.app.frame == frame)
    }

    pub fn remove(&mut self, frame: u64) {
        self.open.retain(|open| open.app.frame != frame);
    }

    /// Takes the oldest open frame, if its news has all come or `is_final`. It comes back through [`Self::settle`].
    pub fn take_oldest(&mut self, is_final: bool) -> Option<Frame> {
        let is_due = is_final || self.open.len() > Self::SETTLED_AGE;
        self.open.pop_front_if(|_| is_due)
    }

    pub fn settle(&mut self, frame: Frame) {
        self.settled.extend(&[frame]);
    }

    /// The places of the settled frames that are kept.
    pub fn kept(&self) -> Range<u64> {
        self.settled.end().saturating_sub((self.capacity - self.open.len()) as u64)..self.settled.end()
    }

    /// The settled frames at some places.
    pub fn frames(&self, places: Range<u64>) -> impl DoubleEndedIterator<Item = &Frame> + Clone {
        self.settled.range(places)
    }

    /// Every frame that is kept, newest first.
    pub fn newest_first(&self) -> impl Iterator<Item = &Frame> {
        self.open.iter().rev().chain(self.frames(self.kept()).rev())
    }

    /// News is always about a recent frame, so the search starts at the end.
    pub fn find(&self, frame: u64) -> Option<&Frame> {
        self.newest_first().find(|kept| kept.app.frame <= frame).filter(|kept| kept.app.frame == frame)
    }

    pub fn passes(&self, frame: &Frame) -> impl Iterator<Item = &PassTime> + Clone {
        self.passes.range(frame.rows.passes.clone())
    }

    pub fn totals(&self, frame: &Frame) -> impl Iterator<Item = &Total> + Clone {
        self.totals.range(frame.rows.totals.clone())
    }

    /// Each span with the total that names it.
    pub fn spans(&self, frame: &Frame) -> impl DoubleEndedIterator<Item = (&SpanRow, &Total)> + Clone {
        let first = frame.rows.totals.start;
        let spans = self.spans.range(frame.rows.spans.clone());
        spans.filter_map(move |span| Some((span, self.totals.get(first + u64::from(span.total))?)))
    }

    /// Makes `record` a copy of `frame` that stands alone, in the memory that it has.
    pub fn copy(&self, frame: &Frame, record: &mut FrameRecord) {
        fn refill<'a, T: Clone + 'a>(list: &mut Vec<T>, rows: impl Iterator<Item = &'a T>) {
            list.clear();
            list.extend(rows.cloned());
        }
        record.times.clone_from(frame);
        refill(&mut record.passes, self.passes(frame));
        refill(&mut record.totals, self.totals(frame));
        refill(&mut record.spans, self.spans.range(frame.rows.spans.clone()));
        if !self.spans.holds(&frame.rows.spans) {
            record.times.rows.omitted_spans +=
                frame.rows.spans.end - frame.rows.spans.start - record.spans.len() as u64;
        }
    }
}

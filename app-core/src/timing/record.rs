//! One frame as a report shows it.

use std::time::Duration;

use framewright_protocol::{Counters, PassTime};

use super::{
    figure::Figure,
    frame::Frame,
    part::FramePart,
    spans::{Amount, SpanKind, SpanRow, Total},
    verdict::{Sides, Verdict},
};

/// The times and counters of one frame.
#[derive(Clone, Debug)]
pub struct FrameRecord {
    pub(super) times: Frame,
    pub(super) passes: Vec<PassTime>,
    pub(super) totals: Vec<Total>,
    pub(super) spans: Vec<SpanRow>,
}

impl FrameRecord {
    /// The frame's number.
    pub fn frame(&self) -> u64 {
        self.times.app.frame
    }

    /// The time since the frame before: between their refreshes where those are known, and otherwise
    /// between the moments at which each had been both presented and drawn. `None` unless both were drawn.
    pub fn frame_time(&self) -> Option<Duration> {
        self.times.frame_time()
    }

    /// What set that time.
    pub fn limiter(&self) -> Option<Verdict> {
        self.times.settled.limiter.map(Sides::verdict)
    }

    /// From the return of `begin_frame` until the frame reached the display. Without vsync or
    /// without a display, the estimate is the time until it was both presented and drawn.
    pub fn latency(&self) -> Option<Figure<Duration>> {
        self.times.latency()
    }

    /// How long a part took, or `None` if that is not known.
    pub fn time(&self, part: FramePart) -> Option<Duration> {
        self.times.time(part)
    }

    /// Draw calls, uploads and the like. `None` if the frame was not drawn.
    pub fn counters(&self) -> Option<Counters> {
        self.times.counters()
    }

    /// The label and GPU time of each pass. There are none without timestamp queries.
    pub fn passes(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.passes.iter().map(|pass| (&*pass.name, pass.duration))
    }

    /// The name and length of each of the game's own spans, but for the [omitted](Self::omitted_spans) ones.
    pub fn spans(&self) -> impl Iterator<Item = (&str, Duration)> {
        let own = self.named_spans().filter(|(_, total)| total.time().is_some());
        own.map(|(span, total)| (&*total.name, span.length()))
    }

    /// How many spans there was no room for. They count in the [totals](Self::span_total) all the same.
    pub fn omitted_spans(&self) -> u64 {
        self.times.rows.omitted_spans
    }

    /// How many spans of that name the frame had on all threads, and their sum. `None` if it had none.
    pub fn span_total(&self, name: &str) -> Option<(u64, Duration)> {
        let runs = self.amounts(name).filter_map(|amount| match amount {
            Amount::Time { kind, count, total, .. } if kind != SpanKind::Blocked => Some((u64::from(count), total)),
            _ => None,
        });
        runs.reduce(|sum, more| (sum.0 + more.0, sum.1.saturating_add(more.1)))
    }

    /// The value that the game gave one of its own counters in this frame.
    pub fn own_counter(&self, name: &str) -> Option<f64> {
        let values = self
            .amounts(name)
            .filter_map(|amount| if let Amount::Counter(value) = amount { Some(value) } else { None });
        values.last().filter(|value| value.is_finite())
    }

    pub(super) fn new(times: Frame) -> Self {
        Self { times, passes: Vec::new(), totals: Vec::new(), spans: Vec::new() }
    }

    pub(super) fn named_spans(&self) -> impl Iterator<Item = (&SpanRow, &Total)> {
        self.spans.iter().map(|span| (span, &self.totals[span.total as usize]))
    }

    /// Whether no frame came between `earlier` and this one.
    pub(super) fn follows(&self, earlier: &Self) -> bool {
        self.times.settled.place == earlier.times.settled.place + 1
    }

    fn amounts(&self, name: &str) -> impl Iterator<Item = Amount> {
        self.totals.iter().filter(move |total| *total.name == *name).map(|total| total.amount)
    }
}

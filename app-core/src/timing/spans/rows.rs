//! Spans and their totals, as a frame holds them.

use std::{ops::Range, sync::Arc, time::Duration};

use web_time::Instant;

/// What a thread did in a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SpanKind {
    /// The game's work.
    Work,
    /// A wait that the game chose.
    Idle,
    /// A call that waited for the renderer. These are the renderer's own, and have the call's name.
    Blocked,
}

/// One span of a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimedSpan<'a> {
    /// What the game calls it.
    pub name: &'a str,
    /// What its track is called. `None` is the app's thread.
    pub thread: Option<&'a str>,
    /// What the thread did.
    pub kind: SpanKind,
    /// When.
    pub time: Range<Instant>,
}

/// What the track of a thread other than the app's is called. No two threads that run at once have the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::timing) struct Lane(pub Arc<str>);

impl Lane {
    /// For a thread with `namesakes` others of its name, which can be empty.
    pub(super) fn new(thread: &str, namesakes: usize) -> Self {
        Self(match (thread, namesakes + 1) {
            ("", number) => format!("Thread {number}").into(),
            (name, 1) => name.into(),
            (name, number) => format!("{name} {number}").into(),
        })
    }
}

/// All that one thread recorded under one name in one frame.
#[derive(Clone, Debug)]
pub(in crate::timing) struct Total {
    pub name: Arc<str>,
    /// `None` is the app's thread.
    pub lane: Option<Lane>,
    pub amount: Amount,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::timing) enum Amount {
    Time { kind: SpanKind, count: u32, total: Duration, longest: Duration },
    Counter(f64),
}

impl Total {
    pub fn kind(&self) -> Option<SpanKind> {
        if let Amount::Time { kind, .. } = self.amount { Some(kind) } else { None }
    }

    /// The total and the longest run, if it is of the game's own spans.
    pub fn time(&self) -> Option<(Duration, Duration)> {
        match self.amount {
            Amount::Time { kind, total, longest, .. } if kind != SpanKind::Blocked => Some((total, longest)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::timing) struct SpanRow {
    /// Which of the frame's totals it is a part of.
    pub total: u32,
    pub start: Instant,
    pub end: Instant,
}

impl SpanRow {
    pub fn length(&self) -> Duration {
        self.end - self.start
    }

    pub fn lies_in(&self, outer: &Range<Instant>) -> bool {
        outer.start <= self.start && self.end <= outer.end
    }
}

/// The spans that wait for their frame.
#[derive(Debug, Default)]
pub(in crate::timing) struct PendingSpans {
    pub totals: Vec<Total>,
    pub spans: Vec<SpanRow>,
    /// How many spans count in the totals alone.
    pub omitted: u64,
    /// The omitted spans that the report has not been told of.
    pub newly_omitted: u64,
}

impl PendingSpans {
    /// How long the app's thread was in waits of one kind, or of either, by the `length` of each stretch of waiting.
    pub fn time_in(&self, kind: Option<SpanKind>, length: impl Fn(Range<Instant>) -> Duration) -> Duration {
        let is_wanted = |total: &Total| {
            total.lane.is_none()
                && total.kind().is_some_and(|own| kind.map_or(own != SpanKind::Work, |kind| own == kind))
        };
        if !self.totals.iter().any(is_wanted) {
            return Duration::ZERO;
        }
        // They are in the order of their ends, so going backwards counts what nests or overlaps once.
        let (mut sum, mut edge) = (Duration::ZERO, None::<Instant>);
        for span in self.spans.iter().rev().filter(|span| is_wanted(&self.totals[span.total as usize])) {
            let end = edge.map_or(span.end, |edge| edge.min(span.end));
            sum += length(span.start..end);
            edge = Some(span.start.min(end));
        }
        sum
    }

    pub fn clear(&mut self) {
        self.totals.clear();
        self.spans.clear();
        self.omitted = 0;
    }
}

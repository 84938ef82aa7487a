//! The game's spans in one frame, as a capture holds them.

use std::ops::Range;

use web_time::Instant;

use crate::timing::{SpanKind, TimedSpan};

/// One span. Its times are nanoseconds from the beginning of its frame, and below zero before that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct RecordedSpan<Text> {
    /// What the game calls it.
    pub name: Text,
    /// Its track. `None` is the app's thread.
    pub thread: Option<Text>,
    /// Whether it is a wait that the game chose, and not work.
    pub is_idle: bool,
    /// When.
    pub time_ns: Range<i64>,
}

/// A frame's spans. All their text is in one string, so that a list that is used again allocates nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RecordedSpans {
    text: String,
    spans: Vec<RecordedSpan<Range<usize>>>,
}

impl RecordedSpans {
    /// Adds the spans of a frame that `began` then.
    pub fn extend<'a>(&mut self, spans: impl IntoIterator<Item = TimedSpan<'a>>, began: Instant) {
        let offset_ns = |at: Instant| match at.checked_duration_since(began) {
            Some(after) => after.as_nanos() as i64,
            None => -((began - at).as_nanos() as i64),
        };
        for TimedSpan { name, thread, kind, time } in spans {
            let time_ns = offset_ns(time.start)..offset_ns(time.end);
            self.push(RecordedSpan { name, thread, is_idle: kind == SpanKind::Idle, time_ns });
        }
    }

    pub(super) fn push(&mut self, RecordedSpan { name, thread, is_idle, time_ns }: RecordedSpan<&str>) {
        let mut keep = |text: &str| {
            self.text.push_str(text);
            self.text.len() - text.len()..self.text.len()
        };
        self.spans.push(RecordedSpan { name: keep(name), thread: thread.map(keep), is_idle, time_ns });
    }

    /// The spans, in the order in which they were added.
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = RecordedSpan<&str>> {
        self.spans.iter().cloned().map(|RecordedSpan { name, thread, is_idle, time_ns }| RecordedSpan {
            name: &self.text[name],
            thread: thread.map(|thread| &self.text[thread]),
            is_idle,
            time_ns,
        })
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&*self.spans)
    }
}

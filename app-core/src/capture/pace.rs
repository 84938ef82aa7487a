//! How a paced replay spends a frame on the app's thread, and where the game's spans fall in that.
//!
//! A game can work on either side of `begin_frame`, and a replay only after it. So the spans that came
//! before are moved up to the others, and the frame begins that much earlier:
//!
//! ```text
//! recorded  | autosave |..wait..| update | submit
//! replayed  ..wait..| autosave | update | submit
//! ```

use std::{ops::Range, time::Duration};

use web_time::Instant;

use super::{AppTime, RecordedFrame, Schedule, spans::RecordedSpan};
use crate::timing::{SpanKind, TimedSpan};

/// No span reaches further from its frame than this hour, whatever a file says.
const REACH_NS: i64 = 3_600_000_000_000;

/// One frame's place in a paced replay.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// When the frame is to begin, and how long the app is to take over it, idle spans included.
    pub time: AppTime,
    /// Where the first span before `begin_frame` started, and how long it was from there to the end of the last.
    lead_ns: (i64, i64),
}

impl Pace {
    /// Works it out from the frame's times and spans.
    pub fn of(RecordedFrame { time, spans, .. }: &RecordedFrame) -> Self {
        let early = spans.iter().filter(came_before).map(|span| within_reach(&span));
        let lead = early.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();

        let mut idle: Vec<_> =
            spans.iter().filter(|it| it.is_idle && it.thread.is_none()).map(|it| within_reach(&it)).collect();
        idle.sort_unstable_by_key(|time| time.start);
        // They can nest, and no time counts twice.
        let add = |(sum, reached): (i64, i64), time: &Range<i64>| {
            (sum + (time.end - time.start.max(reached)).max(0), reached.max(time.end))
        };
        let work = time.work.saturating_add(duration(idle.iter().fold((0, -REACH_NS), add).0));

        // Any more than that was a wait for the renderer, which the replay has its own of.
        let length = duration(lead.end - lead.start).min(work);
        Self {
            time: AppTime { began: time.began.saturating_sub(length), work },
            lead_ns: (lead.start, length.as_nanos() as i64),
        }
    }

    /// The frame's spans, for a replay that `began` it then. None ends after the app's time is up.
    pub fn spans(self, frame: &RecordedFrame, began: Instant) -> impl Iterator<Item = TimedSpan<'_>> {
        let (lead_start, lead) = self.lead_ns;
        let end = began + Schedule::work_left(self.time, Duration::ZERO);
        frame.spans.iter().map(move |span| {
            let shift = if came_before(&span) { -lead_start } else { lead };
            let place = |ns: i64| match ns + shift {
                after @ 0.. => end.min(began + duration(after)),
                before => began.checked_sub(duration(before)).unwrap_or(began),
            };
            let (time, kind) = (within_reach(&span), if span.is_idle { SpanKind::Idle } else { SpanKind::Work });
            TimedSpan { name: span.name, thread: span.thread, kind, time: place(time.start)..place(time.end) }
        })
    }
}

fn came_before(span: &RecordedSpan<&str>) -> bool {
    span.thread.is_none() && span.time_ns.start < 0 && span.time_ns.end <= 0
}

fn within_reach(RecordedSpan { time_ns, .. }: &RecordedSpan<&str>) -> Range<i64> {
    time_ns.start.clamp(-REACH_NS, REACH_NS)..time_ns.end.clamp(-REACH_NS, REACH_NS)
}

fn duration(ns: i64) -> Duration {
    Duration::from_nanos(ns.unsigned_abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    #[test]
    fn spans_keep_their_lengths_and_those_before_the_frame_move_up_to_it() {
        let (zero, time) = (Instant::now(), AppTime { began: MS * 1000, work: MS * 66 });
        let mut frame = RecordedFrame { time, ..RecordedFrame::default() };
        let span = |name, thread, kind, ms: Range<u32>| TimedSpan {
            name,
            thread,
            kind,
            time: zero + MS * ms.start..zero + MS * ms.end,
        };
        let spans = |[autosave, limiter, nap, update, load]: [Range<u32>; 5]| {
            [
                span("autosave", None, SpanKind::Work, autosave),
                span("limiter", None, SpanKind::Idle, limiter),
                span("nap", None, SpanKind::Idle, nap),
                span("update", None, SpanKind::Work, update),
                span("load", Some("assets"), SpanKind::Work, load),
            ]
        };
        frame.spans.extend(spans([920..980, 980..990, 982..985, 1001..1006, 700..1002]), zero + MS * 1000);

        let pace = Pace::of(&frame);
        assert_eq!(pace.time, AppTime { began: MS * 930, work: MS * 76 });
        let replayed: Vec<_> = pace.spans(&frame, zero + MS * 930).collect();
        assert_eq!(replayed, spans([930..990, 990..1000, 992..995, 1001..1006, 700..1002]));
    }

    #[test]
    fn no_recorded_span_overflows_or_outlasts_its_frame() {
        let mut frame =
            RecordedFrame { time: AppTime { began: Duration::ZERO, work: Duration::MAX }, ..Default::default() };
        for time_ns in [i64::MIN..0, i64::MIN..i64::MAX, i64::MAX..i64::MAX] {
            frame.spans.push(RecordedSpan { name: "", thread: None, is_idle: true, time_ns });
        }
        let (pace, began) = (Pace::of(&frame), Instant::now());
        let end = began + Schedule::work_left(pace.time, Duration::ZERO);
        assert!(pace.spans(&frame, began).all(|span| span.time.start <= span.time.end && span.time.end <= end));
    }
}

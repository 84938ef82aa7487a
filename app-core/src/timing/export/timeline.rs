//! Frames as slices of time on tracks, for the trace and for the page.

use std::{cmp::Reverse, ops::Range};

use framewright_protocol::Activity;
use web_time::Instant;

use crate::timing::{figure::Figure, frame::Hold, part::FramePart, record::FrameRecord, spans::SpanKind};

/// In the order in which they are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TimelineTrack<'a> {
    App,
    /// Another of the game's threads.
    Thread(&'a str),
    Render,
    Gpu,
    Display,
}

impl<'a> TimelineTrack<'a> {
    /// The tracks that every frame passes through.
    pub const STAGES: [Self; 4] = [Self::App, Self::Render, Self::Gpu, Self::Display];

    pub fn name(self) -> &'a str {
        match self {
            Self::App => "App",
            Self::Thread(name) => name,
            Self::Render => "Render",
            Self::Gpu => "GPU",
            Self::Display => "Display",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SliceKind {
    Work,
    Wait,
    /// These alone can overlap other slices of their track.
    Span(SpanKind),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slice<'a> {
    pub frame: u64,
    pub track: TimelineTrack<'a>,
    pub kind: SliceKind,
    pub name: &'a str,
    pub start: Instant,
    pub end: Instant,
    /// What is to be said of it beyond its name, above all what was estimated.
    pub note: Option<&'static str>,
}

/// The slices of each frame in turn, track by track.
pub(super) fn slices<'a>(frames: &[&'a FrameRecord]) -> Vec<Slice<'a>> {
    use SliceKind::*;
    use TimelineTrack::*;
    let mut slices = Vec::new();
    for (index, record) in frames.iter().enumerate() {
        let (times, app) = (&record.times, &record.times.app);
        let mut add = |track, kind, name, start, end: Instant, note| {
            if end > start || kind != Wait {
                slices.push(Slice { frame: app.frame, track, kind, name, start, end: end.max(start), note });
            }
        };

        let hold = app.hold.map(|hold| match hold {
            Hold::Display => "to finish just before a refresh",
            Hold::Renderer => "so as not to queue behind the frame before",
            Hold::Cap => "to keep to the frame-rate cap",
        });
        if app.called > app.resumed {
            add(App, Work, "Between frames", app.resumed, app.called, None);
        }
        add(App, Wait, FramePart::RendererWait.name(), app.called, app.admitted, None);
        add(App, Wait, FramePart::PacerWait.name(), app.admitted, app.began, hold);
        let omission = (record.omitted_spans() > 0).then_some("some of its spans are left out");
        add(App, Work, "Update", app.began, app.updated, omission);
        add(App, Work, FramePart::Snapshot.name(), app.updated, app.sent, None);
        for (span, total) in record.named_spans() {
            let track = total.lane.as_ref().map_or(App, |lane| Thread(&lane.0));
            let kind = total.kind().unwrap_or(SpanKind::Work);
            let note = match kind {
                SpanKind::Work => None,
                SpanKind::Idle => Some("idle"),
                SpanKind::Blocked => Some("waits for the renderer"),
            };
            add(track, Span(kind), &total.name, span.start, span.end, note);
        }

        for span in times.render_spans() {
            let kind = if matches!(span.activity, Activity::Work(_)) { Work } else { Wait };
            add(Render, kind, FramePart::of(span.activity).name(), span.start, span.end, None);
        }

        // The GPU has a clock of its own. What its timestamps leave out, such as copies, comes before its passes.
        if let Some(Range { start: began, end }) = times.settled.on_gpu.clone() {
            let timed = times.gpu_time().unwrap_or_default();
            let untimed = times.settled.gpu_load.saturating_sub(timed).min(end - began);
            let first_pass = began + untimed;
            if record.passes.is_empty() || untimed > timed / 10 {
                add(Gpu, Work, "Untimed", began, first_pass, Some("estimated: copies and the driver's work"));
            }
            let mut free = first_pass;
            for pass in &record.passes {
                let start = free.max(first_pass + pass.offset).min(end);
                free = start.max(first_pass + pass.offset + pass.duration).min(end);
                add(Gpu, Work, &pass.name, start, free, Some("start estimated"));
            }
        }

        if let Some(shown) = times.shown {
            let replaced = frames[index..]
                .windows(2)
                .take_while(|pair| pair[1].follows(pair[0]))
                .find_map(|pair| pair[1].times.shown)
                .map(Figure::value);
            let end = replaced.unwrap_or(shown.value() + times.period.unwrap_or_default());
            add(Display, Work, "On screen", shown.value(), end, shown.is_estimated().then_some("estimated"));
        }
    }
    slices
}

/// Sorts slices by track, and so that each comes before those inside it. Returns how many others each lies in,
/// or `None` for a span that straddles the edge of another slice.
pub(super) fn nest(slices: &mut [Slice]) -> Vec<Option<usize>> {
    let is_span = |slice: &Slice| matches!(slice.kind, SliceKind::Span(_));
    slices.sort_by_key(|slice| (slice.track, slice.start, Reverse(slice.end), is_span(slice)));
    let mut depths = vec![None; slices.len()];
    let mut open: Vec<usize> = Vec::new();
    for (index, slice) in slices.iter().enumerate() {
        open.retain(|&outer| slices[outer].track == slice.track && slices[outer].end > slice.start);
        if is_span(slice) && open.last().is_some_and(|&outer| slices[outer].end < slice.end) {
            continue;
        }
        while let Some(straddling) = open.pop_if(|outer| slices[*outer].end < slice.end) {
            depths[straddling] = None;
        }
        depths[index] = Some(open.len());
        open.push(index);
    }
    depths
}

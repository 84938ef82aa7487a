//! Frames as slices of time on four tracks, for the trace and for the page.

use std::time::Instant;

use framewright_protocol::Activity;

use crate::timing::{Figure, FramePart, FrameRecord, record::Hold};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Track {
    App,
    Render,
    Gpu,
    Display,
}

impl Track {
    pub const ALL: [Self; 4] = [Self::App, Self::Render, Self::Gpu, Self::Display];

    pub fn name(self) -> &'static str {
        match self {
            Self::App => "App",
            Self::Render => "Render",
            Self::Gpu => "GPU",
            Self::Display => "Display",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Work,
    Wait,
    /// A span of the user's. These alone can overlap other slices of their track.
    Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slice<'a> {
    pub frame: u64,
    pub track: Track,
    pub kind: Kind,
    pub name: &'a str,
    pub start: Instant,
    pub end: Instant,
    /// What is to be said of it beyond its name, above all what was estimated.
    pub note: Option<&'static str>,
}

/// The slices of each frame in turn, track by track.
pub(super) fn slices(frames: &[FrameRecord]) -> Vec<Slice<'_>> {
    let mut slices = Vec::new();
    let mut gpu_free = None;
    for (index, record) in frames.iter().enumerate() {
        let app = &record.app;
        let mut add = |track, kind, name, start, end: Instant, note| {
            if end > start || kind != Kind::Wait {
                slices.push(Slice { frame: app.frame, track, kind, name, start, end: end.max(start), note });
            }
        };

        let hold = app.hold.map(|hold| match hold {
            Hold::Display => "to finish just before a refresh",
            Hold::Renderer => "so as not to queue behind the frame before",
            Hold::Cap => "to keep to the frame-rate cap",
        });
        if app.called > app.resumed {
            add(Track::App, Kind::Work, "Between frames", app.resumed, app.called, None);
        }
        add(Track::App, Kind::Wait, FramePart::RendererWait.name(), app.called, app.admitted, None);
        add(Track::App, Kind::Wait, FramePart::PacerWait.name(), app.admitted, app.began, hold);
        add(Track::App, Kind::Work, "Update", app.began, app.updated, None);
        add(Track::App, Kind::Work, FramePart::Snapshot.name(), app.updated, app.sent, None);
        for span in &record.spans {
            add(Track::App, Kind::Span, &span.name, span.start, span.end, None);
        }

        for span in record.render_spans() {
            let kind = if matches!(span.activity, Activity::Work(_)) { Kind::Work } else { Kind::Wait };
            add(Track::Render, kind, FramePart::of(span.activity).name(), span.start, span.end, None);
        }

        // The GPU has a clock of its own. Its work is placed as early as it can have begun.
        if let (Some(submitted), Some(gpu)) = (record.submitted(), &record.gpu) {
            let began = gpu_free.map_or(submitted, |free| submitted.max(free));
            let mut free = began;
            for pass in record.timed_passes() {
                let start = free.max(began + pass.offset);
                free = start.max(began + pass.offset + pass.duration);
                add(Track::Gpu, Kind::Work, &pass.name, start, free, Some("start estimated"));
            }
            if record.timed_passes().is_empty() {
                free = gpu.finished.max(began);
                add(Track::Gpu, Kind::Work, "Untimed", began, free, Some("estimated: until completion was noticed"));
            }
            gpu_free = Some(free);
        }

        if let Some(shown) = record.shown {
            let replaced = frames[index + 1..].iter().find_map(|next| next.shown).map(Figure::value);
            let end = replaced.unwrap_or(shown.value() + record.period.unwrap_or_default());
            add(
                Track::Display,
                Kind::Work,
                "On screen",
                shown.value(),
                end,
                shown.is_estimated().then_some("estimated"),
            );
        }
    }
    slices
}

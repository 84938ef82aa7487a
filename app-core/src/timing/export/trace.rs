//! Chrome's Trace Event format.

use std::{
    cmp::Reverse,
    io::{self, Write},
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use super::timeline::{Kind, Slice, Track, slices};
use crate::timing::FrameRecord;

pub(super) fn write(frames: &[FrameRecord], out: &mut dyn Write) -> io::Result<()> {
    let mut slices = slices(frames);
    // A viewer needs a slice to come before those inside it.
    slices.sort_by_key(|slice| (slice.frame, slice.track as u8, slice.start, Reverse(slice.end)));
    let process = json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": "Framewright"}});
    write!(out, "{{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n{process}")?;

    let mut trace = Trace { out, origin: slices.iter().map(|slice| slice.start).min(), overlapping: 0 };
    for track in Track::ALL {
        trace.event(track, json!({"ph": "M", "name": "thread_name", "args": {"name": track.name()}}))?;
        trace.event(track, json!({"ph": "M", "name": "thread_sort_index", "args": {"sort_index": track as u8}}))?;
    }
    for frame in slices.chunk_by(|a, b| a.frame == b.frame) {
        frame.iter().try_for_each(|slice| trace.slice(slice, frame))?;
        trace.flow(frame)?;
    }
    for record in frames {
        trace.counters(record)?;
    }
    writeln!(out, "\n]}}")
}

struct Trace<'a> {
    out: &'a mut dyn Write,
    origin: Option<Instant>,
    overlapping: u64,
}

impl Trace<'_> {
    fn slice(&mut self, slice: &Slice, frame: &[Slice]) -> io::Result<()> {
        let category = match slice.kind {
            Kind::Work => "work",
            Kind::Wait => "wait",
            Kind::Span => "span",
        };
        let mut event = json!({
            "name": slice.name, "cat": category, "ts": self.micros(slice.start), "args": {"frame": slice.frame},
        });
        if let Some(note) = slice.note {
            event["args"]["note"] = note.into();
        }
        if slice.kind != Kind::Span || nests(slice, frame) {
            event["ph"] = "X".into();
            event["dur"] = ((slice.end - slice.start).as_nanos() as f64 / 1e3).into();
            return self.event(slice.track, event);
        }
        // Viewers drop a slice that straddles the edge of another, unless it is asynchronous.
        self.overlapping += 1;
        event["id"] = self.overlapping.into();
        event["ph"] = "b".into();
        self.event(slice.track, event.clone())?;
        event["ph"] = "e".into();
        event["ts"] = self.micros(slice.end).into();
        self.event(slice.track, event)
    }

    /// An arrow from the frame's snapshot to its first slice on each later track.
    fn flow(&mut self, frame: &[Slice]) -> io::Result<()> {
        let mut stops: Vec<&Slice> = Vec::new();
        for track in Track::ALL {
            let mut work = frame.iter().filter(|s| s.track == track && s.kind == Kind::Work && s.end > s.start);
            stops.extend(if track == Track::App { work.next_back() } else { work.next() });
        }
        for (index, stop) in stops.iter().enumerate().filter(|_| stops.len() > 1) {
            let phase = match index {
                0 => "s",
                _ if index + 1 < stops.len() => "t",
                _ => "f",
            };
            let inside = self.micros(stop.start + (stop.end - stop.start).min(Duration::from_micros(1)) / 2);
            let event =
                json!({"ph": phase, "name": "Frame", "cat": "frame", "id": stop.frame, "ts": inside, "bp": "e"});
            self.event(stop.track, event)?;
        }
        Ok(())
    }

    fn counters(&mut self, record: &FrameRecord) -> io::Result<()> {
        let (Some(counters), Some(presented)) = (record.counters(), record.presented()) else { return Ok(()) };
        let values = [
            ("Draw calls", Some(counters.draw_calls.into())),
            ("State changes", Some(counters.state_changes.into())),
            ("Visible instances", counters.visible_instances.map(u64::from)),
            ("Bytes uploaded", Some(counters.upload_bytes)),
        ];
        for (name, value) in values.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            let event = json!({"ph": "C", "name": name, "ts": self.micros(presented), "args": {"value": value}});
            self.event(Track::Render, event)?;
        }
        Ok(())
    }

    fn event(&mut self, track: Track, mut event: Value) -> io::Result<()> {
        event["pid"] = 1.into();
        // A thread with the process's own number would be shown as its main thread.
        event["tid"] = (track as u8 + 2).into();
        write!(self.out, ",\n{event}")
    }

    fn micros(&self, instant: Instant) -> f64 {
        (instant - self.origin.unwrap_or(instant)).as_nanos() as f64 / 1e3
    }
}

/// Whether a user's span lies inside the app's work, and straddles no other span.
fn nests(span: &Slice, frame: &[Slice]) -> bool {
    let contains = |outer: &Slice, inner: &Slice| outer.start <= inner.start && inner.end <= outer.end;
    let apart = |other: &Slice| other.end <= span.start || span.end <= other.start;
    let on_track = || frame.iter().filter(|other| other.track == span.track);
    on_track().any(|other| other.kind == Kind::Work && contains(other, span))
        && on_track().all(|other| apart(other) || contains(other, span) || contains(span, other))
}

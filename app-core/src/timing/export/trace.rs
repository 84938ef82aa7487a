//! Chrome's Trace Event format.

use std::{
    io::{self, Write},
    time::Duration,
};

use serde_json::{Value, json};
use web_time::Instant;

use super::timeline::{Slice, SliceKind, TimelineTrack, nest, slices};
use crate::timing::{
    record::FrameRecord,
    spans::{Amount, SpanKind},
};

pub(super) fn write(frames: &[&FrameRecord], out: &mut dyn Write) -> io::Result<()> {
    let by_frame = slices(frames);
    let mut slices = by_frame.clone();
    let depths = nest(&mut slices);
    let process = json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": "Framewright"}});
    write!(out, "{{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n{process}")?;

    let mut tracks = TimelineTrack::STAGES.to_vec();
    tracks.extend(
        slices
            .chunk_by(|a, b| a.track == b.track)
            .map(|on| on[0].track)
            .filter(|it| matches!(it, TimelineTrack::Thread(_))),
    );
    let mut trace =
        Trace { out, origin: slices.iter().map(|slice| slice.start).min(), overlapping: 0, tracks: &tracks };
    for &track in &tracks {
        let order = tracks.iter().filter(|&&other| other < track).count();
        trace.event(track, json!({"ph": "M", "name": "thread_name", "args": {"name": track.name()}}))?;
        trace.event(track, json!({"ph": "M", "name": "thread_sort_index", "args": {"sort_index": order}}))?;
    }
    slices.iter().zip(depths).try_for_each(|(slice, depth)| trace.slice(slice, depth.is_some()))?;
    by_frame.chunk_by(|a, b| a.frame == b.frame).try_for_each(|frame| trace.flow(frame))?;
    frames.iter().try_for_each(|record| trace.counters(record))?;
    writeln!(out, "\n]}}")
}

struct Trace<'a> {
    out: &'a mut dyn Write,
    origin: Option<Instant>,
    overlapping: u64,
    tracks: &'a [TimelineTrack<'a>],
}

impl Trace<'_> {
    fn slice(&mut self, slice: &Slice, nests: bool) -> io::Result<()> {
        let category = match slice.kind {
            SliceKind::Work => "work",
            SliceKind::Wait | SliceKind::Span(SpanKind::Blocked) => "wait",
            SliceKind::Span(_) => "span",
        };
        let mut event = json!({
            "name": slice.name, "cat": category, "ts": self.micros(slice.start), "args": {"frame": slice.frame},
        });
        if let Some(note) = slice.note {
            event["args"]["note"] = note.into();
        }
        if nests {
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
        for track in TimelineTrack::STAGES {
            let mut work = frame.iter().filter(|s| s.track == track && s.kind == SliceKind::Work && s.end > s.start);
            stops.extend(if track == TimelineTrack::App { work.next_back() } else { work.next() });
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
        let (Some(counters), Some(presented)) = (record.counters(), record.times.presented()) else { return Ok(()) };
        let values = [
            ("Draw calls", Some(counters.draw_calls.into())),
            ("State changes", Some(counters.state_changes.into())),
            ("Visible instances", counters.visible_instances.map(u64::from)),
            ("Triangles", counters.triangles),
            ("Bytes uploaded", Some(counters.upload_bytes)),
            ("3D scale, percent", Some(counters.scale_percent.unwrap_or(100).into())),
        ];
        for (name, value) in values.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            let event = json!({"ph": "C", "name": name, "ts": self.micros(presented), "args": {"value": value}});
            self.event(TimelineTrack::Render, event)?;
        }
        for total in &record.totals {
            if let Amount::Counter(value) = total.amount
                && value.is_finite()
            {
                let (name, at) = (format!("Game: {}", total.name), self.micros(record.times.app.sent));
                self.event(TimelineTrack::App, json!({"ph": "C", "name": name, "ts": at, "args": {"value": value}}))?;
            }
        }
        Ok(())
    }

    fn event(&mut self, track: TimelineTrack, mut event: Value) -> io::Result<()> {
        event["pid"] = 1.into();
        // A thread with the process's own number would be shown as its main thread.
        event["tid"] = (self.tracks.iter().position(|&known| known == track).unwrap_or(0) + 2).into();
        write!(self.out, ",\n{event}")
    }

    fn micros(&self, instant: Instant) -> f64 {
        (instant - self.origin.unwrap_or(instant)).as_nanos() as f64 / 1e3
    }
}

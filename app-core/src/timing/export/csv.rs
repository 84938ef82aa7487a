//! A row per frame, as RFC 4180 has it.

use std::{
    io::{self, Write},
    time::{Duration, Instant},
};

use framewright_protocol::Counters;

use crate::timing::{Figure, FramePart, FrameRecord};

/// PresentMon's word for a value that is not known.
const UNKNOWN: &str = "NA";

pub(super) fn write(frames: &[FrameRecord], out: &mut dyn Write) -> io::Result<()> {
    let Some(origin) = frames.first().map(|first| first.app.began) else {
        return write_row(out, fixed_columns(None).into_iter().map(|(name, _)| name));
    };
    let passes = distinct(frames.iter().flat_map(FrameRecord::passes));
    let spans = distinct(frames.iter().flat_map(FrameRecord::spans));
    // The prefix also keeps a spreadsheet from taking a name for a formula.
    let headings = fixed_columns(None).into_iter().map(|(name, _)| name);
    let headings = headings.chain(passes.iter().map(|name| format!("MsPass:{name}")));
    write_row(out, headings.chain(spans.iter().map(|name| format!("MsSpan:{name}"))))?;

    for (index, record) in frames.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| &frames[index]);
        let fixed = fixed_columns(Some(Subject { record, previous, origin })).into_iter().map(|(_, value)| value);
        let named = passes.iter().map(|name| total(record.passes(), name));
        let named = named.chain(spans.iter().map(|name| total(record.spans(), name)));
        write_row(out, fixed.chain(named.map(millis)).map(|value| value.unwrap_or_else(|| UNKNOWN.into())))?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Subject<'a> {
    record: &'a FrameRecord,
    previous: Option<&'a FrameRecord>,
    origin: Instant,
}

/// Each heading, with its value for a frame if one is given.
fn fixed_columns(subject: Option<Subject>) -> Vec<(String, Option<String>)> {
    let record = subject.map(|subject| subject.record);
    let text = |value: fn(&FrameRecord) -> Option<String>| record.and_then(value);
    let time = |value: fn(&FrameRecord) -> Option<Duration>| millis(record.and_then(value));
    let count = |value: fn(Counters) -> Option<u64>| Some(value(record?.counters()?)?.to_string());
    let since_previous = |instant: fn(&FrameRecord) -> Option<Instant>| {
        millis(subject.and_then(|subject| Some(instant(subject.record)? - instant(subject.previous?)?)))
    };
    let columns = [
        ("Frame", text(|record| Some(record.frame().to_string()))),
        ("Mode", text(|record| Some(record.app.mode.to_string()))),
        ("CPUStartTime", millis(subject.map(|subject| subject.record.app.began - subject.origin))),
        ("MsBetweenSimulationStart", since_previous(|record| Some(record.app.began))),
        ("MsBetweenPresents", since_previous(present_called)),
        ("MsInPresentAPI", time(|record| record.presented().and(record.time(FramePart::PresentWait)))),
        ("MsGPUTime", time(FrameRecord::gpu_time)),
        ("MsBetweenDisplayChange", since_previous(measured_shown)),
        ("MsUntilDisplayed", time(|record| Some(measured_shown(record)? - present_called(record)?))),
        ("DisplayLatency", time(|record| Some(measured_shown(record)? - record.app.began))),
        ("MsUntilPresented", time(|record| Some(record.presented()? - record.app.began))),
        ("MsEstimatedLatency", time(|record| record.latency().filter(Figure::is_estimated).map(Figure::value))),
        ("MsFrameTime", time(FrameRecord::frame_time)),
        ("DrawCalls", count(|counters| Some(counters.draw_calls.into()))),
        ("StateChanges", count(|counters| Some(counters.state_changes.into()))),
        ("VisibleInstances", count(|counters| counters.visible_instances.map(u64::from))),
        ("UploadBytes", count(|counters| Some(counters.upload_bytes))),
    ];
    let parts = FramePart::ALL.iter().filter_map(|&part| {
        let heading = match part {
            FramePart::Gpu | FramePart::PresentWait => return None,
            FramePart::Render => "MsRenderSide".into(),
            FramePart::Stage(stage) => format!("Ms{stage}"),
            _ => format!("Ms{part:?}"),
        };
        Some((heading, millis(record.and_then(|record| record.time(part)))))
    });
    columns.into_iter().map(|(heading, value)| (heading.into(), value)).chain(parts).collect()
}

fn present_called(record: &FrameRecord) -> Option<Instant> {
    Some(record.presented()? - record.time(FramePart::PresentWait)?)
}

/// PresentMon's display columns are measurements, so an estimate never goes into them.
fn measured_shown(record: &FrameRecord) -> Option<Instant> {
    record.shown.filter(|shown| !shown.is_estimated()).map(Figure::value)
}

fn millis(time: Option<Duration>) -> Option<String> {
    time.map(|time| format!("{:.4}", time.as_secs_f64() * 1e3))
}

fn distinct<'a>(times: impl Iterator<Item = (&'a str, Duration)>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    times.map(|(name, _)| name).filter(|&name| seen.insert(name)).collect()
}

fn total<'a>(times: impl Iterator<Item = (&'a str, Duration)>, wanted: &str) -> Option<Duration> {
    times.filter(|&(name, _)| name == wanted).map(|(_, time)| time).reduce(Duration::saturating_add)
}

fn write_row(out: &mut dyn Write, fields: impl Iterator<Item = String>) -> io::Result<()> {
    let quoted = |field: String| {
        let is_plain = !field.contains([',', ';', '"', '\t', '\r', '\n']);
        if is_plain { field } else { format!("\"{}\"", field.replace('"', "\"\"")) }
    };
    writeln!(out, "{}", fields.map(quoted).collect::<Vec<_>>().join(","))
}

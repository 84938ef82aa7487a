//! A row per frame, as RFC 4180 has it.

use std::{
    collections::HashSet,
    io::{self, Write},
    time::{Duration, Instant},
};

use framewright_protocol::Counters;

use crate::timing::{
    figure::Figure,
    frame::Frame,
    part::FramePart,
    record::FrameRecord,
    spans::{Amount, Total},
};

/// PresentMon's word for a value that is not known.
const UNKNOWN: &str = "NA";

/// A game whose names hold a frame number or the like would otherwise get a column for each row.
const MAX_COLUMNS: usize = 1024;

pub(super) fn write(frames: &[&FrameRecord], out: &mut dyn Write) -> io::Result<()> {
    let Some(origin) = frames.first().map(|first| first.times.app.began) else {
        return write_row(out, fixed_columns(None).into_iter().map(|(name, _)| name));
    };
    let names = |wanted: fn(&Total) -> bool| {
        distinct(
            frames.iter().flat_map(|record| &record.totals).filter(|total| wanted(total)).map(|total| &*total.name),
        )
    };
    let passes = distinct(frames.iter().flat_map(|record| record.passes()).map(|(name, _)| name));
    let mut spans = names(|total| total.time().is_some());
    let counters = names(|total| matches!(total.amount, Amount::Counter(_)));
    let others = spans.split_off(spans.len().min(MAX_COLUMNS));

    // The prefix also keeps a spreadsheet from taking a name for a formula.
    let mut headings: Vec<_> = fixed_columns(None).into_iter().map(|(name, _)| name).collect();
    for (prefix, names) in [("MsPass", &passes), ("MsSpan", &spans), ("Runs", &spans), ("Counter", &counters)] {
        headings.extend(names.iter().map(|name| format!("{prefix}:{name}")));
    }
    headings.extend((!others.is_empty()).then(|| "MsOtherSpans".to_owned()));
    write_row(out, headings.into_iter())?;

    let others: HashSet<_> = others.into_iter().collect();
    for (index, record) in frames.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| frames[index]).filter(|previous| record.follows(previous));
        let subject = CsvRow { record: &record.times, previous: previous.map(|previous| &previous.times), origin };
        let mut row: Vec<_> = fixed_columns(Some(subject)).into_iter().map(|(_, value)| value).collect();
        let totals: Vec<_> = spans.iter().map(|name| record.span_total(name)).collect();
        row.extend(passes.iter().map(|name| millis(total(record.passes(), name))));
        row.extend(totals.iter().map(|total| millis(total.map(|(_, time)| time))));
        row.extend(totals.iter().map(|total| Some(total.map_or(0, |(count, _)| count).to_string())));
        row.extend(counters.iter().map(|name| record.own_counter(name).map(|value| value.to_string())));
        let rest = record.totals.iter().filter(|total| others.contains(&*total.name)).filter_map(Total::time);
        row.extend((!others.is_empty()).then(|| millis(rest.map(|(time, _)| time).reduce(Duration::saturating_add))));
        write_row(out, row.into_iter().map(|value| value.unwrap_or_else(|| UNKNOWN.into())))?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct CsvRow<'a> {
    record: &'a Frame,
    previous: Option<&'a Frame>,
    origin: Instant,
}

/// Each heading, with its value for a frame if one is given.
fn fixed_columns(subject: Option<CsvRow>) -> Vec<(String, Option<String>)> {
    let record = subject.map(|subject| subject.record);
    let text = |value: fn(&Frame) -> Option<String>| record.and_then(value);
    let time = |value: fn(&Frame) -> Option<Duration>| millis(record.and_then(value));
    let count = |value: fn(Counters) -> Option<u64>| Some(value(record?.counters()?)?.to_string());
    let since_previous = |instant: fn(&Frame) -> Option<Instant>| {
        millis(subject.and_then(|subject| Some(instant(subject.record)? - instant(subject.previous?)?)))
    };
    let columns = [
        ("Frame", text(|record| Some(record.app.frame.to_string()))),
        ("Mode", text(|record| Some(record.app.mode.to_string()))),
        ("CPUStartTime", millis(subject.map(|subject| subject.record.app.began - subject.origin))),
        ("MsBetweenSimulationStart", since_previous(|record| Some(record.app.began))),
        ("MsBetweenPresents", since_previous(present_called)),
        ("MsInPresentAPI", time(|record| record.presented().and(record.time(FramePart::PresentWait)))),
        ("MsGPUTime", time(Frame::gpu_time)),
        ("MsBetweenDisplayChange", since_previous(measured_shown)),
        ("MsUntilDisplayed", time(|record| Some(measured_shown(record)? - present_called(record)?))),
        ("DisplayLatency", time(|record| Some(measured_shown(record)? - record.app.began))),
        ("MsUntilPresented", time(|record| Some(record.presented()? - record.app.began))),
        ("MsEstimatedLatency", time(|record| record.latency().filter(Figure::is_estimated).map(Figure::value))),
        ("MsFrameTime", time(Frame::frame_time)),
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
    let more = [
        ("MsAnimationError", text(|record| Some(format!("{:.4}", measured(record.animation_error())?)))),
        ("Triangles", count(|counters| counters.triangles)),
        ("Limiter", text(|record| Some(record.settled.limiter?.verdict().to_string()))),
        // The prefix keeps a spreadsheet from taking the name for a formula.
        ("Stretch", text(|record| Some(format!("in {}", record.stretch.as_ref()?)))),
        ("OmittedSpans", text(|record| Some(record.rows.omitted_spans.to_string()))),
        ("ScalePercent", count(|counters| Some(counters.scale_percent.unwrap_or(100).into()))),
    ];
    let owned = |(heading, value): (&str, _)| (heading.to_owned(), value);
    columns.into_iter().map(owned).chain(parts).chain(more.map(owned)).collect()
}

fn present_called(record: &Frame) -> Option<Instant> {
    Some(record.presented()? - record.time(FramePart::PresentWait)?)
}

/// PresentMon's display columns are measurements, so an estimate never goes into them.
fn measured_shown(record: &Frame) -> Option<Instant> {
    measured(record.shown)
}

fn measured<T>(figure: Option<Figure<T>>) -> Option<T> {
    figure.filter(|figure| !figure.is_estimated()).map(Figure::value)
}

fn millis(time: Option<Duration>) -> Option<String> {
    time.map(|time| format!("{:.4}", time.as_secs_f64() * 1e3))
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    names.filter(|&name| seen.insert(name)).collect()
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

//! A row per frame, as RFC 4180 has it.

use std::{
    io::{self, Write},
    time::Duration,
};

use framewright_protocol::Counters;
use rustc_hash::FxHashMap;
use web_time::Instant;

use crate::timing::{figure::Figure, frame::Frame, part::FramePart, record::FrameRecord, spans::Amount};

/// PresentMon's word for a value that is not known.
const UNKNOWN: &str = "NA";

/// A game whose names hold a frame number or the like would otherwise get a column for each row.
const MAX_COLUMNS: usize = 1024;

pub(super) fn write(frames: &[&FrameRecord], out: &mut dyn Write) -> io::Result<()> {
    let Some(origin) = frames.first().map(|first| first.times.app.began) else {
        return write_row(out, fixed_columns(None).into_iter().map(|(name, _)| name));
    };
    let totals = || frames.iter().flat_map(|record| &record.totals);
    let passes = Columns::of(frames.iter().flat_map(|record| record.passes()).map(|(name, _)| name));
    let spans = Columns::of(totals().filter(|total| total.time().is_some()).map(|total| &*total.name));
    let counters = Columns::of(totals().filter(|total| total.kind().is_none()).map(|total| &*total.name));

    // The prefix also keeps a spreadsheet from taking a name for a formula.
    let mut headings: Vec<_> = fixed_columns(None).into_iter().map(|(name, _)| name).collect();
    for (prefix, columns) in [("MsPass", &passes), ("MsSpan", &spans), ("Runs", &spans), ("Counter", &counters)] {
        headings.extend(columns.names.iter().map(|name| format!("{prefix}:{name}")));
    }
    let others = [("MsOtherSpans", &spans), ("MsOtherPasses", &passes), ("OtherCounters", &counters)];
    headings.extend(others.iter().filter(|(_, columns)| columns.has_others).map(|(name, _)| name.to_string()));
    write_row(out, headings.into_iter())?;

    for (index, record) in frames.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| frames[index]).filter(|previous| record.follows(previous));
        let subject = CsvRow { record: &record.times, previous: previous.map(|previous| &previous.times), origin };
        let mut row: Vec<_> = fixed_columns(Some(subject)).into_iter().map(|(_, value)| value).collect();
        let runs = record.totals.iter().filter_map(|it| match it.amount {
            Amount::Time { count, total, .. } => it.time().map(|_| (&*it.name, (u64::from(count), total))),
            Amount::Counter(_) => None,
        });
        let values = record.totals.iter().filter_map(|it| match it.amount {
            Amount::Counter(value) => Some((&*it.name, (1, value))),
            Amount::Time { .. } => None,
        });
        let (times, other_time) = passes.cells(record.passes(), Duration::saturating_add);
        let (runs, other_runs) = spans.cells(runs, |a, b| (a.0 + b.0, a.1.saturating_add(b.1)));
        let (values, other_values) = counters.cells(values, |earlier, last| (earlier.0 + last.0, last.1));
        row.extend(times.into_iter().map(millis));
        row.extend(runs.iter().map(|runs| millis(runs.map(|(_, time)| time))));
        row.extend(runs.iter().map(|runs| Some(runs.map_or(0, |(count, _)| count).to_string())));
        row.extend(values.iter().map(|value| Some(value.filter(|(_, value)| value.is_finite())?.1.to_string())));
        let left_out = other_values.map_or(0_u64, |(count, _)| count).to_string();
        let rest = [millis(other_runs.map(|(_, time)| time)), millis(other_time), Some(left_out)];
        row.extend(rest.into_iter().zip(others).filter(|(_, (_, columns))| columns.has_others).map(|(cell, _)| cell));
        write_row(out, row.into_iter().map(|value| value.unwrap_or_else(|| UNKNOWN.into())))?;
    }
    Ok(())
}

/// The names of one kind that have columns of their own, in order of first appearance.
#[derive(Default)]
struct Columns<'a> {
    names: Vec<&'a str>,
    places: FxHashMap<&'a str, usize>,
    has_others: bool,
}

impl<'a> Columns<'a> {
    fn of(names: impl Iterator<Item = &'a str>) -> Self {
        let mut columns = Self::default();
        for name in names {
            if !columns.places.contains_key(name) {
                columns.has_others = columns.names.len() == MAX_COLUMNS;
                if columns.has_others {
                    break;
                }
                columns.places.insert(name, columns.names.len());
                columns.names.push(name);
            }
        }
        columns
    }

    /// A row's value for each column, and for all other names together.
    fn cells<'b, T: Copy>(
        &self,
        values: impl Iterator<Item = (&'b str, T)>,
        merge: impl Fn(T, T) -> T,
    ) -> (Vec<Option<T>>, Option<T>) {
        let (mut cells, mut others) = (vec![None; self.names.len()], None);
        for (name, value) in values {
            let cell = self.places.get(name).map_or(&mut others, |&place| &mut cells[place]);
            *cell = Some(cell.map_or(value, |earlier| merge(earlier, value)));
        }
        (cells, others)
    }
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

fn write_row(out: &mut dyn Write, fields: impl Iterator<Item = String>) -> io::Result<()> {
    let quoted = |field: String| {
        let is_plain = !field.contains([',', ';', '"', '\t', '\r', '\n']);
        if is_plain { field } else { format!("\"{}\"", field.replace('"', "\"\"")) }
    };
    writeln!(out, "{}", fields.map(quoted).collect::<Vec<_>>().join(","))
}

//! The times of one run, read from its report's JSON.

use std::{collections::BTreeMap, io::Read};

use encoding_rs::UTF_8;
use serde_json::Value;

use super::error::CompareError;
use crate::timing::{
    export::json::{FORMAT, to_json},
    part::FramePart,
    report::Report,
};

/// A report with the most names that it can have takes about one MiB.
const MAX_BYTES: u64 = 8 << 20;
/// A year, in milliseconds.
const MAX_TIME: f64 = 3.2e10;
/// Fields that say what was measured. All but the first come from the command.
const CONDITIONS: [&str; 5] = ["mode", "workload", "count", "device", "adapter"];

/// What a [`Comparison`](super::Comparison) needs to know of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunTimes {
    pub(super) series: BTreeMap<Subject, Series>,
    /// Whether it is from the first release, which wrote little more than medians.
    pub(super) is_brief: bool,
    pub(super) conditions: Vec<(&'static str, String)>,
}

/// Something that takes time in each frame. They sort in the order in which they are listed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Frame,
    Latency,
    /// By its place in [`FramePart::ALL`].
    Part(usize),
    Span(String),
    Pass(String),
}

impl Subject {
    /// Whether it is the app, the render side or the GPU.
    pub fn is_side(&self) -> bool {
        let sides = [FramePart::App, FramePart::Render, FramePart::Gpu];
        sides.iter().any(|side| *self == Self::Part(side.index()))
    }

    /// Whether it is a span or a pass.
    pub fn is_named(&self) -> bool {
        matches!(self, Self::Span(_) | Self::Pass(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Statistic {
    Mean,
    Median,
    P95,
    P99,
    Max,
}

impl Statistic {
    pub const ALL: [Self; 5] = [Self::Mean, Self::Median, Self::P95, Self::P99, Self::Max];

    pub fn name(self) -> &'static str {
        ["mean", "p50", "p95", "p99", "max"][self as usize]
    }
}

/// A subject's time in a frame, in milliseconds.
#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    statistics: [Option<f64>; 5],
    /// Its mean in consecutive batches of frames.
    pub batches: Vec<f64>,
}

impl Series {
    /// That of a span or a pass that never ran.
    const ABSENT: &Self = &Self { statistics: [Some(0.0); 5], batches: Vec::new() };

    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        self.statistics[statistic as usize]
    }

    /// Reads the fields of `object` that start with `prefix`. `place` says where that is, for errors.
    fn read(object: &Value, prefix: &str, place: &str) -> Result<Self, CompareError> {
        let mut series = Self::default();
        for statistic in Statistic::ALL {
            let field = format!("{prefix}_{}", statistic.name());
            series.statistics[statistic as usize] = time(&object[&field], &format!("{place}{field}"))?;
        }
        let field = format!("{prefix}_batches");
        let path = format!("{place}{field}");
        for batch in list(&object[&field], &path)? {
            series.batches.push(time(batch, &path)?.ok_or_else(|| CompareError::BadField(path.clone()))?);
        }
        Ok(series)
    }
}

impl RunTimes {
    /// The times of a report.
    pub fn of(report: &Report) -> Result<Self, CompareError> {
        Self::from_json(&to_json(report))
    }

    /// Reads what [`Report::write_json`] wrote, or what the command printed with `--json` in any release.
    /// The text is UTF-8, or UTF-16 with a byte-order mark.
    pub fn read(json: impl Read) -> Result<Self, CompareError> {
        let mut bytes = Vec::new();
        json.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| CompareError::Read(error.kind()))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(CompareError::TooLarge(MAX_BYTES));
        }
        let (text, ..) = UTF_8.decode(&bytes);
        Self::from_json(&serde_json::from_str(&text).map_err(|error| CompareError::NotJson(error.to_string()))?)
    }

    fn from_json(json: &Value) -> Result<Self, CompareError> {
        if !["frames", "frame_ms_mean", "verdict"].iter().all(|field| json.get(field).is_some()) {
            return Err(CompareError::NotAReport);
        }
        let format = json.get("format").map(|it| it.as_u64().ok_or(CompareError::BadField("format".into())));
        let is_brief = match format.transpose()? {
            Some(format) if format > FORMAT => return Err(CompareError::Newer(format)),
            format => format.is_none(),
        };
        let frame = Series::read(json, "frame_ms", "")?;
        frame.get(Statistic::Mean).filter(|&mean| mean > 0.0).ok_or(CompareError::NoFrames)?;

        let mut series = BTreeMap::from([(Subject::Frame, frame)]);
        series.insert(Subject::Latency, Series::read(json, "latency_ms", "")?);
        for &part in FramePart::ALL {
            series.extend(read_part(json, part)?.map(|times| (Subject::Part(part.index()), times)));
        }
        for (field, subject) in [("spans", Subject::Span as fn(_) -> _), ("passes", Subject::Pass)] {
            for (index, entry) in list(&json[field], field)?.iter().enumerate() {
                let place = format!("{field}[{index}].");
                let name = entry["name"].as_str().ok_or_else(|| CompareError::BadField(format!("{place}name")))?;
                series.insert(subject(name.into()), Series::read(entry, "ms", &place)?);
            }
        }
        let conditions = CONDITIONS.iter().filter_map(|&field| Some((field, json.get(field)?.to_string()))).collect();
        Ok(Self { series, is_brief, conditions })
    }

    pub(super) fn has_gpu_time(&self) -> bool {
        self.series.get(&Subject::Part(FramePart::Gpu.index())).is_some_and(|gpu| gpu.get(Statistic::Median).is_some())
    }

    /// `None` if the run cannot tell, which is not the same as a span or a pass that did not run.
    pub(super) fn series(&self, subject: &Subject) -> Option<&Series> {
        let would_be_listed = match subject {
            Subject::Span(_) => !self.is_brief,
            Subject::Pass(_) => !self.is_brief && self.has_gpu_time(),
            _ => false,
        };
        self.series.get(subject).or(would_be_listed.then_some(Series::ABSENT))
    }
}

/// `None` for a wait, which grows as something else gets faster. Medians are read from where every release has them.
fn read_part(json: &Value, part: FramePart) -> Result<Option<Series>, CompareError> {
    let path = match part {
        FramePart::App => "app_ms_p50".into(),
        FramePart::Snapshot => "snapshot_ms_p50".into(),
        FramePart::Render => "render_ms_p50".into(),
        FramePart::Stage(stage) => format!("stage_ms_p50.{stage}"),
        FramePart::Gpu => String::from("gpu_ms_p50"),
        _ => return Ok(None),
    };
    let mut series = Series::read(&json["parts"][part.name()], "ms", &format!("parts.{part}."))?;
    series.statistics[Statistic::Median as usize] =
        time(path.split('.').fold(json, |object, field| &object[field]), &path)?;
    Ok(Some(series))
}

/// In whole nanoseconds, so that any ratio of two is finite.
fn time(value: &Value, path: &str) -> Result<Option<f64>, CompareError> {
    match value.as_f64() {
        Some(millis @ 0.0..=MAX_TIME) => Ok(Some((millis * 1e6).round() / 1e6)),
        None if value.is_null() => Ok(None),
        _ => Err(CompareError::BadField(path.into())),
    }
}

fn list<'a>(value: &'a Value, path: &str) -> Result<&'a [Value], CompareError> {
    match value {
        Value::Array(items) => Ok(items),
        Value::Null => Ok(&[]),
        _ => Err(CompareError::BadField(path.into())),
    }
}

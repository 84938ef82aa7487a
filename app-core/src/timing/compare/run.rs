//! The times of one run, read from its report's JSON.

use std::{collections::BTreeMap, io::Read};

use encoding_rs::UTF_8;
use serde_json::Value;

use super::error::CompareError;
use crate::timing::{
    export::{
        json::{FORMAT, to_json},
        times::{Ms, ReportTimes},
    },
    part::FramePart,
    report::{Distribution, Report},
    spans::OTHER_NAMES,
};

/// A report with the most names that it can have takes about one MiB.
const MAX_BYTES: u64 = 8 << 20;
/// The second release timed this many passes of a frame. A mean of half as many can have frames that reach it.
const OLD_MAX_PASSES: f64 = 31.0;
/// Fields that say what was measured. All but the first come from the command.
const CONDITIONS: [&str; 5] = ["mode", "workload", "count", "device", "adapter"];

/// What a [`Comparison`](super::Comparison) needs to know of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunTimes {
    pub(super) series: BTreeMap<Subject, TimeSeries>,
    /// Whether it is from the first release, which wrote little more than medians.
    pub(super) is_brief: bool,
    /// Whether it is from the second release, and may have had more passes in a frame than that could time.
    may_lack_passes: bool,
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
        Distribution::NAMES[self as usize]
    }
}

/// A subject's time in a frame, in milliseconds.
#[derive(Clone, Debug)]
pub(super) struct TimeSeries {
    statistics: [Option<f64>; 5],
    /// The mean in consecutive batches of frames.
    pub batches: Vec<f64>,
}

impl TimeSeries {
    /// The times of a span or a pass that never ran.
    const ABSENT: &Self = &Self { statistics: [Some(0.0); 5], batches: Vec::new() };

    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        self.statistics[statistic as usize]
    }

    fn new(statistics: [Option<Ms>; 5], batches: &[Ms]) -> Self {
        Self { statistics: statistics.map(|time| Some(time?.0)), batches: batches.iter().map(|time| time.0).collect() }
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
        let it: ReportTimes =
            serde_path_to_error::deserialize(json).map_err(|error| CompareError::BadField(error.path().to_string()))?;
        let frame = [it.frame_ms_mean, it.frame_ms_p50, it.frame_ms_p95, it.frame_ms_p99, it.frame_ms_max];
        let frame = TimeSeries::new(frame, &it.frame_ms_batches);
        frame.get(Statistic::Mean).filter(|&mean| mean > 0.0).ok_or(CompareError::NoFrames)?;

        let mut series = BTreeMap::from([(Subject::Frame, frame)]);
        series.insert(Subject::Latency, TimeSeries::new([None, it.latency_ms_p50, None, None, None], &[]));
        for &part in FramePart::ALL {
            series.extend(read_part(&it, part).map(|times| (Subject::Part(part.index()), times)));
        }
        let timed_in_a_frame: f64 = it.passes.iter().map(|pass| pass.runs_per_frame).sum();
        let may_lack_passes = json.get("advice").is_none() && timed_in_a_frame > OLD_MAX_PASSES / 2.0;
        for (all, subject) in [(it.spans, Subject::Span as fn(_) -> _), (it.passes, Subject::Pass)] {
            for one in all {
                series.insert(
                    subject(one.name),
                    TimeSeries::new([Some(one.ms_mean), None, None, None, Some(one.ms_max)], &one.ms_batches),
                );
            }
        }
        let conditions = CONDITIONS.iter().filter_map(|&field| Some((field, json.get(field)?.to_string()))).collect();
        Ok(Self { series, is_brief, may_lack_passes, conditions })
    }

    pub(super) fn has_gpu_time(&self) -> bool {
        self.series.get(&Subject::Part(FramePart::Gpu.index())).is_some_and(|gpu| gpu.get(Statistic::Median).is_some())
    }

    pub(super) fn passes(&self) -> impl Iterator<Item = (&str, &TimeSeries)> {
        let named = self.series.iter();
        named.filter_map(
            |(subject, times)| if let Subject::Pass(name) = subject { Some((&**name, times)) } else { None },
        )
    }

    fn lists_every_pass(&self) -> bool {
        self.has_gpu_time() && !self.may_lack_passes && self.passes().all(|(name, _)| name != OTHER_NAMES)
    }

    /// Adds these passes to the one called `kind`, which has no owner.
    pub(super) fn drop_owners(&mut self, passes: &[String], kind: &str) {
        let parts: Vec<_> = passes.iter().filter_map(|name| self.series.remove(&Subject::Pass(name.clone()))).collect();
        for part in parts {
            let sum = self.series.entry(Subject::Pass(kind.into())).or_insert_with(|| TimeSeries::ABSENT.clone());
            sum.statistics =
                [sum.get(Statistic::Mean).zip(part.get(Statistic::Mean)).map(|(a, b)| a + b), None, None, None, None];
            sum.batches.resize(sum.batches.len().max(part.batches.len()), 0.0);
            sum.batches.iter_mut().zip(part.batches).for_each(|(sum, more)| *sum += more);
        }
    }

    /// `None` if the run cannot tell, which is not the same as a span or a pass that did not run.
    pub(super) fn series(&self, subject: &Subject) -> Option<&TimeSeries> {
        let would_be_listed = match subject {
            Subject::Span(_) => !self.is_brief && !self.series.contains_key(&Subject::Span(OTHER_NAMES.into())),
            Subject::Pass(_) => !self.is_brief && self.lists_every_pass(),
            _ => false,
        };
        self.series.get(subject).or(would_be_listed.then_some(TimeSeries::ABSENT))
    }
}

/// `None` for a wait, which grows as something else gets faster. Medians are read from where every release has them.
fn read_part(times: &ReportTimes, part: FramePart) -> Option<TimeSeries> {
    let median = match part {
        FramePart::App => times.app_ms_p50,
        FramePart::Snapshot => times.snapshot_ms_p50,
        FramePart::Render => times.render_ms_p50,
        FramePart::Stage(stage) => times.stage_ms_p50.get(stage.name()).copied().flatten(),
        FramePart::Gpu => times.gpu_ms_p50,
        _ => return None,
    };
    let unknown = Default::default();
    let it = times.parts.get(part.name()).unwrap_or(&unknown);
    Some(TimeSeries::new([it.ms_mean, median, it.ms_p95, it.ms_p99, it.ms_max], &it.ms_batches))
}

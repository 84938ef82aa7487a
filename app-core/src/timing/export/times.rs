//! The times in a report's JSON, as they are written and as a comparison reads them. The first release wrote only some.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize};

use crate::timing::{
    figure::Figure,
    part::FramePart,
    report::{Distribution, NamedTime, Report},
};

/// Milliseconds, up to a year. They are whole nanoseconds, so that any ratio of two is finite.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub(in crate::timing) struct Ms(pub f64);

impl From<Duration> for Ms {
    fn from(time: Duration) -> Self {
        Self(time.as_nanos() as f64 / 1e6)
    }
}

impl TryFrom<f64> for Ms {
    type Error = &'static str;

    fn try_from(millis: f64) -> Result<Self, Self::Error> {
        (0.0..=3.2e10).contains(&millis).then(|| Self((millis * 1e6).round() / 1e6)).ok_or("not a time")
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::timing) struct ReportTimes {
    pub frame_ms_mean: Option<Ms>,
    pub frame_ms_p50: Option<Ms>,
    pub frame_ms_p95: Option<Ms>,
    pub frame_ms_p99: Option<Ms>,
    pub frame_ms_max: Option<Ms>,
    pub frame_ms_batches: Vec<Ms>,
    pub latency_ms_p50: Option<Ms>,
    pub app_ms_p50: Option<Ms>,
    pub snapshot_ms_p50: Option<Ms>,
    pub render_ms_p50: Option<Ms>,
    pub gpu_ms_p50: Option<Ms>,
    pub stage_ms_p50: BTreeMap<String, Option<Ms>>,
    pub parts: BTreeMap<String, PartTimes>,
    pub spans: Vec<RunsOfName>,
    pub passes: Vec<RunsOfName>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::timing) struct PartTimes {
    pub ms_mean: Option<Ms>,
    pub ms_p50: Option<Ms>,
    pub ms_p95: Option<Ms>,
    pub ms_p99: Option<Ms>,
    pub ms_max: Option<Ms>,
    pub ms_batches: Vec<Ms>,
}

/// A span or a pass.
#[derive(Serialize, Deserialize)]
pub(in crate::timing) struct RunsOfName {
    pub name: String,
    runs: u64,
    pub runs_per_frame: f64,
    run_ms_mean: Ms,
    run_ms_max: Ms,
    pub ms_mean: Ms,
    pub ms_max: Ms,
    pub ms_batches: Vec<Ms>,
}

impl ReportTimes {
    pub(super) fn of(report: &Report) -> Self {
        let [frame_ms_mean, frame_ms_p50, frame_ms_p95, frame_ms_p99, frame_ms_max] =
            statistics(report.frame_time().map(Figure::value));
        let median = |part| report.time(part).map(|time| time.p50.into());
        let stages = FramePart::ALL.iter().filter(|part| matches!(part, FramePart::Stage(_)));
        let parts = FramePart::ALL.iter().zip(&report.part_batches).map(|(&part, batches)| {
            let [ms_mean, ms_p50, ms_p95, ms_p99, ms_max] = statistics(report.time(part));
            (part.name().into(), PartTimes { ms_mean, ms_p50, ms_p95, ms_p99, ms_max, ms_batches: all(batches) })
        });
        let named = |time: &NamedTime| RunsOfName {
            name: time.name().into(),
            runs: time.count(),
            runs_per_frame: time.runs_per_frame(),
            run_ms_mean: time.mean().into(),
            run_ms_max: time.max().into(),
            ms_mean: time.per_frame().into(),
            ms_max: time.max_per_frame().into(),
            ms_batches: all(&time.batch_means()),
        };
        Self {
            frame_ms_mean,
            frame_ms_p50,
            frame_ms_p95,
            frame_ms_p99,
            frame_ms_max,
            frame_ms_batches: all(&report.frame_time_batches),
            latency_ms_p50: report.latency().map(|latency| latency.value().p50.into()),
            app_ms_p50: median(FramePart::App),
            snapshot_ms_p50: median(FramePart::Snapshot),
            render_ms_p50: median(FramePart::Render),
            gpu_ms_p50: median(FramePart::Gpu),
            stage_ms_p50: stages.map(|&stage| (stage.name().into(), median(stage))).collect(),
            parts: parts.collect(),
            spans: report.spans().iter().map(named).collect(),
            passes: report.passes().iter().map(named).collect(),
        }
    }
}

/// In the order of [`Distribution::NAMES`].
pub(super) fn statistics(time: Option<Distribution>) -> [Option<Ms>; 5] {
    time.map_or([None; 5], |time| time.to_array().map(|time| Some(time.into())))
}

fn all(times: &[Duration]) -> Vec<Ms> {
    times.iter().copied().map(Ms::from).collect()
}

//! The flags that say where a timing report goes.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Context;
use clap::Args;
use framewright::{
    Config, Report,
    timing::{Distribution, Figure, FramePart},
};
use serde_json::{Value, json};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Report")]
pub struct ReportArgs {
    /// Print one JSON object in place of the summary, and nothing else.
    #[arg(long)]
    pub json: bool,
    /// Write a Chrome trace, which Perfetto opens.
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write a row for each frame.
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a page with the verdict, plots and a timeline.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl ReportArgs {
    /// Makes the history long enough for the files to hold a run of `frames`, or the last few minutes of an open one.
    pub fn configure(&self, config: Config, frames: Option<u64>) -> Config {
        if self.trace.is_none() && self.csv.is_none() && self.html.is_none() {
            return config;
        }
        config.with_history(frames.unwrap_or(10_000).clamp(64, 100_000) as usize)
    }

    /// Prints the report and writes its files. With `--json`, the members of the object `extra` are printed too.
    pub fn publish(&self, report: &Report, extra: Value) -> anyhow::Result<()> {
        // One that fails must not cost the others.
        let printed = if self.json { print(merged(to_json(report), extra)) } else { print(report) };
        let written = [
            self.trace.as_deref().map(|path| write_file(path, |file| report.write_trace(file))),
            self.csv.as_deref().map(|path| write_file(path, |file| report.write_csv(file))),
            self.html.as_deref().map(|path| write_file(path, |file| report.write_html(file))),
        ];
        written.into_iter().flatten().chain([printed]).collect()
    }
}

/// Prints a line. A reader that has gone, such as `head`, is no error.
pub fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot print"),
        _ => Ok(()),
    }
}

pub fn write_file(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> anyhow::Result<()> {
    File::create(path).and_then(write).with_context(|| format!("cannot write {}", path.display()))
}

pub fn millis(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// What is not known is null, and `estimated` lists the figures that were not measured.
pub fn to_json(report: &Report) -> Value {
    let (frame_time, latency, missed) = (report.frame_time(), report.latency(), report.missed_refreshes());
    let of = |figure: Option<Figure<Distribution>>, pick: fn(Distribution) -> Duration| {
        figure.map(|figure| millis(pick(figure.value())))
    };
    let median = |part| report.time(part).map(|time| millis(time.p50));
    let estimated = [
        ("frame_ms", frame_time.is_some_and(|figure| figure.is_estimated())),
        ("latency_ms", latency.is_some_and(|figure| figure.is_estimated())),
        ("missed_refreshes", missed.is_some_and(|figure| figure.is_estimated())),
        ("fps_if_faster", true),
    ];
    let hitches = report.hitches().iter().map(|hitch| {
        let cause = hitch.cause().map(|(part, _)| part.name());
        json!({"frame": hitch.frame(), "frame_ms": millis(hitch.frame_time()), "cause": cause, "within": hitch.within()})
    });
    let stages = FramePart::ALL.iter().filter(|part| matches!(part, FramePart::Stage(_)));
    let (counters, diagnosis) = (report.counters(), report.diagnosis());
    json!({
        "frames": report.frames(),
        "skipped_frames": report.skipped_frames(),
        "merged_frames": report.merged_frames(),
        "fps": report.fps(),
        "fps_1_percent_low": report.one_percent_low_fps(),
        "frame_ms_mean": of(frame_time, |time| time.mean),
        "frame_ms_p50": of(frame_time, |time| time.p50),
        "frame_ms_p99": of(frame_time, |time| time.p99),
        "latency_ms_p50": of(latency, |time| time.p50),
        "latency_ms_p99": of(latency, |time| time.p99),
        "app_ms_p50": median(FramePart::App),
        "snapshot_ms_p50": median(FramePart::Snapshot),
        "render_ms_p50": median(FramePart::Render),
        "stage_ms_p50": stages.map(|&stage| (stage.name(), median(stage))).collect::<Value>(),
        "gpu_ms_p50": median(FramePart::Gpu),
        "refresh_hz": report.refresh_hz(),
        "missed_refreshes": missed.map(Figure::value),
        "draw_calls": counters.map(|mean| mean.draw_calls.round() as u64),
        "state_changes": counters.map(|mean| mean.state_changes.round() as u64),
        "visible_instances": counters.and_then(|mean| mean.visible_instances).map(|mean| mean.round() as u64),
        "upload_bytes_per_frame": counters.map(|mean| mean.upload_bytes.round() as u64),
        "verdict": report.verdict().map(|verdict| verdict.name()),
        "evidence": diagnosis.map(|diagnosis| diagnosis.evidence()),
        "fps_if_faster": diagnosis.and_then(|diagnosis| diagnosis.fps_if_faster()),
        "hitches": hitches.collect::<Value>(),
        "estimated": estimated.into_iter().filter_map(|(name, is)| is.then_some(name)).collect::<Value>(),
    })
}

/// The members of two objects.
pub fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

//! A report as `--json` prints it.

use std::time::Duration;

use framewright::{
    Report,
    timing::{Distribution, Figure, FramePart},
};
use serde_json::{Value, json};

use crate::output::text::millis;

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

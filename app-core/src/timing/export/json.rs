//! A report's summary as one JSON object. Times are in milliseconds, and what is not known is null.

use serde_json::{Value, json};

use super::times::{Ms, ReportTimes, statistics};
use crate::timing::{
    diagnosis::{Diagnosis, Stretch},
    figure::Figure,
    hitches::Hitch,
    report::{Distribution, Report},
    verdict::Verdict,
};

/// It only rises when a field changes its meaning. The first release printed none.
pub(in crate::timing) const FORMAT: u64 = 1;

pub(in crate::timing) fn to_json(report: &Report) -> Value {
    let groups = [frames(report), json!(ReportTimes::of(report)), counters(report), diagnosis(report)];
    groups
        .into_iter()
        .filter_map(|group| if let Value::Object(fields) = group { Some(fields) } else { None })
        .flatten()
        .collect()
}

fn frames(report: &Report) -> Value {
    let missed = report.missed_refreshes();
    let mut frames = json!({
        "format": FORMAT,
        "mode": report.mode.name(),
        "frames": report.frames(),
        "skipped_frames": report.skipped_frames(),
        "merged_frames": report.merged_frames(),
        "fps": report.fps(),
        "fps_1_percent_low": report.one_percent_low_fps(),
        "fps_0_1_percent_low": report.tenth_percent_low_fps(),
        "omitted_spans": report.omitted_spans,
        "refresh_hz": report.refresh_hz(),
        "missed_refreshes": missed.map(Figure::value),
    });
    let mut estimated = Vec::from_iter(report.frame_time().filter(Figure::is_estimated).map(|_| "frame_ms"));
    for (name, figure) in [("latency_ms", report.latency()), ("animation_error_ms", report.animation_error())] {
        for (statistic, time) in Distribution::NAMES.iter().zip(statistics(figure.map(Figure::value))) {
            frames[format!("{name}_{statistic}")] = json!(time);
        }
        estimated.extend(figure.filter(Figure::is_estimated).map(|_| name));
    }
    estimated.extend(missed.filter(Figure::is_estimated).map(|_| "missed_refreshes"));
    estimated.extend(["fps_if_faster", "fps_without"]);
    frames["estimated"] = estimated.into();
    frames
}

fn counters(report: &Report) -> Value {
    let (means, whole) = (report.counters(), |mean: f64| mean.round() as u64);
    let own = report.own_counters().iter().map(|it| json!({"name": it.name(), "mean": it.mean(), "max": it.max()}));
    json!({
        "draw_calls": means.map(|mean| whole(mean.draw_calls)),
        "state_changes": means.map(|mean| whole(mean.state_changes)),
        "visible_instances": means.and_then(|mean| mean.visible_instances).map(whole),
        "triangles": means.and_then(|mean| mean.triangles).map(whole),
        "upload_bytes_per_frame": means.map(|mean| whole(mean.upload_bytes)),
        "scale_percent": means.map(|mean| mean.scale_percent.unwrap_or(100.0)),
        "software_device": report.device.as_ref().map(|&(_, is_software)| is_software),
        "gpu_memory_bytes": report.gpu_memory().map(|memory| memory.by_kind().collect::<Value>()),
        "gpu_memory_peak_bytes": report.memory.map(|(_, peak)| peak),
        "counters": own.collect::<Value>(),
    })
}

fn diagnosis(report: &Report) -> Value {
    let diagnosis = report.diagnosis();
    json!({
        "verdict": report.verdict().map(|verdict| verdict.name()),
        "evidence": diagnosis.map(Diagnosis::evidence),
        "shares": diagnosis.map(|diagnosis| by_side(|side| diagnosis.share(side))),
        "what_if": diagnosis.map(Diagnosis::what_if),
        "fps_if_faster": diagnosis.and_then(Diagnosis::fps_if_faster),
        "fps_without": diagnosis.map(|diagnosis| by_side(|side| diagnosis.fps_without(side))),
        "advice": report.advice().iter().map(|it| json!({"cause": it.cause(), "remedy": it.remedy()})).collect::<Value>(),
        "stretches": report.stretches().iter().map(stretch).collect::<Value>(),
        "hitch_count": report.hitch_count(),
        "hitches": report.hitches().iter().map(hitch).collect::<Value>(),
    })
}

fn stretch(stretch: &Stretch) -> Value {
    json!({
        "name": stretch.name(),
        "first_frame": stretch.frames().start(),
        "last_frame": stretch.frames().end(),
        "duration_ms": Ms::from(stretch.duration()),
        "fps": stretch.fps(),
        "verdict": stretch.verdict().name(),
        "shares": by_side(|side| stretch.share(side)),
    })
}

fn hitch(hitch: &Hitch) -> Value {
    json!({
        "frame": hitch.frame(),
        "frame_ms": Ms::from(hitch.frame_time()),
        "usual_frame_ms": Ms::from(hitch.usual_frame_time()),
        "cause": hitch.cause().map(|(part, _)| part.name()),
        "cause_ms": hitch.cause().map(|(_, time)| Ms::from(time)),
        "within": hitch.within(),
        "chore": hitch.chore().map(|chore| chore.to_string()),
        "summary": hitch.to_string(),
    })
}

fn by_side<T: Into<Value>>(figure: impl Fn(Verdict) -> T) -> Value {
    let sides = [Verdict::AppBound, Verdict::RenderBound, Verdict::GpuBound, Verdict::DisplayBound];
    sides.into_iter().map(|side| (side.name(), figure(side))).collect()
}

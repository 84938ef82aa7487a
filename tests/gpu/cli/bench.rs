//! `framewright bench` and `framewright sweep`.

use std::{
    fs,
    process::{Command, Output},
};

use framewright::{Mode, images};
use framewright_testbed::{Watchdog, Weston};
use serde_json::Value;

use crate::support::command::command;

#[track_caller]
fn json(command: &mut Command) -> Value {
    let _watchdog = Watchdog::start();
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    serde_json::from_slice(&stdout).unwrap()
}

#[test]
fn a_light_scene_under_a_real_compositor_is_display_bound_and_its_latency_is_measured() {
    let directory = tempfile::tempdir().unwrap();
    let weston = Weston::start();
    for pacing in ["on", "off"] {
        let arguments = format!("bench one --window --shrink 8 --device vulkan --frames 90 --pacing {pacing} --json");
        let report = json(weston.host(command(&arguments, directory.path()).args(["--starts", "starts"])));
        let starts = fs::read_to_string(directory.path().join("starts")).unwrap();
        assert_eq!(starts.lines().filter(|line| line.parse::<u128>().is_ok()).count(), 10 + 90);
        assert_eq!(report["verdict"], "display-bound", "{report:#}");
        assert!(report["latency_ms_p50"].as_f64().unwrap() > 0.0, "{report:#}");
        assert!(!report["estimated"].as_array().unwrap().contains(&"latency_ms".into()), "{report:#}");
    }
}

#[test]
fn every_workload_is_drawn_and_reported() {
    let directory = tempfile::tempdir().unwrap();
    let mut uploads = Vec::new();
    for workload in ["one", "static", "sparse", "moving", "churn", "glass", "varied", "sprites", "atlas", "characters"]
    {
        let count = if workload == "characters" { 20 } else { 2000 };
        let arguments = format!("bench {workload} --count {count} --frames 3 --device vulkan --json --png last.png");
        let report = json(&mut command(&arguments, directory.path()));
        assert_eq!([&report["workload"], &report["device"]], [workload, "vulkan"]);
        assert_eq!([&report["count"], &report["frames"]], [count, 3]);
        let figures =
            ["frame_ms_mean", "frame_ms_p50", "frame_ms_p99", "latency_ms_p50", "latency_ms_p99", "draw_calls"];
        for key in figures.into_iter().chain(["cpu_ms_per_frame", "peak_rss_mib"]) {
            assert!(report[key].as_f64().unwrap() > 0.0, "{key} in {report:#}");
        }
        assert!(report["verdict"].is_string() && report.get("missed_refreshes") == Some(&Value::Null));
        uploads.push(report["upload_bytes_per_frame"].as_u64().unwrap());

        let picture = images::load_texture(directory.path().join("last.png"), images::ColorSpace::Srgb).unwrap();
        let (pixels, _) = picture.texels.bytes().unwrap().as_chunks::<4>();
        assert_eq!(pixels.len(), 1280 * 720);
        assert!(pixels.iter().filter(|pixel| pixel[2].abs_diff(47) > 8).count() > 1000, "{workload} drew nothing");
    }
    assert!(uploads[1] < uploads[2] && uploads[2] * 10 < uploads[3], "{uploads:?}");
}

#[test]
fn bench_writes_every_counted_frame_to_its_files_in_each_mode() {
    for mode in Mode::ALL {
        let directory = tempfile::tempdir().unwrap();
        let files = "--trace t.json --csv f.csv --html r.html";
        let arguments = format!("bench one --device noop --refresh 500 --frames 25 --mode {mode} --json {files}");
        let report = json(&mut command(&arguments, directory.path()));
        assert!(report["frames"] == 25 && report["missed_refreshes"].is_u64(), "{report:#}");
        let read = |name| fs::read_to_string(directory.path().join(name)).unwrap();
        let trace: Value = serde_json::from_str(&read("t.json")).unwrap();
        let shown = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["name"] == "On screen");
        assert_eq!((shown.count(), read("f.csv").lines().count()), (25, 26));
        assert!(read("r.html").contains(report["verdict"].as_str().unwrap()));
    }
}

#[test]
fn a_sweep_covers_its_grid_in_every_mode() {
    let directory = tempfile::tempdir().unwrap();
    let arguments = "sweep --device noop --app-ms 1,0.1 --render-ms 0,0.5,1 --frames 3 --json --html sweep.html";
    let points = json(&mut command(arguments, directory.path()));
    let points = points.as_array().unwrap();
    assert_eq!((points.len(), &points[17]["mode"], &points[17]["app_ms"]), (18, &"decoupled".into(), &1.0.into()));
    assert!(points.iter().all(|point| point["verdict"].is_string() && point["fps"].is_f64()));
    assert_eq!(fs::read_to_string(directory.path().join("sweep.html")).unwrap().matches("<td ").count(), 18);
}

#[test]
fn bad_flags_are_named_and_a_bad_path_does_not_cost_the_other_files() {
    let directory = tempfile::tempdir().unwrap();
    for (flags, complaint) in [
        ("--refresh 0", "from 1 to 1000 Hz"),
        ("--refresh nan", "from 1 to 1000 Hz"),
        ("--app-ms -1", "from 0 to 10000"),
        ("--render-ms inf", "from 0 to 10000"),
        ("--frames 0", "--frames"),
        ("--cap 0", "the frame-rate cap"),
        ("--count 99999999999", "--count"),
        ("--frames 2 --trace missing/t.json --csv kept.csv", "cannot write missing/t.json"),
    ] {
        let output = command(&format!("bench one --device noop {flags}"), directory.path()).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && stderr.contains(complaint), "{flags}: {stderr}");
    }
    assert!(directory.path().join("kept.csv").exists());
}

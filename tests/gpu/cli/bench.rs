//! `framewright bench` and `framewright sweep`.

use std::{
    fs,
    path::Path,
    process::{Command, Output},
};

use framewright::{Mode, images};
use framewright_testbed::{Watchdog, Weston};
use serde_json::{Value, json};

use crate::support::command::{command, read_png};

#[track_caller]
fn json(command: &mut Command) -> Value {
    let _watchdog = Watchdog::start();
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    serde_json::from_slice(&stdout).unwrap()
}

#[test]
#[cfg_attr(windows, ignore = "it needs Weston")]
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
    for workload in
        ["one", "static", "sparse", "moving", "churn", "glass", "varied", "sprites", "atlas", "characters", "text"]
    {
        let count = if matches!(workload, "characters" | "text") { 20 } else { 2000 };
        let arguments = format!("bench {workload} --count {count} --frames 3 --device vulkan --json --png last.png");
        let report = json(&mut command(&arguments, directory.path()));
        assert_eq!([&report["workload"], &report["device"]], [workload, "vulkan"]);
        assert_eq!([&report["count"], &report["frames"]], [count, 3]);
        let figures =
            ["frame_ms_mean", "frame_ms_p50", "frame_ms_p99", "latency_ms_p50", "latency_ms_p99", "draw_calls"];
        for key in figures.into_iter().chain(["cpu_ms_per_frame", "peak_rss_mib"].into_iter().filter(|_| cfg!(unix))) {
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
fn the_towns_are_drawn_with_shadows_and_busy_sends_its_edits() {
    let directory = tempfile::tempdir().unwrap();
    let [town, busy] = ["town", "busy"].map(|workload| {
        let arguments =
            format!("bench {workload} --count 100 --frames 1 --shrink 10 --device vulkan --json --png last.png");
        let report = json(&mut command(&arguments, directory.path()));
        let picture = read_png(&directory.path().join("last.png"));
        let sky = picture.pixels().iter().filter(|pixel| pixel[..3] == [43, 44, 47]).count();
        assert!(sky < picture.pixels().len() / 2, "{workload} has {sky} pixels of sky");
        report["upload_bytes_per_frame"].as_u64().unwrap()
    });
    assert!(busy > town + 200 * 22 * 48, "the walkers' poses alone are more than {busy} - {town} bytes");
}

/// A glTF file of one red, unlit triangle that is 2 wide, 2 deep and `height` high.
fn write_triangle(path: &Path, height: f32) {
    let corners = [[-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, height, -1.0]];
    fs::write(path.with_extension("bin"), bytemuck::bytes_of(&corners)).unwrap();
    let red = json!({"baseColorFactor": [1, 0, 0, 1]});
    let model = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": red, "doubleSided": true, "extensions": {"KHR_materials_unlit": {}}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": path.with_extension("bin").file_name().unwrap().to_str(), "byteLength": 36}],
    });
    fs::write(path, model.to_string()).unwrap();
}

#[test]
fn a_town_is_built_from_a_kit_and_a_bad_kit_is_named() {
    let directory = tempfile::tempdir().unwrap();
    let run = |flags: &str| command(&format!("bench {flags} --count 100 --frames 1 --shrink 10"), directory.path());
    let refuses = |flags: &str, complaint: &str| {
        let output = run(flags).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && stderr.contains(complaint), "{flags}: {stderr}");
    };
    refuses("town --kit missing", "cannot read the folder missing");
    refuses("one --kit .", "only for `town` and `busy`");
    write_triangle(&directory.path().join("lawn.gltf"), 0.1);
    refuses("town --kit .", "has no house");

    // Only a house reaches above the horizon, and only a street is right under the camera.
    let red_rows = || {
        json(&mut run("town --kit . --device vulkan --json --png last.png"));
        let picture = read_png(&directory.path().join("last.png"));
        [20, 71].map(|y| (32..128).any(|x| picture.pixel(x, y) == Some([255, 0, 0, 255])))
    };
    write_triangle(&directory.path().join("tent.gltf"), 3.0);
    assert_eq!(red_rows(), [true, false]);
    write_triangle(&directory.path().join("Road.gltf"), 0.0);
    assert_eq!(red_rows(), [true, true]);

    fs::write(directory.path().join("broken.glb"), "not a model").unwrap();
    refuses("town --kit .", "broken.glb");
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
        ("--frames 4000000 --trace missing/t.json", "cannot write missing/t.json: its folder does not exist"),
        ("--frames 4000000 --html .", "cannot write .: it is a folder"),
        ("--frames 2 --trace /dev/full --csv kept.csv", "cannot write /dev/full"),
    ] {
        let output = command(&format!("bench one --device noop {flags}"), directory.path()).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && stderr.contains(complaint), "{flags}: {stderr}");
    }
    assert!(directory.path().join("kept.csv").exists());
}

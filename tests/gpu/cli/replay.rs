//! `--capture`, and `framewright replay`.

use std::{
    fs,
    process::{Command, Output},
};

use framewright::images::{ColorSpace, decode_texture};
use framewright_testbed::{Watchdog, Xvfb};
use tempfile::TempDir;

use crate::support::{FIXTURE, command::command};

/// Runs the command in a folder of its own.
struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn command(&self, line: &str) -> Command {
        command(line, self.0.path())
    }

    fn run(&self, line: &str) -> (Output, String) {
        let output = self.command(line).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        (output, said)
    }

    /// Returns what it printed, and what it said on standard error.
    #[track_caller]
    fn succeed(&self, line: &str) -> (Vec<u8>, String) {
        let (output, said) = self.run(line);
        assert!(output.status.success(), "{line}: {said}");
        (output.stdout, said)
    }

    #[track_caller]
    fn fail(&self, line: &str, complaint: &str) {
        let (output, said) = self.run(line);
        let last = said.lines().last().unwrap_or_default();
        assert!(output.status.code() == Some(1) && last.starts_with("error: ") && last.contains(complaint), "{said}");
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }
}

#[test]
fn the_flight_recorders_folder_is_made_and_one_that_cannot_be_is_an_error() {
    let (shell, _watchdog) = (Shell::new(), Watchdog::start());
    shell.succeed("bench one --shrink 8 --frames 2 --flight-recorder flights");
    assert!(shell.0.path().join("flights").is_dir());
    shell.write("taken", b"a file");
    shell.fail("bench one --shrink 8 --frames 2 --flight-recorder taken", "cannot write taken");
}

#[test]
fn churn_replays_to_the_same_png_at_its_end_and_at_any_frame() {
    let (shell, _watchdog) = (Shell::new(), Watchdog::start());
    let bench = "bench churn --count 4000 --shrink 4";
    let (_, said) = shell.succeed(&format!("{bench} --frames 6 --capture run.fwcap --png live.png"));
    assert!(said.contains("captured 16 frames") && !said.contains("feature data"), "{said}");
    shell.succeed(&format!("{bench} --frames 2 --png early.png"));
    assert!(shell.read("live.png") != shell.read("early.png"));

    let (printed, _) = shell.succeed("replay run.fwcap --png last.png --json --mode serial --culling cpu");
    assert!(shell.read("last.png") == shell.read("live.png"));
    let report: serde_json::Value = serde_json::from_slice(&printed).unwrap();
    assert_eq!([&report["frames"], &report["first_frame"], &report["last_frame"]], [16, 0, 15]);
    assert!(report["truncated"] == false && report["verdict"].is_string());

    shell.succeed("replay run.fwcap --frame 11 --png 11.png --paced --mode decoupled --csv frames.csv");
    assert!(shell.read("11.png") == shell.read("early.png"));
    assert!(String::from_utf8(shell.read("frames.csv")).unwrap().lines().last().unwrap().starts_with("11,"));
}

#[test]
fn the_demo_replays_to_the_same_png() {
    let (shell, _watchdog) = (Shell::new(), Watchdog::start());
    shell.succeed("demo --headless --size 320x180 --frames 4 --capture run.fwcap --png live.png");
    let (_, said) = shell.succeed("replay run.fwcap --png last.png");
    assert!(shell.read("last.png") == shell.read("live.png") && !said.contains("warning"), "{said}");
    shell.succeed("replay run.fwcap --frame 0 --png first.png");
    assert!(shell.read("first.png") != shell.read("live.png"));
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn a_run_in_a_window_is_captured_and_shown_again() {
    let (shell, _watchdog, screen) = (Shell::new(), Watchdog::start(), Xvfb::start());
    let in_window = |line| screen.run(&mut shell.command(line)).succeeds();
    let red_triangle = serde_json::json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"emissiveFactor": [1, 0, 0], "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0]}
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "corners.bin", "byteLength": 36}],
    });
    shell.write("corners.bin", bytemuck::cast_slice(&[-1.0_f32, -1.0, 0.0, 1.0, -1.0, 0.0, 0.0, 1.0, 0.0]));
    shell.write("model.gltf", red_triangle.to_string().as_bytes());
    let said = in_window("view model.gltf --size 96x64 --frames 5 --capture view.fwcap");
    assert!(said.contains("captured 5 frames"), "{said}");

    let said = in_window("replay view.fwcap --window --paced --png shown.png");
    assert!(said.contains("frames 0 to 4"), "{said}");
    shell.succeed("replay view.fwcap --png offscreen.png");
    assert!(shell.read("shown.png") == shell.read("offscreen.png"));
    let picture = decode_texture(&shell.read("shown.png"), ColorSpace::Srgb).unwrap();
    let [red, green, ..] = picture.texels.bytes().unwrap().as_chunks::<4>().0[32 * 96 + 48];
    assert!(picture.size == [96, 64].into() && red > 200 && green < 100, "{red}, {green}");

    let said = in_window("demo --size 160x90 --frames 3 --capture demo.fwcap");
    assert!(said.contains("captured 3 frames") && said.contains("cannot hold the feature data"), "{said}");
    let (_, said) = shell.succeed("replay demo.fwcap --device noop");
    assert!(said.contains("could not hold the feature data `framewright::gui::"), "{said}");
}

#[test]
fn the_command_warns_of_a_cut_file_and_refuses_a_damaged_one() {
    let (shell, _watchdog, file) = (Shell::new(), Watchdog::start(), fs::read(FIXTURE).unwrap());
    let replay = |name: &str, bytes: &[u8]| {
        shell.write(name, bytes);
        format!("replay {name} --device noop")
    };
    let cut = replay("cut", &file[..file.len() - 40]);
    let (printed, said) = shell.succeed(&format!("{cut} --json"));
    let report: serde_json::Value = serde_json::from_slice(&printed).unwrap();
    assert!(report["truncated"] == true && report["last_frame"] == 43, "{report}");
    assert!(said.contains("warning: the capture is truncated") && said.contains("`game::Grass`"), "{said}");
    shell.fail(&format!("{cut} --frame 44"), "has no frame 44: its last is frame 43");
    shell.fail(&format!("{cut} --frame 0"), "has no frame 0: its first is frame 40");

    shell.fail(&format!("{cut} --png ./cut"), "names the capture itself");

    let mut damaged = file.clone();
    damaged[file.len() - 40] ^= 1;
    let damaged = replay("damaged", &damaged);
    shell.fail("replay damaged --png last.png", "damaged is corrupt at byte");
    assert!(!shell.0.path().join("last.png").exists());
    shell.succeed(&format!("{damaged} --frame 41"));

    shell.fail(&replay("stub", &file[..200]), "holds no whole frame");
    shell.fail(&replay("newer", &[&file[..8], &[9, 0, 0, 0], &file[12..]].concat()), "use a newer Framewright");
    shell.fail(&replay("notes", b"some other file"), "notes is not a Framewright capture");
    shell.fail("replay missing", "cannot read missing");
    shell.fail("bench one --device noop --capture missing/run.fwcap", "cannot write missing/run.fwcap");
    if cfg!(target_os = "linux") {
        shell.fail("bench one --device noop --capture /dev/full", "cannot write /dev/full");
    }
}

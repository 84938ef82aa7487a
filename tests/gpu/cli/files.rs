//! What every command promises about the files that it reads and writes.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use framewright::{Image, images::save_png};
use framewright_testbed::Watchdog;
use serde_json::json;
use tempfile::TempDir;

use crate::support::{FIXTURE, command::command};

const BENCH: &str = "bench one --device noop --frames 2";

/// A model with its files, an environment, a capture and a report.
struct Folder(TempDir, #[expect(dead_code, reason = "it watches until it is dropped")] Watchdog);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap(), Watchdog::start());
        let model = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
            "materials": [{"emissiveTexture": {"index": 0}}],
            "textures": [{"source": 0}],
            "images": [{"uri": "the%2Dwall.png"}, {"uri": "unused.png"}, {"uri": "missing.png"}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
            "bufferViews": [{"buffer": 0, "byteLength": 36}],
            "buffers": [{"uri": "corners", "byteLength": 36}],
        });
        fs::create_dir(folder.path("kit")).unwrap();
        for (name, bytes) in [
            ("kit/house.gltf", model.to_string().as_bytes()),
            ("kit/corners", bytemuck::cast_slice(&[-1.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 1.0])),
            ("kit/unused.png", b"a picture"),
            ("sky", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x80\x80\x81\x80\x80\x80\x81"),
            ("run", &fs::read(FIXTURE).unwrap()),
            ("report", br#"{"frames": 9, "verdict": null, "frame_ms_mean": 4}"#),
        ] {
            fs::write(folder.path(name), bytes).unwrap();
        }
        save_png(&Image::new([1, 1].into(), vec![[255; 4]]).unwrap(), folder.path("kit/the-wall.png")).unwrap();
        fs::hard_link(folder.path("run"), folder.path("hard")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        command(line, self.0.path())
    }

    /// The command, after a line of the shell's and with its redirections.
    #[cfg(unix)]
    fn in_shell(&self, before: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{before}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_framewright")]);
        shell.current_dir(&self.0);
        shell
    }

    #[track_caller]
    fn assert_fails_and_changes_nothing(&self, mut command: Command, complaint: &str) {
        let (before, output) = (contents(self.0.path()), command.output().unwrap());
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && said.contains(complaint), "{command:?}: {said}");
        assert!(contents(self.0.path()) == before, "{command:?} left {:?}", contents(self.0.path()).keys());
    }
}

/// Everything under a folder, with the bytes of each file.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let with_children = |path: PathBuf| {
        let children = if path.is_dir() && !path.is_symlink() { contents(&path) } else { BTreeMap::new() };
        [(path.clone(), fs::read(path).unwrap_or_default())].into_iter().chain(children)
    };
    entries.flat_map(with_children).collect()
}

#[test]
fn no_output_may_be_an_input() {
    let folder = Folder::new();
    let of_the_model = "names a file of the model";
    for (line, complaint) in [
        ("replay run --html run", "--html names the capture itself"),
        ("replay run --csv kit/../run", "--csv names the capture itself"),
        ("replay run --trace hard", "--trace names the capture itself"),
        ("replay hard --pipeline-cache hard/cache", "--pipeline-cache names the capture itself"),
        ("explain hard --html run", "--html names the capture itself"),
        ("compare --before report --after report --html ./report", "--html names one of the runs"),
        ("render kit/house.gltf -o kit/the-wall.png", of_the_model),
        ("render kit/house.gltf -o kit/unused.png", of_the_model),
        ("render kit/house.gltf -o kit/missing.png", of_the_model),
        ("render kit/house.gltf -o kit/corners", of_the_model),
        ("render kit/house.gltf --environment sky -o sky", "--out names the environment map"),
        ("view kit/house.gltf --capture kit/house.gltf", "--capture names the model itself"),
        ("view kit/house.gltf --csv kit/corners", of_the_model),
        ("bench town --kit kit --starts kit/house.gltf", "--starts names a file of the kit"),
        ("bench town --kit kit --png kit/the-wall.png", "--png names a file of the kit"),
    ] {
        folder.assert_fails_and_changes_nothing(folder.command(line), complaint);
    }
}

#[test]
fn no_output_may_be_another_whether_it_exists_or_not() {
    let folder = Folder::new();
    for line in [
        "bench one --capture new --html new",
        "bench one --png new --starts ./kit/../new",
        "bench one --trace run --csv hard",
        "bench one --flight-recorder new/flights --html new",
        "bench one --flight-recorder new --html new/../new/hitch-12.fwcap",
        "replay run --png new --csv new",
        "view kit/house.gltf --capture new --trace new",
        "demo --headless --csv framewright-demo.png",
        "sweep --pipeline-cache new --html new/wgpu_pipeline_cache_vulkan_65541_0",
    ] {
        folder.assert_fails_and_changes_nothing(folder.command(line), "would both write");
    }
    let shared = format!("{BENCH} --flight-recorder new --pipeline-cache new --capture new/hitch-hunt.fwcap");
    assert!(folder.command(&shared).output().unwrap().status.success());
}

#[test]
#[cfg(unix)]
fn links_and_redirections_hide_no_clash() {
    let folder = Folder::new();
    for (target, link) in
        [("run", "soft"), ("new", "dangling"), (".", "here"), ("../run", "kit/wgpu_pipeline_cache_vulkan_65541_0")]
    {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    for (line, complaint) in [
        ("replay run --html soft", "the capture itself"),
        ("replay soft --html here/hard", "the capture itself"),
        ("replay run --pipeline-cache kit", "the capture itself"),
        ("replay run --html /dev/stdout >>run", "the capture itself"),
        ("bench one --csv dangling --html here/new", "would both write"),
        ("bench one --csv report >>report", "standard output"),
    ] {
        folder.assert_fails_and_changes_nothing(folder.in_shell(":", line), complaint);
    }
}

#[test]
#[cfg(unix)]
fn standard_output_and_the_null_device_take_any_output() {
    let folder = Folder::new();
    let line = format!("{BENCH} --starts /dev/stdout --html /dev/null --capture /dev/null");
    let piped = folder.command(&line).output().unwrap().stdout;
    assert!(folder.in_shell(":", &format!("{line} >log")).output().unwrap().status.success());
    for printed in [piped, fs::read(folder.path("log")).unwrap()] {
        let printed = String::from_utf8(printed).unwrap();
        let starts = printed.lines().take_while(|line| line.parse::<u128>().is_ok()).count();
        assert!(starts == 12 && printed.contains("Workload"), "{printed}");
    }
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    let bench = "bench one --device noop --frames 2000";
    for flag in ["--html", "--csv", "--trace", "--starts", "--capture"] {
        // Files end at a few kilobytes, which is past a capture's first frame.
        let command = folder.in_shell("trap '' XFSZ; ulimit -f 8", &format!("{bench} {flag} report"));
        folder.assert_fails_and_changes_nothing(command, "cannot write report");
    }
}

#[test]
#[cfg(unix)]
fn a_capture_that_a_crash_cuts_off_replays_and_the_old_one_is_not_lost() {
    let folder = Folder::new();
    // The system kills a process whose file passes this size.
    let mut crash = folder.in_shell("ulimit -c 0; ulimit -f 64", "bench one --device noop --frames 9000 --capture run");
    assert_eq!(crash.output().unwrap().status.code(), None);
    let replay = folder.command("replay run --device noop --json").output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&replay.stdout).unwrap();
    assert!(report["truncated"] == true && report["first_frame"] == 0, "{report}");
    let old = contents(folder.0.path()).into_iter().find(|(path, _)| path.extension().is_some_and(|it| it == "old"));
    assert!(old.unwrap().1 == fs::read(FIXTURE).unwrap());
}

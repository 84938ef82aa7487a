//! `framewright demo`, and how the command ends.

use std::{
    cell::Cell,
    collections::HashSet,
    path::Path,
    process::{Command, Output},
};

use framewright::Image;
use framewright_testbed::{Xvfb, keep};

use crate::support::{
    command::{command, read_png},
    rig::*,
};

const SMALL: &str = "demo --headless --size 320x180";

/// As on a server that nobody has logged in to.
fn bare_command(folder: &Path, flags: &str) -> Command {
    let mut command = command(flags, folder);
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XDG_RUNTIME_DIR", "RUST_BACKTRACE"] {
        command.env_remove(name);
    }
    command
}

/// Standard output and standard error.
#[track_caller]
fn finish(command: &mut Command, succeeds: bool) -> [String; 2] {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let texts = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(status.code(), Some(i32::from(!succeeds)), "{texts:?}");
    texts
}

fn picture(flags: &str) -> Image {
    let folder = tempfile::tempdir().unwrap();
    let [_, errors] = finish(&mut bare_command(folder.path(), &format!("{SMALL} --png out.png {flags}")), true);
    assert_eq!(errors, "");
    read_png(&folder.path().join("out.png"))
}

fn share(image: &Image, is: impl Fn([u16; 3]) -> bool) -> f32 {
    let matching = image.pixels().iter().filter(|&&[red, green, blue, _]| is([red, green, blue].map(u16::from)));
    matching.count() as f32 / image.pixels().len() as f32
}

fn shows_the_island(image: &Image) -> bool {
    let gold = share(image, |[red, green, blue]| red > 120 && green > 80 && red > green && 2 * green > 3 * blue);
    let cyan = share(image, |[red, green, blue]| green > red + 40 && blue > red + 40);
    gold > 0.002 && cyan > 0.001 && image.pixels().iter().collect::<HashSet<_>>().len() > 5000
}

#[test]
#[cfg_attr(windows, ignore = "Windows always has a display")]
fn with_no_arguments_and_no_display_the_demo_saves_a_picture_and_prints_a_summary() {
    let folder = tempfile::tempdir().unwrap();
    let [summary, errors] = finish(&mut bare_command(folder.path(), ""), true);
    assert_eq!(errors, "There is no display, so the demo renders offscreen.\n");
    for expected in ["16 drawn", "Latency", "saved framewright-demo.png"] {
        assert!(summary.contains(expected), "{summary}");
    }
    let image = read_png(&folder.path().join("framewright-demo.png"));
    assert!(image.size().to_array() == [960, 540] && shows_the_island(&image), "see {}", keep(&image, ""));
}

#[test]
fn the_headless_demo_moves_with_the_frame_number_and_with_nothing_else() {
    let early = picture("--frames 2");
    assert_same(&picture("--frames 2 --mode serial --culling cpu"), &early);
    assert!(picture("--frames 6") != early);
}

#[test]
fn the_demo_takes_post_processing_flags() {
    assert_eq!(share(&picture("--frames 1 --post sepia"), |[red, green, blue]| red >= green && green >= blue), 1.0);
}

#[test]
fn with_json_the_demo_prints_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let [printed, _] =
        finish(&mut bare_command(folder.path(), &format!("{SMALL} --frames 3 --json --csv f.csv")), true);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&printed).unwrap()["frames"], 3);
    assert_eq!(std::fs::read_to_string(folder.path().join("f.csv")).unwrap().lines().count(), 4);
}

#[test]
fn each_failure_is_one_line_that_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let demo = |flags: &str| bare_command(folder.path(), &format!("demo --headless --frames 1 {flags}"));
    let (mut no_adapter, mut no_folder) = (demo(""), demo("--size 8x8"));
    for drivers in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"] {
        no_adapter.env(drivers, folder.path().join("none.json"));
    }
    no_folder.args(["--png", "two\nlines/out.png"]);
    if cfg!(windows) {
        // Its own drivers cannot be taken away.
        no_adapter.args(["--device", "metal"]);
    }
    for (mut command, cause) in [
        (no_adapter, "no graphics adapter"),
        (no_folder, "lines/out.png"),
        (demo("--size 99999x1"), "99999x1"),
        (demo("--size 8x8 --msaa 16"), "16x MSAA"),
    ] {
        let [_, errors] = finish(&mut command, false);
        assert!(errors.starts_with("error: ") && errors.contains(cause) && errors.lines().count() == 1, "{errors}");
    }
}

#[test]
fn a_reader_that_has_gone_costs_neither_a_panic_nor_the_picture() {
    let folder = tempfile::tempdir().unwrap();
    let (_, writer) = std::io::pipe().unwrap();
    let [_, errors] = finish(bare_command(folder.path(), &format!("{SMALL} --frames 1")).stdout(writer), true);
    assert_eq!(errors, "");
    assert!(shows_the_island(&read_png(&folder.path().join("framewright-demo.png"))));
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn in_a_window_the_overlays_controls_change_the_mode_and_the_load() {
    let (folder, xvfb) = (tempfile::tempdir().unwrap(), Xvfb::start());
    let demo = xvfb.run(&mut bare_command(folder.path(), "demo --size 320x600 --msaa 1 --tonemap none --png out.png"));
    // Each part of a frame has a bar, which is a sliver until that part takes some time.
    let has_bar = |part, y, color| xvfb.shows(part, |screen| difference(screen.pixel(124, y).unwrap(), color) <= 2);
    has_bar("the GPU's time", 383, [210, 130, 255, 255]);
    // A click that straddles the start of a slow frame is a long press to egui, so this tries again now and then.
    let looks = Cell::new(0);
    xvfb.shows("the dot of serial mode", |screen| {
        if looks.replace(looks.get() + 1) % 100 == 0 {
            xvfb.xdotool("mousemove 106 63 click 1");
        }
        screen.pixel(106, 63).unwrap()[1] > 150
    });
    xvfb.xdotool("mousemove 117 112 click 1");
    has_bar("the app's load", 278, [90, 170, 255, 255]);
    xvfb.xdotool("mousemove 117 135 click 1");
    has_bar("the render side's load", 338, [255, 170, 70, 255]);
    xvfb.close();
    assert!(demo.succeeds().contains("serial"));
    assert_eq!(read_png(&folder.path().join("out.png")).size().to_array(), [320, 600]);
}

//! Runs the tests that are written in C, and the examples.

use std::{fs, process::Command};

use framewright::{Backend, Config, Image, Renderer, Target, capture::Replay};
use framewright_testbed::{Program, Weston, Xvfb, keep};

use crate::program::{Compiled, HERE, WINDMILL, succeed};

/// Memory that is still reachable at the end is no leak: the tables of handles are, and threads that are ending.
fn under_valgrind(program: &Compiled) -> Command {
    let mut command = Command::new("valgrind");
    command.args(["--quiet", "--error-exitcode=9", "--leak-check=full", "--show-leak-kinds=definite,indirect"]);
    command.args(["--errors-for-leak-kinds=definite,indirect", "--fair-sched=yes"]);
    // Optimised Rust branches on padding, to no effect.
    command.arg("--undef-value-errors=no");
    command.arg(&program.path).current_dir(&program.folder);
    command
}

/// Plays a capture that a program has left, which must be whole.
fn frames_in(program: &Compiled, capture: &str) -> usize {
    let mut renderer =
        Renderer::new(Target::offscreen([32, 32]), Config::default().with_backend(Backend::Noop)).unwrap();
    let mut replay = Replay::open(program.folder.path().join(capture)).unwrap();
    let frames = std::iter::from_fn(|| replay.advance(&mut renderer).unwrap()).count();
    assert_eq!(replay.warnings(), []);
    frames
}

#[test]
fn exit_finishes_the_frames_of_a_renderer_that_is_left() {
    let program = Compiled::new("tests/c/exit.c", &[]);
    let output = program.command().output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(frames_in(&program, "run.fwcap"), 1);
}

#[test]
fn bad_input_is_an_error_that_changes_nothing_and_touches_no_other_memory() {
    let program = Compiled::new("tests/c/bad_input.c", &[]);
    assert_eq!(succeed(&mut under_valgrind(&program)), "");
    assert_eq!(program.command().output().unwrap().stderr, b"", "the library printed");
}

#[test]
fn every_call_does_its_job_and_leaks_nothing() {
    let program = Compiled::new("tests/c/calls.c", &[]);
    succeed(under_valgrind(&program).args([WINDMILL, "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf"]));
    for name in ["run.fwcap", "flight.fwcap"] {
        assert_eq!(frames_in(&program, name), 3, "{name}");
    }
}

#[test]
fn two_xcb_windows_each_show_their_camera() {
    let (program, xvfb) = (Compiled::new("tests/c/windows.c", &["xcb"]), Xvfb::start());
    assert_eq!(xvfb.run(&mut program.command()).succeeds(), "");
}

#[test]
fn the_cube_is_under_40_lines_and_in_the_manual_and_gives_a_picture_and_a_report() {
    let source = fs::read_to_string(format!("{HERE}/examples/cube.c")).unwrap();
    assert!(source.lines().count() < 40);
    assert!(fs::read_to_string(format!("{HERE}/../docs/c-api.md")).unwrap().contains(&source));
    let program = Compiled::new("examples/cube.c", &[]);
    let report = succeed(&mut program.command());
    assert!(report.contains("frames") && report.contains("erdict"), "{report}");
    let picture = program.picture("cube.png");
    let [red, green, blue, _] = picture.pixel(320, 180).unwrap();
    assert!(red > green && green > blue, "{}", keep(&picture, ""));
}

fn count(screen: &Image, color: [u8; 4]) -> usize {
    screen.pixels().iter().filter(|&&pixel| pixel == color).count()
}

#[test]
fn the_game_shows_its_model_and_hud_on_x11_follows_a_click_and_a_resize_and_reports() {
    let (game, xvfb) = (Compiled::new("examples/game.cpp", &["sdl2"]), Xvfb::start());
    let program = xvfb.run(game.command().arg(WINDMILL).env("SDL_VIDEODRIVER", "x11"));
    xvfb.focus();
    xvfb.xdotool("search --name Framewright windowmove 0 0");
    let has_grass = |screen: &Image, x, y| screen.pixel(x, y).is_some_and(|[r, g, b, _]| g > r && g > b);
    let has_text = |screen: &Image| (16..300).any(|x| screen.pixel(x, 26).is_some_and(|pixel| pixel[0] > 200));
    xvfb.shows("grass and a HUD", |it| {
        has_grass(it, 630, 350) && it.pixel(10, 10) == Some([0, 0, 0, 255]) && has_text(it)
    });
    xvfb.xdotool("mousemove 320 250 click 1");
    xvfb.shows("an outline", |screen| count(screen, [255, 220, 0, 255]) > 100);
    keep(&xvfb.screen(), "");
    xvfb.resize([[400, 200]]);
    xvfb.shows("a smaller window", |screen| has_grass(screen, 390, 190) && !has_grass(screen, 630, 350));
    xvfb.xdotool("key Escape");
    let output = program.succeeds();
    assert!(output.contains("update"), "{output}");
    assert!(fs::read_to_string(game.folder.path().join("report.html")).unwrap().contains("update"));
}

#[test]
fn a_wayland_window_gets_frames_and_tells_when_they_are_shown() {
    let (folder, weston) = (tempfile::tempdir().unwrap(), Weston::start());
    for (part, name) in [("client-header", "xdg-shell.h"), ("private-code", "xdg-shell.c")] {
        let protocol = "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml";
        succeed(Command::new("wayland-scanner").args([part, protocol, name]).current_dir(&folder));
    }
    let program = Compiled::new("tests/c/wayland.c", &["wayland-client", &format!("-I{}", folder.path().display())]);
    Program::start(weston.host(&mut program.command())).succeeds();
}

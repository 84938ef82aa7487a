//! The example on an X server of its own.

mod sdl;

use framewright::{Camera, Image};
use framewright_testbed::{Xvfb, as_process};

/// Whether a window of this size is at the screen's top left, with a cube in its middle that is mostly of one channel.
fn shows_cube(screen: &Image, [width, height]: [u32; 2], channel: usize) -> bool {
    let framewright::Background::Color(background) = Camera::default().background else { return false };
    let [middle, corner, outside] =
        [[width / 2, height / 2], [width - 1, height - 1], [width, height]].map(|[x, y]| screen.pixel(x, y).unwrap());
    (0..3).all(|other| other == channel || middle[channel].saturating_sub(middle[other]) > 40)
        && corner.into_iter().zip(background.to_srgb()).all(|(found, expected)| found.abs_diff(expected) <= 1)
        && outside == [0, 0, 0, 255]
}

#[test]
fn an_sdl_window_is_drawn_to_follows_keys_and_resizes_and_closes_cleanly() {
    let Some(mut command) = as_process(|| sdl::main().unwrap()) else { return };
    let xvfb = Xvfb::start();
    let program = xvfb.run(command.env("SDL_VIDEODRIVER", "x11"));

    xvfb.focus();
    xvfb.xdotool("search --name Framewright windowmove 0 0");
    xvfb.shows("a red cube", |screen| shows_cube(screen, [640, 360], 0));
    xvfb.xdotool("key space");
    xvfb.shows("a green cube", |screen| shows_cube(screen, [640, 360], 1));
    xvfb.resize([[900, 200], [50, 600], [300, 240]]);
    xvfb.shows("a smaller window", |screen| shows_cube(screen, [300, 240], 1));
    xvfb.close();
    let output = program.succeeds();
    assert!(output.contains("frames") && output.contains("1 passed"), "{output}");
}

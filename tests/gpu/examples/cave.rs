//! The pixel-art game, played by a script.

#[path = "../../../examples/cave/main.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use std::time::Duration;

use example::{Controls, Game};
use framewright::{glam::*, window::Runner, *};
use framewright_testbed::keep;

use crate::{
    app::capture::assert_replays,
    support::{rig::*, script::*, window::*},
};

const SCREEN: UVec2 = UVec2::new(640, 360);
const FRAME: Duration = Duration::from_millis(100);
/// The colours of a panel's frame, and of a speaker's name.
const BRASS: [u8; 4] = [0xe8, 0xc9, 0x8a, 255];
const GOLD: [u8; 4] = [255, 197, 49, 255];

fn start() -> (Rig, Game) {
    let mut rig = Rig::onto(Target::offscreen(SCREEN), hooked(config()));
    rig.scene.remove(rig.camera).unwrap();
    let game = Game::new(&mut rig.scene).unwrap();
    (rig, game)
}

/// Ends the elder's talk, and tunnels west.
fn tunnelling(frame: u32) -> Controls {
    Controls { walk: IVec2::NEG_X, act: frame % 3 == 2 }
}

fn shows_dialogue(image: &Image) -> bool {
    image.pixel(320, 266).is_some_and(|pixel| difference(pixel, BRASS) <= 1) && count(image, GOLD) > 100
}

/// The pixels that say how many gems there are.
fn tally(image: &Image) -> Vec<bool> {
    (0..200).map(|index| image.pixel(48 + index % 10, 18 + index / 10) == Some(WHITE)).collect()
}

#[test]
fn the_elder_speaks_letter_by_letter_in_a_camp_that_is_lit() {
    let (mut rig, mut game) = start();
    let mut after = |frames, controls| {
        (0..frames).for_each(|_| game.update(&mut rig.scene, controls, FRAME, SCREEN).unwrap());
        rig.draw()
    };
    let [early, late] = [2, 25].map(|frames| after(frames, Controls::default()));
    let seen = keep(&late, "");
    assert!(shows_dialogue(&early) && count(&late, WHITE) > 3 * count(&early, WHITE), "see {seen}");
    let red = |x, y| late.pixel(x, y).unwrap()[0];
    assert!(red(320, 180) > 100 && red(636, 4) < 60, "see {seen}");
    assert!(!shows_dialogue(&after(1, Controls { act: true, ..Controls::default() })));
}

#[test]
fn a_tunnel_finds_gems_with_no_new_pipeline_or_texture_and_only_small_uploads() {
    let (mut rig, mut game) = start();
    game.update(&mut rig.scene, Controls::default(), FRAME, SCREEN).unwrap();
    let (first, before) = (rig.draw(), pipelines_and_texture_bytes(&mut rig));
    for frame in 0..200 {
        game.update(&mut rig.scene, tunnelling(frame), FRAME, SCREEN).unwrap();
        let (counters, events) = rig.frame();
        assert!(
            events.is_empty() && counters.draw_calls <= 12 && counters.upload_bytes < 64 << 10,
            "{counters:?} {events:?}"
        );
    }
    assert!(pipelines_and_texture_bytes(&mut rig) == before && before[0] > 0, "{before:?}");
    let (last, (cell, gems)) = (rig.draw(), game.progress());
    let seen = keep(&last, "");
    assert!(cell.x < -40 && gems > 0 && tally(&last) != tally(&first), "{cell}, {gems}: see {seen}");
}

#[test]
fn it_replays_from_a_capture_to_the_same_pixels() {
    let (mut rig, mut game) = start();
    assert_replays(&mut rig, 20, |rig, frame| game.update(&mut rig.scene, tunnelling(frame), FRAME, SCREEN).unwrap());
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn it_is_played_in_a_window() {
    let program = || drop(example::play(Runner::new("Cave").with_size(SCREEN).with_config(config())).unwrap());
    play(program, |xvfb| {
        xvfb.shows("the elder's words", shows_dialogue);
        let at_first = tally(&xvfb.screen());
        xvfb.focus();
        xvfb.xdotool("key space");
        xvfb.shows("no dialogue", |screen| !shows_dialogue(screen));
        xvfb.xdotool("keydown Left");
        xvfb.shows("a gem", |screen| {
            xvfb.xdotool("key space");
            tally(screen) != at_first
        });
        xvfb.close();
    });
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn no_frame_in_a_window_lacks_anything() {
    assert_every_frame_is_whole(
        (SCREEN, None, 30),
        |scene| Game::new(scene).unwrap(),
        |game, scene, frame| {
            game.update(scene, tunnelling(frame as u32), FRAME, SCREEN).unwrap();
        },
    );
}

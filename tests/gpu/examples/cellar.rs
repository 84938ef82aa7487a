//! The first-person example, played by a script.

#[path = "../../../examples/cellar/main.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use example::{Controls, Game};
use framewright::{glam::*, window::Runner, *};
use framewright_testbed::keep;

use crate::{
    app::capture::assert_replays,
    support::{rig::*, script::*, window::*},
};

const SCREEN: UVec2 = UVec2::new(320, 180);
const STILL: Controls = Controls { walk: Vec2::ZERO, turn: Vec2::ZERO, fire: false };
const FIRE: Controls = Controls { fire: true, ..STILL };

fn start(size: UVec2, config: Config) -> (Rig, Game) {
    let mut rig = Rig::onto(Target::offscreen(size), config);
    rig.scene.remove(rig.camera).unwrap();
    rig.renderer.set_graph(Game::effects().graph().unwrap()).unwrap();
    let game = Game::new(&mut rig.scene).unwrap();
    (rig, game)
}

fn step(game: &mut Game, rig: &mut Rig, controls: Controls, frames: u32) {
    let size = rig.renderer.size().as_vec2();
    (0..frames).for_each(|_| game.update(&mut rig.scene, controls, 0.05, size).unwrap());
}

/// The length of the HUD's bar, whose colour is exact.
fn health(image: &Image) -> usize {
    count(image, [220, 50, 40, 255]) / 10
}

/// The chest of the sentry that the player starts in front of.
fn chest(image: &Image) -> [u8; 4] {
    image.pixel(image.size().x / 2, image.size().y * 57 / 100).unwrap()
}

/// Whether the gun's glowing strip is in the picture.
fn shows_gun(image: &Image) -> bool {
    let lower_right = image.pixels().chunks(SCREEN.x as usize).skip(120).flat_map(|row| &row[190..]);
    lower_right.filter(|[r, g, b, _]| *b > 215 && *g > 215 && g.saturating_sub(*r) > 25).count() > 10
}

pub fn draw_the_first_frame(config: Config) {
    let (mut rig, mut game) = start(SCREEN, config);
    step(&mut game, &mut rig, STILL, 1);
    rig.draw();
}

#[test]
fn a_sentry_flashes_red_when_it_is_hit_and_falls_at_the_third_shot() {
    for backend in BACKENDS {
        let (mut rig, mut game) = start(SCREEN, config().with_backend(backend));
        let mut look = |controls, frames| {
            step(&mut game, &mut rig, controls, frames);
            rig.draw()
        };
        let (lit, hit, after, fallen) =
            (look(STILL, 5), look(FIRE, 1), look(STILL, 10), (look(FIRE, 2), look(STILL, 30)).1);
        let [lit_is, hit_is, after_is, fallen_is] = [&lit, &hit, &after, &fallen].map(chest);
        assert!(lit_is[1] > 120 && lit_is[1] > lit_is[0], "{lit_is:?}: see {}", keep(&lit, ""));
        assert!(hit_is[0] > hit_is[1].saturating_add(60), "{hit_is:?}: see {}", keep(&hit, ""));
        assert!(
            after_is[1] > after_is[0] && fallen_is[1] < 120,
            "{after_is:?} {fallen_is:?}: see {}",
            keep(&fallen, "")
        );
        assert!(health(&lit) == 160 && shows_gun(&lit), "see {}", keep(&lit, ""));
    }
}

#[test]
fn the_gun_does_not_poke_through_a_wall_and_idling_is_fatal() {
    let (mut rig, mut game) = start(SCREEN, config());
    step(&mut game, &mut rig, Controls { turn: Vec2::X * std::f32::consts::PI, ..STILL }, 1);
    step(&mut game, &mut rig, Controls { walk: Vec2::Y, ..STILL }, 20);
    let image = rig.draw();
    assert!(shows_gun(&image), "see {}", keep(&image, ""));
    step(&mut game, &mut rig, STILL, 400);
    assert_eq!(health(&rig.draw()), 0);
}

/// Walks round the pool, turning and firing.
fn tour(frame: u32) -> Controls {
    Controls { walk: Vec2::new(0.6, 1.0), turn: Vec2::new(0.04, 0.0), fire: frame % 5 == 2 }
}

#[test]
fn it_replays_to_the_same_pixels() {
    let (mut rig, mut game) = start(SCREEN / 2, config());
    assert_replays(&mut rig, 8, |rig, frame| step(&mut game, rig, tour(frame), 4));
}

#[test]
fn after_its_first_frame_nothing_is_compiled_and_uploads_are_small() {
    let (mut rig, mut game) = start(SCREEN / 4, hooked(config()));
    step(&mut game, &mut rig, STILL, 1);
    rig.draw();
    let [before, _] = pipelines_and_texture_bytes(&mut rig);
    for frame in 0..40 {
        step(&mut game, &mut rig, tour(frame), 4);
        let (counters, events) = rig.frame();
        assert!(events.is_empty() && counters.upload_bytes < 128 << 10, "{frame}: {counters:?} {events:?}");
    }
    assert!(before > 0 && pipelines_and_texture_bytes(&mut rig)[0] == before);
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn it_is_played_in_a_window() {
    let program = || drop(example::play(Runner::new("Cellar").with_size(SCREEN).with_config(config())).unwrap());
    play(program, |xvfb| {
        xvfb.shows("full health", |screen| health(screen) == 160);
        xvfb.focus();
        xvfb.xdotool("keydown w");
        xvfb.shows("a sentry's grip", |screen| health(screen) < 160);
        xvfb.close();
    });
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn no_frame_in_a_window_lacks_anything() {
    assert_every_frame_is_whole(
        (SCREEN, Some(Game::effects()), 24),
        |scene| Game::new(scene).unwrap(),
        |game, scene, frame| {
            let controls = if frame < 16 {
                Controls { fire: frame % 4 == 1, ..STILL }
            } else {
                Controls { turn: Vec2::X * 0.5, ..STILL }
            };
            game.update(scene, controls, 0.1, SCREEN.as_vec2()).unwrap();
        },
    );
}

//! The third-person example, played by a script.

#[path = "../../../examples/village/main.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use std::{f32::consts::FRAC_PI_2, time::Duration};

use example::{Controls, Game};
use framewright::{glam::*, window::Runner, *};
use framewright_testbed::keep;

use crate::{
    app::capture::assert_replays,
    support::{rig::*, window::*},
    whole::Live,
};

const SCREEN: UVec2 = UVec2::new(160, 90);
const STILL: Controls = Controls { walk: Vec2::ZERO, turn: Vec2::ZERO, cut: false, hurry: 0.0 };
const WALK: Controls = Controls { walk: Vec2::Y, ..STILL };

fn start(rig: &mut Rig) -> Game {
    rig.scene.remove(rig.camera).unwrap();
    rig.renderer.set_standard_graph();
    Game::new(&mut rig.scene).unwrap()
}

fn step(game: &mut Game, rig: &mut Rig, controls: Controls, frames: u32) {
    (0..frames).for_each(|_| {
        game.update(&mut rig.scene, &mut rig.renderer, controls, &[], Duration::from_millis(100)).unwrap()
    });
}

fn is_loading(image: &Image) -> bool {
    image.pixels().chunks(image.size().x as usize).skip(60).take(20).all(|row| row[..150] == [BLACK; 150])
}

#[test]
fn the_hero_walks_into_a_house_at_night_and_marks_its_wall_and_that_replays() {
    let mut rig = Rig::onto(Target::offscreen(SCREEN), config());
    let mut game = start(&mut rig);
    step(&mut game, &mut rig, STILL, 1);
    assert!(is_loading(&rig.draw()));

    step(&mut game, &mut rig, Controls { hurry: 7.0, ..WALK }, 1);
    step(&mut game, &mut rig, WALK, 3);
    step(&mut game, &mut rig, Controls { turn: Vec2::X * -FRAC_PI_2, ..STILL }, 1);
    step(&mut game, &mut rig, WALK, 45);
    // The exposure finds the night.
    for _ in 0..3 {
        step(&mut game, &mut rig, STILL, 30);
        rig.frame();
    }
    let footprints = rig.scene.count::<Decal>();
    step(&mut game, &mut rig, Controls { cut: true, ..STILL }, 1);
    step(&mut game, &mut rig, STILL, 3);
    let [Event::Picked { hit: Some(hit), .. }] = rig.frame().1[..] else { panic!("the cut asks for one pick") };
    assert!((hit.position.x - 9.75).abs() < 0.01 && hit.normal == Vec3::NEG_X, "the back wall: {hit:?}");

    let mut hits = vec![hit];
    let frames = assert_replays(&mut rig, 2, |rig, frame| {
        let hits = if frame == 1 { std::mem::take(&mut hits) } else { Vec::new() };
        game.update(&mut rig.scene, &mut rig.renderer, STILL, &hits, Duration::ZERO).unwrap();
    });
    let [before, after] = [0, 1].map(|frame| frames[frame].1.pixel(SCREEN.x / 2, SCREEN.y / 2).unwrap());
    assert!(
        before[0] > before[2] && after[1] < before[1].saturating_sub(15),
        "lamplight, and then a mark: see {}",
        keep(&frames[1].1, "")
    );
    assert!(footprints > 10 && rig.scene.count::<Decal>() == footprints + 1);
}

#[test]
fn a_window_waits_for_no_pipeline_through_a_night_and_a_change_of_level_which_leaves_nothing_behind() {
    let mut live = Live::new(config().with_backend(Backend::Noop).with_upload_budget(4 << 20));
    let mut game = start(&mut live.rig);
    step(&mut game, &mut live.rig, STILL, 1);
    let first = format!("{:?}", live.rig.scene);
    live.settle();
    live.allow(0.2, 1.0);
    let mut play = |game: &mut Game, controls, steps| {
        step(game, &mut live.rig, controls, steps);
        let (counters, events) = live.rig.frame();
        assert!(
            counters.awaited_pipelines == 0 && events.iter().all(|it| matches!(it, Event::Picked { .. })),
            "{events:?}"
        );
        format!("{:?}", live.rig.scene)
    };
    let mut counts =
        (0..500).map(|frame| (play(&mut game, Controls { cut: frame % 9 == 0, hurry: 0.1, ..WALK }, 1), game.village));
    let (second, _) = counts.find(|&(_, village)| village == 1).unwrap();
    let kinds =
        |counts: &str| Vec::from_iter(counts.split(", ").filter(|it| !it.starts_with("sprite:")).map(str::to_owned));
    assert_eq!(kinds(&second), kinds(&first));
    (0..20).for_each(|_| _ = play(&mut game, STILL, 1));
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn it_is_played_in_a_window() {
    let program = || drop(example::play(Runner::new("Village").with_size(SCREEN).with_config(config())).unwrap());
    play(program, |xvfb| {
        let cloak = |screen: &Image| screen.pixels().iter().filter(|[r, g, b, _]| r / 2 > *g.max(b) && *r > 90).count();
        xvfb.shows("the hero's back", |screen| !is_loading(screen) && cloak(screen) > 60);
        xvfb.focus();
        xvfb.xdotool("keydown s");
        xvfb.shows("the hero's front", |screen| cloak(screen) < 30);
        xvfb.close();
    });
}

#[test]
fn the_street_lies_over_the_grass() {
    let mut rig = Rig::onto(Target::offscreen([320, 200]), config());
    let mut game = start(&mut rig);
    step(&mut game, &mut rig, STILL, 1);
    rig.draw();
    step(&mut game, &mut rig, STILL, 1);
    let image = rig.draw();
    let [red, green, _, _] = image.pixel(200, 170).unwrap();
    assert!(red > 20 && green < red + 8, "{red} {green}: see {}", keep(&image, ""));
}

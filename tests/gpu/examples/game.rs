//! The example game, played by a script.

#[path = "../../../examples/game.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use std::time::Duration;

use example::{Controls, Game, Round, gem_position};
use framewright::{
    egui::{self, Pos2},
    glam::*,
    gui::Gui,
    window::Runner,
    *,
};
use framewright_testbed::keep;

use crate::support::{rig::*, window::*};

const SCREEN: UVec2 = UVec2::new(640, 360);
const FRAME: Duration = Duration::from_micros(16_667);
const LEFT: Controls = Controls { steer: Vec2::NEG_X, jump: false, restart: false };
/// A point of the button that starts another round.
const BUTTON: [u32; 2] = [205, 215];

/// How many of the HUD's hearts are red, and how many of its gems green.
fn hud(image: &Image) -> [usize; 2] {
    let lit = |slots: u32, [x, step, y]: [u32; 3], channel: usize| {
        let pixels = (0..slots).map(|slot| image.pixel(x + step * slot, y).unwrap());
        pixels.filter(|pixel| pixel[channel].saturating_sub(pixel[2]) > 60).count()
    };
    [lit(3, [25, 27, 23], 0), lit(8, [22, 18, 50], 1)]
}

fn shows_button(image: &Image) -> bool {
    let [red, green, blue, _] = image.pixel(BUTTON[0], BUTTON[1]).unwrap();
    red == green && green == blue && red > 40
}

struct Player {
    rig: Rig,
    gui: Gui,
    game: Game,
}

impl Player {
    fn new() -> Self {
        let mut rig = Rig::onto(Target::offscreen(SCREEN), config());
        rig.scene.remove(rig.camera).unwrap();
        rig.renderer.set_graph(Game::effects().graph().unwrap()).unwrap();
        Self { game: Game::new(&mut rig.scene).unwrap(), gui: Gui::default(), rig }
    }

    fn play(&mut self, controls: Controls, delta: Duration) -> Round {
        self.game.update(&mut self.rig.scene, controls, delta, SCREEN.as_vec2()).unwrap();
        *self.game.round()
    }

    /// Gives the GUI `events`, and returns whether they asked for another round.
    fn menu(&mut self, events: Vec<egui::Event>) -> bool {
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, SCREEN.as_vec2().to_array().into()));
        let (input, mut restart) = (egui::RawInput { screen_rect, events, ..Default::default() }, false);
        let output = self.gui.context().run_ui(input, |ui| restart |= self.game.menu(ui));
        self.gui.paint(output, &mut self.rig.scene).unwrap();
        restart
    }

    /// The picture once the GUI has faded in.
    fn look(&mut self) -> Image {
        (0..30).for_each(|_| assert!(!self.menu(Vec::new())));
        self.rig.draw()
    }
}

#[test]
fn rolling_to_each_gem_and_jumping_the_sweeper_wins() {
    let mut player = Player::new();
    let start = player.play(Controls::default(), Duration::ZERO);
    let image = player.look();
    assert!(hud(&image) == [3, 0] && !shows_button(&image), "see {}", keep(&image, ""));
    let camera = *player.rig.scene.iter::<Camera>().next().unwrap().1;
    let seen_at = |point| {
        let pixel = camera.project(point, SCREEN.as_vec2()).unwrap().as_uvec2();
        image.pixel(pixel.x, pixel.y).unwrap()
    };
    let (gem, sweeper) = (seen_at(gem_position(0)), seen_at(Vec3::new(3.0, 0.2, 0.0)));
    assert!(gem[1] > 220 && gem[0] < 160 && sweeper[0] > 220 && sweeper[1] < 160, "{gem:?} {sweeper:?}");

    let mut round = start;
    for _ in 0..3600 {
        let ball = round.ball.translation.xz();
        let behind = ball.angle_to((round.sweeper.rotation * Vec3::X).xz());
        let jump = (0.0..0.75).contains(&behind);
        // Round the hub, and not through it.
        let gem = gem_position(round.score).xz();
        let aim = ball.rotate_towards(gem, 0.6).normalize() * gem.length();
        round = player.play(Controls { steer: 2.0 * (aim - ball), jump, restart: false }, FRAME);
    }
    assert!(round.score == 8 && round.lives > 0, "{round:?}");
    let image = player.look();
    assert!(hud(&image) == [round.lives, 8] && shows_button(&image), "see {}", keep(&image, ""));
}

#[test]
fn three_falls_lose_and_the_button_starts_again() {
    let mut player = Player::new();
    let start = player.play(Controls::default(), Duration::ZERO);
    let first = player.look();
    for lives in [2, 1, 0] {
        let lost = (0..200).map(|_| player.play(LEFT, FRAME)).find(|round| round.lives == lives);
        assert_eq!(lost.map(|round| round.is_over()), Some(lives == 0));
        let image = player.look();
        assert!(hud(&image) == [lives, 0] && shows_button(&image) == (lives == 0), "see {}", keep(&image, ""));
    }

    let pos = Pos2::new(BUTTON[0] as f32, BUTTON[1] as f32);
    let (button, modifiers) = (egui::PointerButton::Primary, egui::Modifiers::NONE);
    let clicks = [true, false].map(|pressed| vec![egui::Event::PointerButton { pos, button, pressed, modifiers }]);
    assert_eq!(clicks.map(|events| player.menu(events)), [false, true]);
    assert_eq!(player.play(Controls { restart: true, ..LEFT }, Duration::ZERO), start);
    assert_alike(&player.look(), &first, 1, 0);
}

#[test]
fn the_sweeper_takes_a_life_from_a_ball_that_stays_in_its_way() {
    let mut player = Player::new();
    player.play(Controls { steer: Vec2::new(1.0, -1.0), ..LEFT }, Duration::from_millis(600));
    let round = player.play(Controls::default(), Duration::from_secs(7));
    assert_eq!((round.lives, round.score), (2, 0));
}

#[test]
fn the_frame_rate_changes_nothing_and_frames_between_steps_move_evenly() {
    // The jump comes in a frame that is too short for a step.
    let [slow, fast] = [100, 4].map(|millis| {
        let mut player = Player::new();
        let controls = |frame| Controls { steer: Vec2::X, jump: frame == 0, restart: false };
        (0..400 / millis).for_each(|frame| _ = player.play(controls(frame), Duration::from_millis(millis)));
        player
    });
    assert_eq!(slow.game.round(), fast.game.round());
    assert!(fast.game.round().ball.translation.y > 1.0);

    let mut player = fast;
    let scene = &player.rig.scene;
    let highest = |&(handle, _): &(InstanceHandle, _)| scene.transform(handle).unwrap().translation.y > 1.0;
    let ball = scene.iter::<Instance>().find(highest).unwrap().0;
    let [a, b, c] = [(); 3].map(|()| {
        player.play(Controls::default(), Duration::from_millis(5));
        player.rig.scene.transform(ball).unwrap().translation.x
    });
    assert_eq!(slow.game.round(), player.game.round(), "no step was run");
    assert!(b - a > 0.01 && ((c - b) - (b - a)).abs() < 1e-4, "{a} {b} {c}");
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn it_is_lost_and_started_again_in_a_window() {
    let program = || drop(example::play(Runner::new("Game").with_size(SCREEN).with_config(config())).unwrap());
    play(program, |xvfb| {
        xvfb.shows("three hearts", |screen| hud(screen) == [3, 0]);
        xvfb.focus();
        xvfb.xdotool("keydown Left");
        xvfb.shows("the result", |screen| hud(screen) == [0, 0] && shows_button(screen));
        xvfb.xdotool(&format!("keyup Left mousemove {} {} click 1", BUTTON[0], BUTTON[1]));
        xvfb.shows("a new round", |screen| hud(screen) == [3, 0] && !shows_button(screen));
        xvfb.close();
    });
}

#[test]
#[cfg_attr(windows, ignore = "it needs Xvfb")]
fn no_frame_in_a_window_lacks_anything() {
    assert_every_frame_is_whole(
        (SCREEN / 2, Some(Game::effects()), 24),
        |scene| Game::new(scene).unwrap(),
        |game, scene, _| {
            game.update(scene, LEFT, 12 * FRAME, SCREEN.as_vec2() / 2.0).unwrap();
        },
    );
}

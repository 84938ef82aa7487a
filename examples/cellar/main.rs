//! A first-person game: find the five sentries in the cellar, and shoot each three times.
//!
//! W, A, S and D walk. The mouse or the arrow keys aim, and a click or Space fires. Esc lets the cursor go.

mod art;
mod hud;
mod level;
mod player;
mod sentries;
mod sparks;

use framewright::{
    glam::{Vec2, vec2},
    graph::{Effects, ToneMapper},
    window::{Frame, Runner, UpdateError},
    winit::{event::MouseButton, keyboard::KeyCode, window::CursorGrabMode},
    *,
};

use self::{hud::Hud, level::Level, player::Player, sentries::Sentry, sparks::Sparks};

/// What the player asks for in one frame.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// To the right, and forwards.
    pub walk: Vec2,
    /// To the left and up, in radians.
    pub turn: Vec2,
    /// Fires once.
    pub fire: bool,
}

impl Controls {
    fn read(Frame { input, tick, .. }: &Frame<'_>, is_grabbed: bool) -> Self {
        let axis = |less, more| f32::from(input.key_held(more)) - f32::from(input.key_held(less));
        let arrows = vec2(axis(KeyCode::ArrowRight, KeyCode::ArrowLeft), axis(KeyCode::ArrowDown, KeyCode::ArrowUp));
        Self {
            walk: vec2(axis(KeyCode::KeyA, KeyCode::KeyD), axis(KeyCode::KeyS, KeyCode::KeyW)),
            turn: arrows * 1.8 * tick.delta_secs().min(0.1) - input.mouse_motion() * 0.002 * f32::from(is_grabbed),
            fire: input.key_pressed(KeyCode::Space) || (is_grabbed && input.button_pressed(MouseButton::Left)),
        }
    }
}

/// All of the game but its window.
pub struct Game {
    /// From 1 to 0.
    health: f32,
    seconds: f32,
    level: Level,
    player: Player,
    sentries: Vec<Sentry>,
    sparks: Sparks,
    hud: Hud,
}

impl Game {
    /// Fills `scene`.
    pub fn new(scene: &mut Scene) -> Result<Self, UpdateError> {
        Ok(Self {
            health: 1.0,
            seconds: 0.0,
            level: Level::new(scene)?,
            player: Player::new(scene)?,
            sentries: Sentry::spawn_all(scene)?,
            sparks: Sparks::new(scene)?,
            hud: Hud::new(scene)?,
        })
    }

    /// The post-processing that it is meant to be seen with.
    pub fn effects() -> Effects {
        Effects::default().with_bloom().with_tone_mapper(ToneMapper::Aces).with_fxaa()
    }

    /// How many sentries still stand.
    fn left(&self) -> usize {
        self.sentries.iter().filter(|sentry| sentry.health > 0).count()
    }

    /// Plays on for `dt` seconds, and shows the result in a scene that is drawn `size` pixels large.
    pub fn update(&mut self, scene: &mut Scene, controls: Controls, dt: f32, size: Vec2) -> Result<(), UpdateError> {
        let controls = if self.health > 0.0 { controls } else { Controls::default() };
        let (dt, before) = (dt.min(0.1), self.seconds);
        self.seconds += dt;
        self.player.angles = (self.player.angles + controls.turn).clamp(vec2(f32::MIN, -1.4), vec2(f32::MAX, 1.4));
        self.player.step(controls.walk, dt);
        if controls.fire {
            self.fire();
        }
        for sentry in &mut self.sentries {
            self.health = (self.health - 0.2 * dt * f32::from(sentry.step(self.player.feet, dt))).max(0.0);
            sentry.show(scene)?;
        }
        if (3.0 * self.seconds) as u32 != (3.0 * before) as u32 {
            self.sparks.throw(level::broken_lamp(), 24, 1.2);
        }
        self.sparks.step(dt);

        self.level.show(scene, self.seconds)?;
        self.player.show(scene)?;
        self.sparks.show(scene, self.seconds)?;
        Ok(self.hud.show(scene, size, self.health, self.left())?)
    }

    fn fire(&mut self) {
        self.player.recoil = 1.0;
        let eye = self.player.eye();
        let mut ray = (1..300).map(|step| eye.translation - eye.matrix3.z_axis * 0.1 * step as f32);
        let stops = |&at: &_| level::is_solid(at, 0.1) || self.sentries.iter().any(|sentry| sentry.is_at(at));
        let Some(at) = ray.find(stops) else { return };
        self.sentries.iter_mut().filter(|sentry| sentry.is_at(at)).for_each(Sentry::hit);
        self.sparks.throw(at, 60, 2.5);
    }
}

/// Plays in the runner's window until it is closed.
pub fn play(runner: Runner) -> Result<Report, UpdateError> {
    let (mut scene, mut is_grabbed) = (Scene::new(), false);
    let mut game = Game::new(&mut scene)?;
    let report = runner.run(&mut scene, |frame| {
        if frame.tick.frame() == 0 {
            frame.renderer.set_graph(Game::effects().graph()?)?;
        }
        let controls = Controls::read(frame, is_grabbed);
        let grab = |mode| frame.window.set_cursor_grab(mode).is_ok();
        if frame.input.key_pressed(KeyCode::Escape) {
            is_grabbed &= !grab(CursorGrabMode::None);
        } else if frame.input.button_pressed(MouseButton::Left) {
            is_grabbed = grab(CursorGrabMode::Locked) || grab(CursorGrabMode::Confined);
        }
        frame.window.set_cursor_visible(!is_grabbed);
        game.update(frame.scene, controls, frame.tick.delta_secs(), frame.renderer.size().as_vec2())
    })?;
    Ok(report)
}

fn main() -> Result<(), UpdateError> {
    println!("{}", play(Runner::new("Cellar"))?);
    Ok(())
}

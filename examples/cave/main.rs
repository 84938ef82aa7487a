//! A pixel-art game: walk with the arrow keys, and dig or talk with Space. Bring the elder five gems.
//!
//! This file has the rules and the camera. `map` is the cave, `actors` stand in it, `lights` light it, `hud` lies over it,
//! and `art` paints them all.

mod actors;
mod art;
mod hud;
mod lights;
mod map;

use std::time::Duration;

use actors::Actor;
use art::{Art, Figure, Ground, Palette, TILE, random};
use framewright::{
    glam::{Affine2, IVec2, UVec2, Vec2, ivec2, vec2},
    text::TextError,
    window::{Input, Runner},
    winit::keyboard::KeyCode,
    *,
};
use hud::{Hud, Speech};
use lights::Lights;
use map::{CAMP, Map, SIDE, cell_at, middle_of};

const GEMS_WANTED: u32 = 5;
/// The screen shows at least this many texels, in any window that has as many pixels.
const LEAST_SEEN: UVec2 = UVec2::new(320, 180);
/// In texels a second.
const SPEED: f32 = 64.0;

/// What the player asks for in one frame.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// +X is right, and +Y is down.
    pub walk: IVec2,
    /// Digs, talks, or ends a talk.
    pub act: bool,
}

impl Controls {
    fn read(input: &Input) -> Self {
        let axis = |less, more| i32::from(input.key_held(more)) - i32::from(input.key_held(less));
        Self {
            walk: ivec2(axis(KeyCode::ArrowLeft, KeyCode::ArrowRight), axis(KeyCode::ArrowUp, KeyCode::ArrowDown)),
            act: input.key_pressed(KeyCode::Space),
        }
    }
}

/// All of the game but its window.
pub struct Game {
    art: Art,
    map: Map,
    lights: Lights,
    hud: Hud,
    camera: CameraHandle,
    /// The point in the middle of the screen.
    focus: Vec2,
    player: Actor,
    facing: IVec2,
    others: Vec<Actor>,
    speech: Option<Speech>,
    gems: u32,
    seconds: f32,
}

impl Game {
    /// Fills `scene`, and has the elder speak.
    pub fn new(scene: &mut Scene) -> Result<Self, TextError> {
        let (art, start) = (Art::new(scene)?, middle_of(CAMP));
        let map = Map::new(scene, &art)?;
        let mut game = Self {
            lights: Lights::new(scene, (SIDE * TILE) as f32)?,
            hud: Hud::new(scene, &art)?,
            camera: scene
                .add_camera(Camera::orthographic(1.0).with_mask(LayerMask::DEFAULT).with_background(Color::BLACK))?,
            focus: start,
            player: Actor::new(scene, &art, Figure::Miner, Palette::Blue, start)?,
            facing: IVec2::X,
            others: actors::populate(scene, &art, &map)?,
            speech: None,
            gems: 0,
            seconds: 0.0,
            art,
            map,
        };
        game.act(scene)?;
        Ok(game)
    }

    /// The cell that the player is in, and how many gems they have.
    pub fn progress(&self) -> (IVec2, u32) {
        (cell_at(self.player.feet) - CAMP, self.gems)
    }

    /// Plays on for `delta`, and shows the result in a scene that is drawn `size` pixels large.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        controls: Controls,
        delta: Duration,
        size: UVec2,
    ) -> Result<(), TextError> {
        // A longer step could pass through rock.
        let delta = delta.as_secs_f32().min(0.1);
        self.seconds += delta;
        self.speech.iter_mut().for_each(|speech| speech.seconds += delta);
        let walk = if self.speech.is_some() { IVec2::ZERO } else { controls.walk };
        if walk != IVec2::ZERO {
            self.facing = if walk.x == 0 { walk } else { walk.with_y(0) };
        }
        let step = walk.as_vec2().normalize_or_zero() * SPEED * delta;
        self.player.walk(scene, &self.art, &self.map, step, self.seconds)?;
        if controls.act && self.speech.take().is_none() {
            self.act(scene)?;
        }

        for (index, slime) in (0..).zip(&mut self.others) {
            if slime.figure == Figure::Slime && slime.feet.distance(self.focus) < 400.0 {
                let heading = Vec2::from_angle(std::f32::consts::TAU * random(ivec2(index, self.seconds as i32), 7));
                slime.walk(scene, &self.art, &self.map, heading * 10.0 * delta, self.seconds + index as f32 * 0.3)?;
            }
        }
        let screen = self.follow_player(scene, delta, size)?;
        self.hud.show(scene, format!("{}/{GEMS_WANTED}", self.gems), self.speech, screen)
    }

    /// Talks to whoever is in front of the player, or digs there.
    fn act(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let ahead = self.player.feet + 12.0 * self.facing.as_vec2();
        self.speech = self.others.iter().filter(|other| other.feet.distance(ahead) < 12.0).find_map(|other| {
            let (name, words) = match other.figure {
                Figure::Elder if self.gems >= GEMS_WANTED => {
                    ("Elder Oru", "Five gems! The lamps will burn all winter.")
                }
                Figure::Elder => {
                    ("Elder Oru", "Our lamps burn low. Dig where the rock glints blue, and bring me five gems. (Space)")
                }
                Figure::Miner => {
                    ("Pell", "Walk up to the rock and press Space. Don't mind the slimes, they only glow.")
                }
                Figure::Slime => ("Slime", "Blub."),
                _ => return None,
            };
            Some(Speech { name, words, portrait: self.art.figure(other.figure, other.palette), seconds: 0.0 })
        });
        if self.speech.is_none() && self.map.dig(scene, &self.art, cell_at(ahead))? == Some(Ground::Ore) {
            self.gems += 1;
        }
        Ok(())
    }

    /// Returns how many texels the screen shows.
    fn follow_player(&mut self, scene: &mut Scene, delta: f32, size: UVec2) -> Result<Vec2, SceneError> {
        // It looks a little ahead of the dialogue box.
        let aim = self.player.feet + vec2(0.0, if self.speech.is_some() { 8.0 } else { 0.0 });
        self.focus = aim.lerp(self.focus, (-4.0 * delta).exp());
        let pixel_size = (size / LEAST_SEEN).min_element().max(1);
        let (zoom, screen) = (Affine2::from_scale(Vec2::splat(pixel_size as f32)), size.as_vec2() / pixel_size as f32);
        let seen = Rect { origin: self.focus - screen / 2.0, size: screen };
        scene.update(self.camera, |camera| {
            camera.viewport_from_sprites = zoom * Affine2::from_translation(-seen.origin);
            (camera.pixel_size, camera.viewport_from_hud) = (pixel_size, zoom);
        })?;
        self.lights.cover(scene, seen).map(|()| screen)
    }
}

/// Plays in the runner's window until it is closed.
pub fn play(runner: Runner) -> Result<Report, Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let mut game = Game::new(&mut scene)?;
    let report = runner.run(&mut scene, |frame| {
        Ok(game.update(frame.scene, Controls::read(frame.input), frame.tick.delta(), frame.renderer.size())?)
    })?;
    Ok(report)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", play(Runner::new("Cave"))?);
    Ok(())
}

//! A third-person walk through a village, by day and by night. The gate at the street's end leads to the next one.
//!
//! W, A, S and D walk, and the arrow keys or a drag turn the camera. Space swings the sword, which marks a wall in reach.
//! T hurries the clock.

mod hero;
mod hud;
mod kit;
mod level;

use std::{collections::VecDeque, f32::consts::TAU, time::Duration};

use framewright::{
    glam::{EulerRot, Quat, Vec2, Vec3, vec2, vec3},
    window::{Frame, Runner, UpdateError},
    winit::{event::MouseButton, keyboard::KeyCode},
    *,
};

use self::{hero::Hero, hud::Hud, level::Level};

/// The layer of the hero and the HUD. Marks leave it out, and so does the minimap.
const FIGURES: LayerMask = LayerMask(2);
const MAX_MARKS: usize = 200;

/// What the player asks for in one frame.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// To the camera's right, and forwards.
    pub walk: Vec2,
    /// The camera's, to the left and up, in radians.
    pub turn: Vec2,
    /// Swings the sword once.
    pub cut: bool,
    /// The hours that pass besides the usual ones.
    pub hurry: f32,
}

/// All of the game but its window.
pub struct Game {
    /// How many have been left behind.
    pub village: u32,
    hour: f32,
    elapsed: Duration,
    is_loading: bool,
    level: Level,
    hero: Hero,
    hud: Hud,
    camera: CameraHandle,
    /// The camera's yaw and pitch.
    angles: Vec2,
    sun: LightHandle,
    /// A soft oval, for cuts and for footprints.
    blot: TextureHandle,
    marks: VecDeque<DecalHandle>,
}

impl Game {
    /// Fills `scene`.
    pub fn new(scene: &mut Scene) -> Result<Self, UpdateError> {
        scene.set_environment(Environment::sky(Atmosphere::default()))?;
        scene.set_bounced_light(BouncedLight::default())?;
        let moon = Light::directional(vec3(-0.4, -0.6, 0.7), 1.5).with_color(Color::linear(0.55, 0.7, 1.0));
        let sun = scene.add_light(Light::directional(Vec3::NEG_Y, 120_000.0).with_shadows(Shadows::within(60.0)))?;
        scene.add_light(moon.with_shadows(Shadows::within(40.0)))?;
        let camera = Camera::perspective(0.95).with_background(Background::Sky).with_mask(LayerMask(1 | FIGURES.0));
        let camera = camera
            .with_auto_exposure(AutoExposure::default().with_compensation(0.3))
            .with_ambient_occlusion(AmbientOcclusion::within(0.6));
        let blot = kit::picture(32, |uv| [255, 255, 255, (1200.0 * (0.5 - uv.distance(Vec2::splat(0.5)))) as u8]);
        Ok(Self {
            village: 0,
            hour: 15.5,
            elapsed: Duration::ZERO,
            is_loading: true,
            level: Level::new(scene, 0)?,
            hero: Hero::new(scene)?,
            hud: Hud::new(scene)?,
            camera: scene.add_camera(camera.with_fog(Fog::new(Color::WHITE, 900.0).with_height(0.0, 30.0)))?,
            angles: Vec2::ZERO,
            sun,
            blot: scene.add_texture(Texture::srgb(32, 32, blot))?,
            marks: VecDeque::new(),
        })
    }

    /// Plays on for `delta`, unless a level is loading. `hits` are the answers to its picks.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        renderer: &mut Renderer,
        controls: Controls,
        hits: &[Hit],
        delta: Duration,
    ) -> Result<(), UpdateError> {
        self.is_loading &= !renderer.is_ready() || renderer.counters().is_none_or(|it| it.is_light_settling);
        if self.hero.feet.z < level::GATE.z - 1.0 {
            self.level.group.extend(self.marks.drain(..));
            scene.remove_group(&self.level.group)?;
            self.village += 1;
            (self.level, self.hero.feet, self.is_loading) = (Level::new(scene, self.village)?, Vec3::ZERO, true);
        }
        let (controls, delta) =
            if self.is_loading { Default::default() } else { (controls, delta.min(Duration::from_millis(100))) };
        self.elapsed += delta;
        renderer.set_game_time(self.elapsed);
        self.hour = (self.hour + delta.as_secs_f32() / 20.0 + controls.hurry) % 24.0;
        scene.update(self.sun, |sun| {
            sun.direction = Quat::from_rotation_z(self.hour / 24.0 * TAU) * vec3(0.0, 1.0, -0.9)
        })?;

        self.angles = (self.angles + controls.turn).clamp(vec2(f32::MIN, -1.0), vec2(f32::MAX, 0.5));
        let way = Quat::from_rotation_y(self.angles.x) * vec3(controls.walk.x, 0.0, -controls.walk.y);
        self.hero.update(scene, &self.level, way, controls.cut, delta)?;
        self.follow(scene)?;
        self.leave_marks(scene, renderer, hits)?;
        let progress = self.is_loading.then(|| renderer.progress());
        Ok(self.hud.show(scene, renderer.size().as_vec2(), &self.hero, (self.village, self.hour), progress)?)
    }

    /// Puts the camera over the hero's shoulder, as far back as the walls allow.
    fn follow(&self, scene: &mut Scene) -> Result<(), SceneError> {
        let (head, turn) =
            (self.hero.feet + Vec3::Y * 1.7, Quat::from_euler(EulerRot::YXZ, self.angles.x, self.angles.y, 0.0));
        let boom = (1..=80).map(|step| head + turn * vec3(0.9, 0.1, 4.6) * step as f32 / 80.0);
        let eye = boom.take_while(|&at| !self.level.is_solid(at, 0.2)).last().unwrap_or(head);
        scene.set_camera_pose(self.camera, Transform::from_translation(eye).with_rotation(turn))
    }

    fn leave_marks(&mut self, scene: &mut Scene, renderer: &mut Renderer, hits: &[Hit]) -> Result<(), SceneError> {
        let Hero { feet, heading, .. } = self.hero;
        let blot = |at, normal, size: Vec2, turn, color| {
            let mut decal = Decal::on_surface(self.blot, at, normal, 1.0).turned(turn);
            decal.world_from_decal *= glam::Affine3::from_scale(size.extend(0.3));
            decal.with_color(color).with_receivers(LayerMask::DEFAULT)
        };
        let in_reach = hits.iter().filter(|hit| hit.position.distance(feet) < 3.0);
        let slant = 0.4 + self.elapsed.as_secs_f32().fract();
        let mut new = Vec::from_iter(
            in_reach
                .map(|hit| blot(hit.position, hit.normal, vec2(0.9, 0.07), slant, Color::linear(0.03, 0.015, 0.01))),
        );
        for marker in self.hero.player.markers() {
            if marker == "cut" {
                renderer.pick(renderer.size() / 2);
                continue;
            }
            let foot =
                feet + Quat::from_rotation_y(heading) * vec3(if marker == "left" { -0.1 } else { 0.1 }, 0.0, -0.45);
            new.push(blot(foot, Vec3::Y, vec2(0.14, 0.32), heading, Color::linear(0.03, 0.02, 0.01).with_alpha(0.6)));
        }
        self.marks.extend(scene.add_many(new)?);
        self.marks.drain(..self.marks.len().saturating_sub(MAX_MARKS)).try_for_each(|oldest| scene.remove(oldest))
    }
}

/// What the keys and the mouse ask for.
pub fn read_controls(Frame { input, tick, .. }: &Frame<'_>) -> Controls {
    let held = |key| f32::from(input.key_held(key));
    let arrows =
        vec2(held(KeyCode::ArrowLeft) - held(KeyCode::ArrowRight), held(KeyCode::ArrowUp) - held(KeyCode::ArrowDown));
    let (drag, seconds) =
        (input.cursor_delta() * f32::from(input.button_held(MouseButton::Left)), tick.delta_secs().min(0.1));
    Controls {
        walk: vec2(held(KeyCode::KeyD) - held(KeyCode::KeyA), held(KeyCode::KeyW) - held(KeyCode::KeyS)),
        turn: arrows * 2.0 * seconds - drag * 0.005,
        cut: input.key_pressed(KeyCode::Space),
        hurry: held(KeyCode::KeyT) * 2.0 * seconds,
    }
}

/// Plays in the runner's window until it is closed.
pub fn play(runner: Runner) -> Result<Report, UpdateError> {
    let mut scene = Scene::new();
    let mut game = Game::new(&mut scene)?;
    Ok(runner.run(&mut scene, |frame| {
        let hits = Vec::from_iter(
            frame.renderer.events().filter_map(|it| if let Event::Picked { hit, .. } = it { hit } else { None }),
        );
        let controls = read_controls(frame);
        game.update(frame.scene, frame.renderer, controls, &hits, frame.tick.delta())
    })?)
}

fn main() -> Result<(), UpdateError> {
    println!("{}", play(Runner::new("Village"))?);
    Ok(())
}

//! A whole game: roll to each gem with the arrow keys, jump the sweeper with Space, and stay on the board.
//!
//! `Round` is the rules, which move in fixed steps and know nothing of drawing. `Board` and `Hud`
//! show a round with meshes and with sprites, and `Game` ties them to the clock and the menu.

use std::{f32::consts::FRAC_PI_4, time::Duration};

use framewright::{
    glam::{Affine2, Quat, Vec2, Vec3, Vec3Swizzles, vec2, vec3},
    graph::{Effects, ToneMapper},
    gui::WindowGui,
    window::{Input, Runner},
    winit::keyboard::KeyCode,
    *,
};

const STEP: Duration = Duration::from_millis(20);
const GEMS: usize = 8;
const LIVES: usize = 3;
/// From the middle of the board to its edge, in metres.
const EDGE: f32 = 4.5;
const RADIUS: f32 = 0.35;
const SWEEPER_LENGTH: f32 = 4.2;
/// A corner that the sweeper cannot reach.
const START: Vec3 = vec3(-3.8, RADIUS, 3.8);

/// What the player asks for in one frame.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// +X is right, and +Y is towards the camera.
    pub steer: Vec2,
    /// Jumps, if the ball is on the board.
    pub jump: bool,
    /// Starts again, if the round is over.
    pub restart: bool,
}

impl Controls {
    fn read(input: &Input) -> Self {
        let axis = |less, more| f32::from(input.key_held(more)) - f32::from(input.key_held(less));
        Self {
            steer: vec2(axis(KeyCode::ArrowLeft, KeyCode::ArrowRight), axis(KeyCode::ArrowUp, KeyCode::ArrowDown)),
            jump: input.key_pressed(KeyCode::Space),
            restart: input.key_pressed(KeyCode::Enter),
        }
    }
}

/// The state of play after a whole number of steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Round {
    /// Where the ball is.
    pub ball: Transform,
    velocity: Vec3,
    /// Its origin is the hub, and it points along its +X.
    pub sweeper: Transform,
    /// Gems taken.
    pub score: usize,
    /// Lives left.
    pub lives: usize,
    seconds: f32,
}

impl Round {
    const NEW: Self = Self {
        ball: Transform::from_translation(START),
        velocity: Vec3::ZERO,
        sweeper: Transform::IDENTITY,
        score: 0,
        lives: LIVES,
        seconds: 0.0,
    };

    /// Whether it has been won or lost.
    pub fn is_over(&self) -> bool {
        self.score == GEMS || self.lives == 0
    }

    fn step(&mut self, steer: Vec2, jump: bool) {
        if self.is_over() {
            return;
        }
        let dt = STEP.as_secs_f32();
        self.seconds += dt;
        let turn = Quat::from_rotation_y((1.0 + 0.15 * self.score as f32) * dt);
        self.sweeper.rotation = (turn * self.sweeper.rotation).normalize();

        let push = steer.clamp_length_max(1.0) * 20.0 - self.velocity.xz() * 4.0;
        self.velocity += vec3(push.x, -18.0, push.y) * dt;
        let was_above = self.ball.translation.y >= RADIUS;
        let mut at = self.ball.translation + self.velocity * dt;
        if was_above && at.y <= RADIUS && at.xz().abs().max_element() <= EDGE {
            (at.y, self.velocity.y) = (RADIUS, if jump { 7.0 } else { 0.0 });
        }
        let roll = Quat::from_scaled_axis(Vec3::Y.cross(self.velocity) * dt / RADIUS);
        self.ball = Transform::from_translation(at).with_rotation((roll * self.ball.rotation).normalize());

        let along = self.sweeper.rotation * Vec3::X;
        let nearest = along * at.dot(along).clamp(0.0, SWEEPER_LENGTH) + Vec3::Y * 0.2;
        if at.distance(nearest) < RADIUS + 0.1 || at.y < -6.0 {
            (self.ball, self.velocity, self.lives) = (Self::NEW.ball, Vec3::ZERO, self.lives - 1);
        } else if at.distance(gem_position(self.score)) < RADIUS + 0.4 {
            self.score += 1;
        }
    }
}

/// Where the gem is that follows `score` others.
pub fn gem_position(score: usize) -> Vec3 {
    Quat::from_rotation_y(1.9 * score as f32 - 0.4) * vec3(0.0, 0.55, 3.4 - 0.5 * (score % 3) as f32)
}

struct Board {
    ball: InstanceHandle,
    sweeper: InstanceHandle,
    gem: InstanceHandle,
    glow: LightHandle,
}

impl Board {
    fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let sun = Light::directional(vec3(-2.0, -4.0, -1.5), 2.2).with_color(Color::srgb(255, 240, 220));
        scene.add_light(sun.with_shadows(Shadows::within(22.0)))?;
        scene.set_environment(Environment::default().with_intensity(0.5))?;

        let tile = scene.add_mesh(Mesh::cuboid(vec3(0.97, 0.5, 0.97)))?;
        let light = scene.add_material(Material::color(Color::srgb(110, 150, 180)))?;
        let dark = scene.add_material(Material::color(Color::srgb(80, 115, 155)))?;
        scene.spawn_many((0..81).map(|index| {
            let place = Transform::from_xyz((index % 9 - 4) as f32, -0.25, (index / 9 - 4) as f32);
            (tile, if index % 2 == 0 { light } else { dark }, place)
        }))?;

        let stripes = Texture::srgb(6, 1, [[255, 255, 255, 255], [255, 170, 30, 255]].repeat(3).concat());
        let stripes = scene.add_texture(stripes.with_sampler(Sampler::PIXELATED))?;
        let mut spawn = |mesh, material| {
            let (mesh, material) = (scene.add_mesh(mesh)?, scene.add_material(material)?);
            scene.spawn(mesh, material, Transform::IDENTITY)
        };
        let glowing = |r, g, b| Material::color(Color::GRAY).with_emissive(Color::linear(r, g, b));
        spawn(Mesh::sphere(0.42), Material::color(Color::srgb(50, 55, 70)).with_roughness(0.3))?;
        Ok(Self {
            ball: spawn(Mesh::sphere(RADIUS), Material::default().with_texture(stripes).with_roughness(0.3))?,
            sweeper: spawn(Mesh::cuboid(vec3(SWEEPER_LENGTH, 0.2, 0.2)), glowing(2.5, 0.05, 0.08))?,
            gem: spawn(Mesh::cube(0.4), glowing(0.0, 1.3, 0.4))?,
            glow: scene.add_light(Light::point(Vec3::ZERO, 1.0).with_color(Color::GREEN).with_range(3.0))?,
        })
    }

    /// Shows the moment that lies `alpha` of the way from one step to the next.
    fn show(&self, scene: &mut Scene, [before, after]: &[Round; 2], alpha: f32) -> Result<(), SceneError> {
        // A ball that starts again must not be seen on its way there.
        let ball = if before.lives == after.lives { before.ball.lerp(after.ball, alpha) } else { after.ball };
        scene.set_transform(self.ball, ball)?;
        let sweeper = before.sweeper.lerp(after.sweeper, alpha);
        let middle = sweeper.rotation * vec3(SWEEPER_LENGTH / 2.0, 0.2, 0.0);
        scene.set_transform(self.sweeper, sweeper.with_translation(middle))?;

        let seconds = before.seconds + (after.seconds - before.seconds) * alpha;
        let spin = Quat::from_rotation_y(2.0 * seconds) * Quat::from_rotation_arc(Vec3::ONE.normalize(), Vec3::Y);
        let at = gem_position(after.score);
        scene.set_transform(self.gem, Transform::from_translation(at).with_rotation(spin))?;
        scene.update(self.glow, |glow| glow.position = at)
    }
}

/// A row of hearts and a row of gems, in a plane that is `Hud::HEIGHT` high whatever the window's size.
struct Hud {
    hearts: Vec<SpriteHandle>,
    gems: Vec<SpriteHandle>,
}

impl Hud {
    const HEIGHT: f32 = 720.0;

    fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let art = [".##.##.", "#######", "#######", ".#####.", "..###..", "...#..."];
        let texels: Vec<u8> =
            art.concat().bytes().flat_map(|it| [255, 255, 255, if it == b'#' { 255 } else { 0 }]).collect();
        let heart = scene.add_texture(Texture::srgb(7, 6, texels).with_sampler(Sampler::PIXELATED))?;
        let heart = Sprite::new(heart).with_size(vec2(42.0, 36.0));
        let gem = Sprite::solid(Color::WHITE, Vec2::splat(20.0)).with_rotation(FRAC_PI_4);
        Ok(Self {
            hearts: scene.add_sprites((0..LIVES).map(|index| (heart, vec2(50.0 + 54.0 * index as f32, 46.0))))?,
            gems: scene.add_sprites((0..GEMS).map(|index| (gem, Self::slot(index))))?,
        })
    }

    fn slot(index: usize) -> Vec2 {
        vec2(44.0 + 36.0 * index as f32, 100.0)
    }

    fn show(&self, scene: &mut Scene, round: &Round, delta: Duration) -> Result<(), SceneError> {
        let rows =
            [(&self.hearts, round.lives, Color::linear(1.0, 0.03, 0.06)), (&self.gems, round.score, Color::GREEN)];
        for (sprites, lit, color) in rows {
            for (index, &sprite) in sprites.iter().enumerate() {
                scene.update(sprite, |it| it.tint = if index < lit { color } else { Color::WHITE.with_alpha(0.1) })?;
            }
        }
        // A gem that was just taken flies to its slot.
        for (index, &gem) in self.gems.iter().enumerate() {
            let left = (-6.0 * delta.as_secs_f32()).exp();
            scene.set_sprite_position(gem, Self::slot(index).lerp(scene.sprite_position(gem)?, left))?;
        }
        Ok(())
    }
}

/// All of the game but its window.
pub struct Game {
    /// Before and after the latest step.
    rounds: [Round; 2],
    clock: FixedStep,
    /// A frame may run no step, so a key press waits here for one.
    jump: bool,
    camera: CameraHandle,
    board: Board,
    hud: Hud,
}

impl Game {
    /// Fills `scene`, and starts the first round.
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let camera = Camera::perspective(0.62).looking_at(vec3(0.0, 10.0, 11.0), vec3(0.0, -0.8, 0.0));
        Ok(Self {
            rounds: [Round::NEW; 2],
            clock: FixedStep::new(STEP),
            jump: false,
            camera: scene.add_camera(camera.with_background(Color::srgb(52, 58, 88)))?,
            board: Board::new(scene)?,
            hud: Hud::new(scene)?,
        })
    }

    /// The post-processing that it is meant to be seen with.
    pub fn effects() -> Effects {
        Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Neutral)
    }

    /// The state after the latest step.
    pub fn round(&self) -> &Round {
        &self.rounds[1]
    }

    /// Plays on for `delta`, and shows the result in a scene that is drawn `size` pixels large.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        controls: Controls,
        delta: Duration,
        size: Vec2,
    ) -> Result<(), SceneError> {
        if controls.restart && self.round().is_over() {
            self.rounds = [Round::NEW; 2];
        }
        let score = self.round().score;
        self.jump |= controls.jump;
        for _ in 0..self.clock.advance(delta) {
            self.rounds[0] = self.rounds[1];
            self.rounds[1].step(controls.steer, std::mem::take(&mut self.jump));
        }

        let zoom = size.y.max(1.0) / Hud::HEIGHT;
        scene.update(self.camera, |it| it.viewport_from_sprites = Affine2::from_scale(Vec2::splat(zoom)))?;
        for taken in score..self.round().score {
            if let Some(pixel) = scene.get(self.camera)?.project(gem_position(taken), size) {
                scene.set_sprite_position(self.hud.gems[taken], pixel / zoom)?;
            }
        }
        self.board.show(scene, &self.rounds, self.clock.alpha())?;
        self.hud.show(scene, self.round(), delta)
    }

    /// Shows the time, and the result once there is one. Returns whether the player asked for another round.
    pub fn menu(&self, ui: &mut egui::Ui) -> bool {
        let Round { score, seconds, .. } = *self.round();
        let text = |text: String, size| egui::RichText::new(text).size(size).color(egui::Color32::WHITE);
        egui::Area::new(ui.make_persistent_id("status")).anchor(egui::Align2::RIGHT_TOP, [-20.0, 16.0]).show(
            ui.ctx(),
            |ui| {
                ui.with_layout(egui::Layout::top_down(egui::Align::Max), |ui| {
                    ui.add(egui::Label::new(text(format!("{seconds:.1} s"), 28.0)).extend());
                    ui.add(egui::Label::new(text("Arrows roll, Space jumps".into(), 13.0)).extend());
                });
            },
        );
        let result = |ui: &mut egui::Ui| {
            ui.set_width(260.0);
            ui.label(text(if score == GEMS { "You win!" } else { "Game over" }.into(), 32.0));
            ui.label(text(format!("{score} of {GEMS} gems in {seconds:.1} s"), 16.0));
            ui.add_space(8.0);
            ui.add_sized([260.0, 40.0], egui::Button::new(text("Play again (Enter)".into(), 16.0))).clicked()
        };
        self.round().is_over()
            && egui::Modal::new(ui.make_persistent_id("result"))
                .show(ui.ctx(), |ui| ui.vertical_centered(result).inner)
                .inner
    }
}

/// Plays in the runner's window until it is closed.
pub fn play(runner: Runner) -> Result<Report, Box<dyn std::error::Error>> {
    let (mut scene, mut gui) = (Scene::new(), WindowGui::default());
    let mut game = Game::new(&mut scene)?;
    let report = runner.run(&mut scene, |frame| {
        if frame.tick.frame() == 0 {
            frame.renderer.set_graph(Game::effects().graph()?)?;
        }
        let mut controls = Controls::read(frame.input);
        gui.run(frame, |ui, _| controls.restart |= game.menu(ui))?;
        Ok(game.update(frame.scene, controls, frame.tick.delta(), frame.renderer.size().as_vec2())?)
    })?;
    Ok(report)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", play(Runner::new("Sweeper"))?);
    Ok(())
}

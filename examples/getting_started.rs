//! The program that `docs/getting-started.md` builds: a walk among pyramids, around a model.
//!
//! Give it a glTF file to show, or it makes a windmill. Click to look around, walk with W, A, S and D, and press Esc to
//! get the cursor back. Q quits, and saves `report.html`.

use std::error::Error;

use framewright::{
    Camera, CameraHandle, Color, Light, Material, Mesh, Rect, Report, Sampler, Scene, SceneError, Shadows, Sprite,
    SpriteHandle, Texture, Tick, Transform,
    glam::{Quat, Vec2, Vec3, vec2, vec3},
    model::{AnimationPlayer, Channel, Interpolation, Keys, Model, ModelBuilder, ModelInstance},
    window::{Frame, Input, Runner},
    winit::{
        event::{MouseButton, WindowEvent},
        keyboard::KeyCode,
        window::CursorGrabMode,
    },
};

fn main() -> Result<(), Box<dyn Error>> {
    let mut scene = Scene::new();
    let sky = Color::srgb(150, 195, 235);
    let camera = Camera::perspective(0.9).looking_at(vec3(0.0, 1.7, 7.0), vec3(0.0, 1.7, 0.0));
    let camera = scene.add_camera(camera.with_background(sky))?;
    scene.add_light(Light::directional(vec3(1.0, -1.2, -0.6), 2.0).with_shadows(Shadows::within(30.0)))?;

    add_pyramids(&mut scene)?;
    add_ground(&mut scene)?;
    let model = match std::env::args_os().nth(1) {
        Some(path) => Model::load(path)?,
        None => windmill()?,
    };
    let mut exhibit = Exhibit::new(&mut scene, &model)?;
    let mut walker = Walker { camera, position: vec3(0.0, 1.7, 7.0), yaw: 0.0, pitch: 0.0 };
    let mut is_grabbed = false;
    let coin = add_coin(&mut scene)?;

    let report = Runner::new("Getting started").run(&mut scene, |frame| {
        if frame.input.key_pressed(KeyCode::KeyQ) {
            frame.exit();
        }
        exhibit.animate(frame.scene, frame.tick)?;
        is_grabbed = grab_cursor(frame, is_grabbed);
        if is_grabbed {
            walker.walk(frame.scene, frame.input, frame.tick)?;
        }
        spin_coin(frame.scene, coin, frame.tick)?;
        Ok(())
    })?;
    println!("{report}");
    save_report(&report)?;
    Ok(())
}

fn add_pyramids(scene: &mut Scene) -> Result<(), SceneError> {
    let base = [vec3(-1.0, 0.0, 1.0), vec3(1.0, 0.0, 1.0), vec3(1.0, 0.0, -1.0), vec3(-1.0, 0.0, -1.0)];
    let positions = base.into_iter().chain([vec3(0.0, 1.4, 0.0)]).collect();
    let sides = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
    let pyramid = scene.add_mesh(Mesh::new(positions, sides.concat()))?;
    let clay = scene.add_material(Material::color(Color::srgb(215, 130, 80)).with_roughness(0.9))?;

    for (x, z, size) in [(-3.5, 0.0, 1.0), (4.5, -3.0, 1.8), (-5.0, -12.0, 2.6)] {
        scene.spawn(pyramid, clay, Transform::from_xyz(x, 0.0, z).with_scale(Vec3::splat(size)))?;
    }
    Ok(())
}

fn add_ground(scene: &mut Scene) -> Result<(), SceneError> {
    let (light, dark) = ([205, 190, 150, 255], [180, 162, 122, 255]);
    let texel = |index: u32| if (index % 64 < 32) == (index / 64 < 32) { light } else { dark };
    let tiles = scene.add_texture(Texture::srgb(64, 64, (0..64 * 64).flat_map(texel).collect::<Vec<u8>>()))?;
    let paving = scene.add_material(Material::default().with_texture(tiles).with_roughness(1.0))?;

    let mut ground = Mesh::plane(60.0);
    ground.uvs.iter_mut().for_each(|uv| *uv *= 30.0);
    let ground = scene.add_mesh(ground)?;
    scene.spawn(ground, paving, Transform::IDENTITY)?;
    Ok(())
}

struct Exhibit {
    copy: ModelInstance,
    player: AnimationPlayer,
}

impl Exhibit {
    fn new(scene: &mut Scene, model: &Model) -> Result<Self, SceneError> {
        // Files come in all sizes. Make this one 4 metres at its longest, and stand it on the ground.
        let bounds = model.bounds().unwrap_or_default();
        let scale = 4.0 / (bounds.max - bounds.min).max_element().max(0.001);
        let foot = bounds.center().with_y(bounds.min.y);
        let place = Transform::from_translation(-foot * scale).with_scale(Vec3::splat(scale));

        let assets = scene.add_model(model)?;
        let copy = scene.spawn_model(&assets, place)?;
        let mut player = AnimationPlayer::new();
        if let Some(animation) = model.animations().first() {
            player.play(animation);
        }
        Ok(Self { copy, player })
    }

    fn animate(&mut self, scene: &mut Scene, tick: Tick) -> Result<(), SceneError> {
        self.player.advance(tick.delta());
        self.player.apply(&mut self.copy)?;
        scene.update_model(&mut self.copy)
    }
}

/// A click grabs the cursor. Esc lets it go, and so does a switch to another window. Returns whether it is grabbed.
fn grab_cursor(frame: &Frame<'_>, mut is_grabbed: bool) -> bool {
    let Frame { window, input, .. } = frame;
    let grab = |mode| window.set_cursor_grab(mode).is_ok();
    if input.key_pressed(KeyCode::Escape) || input.events().contains(&WindowEvent::Focused(false)) {
        grab(CursorGrabMode::None);
        is_grabbed = false;
        window.set_cursor_visible(true);
    } else if input.button_pressed(MouseButton::Left) {
        // X11 cannot lock the cursor, and macOS cannot confine it.
        is_grabbed = grab(CursorGrabMode::Locked) || grab(CursorGrabMode::Confined);
        window.set_cursor_visible(!is_grabbed);
    }
    is_grabbed
}

struct Walker {
    camera: CameraHandle,
    position: Vec3,
    yaw: f32,
    pitch: f32,
}

impl Walker {
    fn walk(&mut self, scene: &mut Scene, input: &Input, tick: Tick) -> Result<(), SceneError> {
        let turn = 0.002 * input.mouse_motion();
        self.yaw -= turn.x;
        self.pitch = (self.pitch - turn.y).clamp(-1.5, 1.5);
        let heading = Quat::from_rotation_y(self.yaw);

        let axis = |less, more| f32::from(input.key_held(more)) - f32::from(input.key_held(less));
        let step = vec3(axis(KeyCode::KeyA, KeyCode::KeyD), 0.0, axis(KeyCode::KeyW, KeyCode::KeyS));
        self.position += heading * step.normalize_or_zero() * 4.0 * tick.delta_secs();

        let rotation = heading * Quat::from_rotation_x(self.pitch);
        scene.set_camera_pose(self.camera, Transform::from_translation(self.position).with_rotation(rotation))
    }
}

/// The sheet is a row of six cells, each 16 texels square.
fn cell(index: u32) -> Rect {
    Rect::new(16.0 * (index % 6) as f32, 0.0, 16.0, 16.0)
}

fn add_coin(scene: &mut Scene) -> Result<SpriteHandle, SceneError> {
    let texel = |index: u32| {
        let (x, y) = (index % 96, index / 96);
        let radii = vec2([7.0, 5.5, 3.5, 1.5, 3.5, 5.5][x as usize / 16], 7.0);
        match ((vec2((x % 16) as f32, y as f32) - 7.5) / radii).length() {
            ..0.7 => [255, 215, 70, 255],
            0.7..1.0 => [190, 120, 20, 255],
            _ => [0; 4],
        }
    };
    let sheet = Texture::srgb(96, 16, (0..96 * 16).flat_map(texel).collect::<Vec<u8>>());
    let sheet = scene.add_texture(sheet.with_sampler(Sampler::PIXELATED))?;
    scene.add_sprite(Sprite::new(sheet).with_region(cell(0)).with_size(Vec2::splat(96.0)), vec2(72.0, 72.0))
}

fn spin_coin(scene: &mut Scene, coin: SpriteHandle, tick: Tick) -> Result<(), SceneError> {
    scene.update(coin, |coin| coin.region = Some(cell((10.0 * tick.elapsed_secs()) as u32)))
}

fn save_report(report: &Report) -> std::io::Result<()> {
    framewright::write_file("report.html", |file| report.write_html(file))
}

/// A model made in code, for when no file is given: a tower, and three sails on a hub that turns.
fn windmill() -> Result<Model, SceneError> {
    let mut model = ModelBuilder::new();
    let plaster = model.add_material(Material::color(Color::srgb(235, 230, 220)))?;
    let canvas = model.add_material(Material::color(Color::srgb(190, 50, 45)))?;

    let walls = model.add_mesh(Mesh::cuboid(vec3(0.8, 3.0, 0.8)))?;
    let tower = model.add_node("tower", None, Transform::from_xyz(0.0, 1.5, 0.0))?;
    model.attach_mesh(tower, walls, plaster)?;

    let blade = model.add_mesh(Mesh::cuboid(vec3(0.3, 1.4, 0.04)))?;
    let hub = model.add_node("hub", Some(tower), Transform::from_xyz(0.0, 1.2, 0.5))?;
    let thirds = [0.0, 1.0, 2.0, 3.0].map(|third| Quat::from_rotation_z(f32::to_radians(120.0 * third)));
    for &turn in &thirds[..3] {
        let place = Transform::from_rotation(turn).with_translation(turn * vec3(0.0, 0.7, 0.0));
        let sail = model.add_node("sail", Some(hub), place)?;
        model.attach_mesh(sail, blade, canvas)?;
    }

    let turning = Channel::new(hub, Interpolation::Linear, [0.0, 2.0, 4.0, 6.0], Keys::Rotation(thirds.into()));
    model.add_animation("Turn", [turning])?;
    Ok(model.build())
}

//! Scenes whose right pixels follow from arithmetic, and not from a stored picture.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use anyhow::Result;
use framewright::{
    AlphaMode, Billboards, Blend, CameraHandle, Color, InstanceData, LayerMask, Light, Material, Mesh, MorphTarget,
    Quad, Sampler, Shadows, Specular, Sprite, TexelFormat, Texture, Transform,
    glam::{Affine3, Vec2, Vec3, vec2, vec3},
};

use super::{
    expected::{Expected, SIDE, camera},
    stage::Stage,
};

type Build = fn(&mut Stage, CameraHandle) -> Result<Expected>;

pub const SCENES: [(&str, Build); 7] = [
    ("instances", instances),
    ("textures", textures),
    ("blending", blending),
    ("sun", sun),
    ("lamp", lamp),
    ("cameras", cameras),
    ("stereo", stereo),
];

/// How far a point is outside a square. It is negative inside.
fn outside(point: Vec2, center: Vec2, side: f32) -> f32 {
    (point - center).abs().max_element() - side / 2.0
}

fn grey(level: f32) -> Color {
    Color::linear(level, level, level)
}

/// A thousand tinted dots in 32 materials, some behind a wall. Then the wall slides, and every third dot moves.
fn instances(stage: &mut Stage, _: CameraHandle) -> Result<Expected> {
    let place = |dot: usize, has_moved: bool| {
        vec2((dot % 32) as f32, (dot / 32) as f32) * 4.0 - 63.0 + if has_moved { 2.0 } else { 0.0 }
    };
    let (paint, tint) = (|dot: usize| 0.2 + (dot % 32) as f32 / 40.0, |dot: usize| 0.2 + (dot / 32) as f32 / 40.0);
    let scene = &mut stage.scene;
    let mesh = scene.add_mesh(Mesh::quad(2.0, 2.0))?;
    let paints = scene.add_many((0..32).map(|dot| Material::unlit(Color::linear(paint(dot), 1.0, 1.0))))?;
    let at = |dot, has_moved| Transform::from_translation(place(dot, has_moved).extend(0.0));
    let dots = scene.spawn_many((0..1024).map(|dot| (mesh, paints[dot % 32], at(dot, false))))?;
    for (dot, &instance) in dots.iter().enumerate() {
        scene.set_instance_data(instance, InstanceData::tinted(Color::linear(1.0, tint(dot), 0.0)))?;
    }
    let wall = stage.square(Material::unlit(Color::BLUE), 65.0, vec3(-30.0, 20.0, 9.0))?;
    stage.draw()?;
    stage.scene.set_transform(wall, Transform::from_xyz(20.0, -10.0, 9.0))?;
    stage.scene.set_transforms((0..1024).step_by(3).map(|dot| (dots[dot], at(dot, true))))?;

    let is_multisampled = stage.samples > 1;
    Ok(Box::new(move |point| {
        let cell = ((point + 64.0) / 4.0).as_uvec2();
        let dot = (32 * cell.y + cell.x) as usize;
        let is_dot = outside(point, place(dot, dot.is_multiple_of(3)), 2.0) < 0.0;
        let behind = if is_dot { Color::linear(paint(dot), tint(dot), 0.0) } else { Color::BLACK };
        // The wall's edges run through the centres of pixels, and so between their samples.
        let is_corner = (point - vec2(20.0, -10.0)).abs().min_element() == 32.5;
        match outside(point, vec2(20.0, -10.0), 65.0) {
            0.0 => (is_multisampled && !is_corner).then(|| Color::linear(behind.r / 2.0, behind.g / 2.0, 0.5)),
            ..0.0 => Some(Color::BLUE),
            _ => Some(behind),
        }
    }))
}

/// In each quarter: an edited texture, mipmaps of a chequerboard, a compressed block, and a cut-out.
fn textures(stage: &mut Stage, _: CameraHandle) -> Result<Expected> {
    let [red, green, blue, white] = [Color::RED, Color::GREEN, Color::BLUE, Color::WHITE].map(Color::to_srgb);
    let column = |top: [u8; 4], bottom| Texture::srgb(1, 2, [top, bottom].concat()).with_sampler(Sampler::PIXELATED);
    let chequers = (0..256 * 256).flat_map(|at| if (at + at / 256) % 2 == 0 { white } else { [0, 0, 0, 255] });
    // Red and blue in 16 bits, and then two rows of each.
    let block = Texture::srgb(4, 4, [0, 0xF8, 0x1F, 0, 0, 0, 0x55, 0x55]).with_format(TexelFormat::Bc1);
    let textures = stage.scene.add_many([
        column(red, red),
        Texture::srgb(256, 256, Vec::from_iter(chequers)),
        block.with_sampler(Sampler::PIXELATED),
        column([0, 255, 0, 0], green),
    ])?;
    let quarters = [
        (vec2(-32.0, 32.0), [Color::RED, Color::BLUE]),
        (vec2(32.0, 32.0), [grey(0.5); 2]),
        (vec2(-32.0, -32.0), [Color::RED, Color::BLUE]),
        (vec2(32.0, -32.0), [Color::BLACK, Color::GREEN]),
    ];
    for (quarter, (&texture, (center, _))) in textures.iter().zip(quarters).enumerate() {
        let mode = if quarter == 3 { AlphaMode::Mask(0.5) } else { AlphaMode::Opaque };
        let material = Material::unlit(Color::WHITE).with_texture(texture).with_alpha_mode(mode);
        stage.square(material, 32.0, center.extend(0.0))?;
    }
    stage.draw()?;
    stage.scene.set_texels(textures[0], [0, 1], [1, 1], &blue)?;
    Ok(Box::new(move |point| match quarters.iter().find(|(center, _)| outside(point, *center, 32.0) < 0.0) {
        Some((center, halves)) => ((point.y - center.y).abs() > 2.0).then(|| halves[usize::from(point.y < center.y)]),
        None => Some(Color::BLACK),
    }))
}

/// Panes that were added from the front, a glowing particle among them, and a sprite over all.
fn blending(stage: &mut Stage, _: CameraHandle) -> Result<Expected> {
    let panes =
        [(vec3(-16.0, 0.0, 1.0), Color::RED), (vec3(0.0, 16.0, 5.0), Color::GREEN), (Vec3::Z * 9.0, Color::BLUE)];
    for (center, color) in panes.into_iter().rev() {
        stage.square(Material::unlit(color.with_alpha(0.5)).with_alpha_mode(AlphaMode::Blend), 48.0, center)?;
    }
    let glow = stage.scene.add_billboards(Billboards::new(Blend::Add))?;
    stage.scene.set_quads(glow, [Quad::new(vec3(16.0, -16.0, 7.0), 32.0, grey(0.25))])?;
    stage.scene.add_sprite(Sprite::solid(Color::WHITE.with_alpha(0.5), Vec2::splat(16.0)), Vec2::splat(64.0))?;
    Ok(Box::new(move |point| {
        let share = |center: Vec3, side| if outside(point, center.truncate(), side) < 0.0 { 0.5 } else { 0.0 };
        let over = |light: Vec3, (center, color): (Vec3, Color)| light.lerp(color.rgb(), share(center, 48.0));
        let light = over(over(Vec3::ZERO, panes[0]), panes[1]) + 0.5 * share(vec3(16.0, -16.0, 7.0), 32.0);
        Some(Color::from(over(light, panes[2]).lerp(Vec3::ONE, share(Vec3::ZERO, 16.0)).extend(1.0)))
    }))
}

/// A matt white floor, and a red square of side 24 that a morph target and a joint have moved to `center`.
fn floor_and_puppet(stage: &mut Stage, center: Vec3) -> Result<()> {
    let matt = Specular::new(0.0, Color::WHITE);
    stage.square(Material::color(Color::WHITE).with_specular(matt), SIDE as f32, Vec3::ZERO)?;
    let mut mesh = Mesh::quad(24.0, 24.0);
    (mesh.joints, mesh.joint_weights) = (vec![[1, 0, 0, 0]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    mesh.morph_targets = vec![MorphTarget::new(vec![Vec3::X * 20.0; 4])];
    let puppet = stage.place(mesh, Material::unlit(Color::RED), Vec3::ZERO)?;
    Ok(stage.scene.set_pose(
        puppet,
        &[Affine3::IDENTITY, Affine3::from_translation(center - Vec3::X * 10.0)],
        &[0.5],
    )?)
}

/// The floor gets so many `lux`, but for a square of shadow with a soft edge.
fn lit_floor(puppet: Vec3, shadow: (Vec2, f32), lux: impl Fn(Vec2) -> f32 + 'static) -> Expected {
    Box::new(move |point| match outside(point, shadow.0, shadow.1) {
        _ if outside(point, puppet.truncate(), 24.0) < 0.0 => Some(Color::RED),
        ..-4.0 => Some(Color::BLACK),
        4.0.. => Some(grey(lux(point) / PI)),
        _ => None,
    })
}

fn sun(stage: &mut Stage, _: CameraHandle) -> Result<Expected> {
    let puppet = vec3(-20.0, 10.0, 32.0);
    floor_and_puppet(stage, puppet)?;
    stage.scene.add_light(Light::directional(vec3(1.0, 0.0, -1.0), 2.0).with_shadows(Shadows::within(150.0)))?;
    Ok(lit_floor(puppet, (vec2(12.0, 10.0), 24.0), |_| 2.0 * FRAC_1_SQRT_2))
}

fn lamp(stage: &mut Stage, _: CameraHandle) -> Result<Expected> {
    let (puppet, lamp, candela) = (vec3(-16.0, 0.0, 30.0), vec3(-40.0, 0.0, 60.0), 9000.0);
    floor_and_puppet(stage, puppet)?;
    stage.scene.add_light(Light::point(lamp, candela).with_shadows(Shadows::within(200.0)))?;
    Ok(lit_floor(puppet, (vec2(8.0, 0.0), 48.0), move |point| {
        candela * lamp.z / lamp.distance(point.extend(0.0)).powi(3)
    }))
}

/// A screen that shows what a second camera sees in the same frame.
fn cameras(stage: &mut Stage, main: CameraHandle) -> Result<Expected> {
    let texture = stage.scene.add_texture(Texture::render_target(64, 64))?;
    stage.scene.update(main, |camera| camera.mask = LayerMask::DEFAULT)?;
    stage.scene.add_camera(camera(64.0).with_target(texture).with_background(Color::BLUE))?;
    let subject = stage.square(Material::unlit(Color::RED), 16.0, vec3(-16.0, 16.0, 0.0))?;
    stage.scene.update(subject, |instance| instance.mask = LayerMask(2))?;
    stage.square(Material::unlit(Color::WHITE).with_texture(texture), 64.0, vec3(20.0, 0.0, 1.0))?;
    Ok(Box::new(|point| {
        let squares = [(vec2(4.0, 16.0), 16.0, Color::RED), (vec2(20.0, 0.0), 64.0, Color::BLUE)];
        Some(squares.iter().find(|square| outside(point, square.0, square.1) < 0.0).map_or(Color::BLACK, |it| it.2))
    }))
}

/// Each eye sees a square 4 units towards the other.
fn stereo(stage: &mut Stage, camera: CameraHandle) -> Result<Expected> {
    stage.scene.update(camera, |camera| camera.eye_separation = Some(8.0))?;
    stage.square(Material::unlit(Color::GREEN), 16.0, Vec3::Y * 20.0)?;
    Ok(Box::new(|point| {
        let is_inside = outside(point.with_x(point.x.abs()), vec2(28.0, 20.0), 16.0) < 0.0;
        Some(if is_inside { Color::GREEN } else { Color::BLACK })
    }))
}

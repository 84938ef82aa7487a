//! One scene, built and edited from C and from Rust, gives the same pixels.

use std::{error::Error, f32::consts::PI, time::Duration};

use framewright::{
    glam::{Vec2, Vec3},
    graph::{Effects, ToneMapper},
    model::{AnimationPlayer, Model},
    text::{Font, Text, Typesetter},
    *,
};
use framewright_testbed::keep;

use crate::program::{Compiled, WINDMILL, succeed};

const TINTED: &str =
    "fn shade(surface: Surface) -> vec4f { return params.tint * textureSample(tiles, tiles_sampler, surface.uv); }";

fn from_rust() -> Result<[Image; 2], Box<dyn Error>> {
    let mut renderer = Renderer::new(Target::offscreen([320, 180]), Config::default())?;
    let scene = &mut Scene::new();
    let view = Camera::default().looking_at(Vec3::new(0.0, 3.0, 7.0), Vec3::Y).with_background(Background::Sky);
    let camera = scene.add_camera(view.with_ev100(0.0).with_fog(Fog::new(Color::WHITE, 60.0)))?;
    let shadows = Shadows::within(50.0).with_resolution(256);
    scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -1.0), PI).with_shadows(shadows))?;
    scene.add_light(Light::spot(Vec3::splat(2.0), Vec3::NEG_Y, 0.5, 30.0).with_color(Color::BLUE).with_range(5.0))?;
    scene.set_environment(Environment::sky(Atmosphere::default().with_haze(3.0)))?;

    let mut tiles = Texture::srgb(2, 2, [[255; 4], [200, 40, 40, 255], [40, 40, 200, 255], [255; 4]].concat());
    tiles.sampler.magnify = Filter::Nearest;
    let tiles = scene.add_texture(tiles)?;
    let corners = [[0.0, 0.0], [0.0, 4.0], [4.0, 4.0], [4.0, 0.0]].map(Vec2::from);
    let positions = corners.map(|uv| Vec3::new(3.0 * uv.x - 6.0, 0.0, 3.0 * uv.y - 6.0));
    let floor = scene.add_mesh(Mesh::new(positions.into(), vec![0, 1, 2, 0, 2, 3]).with_uvs(corners.into()))?;
    let ball = scene.add_mesh(Mesh::sphere(0.5))?;
    let cuboid = scene.add_mesh(Mesh::cuboid(Vec3::new(0.5, 1.0, 0.5)))?;
    let tiled = scene.add_material(Material::default().with_texture(tiles).with_roughness(0.9))?;
    let varnished = scene.add_material(Material::color(Color::RED).with_clearcoat(Clearcoat::new(1.0, 0.0)))?;
    let shading = CustomShading::new(scene.add_shader(Shader::new("tinted", TINTED))?);
    let custom = scene
        .add_material(Material::custom(shading.with_parameter("tint", Color::GREEN).with_texture("tiles", tiles)))?;

    let ground = scene.spawn(floor, tiled, Transform::IDENTITY)?;
    let pillar = scene.spawn(cuboid, custom, Transform::from_xyz(3.0, 0.5, 0.0))?;
    let balls = scene.spawn_many([-4.0, -3.0, -2.0].map(|x| (ball, varnished, Transform::from_xyz(x, 0.5, 1.0))))?;
    let model = Model::load(WINDMILL)?;
    let assets = scene.add_model(&model)?;
    let (mut mill, mut player) = (scene.spawn_model(&assets, Transform::IDENTITY)?, AnimationPlayer::new());
    player.play(&model.animations()[0]);
    player.advance(Duration::from_millis(250));
    player.apply(&mut mill)?;
    scene.update_model(&mut mill)?;

    let set = scene.add_billboards(Billboards::new(Blend::Add))?;
    let first = Quad::new(Vec3::new(2.0, 2.0, 0.0), 0.25, Color::linear(4.0, 2.0, 0.0));
    scene.set_quads(set, [first, Quad::new(Vec3::new(3.0, 2.5, 0.0), 0.5, Color::linear(0.0, 2.0, 4.0))])?;
    scene.add_decal(Decal::on_surface(None, 2.0 * Vec3::Z, Vec3::Y, 1.0).with_color(Color::GREEN))?;
    scene.add_outline(Outline::around([pillar], Color::WHITE, 2.0))?;
    let wire = Lines::new(3.0).line(Vec3::new(-4.0, 3.0, 0.0), Vec3::new(4.0, 3.0, 0.0), Color::RED);
    let lines = scene.add_lines(wire.clone())?;
    let icon = Sprite::new(tiles).with_size(Vec2::splat(20.0));
    let sprites = scene.add_sprites([20.0, 50.0].map(|x| (icon, Vec2::new(x, 160.0))))?;
    let mut typesetter = Typesetter::new(Font::default());
    let words = Text::new("Größe", 16.0).then(" 1", Color::RED).then("2", Color::WHITE).with_outline(Color::BLACK, 1.0);
    let label = typesetter.add(scene, words, Vec2::splat(8.0))?;
    let built = renderer.render_image(scene)?;

    scene.set_transforms(balls.iter().copied().zip([-4.0, -3.0, -2.0].map(|x| Transform::from_xyz(x, 1.5, 0.0))))?;
    scene.set_instance_data(ground, InstanceData::tinted(Color::linear(1.0, 1.0, 0.5)))?;
    scene.set_instance_data(balls[0], InstanceData::tinted(Color::linear(0.2, 1.0, 1.0)))?;
    scene.remove(balls[1])?;
    scene.set_parameter(custom, "tint", Color::BLUE)?;
    mill.set_transform(Transform::from_rotation_y(0.5))?;
    scene.set_model_variant(&assets, &mut mill, Some(0))?;
    scene.set_camera_pose(camera, Transform::from_xyz(1.0, 3.0, 7.0).looking_at(Vec3::Y))?;
    typesetter.update(scene, label, |text| *text = Text::new("Edited", 16.0).with_outline(Color::BLACK, 1.0))?;
    typesetter.set_position(scene, label, Vec2::new(200.0, 8.0))?;
    scene.set_texels(tiles, [1, 0], [1, 1], &[0, 200, 0, 255])?;
    scene.set_mesh_range(floor, 0, 0, &Mesh::new(vec![Vec3::new(-6.0, 2.0, -6.0)], Vec::new()))?;
    scene.set_sprite_positions(sprites.into_iter().zip([20.0, 50.0].map(|x| Vec2::new(x, 140.0))))?;
    scene.update(set, |set| set.blend = Blend::Alpha)?;
    scene.remove(lines)?;
    scene.draw_lines(&wire.with_transform(Transform::from_xyz(0.0, -0.5, 0.0)))?;
    scene.draw_line(3.0 * Vec3::Z, Vec3::new(3.0, 1.0, 3.0), Color::BLUE)?;
    renderer.set_graph(Effects::default().with_bloom().with_tone_mapper(ToneMapper::Agx).graph()?)?;
    renderer.set_attribute("bloom", "intensity", 0.9)?;
    Ok([built, renderer.render_image(scene)?])
}

#[test]
fn the_same_scene_from_c_and_from_rust_gives_the_same_pixels() {
    let program = Compiled::new("tests/c/pictures.c", &[]);
    succeed(program.command().arg(WINDMILL));
    let pictures = from_rust().unwrap();
    assert_ne!(pictures[0], pictures[1]);
    for (step, expected) in pictures.iter().enumerate() {
        let (found, kept) = (program.picture(&format!("{step}.png")), keep(expected, &format!("-rust-{step}")));
        assert!(found == *expected, "{} is not {kept}", keep(&found, &format!("-c-{step}")));
    }
}

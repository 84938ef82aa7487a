//! Bounced light, in rooms whose brightness can be worked out by hand.

use framewright::{glam::*, *};

use crate::{
    app::capture::assert_replays,
    support::{reference::*, rig::*, saboteur::*},
    whole::Live,
};

/// It reflects only diffusely.
pub fn matt(albedo: Vec3) -> Material {
    Material::color(albedo.extend(1.0).into()).with_roughness(1.0).with_specular(Specular::new(0.0, Color::WHITE))
}

fn slab(rig: &mut Rig, material: &Material, world_from_room: Affine3, min: Vec3, max: Vec3) -> InstanceHandle {
    place(
        rig,
        Mesh::cuboid(max - min),
        material.clone(),
        world_from_room * Affine3::from_translation((min + max) / 2.0),
    )
}

/// Six walls of 10 cm around a box: those at -X, -Y and -Z, and then the opposite ones.
fn room(rig: &mut Rig, material: &Material, world_from_room: Affine3, half: Vec3) -> [InstanceHandle; 6] {
    std::array::from_fn(|side| {
        let (axis, mut min, mut max) = (side % 3, -half - 0.1, half + 0.1);
        if side < 3 {
            max[axis] = -half[axis]
        } else {
            min[axis] = half[axis]
        }
        slab(rig, material, world_from_room, min, max)
    })
}

fn look(rig: &mut Rig, eye: Vec3, target: Vec3) {
    rig.scene.set(rig.camera, Camera::perspective(1.4).looking_at(eye, target).with_background(Color::BLACK)).unwrap();
}

fn bouncing(mut rig: Rig, sky: f32) -> Rig {
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::splat(sky)]))).unwrap();
    rig.scene.set_bounced_light(BouncedLight::default()).unwrap();
    look(&mut rig, vec3(0.5, 0.1, 1.2), Vec3::NEG_Z);
    rig
}

/// A furnace: walls that all give off `GLOW` and reflect `ALBEDO` are `GLOW / (1 - ALBEDO)` bright, and so is a mirror.
const GLOW: Vec3 = vec3(0.1, 0.1, 0.3);
const ALBEDO: Vec3 = vec3(0.8, 0.5, 0.0);
const FURNACE: Vec3 = vec3(0.5, 0.2, 0.3);

fn furnace(rig: &mut Rig, half: Vec3) -> [InstanceHandle; 6] {
    room(rig, &matt(ALBEDO).with_emissive(GLOW.extend(1.0).into()), Affine3::IDENTITY, half)
}

#[track_caller]
fn assert_even(image: &Image, light: Vec3, tolerance: u8) {
    pixels().for_each(|pixel| assert_pixel_near(image, pixel, encoded(light), tolerance));
}

#[test]
fn a_furnace_sums_every_bounce_and_whatever_is_white_in_it_vanishes() {
    for (backend, half) in BACKENDS.into_iter().zip([vec3(2.0, 1.5, 2.5), vec3(9.0, 4.0, 14.0)]) {
        let mut rig = bouncing(Rig::on(backend), 50.0);
        furnace(&mut rig, half);
        assert_even(&rig.draw(), FURNACE, 3);

        // These only receive light: a skinned figure, a custom material that is blended, and smoke.
        let mut figure = Mesh::sphere(0.3);
        let vertices = figure.positions.len();
        (figure.joints, figure.joint_weights) = (vec![[0; 4]; vertices], vec![[1.0, 0.0, 0.0, 0.0]; vertices]);
        place(&mut rig, figure, matt(Vec3::ONE), Affine3::from_translation(Vec3::NEG_X));
        let wgsl = "fn shade(surface: Surface) -> vec4f { return light(surface, standard_material(surface)); }";
        let mut custom = matt(Vec3::ONE).with_alpha_mode(AlphaMode::Blend);
        custom.shading =
            Material::custom(CustomShading::new(rig.scene.add_shader(Shader::new("lit", wgsl)).unwrap())).shading;
        place(&mut rig, Mesh::quad(0.5, 0.5), custom, Affine3::from_translation(Vec3::Y * 0.6));
        let smoke = rig.scene.add_billboards(Billboards::new(Blend::Alpha).with_lighting(true)).unwrap();
        rig.scene.set_quads(smoke, [Quad::new(Vec3::NEG_Y * 0.5, 0.5, Color::WHITE)]).unwrap();
        assert_even(&rig.draw(), FURNACE, 3);
    }
}

#[test]
fn a_far_wall_behind_furniture_has_the_rooms_light_even_for_a_camera_inside_a_pillar() {
    let mut rig = bouncing(Rig::new(), 50.0);
    furnace(&mut rig, vec3(3.0, 1.8, 7.0));
    let glowing = matt(ALBEDO).with_emissive(GLOW.extend(1.0).into());
    for (min, max) in [(vec3(0.0, -1.8, -7.0), vec3(2.0, 0.0, -6.7)), (vec3(-3.0, -1.8, -7.0), vec3(-1.9, 1.1, -5.0))] {
        slab(&mut rig, &glowing, Affine3::IDENTITY, min, max);
    }
    slab(&mut rig, &glowing, Affine3::IDENTITY, vec3(-1.0, -1.8, 0.0), vec3(1.0, 1.8, 2.0));
    rig.scene.set(rig.camera, Camera::perspective(0.7).looking_at(Vec3::Z, Vec3::NEG_Z)).unwrap();
    assert_even(&rig.draw(), FURNACE, 8);
}

#[test]
fn no_light_passes_a_thin_wall_however_it_is_turned_and_far_from_the_origin() {
    for (turn, far) in [(0.0, 0.0), (0.5, 3000.0)] {
        let mut rig = bouncing(Rig::new(), 20.0);
        let (world_from_room, grey) =
            (Affine3::from_translation(Vec3::X * far) * Affine3::from_rotation_y(turn), matt(Vec3::splat(0.7)));
        room(&mut rig, &grey, world_from_room, vec3(4.0, 1.5, 2.0));
        let wall = slab(&mut rig, &grey, world_from_room, vec3(0.0, -1.5, -2.0), vec3(0.1, 1.5, 2.0));
        slab(
            &mut rig,
            &grey.with_emissive(Color::linear(9.0, 9.0, 9.0)),
            world_from_room,
            vec3(-2.0, -1.0, -1.0),
            vec3(-1.0, 1.0, 1.0),
        );
        look(&mut rig, world_from_room.transform_point3(vec3(3.5, 0.0, 1.0)), world_from_room.translation);
        assert_even(&rig.draw(), Vec3::ZERO, 0);
        rig.scene.remove(wall).unwrap();
        assert_eq!(count(&rig.draw(), BLACK), 0);
    }
}

#[test]
fn a_wall_gets_half_of_the_sky_and_half_of_the_sunlit_ground() {
    let mut rig = bouncing(Rig::new(), 0.2);
    let (ground, lux) = (vec3(0.8, 0.4, 0.1), 0.5 * std::f32::consts::PI);
    rig.scene.add_light(Light::directional(Vec3::NEG_Y, lux)).unwrap();
    let texture = rig.scene.add_texture(Texture::srgb(1, 1, encoded(ground))).unwrap();
    slab(
        &mut rig,
        &matt(Vec3::ONE).with_texture(texture),
        Affine3::IDENTITY,
        vec3(-70.0, -3.0, -70.0),
        vec3(70.0, -2.0, 70.0),
    );
    // It is blended, so that it hides nothing from the ground.
    place(&mut rig, Mesh::quad(1.0, 1.0), matt(Vec3::ONE).with_alpha_mode(AlphaMode::Blend), Affine3::IDENTITY);
    let expected = encoded(0.5 * (0.2 + ground * (0.5 + 0.2)));
    for camera in [Camera::perspective(0.2), Camera::orthographic(0.5)] {
        let back = if camera.projection == Camera::orthographic(0.5).projection { 300.0 } else { 2.0 };
        rig.scene.set(rig.camera, camera.looking_at(vec3(0.0, 0.3, 1.0) * back, Vec3::ZERO)).unwrap();
        assert_pixel_near(&rig.draw(), MIDDLE, expected, 6);
    }
}

#[test]
fn a_mirror_indoors_shows_each_wall_where_it_is_and_not_the_sky() {
    let mut rig = bouncing(Rig::new(), 5.0);
    let glowing = |color| matt(Vec3::ZERO).with_emissive(color);
    let [_, floor, ..] = room(&mut rig, &glowing(Color::BLUE), Affine3::IDENTITY, vec3(3.0, 1.5, 3.0));
    slab(&mut rig, &glowing(Color::RED), Affine3::IDENTITY, vec3(-1.0, -1.5, -3.0), vec3(1.0, -0.5, -2.95));
    let mirror = rig.scene.add_material(Material::color(Color::WHITE).with_metallic(1.0).with_roughness(0.0)).unwrap();
    rig.scene.update(floor, |floor| floor.material = mirror).unwrap();
    look(&mut rig, vec3(0.3, 0.0, 2.0), vec3(0.0, -1.5, -2.0));
    let (image, camera) = (rig.draw(), *rig.scene.get(rig.camera).unwrap());
    // The panel's image reaches a metre under the floor, and a metre to each side.
    for (x, y, color) in [(0.0, -2.1, RED), (0.0, -3.0, BLUE), (0.6, -2.0, RED), (1.5, -2.0, BLUE), (-1.5, -2.0, BLUE)]
    {
        let pixel = camera.project(vec3(x, y, -3.0), Vec2::splat(SIZE as f32)).unwrap();
        assert_pixel_near(&image, pixel.as_uvec2().into(), color, 12);
    }
}

#[test]
fn each_player_has_the_light_of_their_own_room_within_the_memory_allowed() {
    let mut rig = bouncing(Rig::new(), 5.0);
    rig.scene.set_bounced_light(None).unwrap();
    furnace(&mut rig, Vec3::splat(2.0));
    let far = Affine3::from_translation(Vec3::X * 900.0);
    room(&mut rig, &matt(Vec3::splat(0.7)), far, Vec3::splat(2.0));
    let second = Camera::perspective(1.0).looking_at(far.translation, Vec3::ZERO).with_order(1);
    rig.scene.add_camera(second.with_viewport(Viewport::Fraction(Rect::new(0.5, 0.0, 0.5, 1.0)))).unwrap();
    let (plain, before) = (rig.draw(), rig.memory().total());

    rig.scene.set_bounced_light(BouncedLight::default()).unwrap();
    let image = rig.draw();
    assert_pixel_near(&image, [10, 32], encoded(FURNACE), 3);
    assert_pixel(&image, [50, 32], BLACK);
    // Four cameras at most have their own.
    assert!(rig.memory().total() - before < 2 * (16 << 20));
    rig.scene.set_bounced_light(None).unwrap();
    assert_same(&rig.draw(), &plain);
}

/// A room with a lamp in it, and one wall missing.
fn shed(rig: &mut Rig) -> LightHandle {
    let [open, ..] = room(rig, &matt(vec3(0.8, 0.6, 0.4)), Affine3::IDENTITY, vec3(2.0, 1.5, 2.0));
    rig.scene.remove(open).unwrap();
    rig.scene.add_light(Light::point(Vec3::X, 0.5).with_range(9.0)).unwrap()
}

#[test]
fn it_is_replayed_and_survives_a_lost_device_and_a_shift_of_the_origin() {
    let mut rig = bouncing(Rig::with(config().with_feature(|_| Saboteur::default())), 0.3);
    let lamp = shed(&mut rig);
    assert_replays(&mut rig, 2, |rig, frame| rig.scene.update(lamp, |lamp| lamp.position.z = frame as f32).unwrap());
    assert_survives_a_lost_device(&mut rig);
    let before = rig.draw();
    rig.scene.shift_origin(vec3(100.25, 3.0, -7.5)).unwrap();
    assert_alike(&rig.draw(), &before, 1, 0);
}

/// Draws frames until the light has settled, and returns the last with the greatest step that any pixel took on the way.
#[track_caller]
fn settle_light(live: &mut Live, mut last: Image) -> (Image, u8) {
    let mut step = 0;
    for _ in 0..120 {
        let image = live.show();
        step = image.pixels().iter().zip(last.pixels()).map(|(a, b)| difference(*a, *b)).fold(step, u8::max);
        last = image;
        if !live.rig.renderer.counters().unwrap().is_light_settling {
            return (last, step);
        }
    }
    panic!("it has not settled in two seconds' worth of frames");
}

#[test]
fn a_window_fades_to_the_settled_picture_and_then_traces_nothing() {
    let mut live = Live::new(config());
    live.rig = bouncing(live.rig, 0.3);
    live.rig.scene.set_bounced_light(None).unwrap();
    let lamp = shed(&mut live.rig);
    let ball = place(&mut live.rig, Mesh::cube(0.3), matt(Vec3::ONE), Affine3::from_translation(Vec3::Z * 1.8));
    let plain = live.settle();

    // The specialised pipelines are held up, so it is the general one that draws.
    live.rig.scene.set_bounced_light(BouncedLight::default()).unwrap();
    let (settled, step) = settle_light(&mut live, plain.clone());
    let change = settled.pixels().iter().zip(plain.pixels()).map(|(a, b)| difference(*a, *b)).max().unwrap();
    assert!(change > 20 && step <= change / 6, "a step of {step} in {change}");
    let nodes = live.rig.renderer.report();
    assert!(nodes.recent_frames().iter().any(|it| it.passes().any(|(name, _)| name == "bounced light")));
    assert_alike(&live.rig.draw(), &settled, 1, 0);

    // Behind the camera, one thing keeps moving, and a lamp is set to what it was.
    for frame in 0..80 {
        live.rig.scene.set_transform(ball, Transform::from_translation(vec3(0.01 * frame as f32, 0.0, 1.8))).unwrap();
        live.rig.scene.update(lamp, |_| {}).unwrap();
        live.show();
        assert!(frame < 60 || live.rig.renderer.counters().unwrap().traced_rays == 0, "frame {frame}");
    }
    let last = live.show();
    let (rested, _) = settle_light(&mut live, last);
    assert_alike(&live.rig.draw(), &rested, 1, 0);
}

#[test]
fn the_grids_follow_a_camera_with_no_flicker() {
    let mut live = Live::new(config());
    live.rig = bouncing(live.rig, 0.0);
    room(&mut live.rig, &matt(Vec3::splat(0.7)), Affine3::IDENTITY, vec3(15.0, 1.5, 3.0));
    live.rig.scene.add_light(Light::point(vec3(6.0, 0.0, 0.0), 3.0).with_range(20.0)).unwrap();
    // A camera that stands still shows the light that is worked out around the one that walks.
    let still = Camera::orthographic(5.9).looking_at(vec3(5.0, 1.0, 0.0), vec3(5.0, -1.0, 0.0));
    live.rig.scene.add_camera(still.with_order(1)).unwrap();
    let (mut last, mut traced) = (live.settle(), 0);
    for frame in 0..100 {
        look(&mut live.rig, vec3(0.08 * frame as f32, 0.0, 1.0), Vec3::NEG_Z * 9.0);
        let image = live.show();
        assert_alike(&image, &last, 3, 0);
        (last, traced) = (image, traced + live.rig.renderer.counters().unwrap().traced_rays);
    }
    assert!(traced > 0);
}

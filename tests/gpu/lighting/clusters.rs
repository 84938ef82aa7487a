//! Each view's light clusters: that they miss no light, and that they hold few that a pixel does not need.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

/// Shows, out of 64, how many lights reach a point in red, and how many its cluster lists in green. Blue counts the
/// words that the cluster's summary lists.
const CENSUS: &str = "
    fn shade(surface: Surface) -> vec4f {
        var walk = fw_cluster_at(view.lights, fw_place_of(surface));
        var counts = vec3u(0u);
        for (var word = 0u; word < view.lights.slab_words; word++) {
            let bits = countOneBits(fw_shared_bits(walk.slabs + word));
            counts += select(vec3u(0u, bits, 0u), vec3u(0u, 0u, bits), word < view.lights.summary_words);
        }
        while fw_next_light(&walk, fw_place_of(surface)) != FW_NO_LIGHT {
            counts.x++;
        }
        return vec4f(vec3f(counts) / 64.0, 1.0);
    }";

/// Half the side of the ground, which is the plane Z = 0.
const GROUND: f32 = 200.0;

fn custom(rig: &mut Rig, wgsl: &str) -> Material {
    let shader = rig.scene.add_shader(Shader::new("test.wgsl", wgsl)).unwrap();
    let mut material = clay();
    material.shading = Shading::Custom(Box::new(CustomShading::new(shader)));
    material
}

fn census_rig(backend: Backend) -> Rig {
    let mut rig = dark_rig(backend);
    let census = custom(&mut rig, CENSUS);
    rig.square(census, 2.0 * GROUND, Vec3::ZERO);
    rig
}

fn counts([r, g, b, _]: [u8; 4]) -> UVec3 {
    (Color::srgb(r, g, b).rgb() * 64.0).round().as_uvec3()
}

fn lens(fov_y: f32, eye: Vec3, target: Vec3) -> Camera {
    Camera::perspective(fov_y).looking_at(eye, target).with_background(Color::BLACK)
}

/// The point of the ground at a pixel, unless that is near its edge, or seen too flatly to say.
fn ground_at(camera: &Camera, [x, y]: [u32; 2]) -> Option<Vec3> {
    let area = if let Viewport::Pixels(area) = camera.viewport { area } else { Rect::new(0.0, 0.0, 64.0, 64.0) };
    let from_middle = (uvec2(x, y).as_vec2() + 0.5 - area.origin - area.size / 2.0) * vec2(1.0, -1.0) / area.size.y;
    let (start, ray) = match camera.projection {
        Projection::Perspective { fov_y, .. } => (Vec3::ZERO, (from_middle * 2.0 * (fov_y / 2.0).tan()).extend(-1.0)),
        Projection::Orthographic { height, .. } => ((from_middle * height).extend(0.0), Vec3::NEG_Z),
        _ => unreachable!(),
    };
    let (start, ray) = (camera.world_from_view.transform_point3(start), camera.world_from_view.transform_vector3(ray));
    let point = start - ray * start.z / ray.z;
    (ray.normalize().z < -0.05 && start.z > 0.0 && point.abs().max_element() < GROUND - 1.0).then_some(point)
}

/// Of all sizes, over a square of 120 metres.
fn random_lamps(count: usize, seed: u64) -> Vec<Light> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut lamp = |_| {
        let range = 1.0 + 25.0 * random.f32().powi(4);
        let place = vec3(random.f32() * 120.0 - 60.0, random.f32() * 120.0 - 60.0, random.f32() * range);
        Light::point(place, 0.1 * range * range).with_range(range)
    };
    (0..count).map(&mut lamp).collect()
}

/// `side` by `side` lamps that are 2 metres apart and overlap a little, in no order.
fn field(side: usize, center: Vec3) -> Vec<Light> {
    let place = |index: usize| (vec2((index % side) as f32, (index / side) as f32) * 2.0 - side as f32).extend(0.5);
    let mut lamps: Vec<_> =
        (0..side * side).map(|index| Light::point(center + place(index), 0.5).with_range(1.5)).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut lamps);
    lamps
}

#[test]
fn every_pixel_finds_each_light_that_reaches_it_through_any_camera() {
    let cut_off = Viewport::Pixels(Rect::new(-150.0, -20.0, 230.0, 120.0));
    let slanted = Camera::orthographic(70.0).looking_at(vec3(40.0, -90.0, 60.0), Vec3::ZERO);
    let cameras = [
        lens(1.0, vec3(0.0, -30.0, 2.0), Vec3::ZERO),
        lens(2.8, vec3(7.0, 3.0, 1.0), vec3(-4.0, 9.0, 0.0)),
        lens(0.05, vec3(300.0, 500.0, 900.0), Vec3::ZERO),
        lens(1.2, vec3(-20.0, 10.0, 15.0), Vec3::ZERO).with_viewport(cut_off),
        flat_camera(),
        slanted,
        slanted.with_viewport(cut_off),
    ];
    for backend in BACKENDS {
        let mut rig = census_rig(backend);
        // Enough for a summary of several words in the widest views.
        let lamps = random_lamps(2500, 5);
        rig.scene.add_many(lamps.iter().copied()).unwrap();
        for (index, camera) in cameras.iter().enumerate() {
            rig.scene.set(rig.camera, *camera).unwrap();
            let (image, mut lit) = (rig.draw(), 0);
            for (pixel, point) in pixels().step_by(7).filter_map(|pixel| Some((pixel, ground_at(camera, pixel)?))) {
                let reaches = |lamp: &Light, slack| lamp.position.distance(point) < lamp.range.unwrap() + slack;
                let [least, most] =
                    [-0.05, 0.05].map(|slack| lamps.iter().filter(|it| reaches(it, slack)).count().min(64));
                let found = counts(image.pixel(pixel[0], pixel[1]).unwrap()).x as usize;
                assert!((least..=most).contains(&found), "camera {index}, {pixel:?}: {found}, not {least} to {most}");
                lit += usize::from(found > 0);
            }
            assert!(lit > 100, "camera {index} sees too little to tell");
        }
    }
}

#[test]
fn a_pixel_tries_few_lights_wherever_the_others_are() {
    let lamp = |place, range| Light::point(place, 1.0).with_range(range);
    let others = [
        ("nothing", Vec::new()),
        ("one far ahead", vec![lamp(vec3(0.0, 5000.0, 0.5), 1.5)]),
        ("a huge one", vec![lamp(Vec3::Z * 50.0, 1e5)]),
        ("a tiny one at the eye", vec![lamp(vec3(0.0, -14.9, 8.0), 0.01)]),
        ("a town far ahead", field(60, Vec3::Y * 3000.0)),
        ("a town behind", field(60, Vec3::NEG_Y * 500.0)),
        (
            "many far apart",
            field(60, Vec3::ONE).iter().map(|it| lamp(it.position * vec3(900.0, 900.0, 0.0), 2.0)).collect(),
        ),
    ];
    let mut rig = census_rig(Backend::Vulkan);
    rig.scene.add_many(field(40, Vec3::ZERO)).unwrap();
    for camera in [lens(1.0, vec3(0.0, -15.0, 8.0), Vec3::ZERO), flat_camera()] {
        rig.scene.set(rig.camera, camera).unwrap();
        for (name, others) in &others {
            let others = rig.scene.add_many(others.iter().copied()).unwrap();
            let mean = rig.draw().pixels().iter().map(|&pixel| counts(pixel)).sum::<UVec3>().as_vec3() / 4096.0;
            assert!(mean.x >= 1.0 && mean.y < 6.0 && mean.z < 4.0, "with {name}: {mean}");
            rig.scene.remove_many(&others).unwrap();
        }
    }
}

fn lit_rig(config: Config) -> Rig {
    let mut rig = Rig::with(config);
    rig.scene.set_environment(Environment::DARK).unwrap();
    // No triangle is clipped, which lavapipe's multiview needs.
    rig.square(clay(), 30.0, Vec3::ZERO);
    rig.scene.add_many(field(20, Vec3::ZERO)).unwrap();
    rig
}

#[track_caller]
fn lit_picture(rig: &mut Rig) -> Image {
    let image = rig.draw();
    assert!(image.pixels().iter().filter(|pixel| pixel[0] > 60).count() > 100, "too little is lit to tell");
    image
}

#[test]
fn lights_that_reach_nothing_change_no_pixel_however_they_change_the_clusters() {
    let mut rig = lit_rig(config());
    rig.scene.add_many(random_lamps(300, 2)).unwrap();
    rig.scene.set(rig.camera, lens(1.0, vec3(0.0, -20.0, 10.0), Vec3::ZERO)).unwrap();
    let expected = lit_picture(&mut rig);
    for center in [Vec3::Z * 3.0, Vec3::Y * 4000.0, Vec3::NEG_Y * 100.0] {
        rig.scene.add_many(field(40, center)).unwrap();
        assert_same(&rig.draw(), &expected);
    }
}

#[test]
fn each_eye_is_lit_as_a_camera_in_its_place_is() {
    let without_multiview = config_with(|device| device.without_features = wgpu::Features::MULTIVIEW);
    for config in [with_multiview(), without_multiview] {
        let mut rig = lit_rig(config);
        for camera in [lens(1.5, Vec3::Z * 60.0, Vec3::ZERO), Camera::orthographic(110.0)] {
            let at = |x: f32| camera.looking_at(vec3(x, 0.0, 60.0), Vec3::X * x);
            let half = |left| Viewport::Pixels(Rect::new(left, 0.0, 32.0, 64.0));
            rig.scene.set(rig.camera, at(0.0).with_stereo(20.0)).unwrap();
            let pair = lit_picture(&mut rig);
            rig.scene.set(rig.camera, at(-10.0).with_viewport(half(0.0))).unwrap();
            let right = rig.scene.add_camera(at(10.0).with_viewport(half(32.0))).unwrap();
            assert_alike(&pair, &rig.draw(), 2, 0);
            rig.scene.remove(right).unwrap();
        }
    }
}

#[test]
fn a_texture_camera_a_late_pose_and_a_lower_resolution_each_get_the_lights_that_they_see() {
    let mut rig = lit_rig(config());
    let camera = lens(1.0, vec3(0.0, -20.0, 15.0), Vec3::ZERO);
    let elsewhere = camera.looking_at(Vec3::Z * 500.0, Vec3::Z * 600.0);
    rig.scene.set(rig.camera, camera).unwrap();
    let expected = lit_picture(&mut rig);

    rig.renderer.resize([SIZE * 2; 2]).unwrap();
    rig.renderer.set_resolution(Resolution::Percent(50)).unwrap();
    let reduced = lit_picture(&mut rig);
    let total = |image: &Image| image.pixels().iter().map(|it| Color::srgb(it[0], 0, 0).r).sum::<f32>();
    assert!((total(&reduced) / total(&expected) - 4.0).abs() < 0.1, "the same picture, stretched");
    rig.renderer.resize([SIZE; 2]).unwrap();
    rig.renderer.set_resolution(Resolution::Percent(100)).unwrap();

    rig.scene.set(rig.camera, elsewhere).unwrap();
    let texture = rig.scene.add_texture(Texture::render_target(SIZE, SIZE)).unwrap();
    let filming = rig.scene.add_camera(camera.with_target(texture)).unwrap();
    let screen = rig.scene.add_sprite(Sprite::new(texture).with_anchor(Vec2::ZERO), Vec2::ZERO).unwrap();
    assert_alike(&rig.draw(), &expected, 1, 0);
    rig.scene.remove(screen).unwrap();
    rig.scene.remove(filming).unwrap();

    rig.renderer.late_camera().publish(rig.camera, camera.world_from_view).unwrap();
    assert_same(&rig.draw(), &expected);
}

#[test]
fn a_custom_material_is_lit_at_the_position_that_it_asks_for() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.add_many(random_lamps(400, 3)).unwrap();
    let plain = draw_with(&mut rig, wall(), clay(), Affine3::IDENTITY);
    let wgsl = "fn shade(surface: Surface) -> vec4f {
        var opposite = surface;
        opposite.position *= -1.0;
        return light(opposite, standard_material(surface));
    }";
    let material = custom(&mut rig, wgsl);
    let turned = Image::new(plain.size(), plain.pixels().iter().rev().copied().collect()).unwrap();
    assert!(count(&plain, BLACK) < 1000);
    assert_alike(&draw_with(&mut rig, wall(), material, Affine3::IDENTITY), &turned, 1, 0);
}

#[test]
fn only_lights_in_sight_are_uploaded_whichever_are_edited() {
    let mut rig = Rig::on(Backend::Noop);
    rig.square(clay(), 30.0, Vec3::ZERO);
    let bytes = |rig: &mut Rig| rig.frame().0.upload_bytes;
    bytes(&mut rig);
    let unlit = bytes(&mut rig);

    // Beside the view, behind the camera, past the far plane, and in sight but switched off.
    let unseen = [Vec3::X * 500.0, Vec3::Z * 110.0, Vec3::Z * -1000.0].map(|center| field(70, center)).concat();
    let unseen = rig.scene.add_many(unseen.into_iter().chain([Light::point(Vec3::Z, 0.0)])).unwrap();
    assert_eq!(bytes(&mut rig), unlit);

    let seen = rig.scene.add_many(field(5, Vec3::ZERO)).unwrap();
    let still = bytes(&mut rig);
    assert!(unlit < still && still < unlit + 5000, "{still} bytes");
    for lamp in [seen[0], unseen[0]] {
        rig.scene.update(lamp, |lamp| lamp.position.x += 1.0).unwrap();
        assert_eq!(bytes(&mut rig), still);
    }
}

#[test]
fn a_camera_whose_lights_do_not_fit_on_the_device_is_reported_and_the_others_are_lit() {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1 << 20, ..Default::default() };
    let mut rig = lit_rig(config_with(|device| device.limits = Some(limits)));
    rig.scene.add_many(field(120, Vec3::ZERO)).unwrap();
    let half = |left| Camera::orthographic(500.0).with_viewport(Viewport::Pixels(Rect::new(left, 0.0, 32.0, 64.0)));
    rig.scene.set(rig.camera, half(0.0).looking_at(Vec3::Z * 9.0, Vec3::ZERO)).unwrap();
    let alone = rig.draw();
    rig.scene.add_camera(half(32.0).looking_at(Vec3::Z * 9.0, Vec3::ZERO)).unwrap();
    let both = rig.renderer.render_image(&mut rig.scene).unwrap();
    let events: Vec<_> = rig.renderer.events().collect();
    assert!(matches!(&events[..], [Event::GpuError(GpuError::Limit(why))] if why.contains("max_storage_bytes")));
    assert!(alone.pixel(16, 32) != Some(BLACK) && both.pixel(16, 32) == alone.pixel(16, 32));
    assert_pixel(&both, [48, 32], BLACK);
}

//! Punctual lights, against the formulas of `KHR_lights_punctual`, and exposure.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

/// The nits that one light adds to a point of a clay wall.
fn contribution(light: &Light, point: Vec3) -> Vec3 {
    let offset = light.position - point;
    let window = light.range.map_or(1.0, |range| (1.0 - (offset.length() / range).powi(4)).max(0.0));
    let falloff = window / offset.length_squared();
    let (to_light, attenuation) = match light.kind {
        LightKind::Directional => (-light.direction, 1.0),
        LightKind::Spot { inner_angle, outer_angle } => {
            let [inner, outer] = [inner_angle, outer_angle].map(f32::cos);
            let cosine = -offset.normalize().dot(light.direction.normalize());
            (offset, falloff * ((cosine - outer) / (inner - outer)).clamp(0.0, 1.0).powi(2))
        }
        _ => (offset, falloff),
    };
    reflected(&clay(), Vec3::Z, Vec3::Z, to_light) * (light.color.rgb() * light.intensity) * attenuation
}

fn walled_rig(backend: Backend) -> Rig {
    let mut rig = dark_rig(backend);
    place(&mut rig, wall(), clay(), Affine3::IDENTITY);
    rig
}

/// Asserts every pixel of the wall, by summing over all of the scene's lights.
#[track_caller]
fn assert_lit(rig: &mut Rig) {
    let image = rig.draw();
    assert!(count(&image, BLACK) < image.pixels().len() - 100, "too little is lit to tell");
    let mut row = Vec::new();
    for pixel in pixels() {
        let point = point_at(pixel);
        if pixel[0] == 0 {
            let is_near = |light: &&Light| light.range.is_none_or(|range| (light.position.y - point.y).abs() < range);
            row = rig.scene.iter::<Light>().map(|(_, light)| light).filter(is_near).collect();
        }
        let reaches = |light: &&Light| light.range.is_none_or(|range| light.position.distance(point) < range);
        let lights = row.iter().copied().filter(reaches);
        assert_pixel(&image, pixel, encoded(lights.map(|light| contribution(light, point)).sum()));
    }
}

#[test]
fn each_kind_of_light_falls_off_as_specified_and_they_add_up() {
    let above = Vec3::new(5.0, -3.0, 12.0);
    let lights = [
        Light::directional(Vec3::new(1.0, 2.0, -3.0), 0.5).with_color(Color::ORANGE),
        Light::directional(Vec3::new(-4.0, 0.0, -1.0), 0.5),
        Light::point(above, 200.0),
        Light::point(above, 200.0).with_range(25.0).with_color(Color::linear(0.2, 0.5, 1.0)),
        Light::spot(above, Vec3::new(-2.0, 1.0, -4.0), 0.7, 300.0),
        Light::spot(above, Vec3::NEG_Z, 1.4, 100.0).with_range(20.0),
    ];
    for backend in BACKENDS {
        let mut rig = walled_rig(backend);
        for light in lights {
            let alone = rig.scene.add_light(light).unwrap();
            assert_lit(&mut rig);
            rig.scene.remove(alone).unwrap();
        }
        assert_eq!(count(&rig.draw(), BLACK), (SIZE * SIZE) as usize);
        rig.scene.add_many(lights).unwrap();
        assert_lit(&mut rig);
    }
}

#[test]
fn a_narrow_beam_has_its_full_intensity() {
    let mut rig = walled_rig(Backend::Vulkan);
    let beam = Light::spot(Vec3::Z * 1000.0, Vec3::NEG_Z, 0.02, 2e6);
    rig.scene.add_light(beam).unwrap();
    let image = rig.draw();
    assert_pixel(&image, MIDDLE, encoded(contribution(&beam, point_at(MIDDLE))));
    assert_pixel(&image, [8, 32], BLACK);
}

#[test]
fn a_sun_has_no_range() {
    let mut rig = walled_rig(Backend::Vulkan);
    let sun = Light::directional(Vec3::NEG_Z, 0.2);
    rig.scene.add_many([sun.with_range(0.1); 6]).unwrap();
    assert_pixel(&rig.draw(), MIDDLE, encoded(contribution(&sun, Vec3::X) * 6.0));
}

#[test]
fn each_directional_light_that_asks_for_shadows_has_them_as_lights_come_and_go() {
    let mut rig = walled_rig(Backend::Vulkan);
    rig.square(clay(), 8.0, Vec3::Z * 16.0);
    let from = |x: f32| Light::directional(Vec3::new(-x, 0.0, -1.0), 1.0);
    let casting = |x: f32| from(x).with_shadows(Shadows::within(150.0));
    let shaded = |rig: &mut Rig| {
        let image = rig.draw();
        [16, 48].map(|x| image.pixel(x, 32).unwrap()[0] < image.pixel(x, 4).unwrap()[0] - 10)
    };
    let [first, second] = [from(1.0), casting(-1.0)].map(|light| rig.scene.add_light(light).unwrap());
    assert_eq!(shaded(&mut rig), [false, true]);
    rig.scene.set(first, casting(1.0)).unwrap();
    assert_eq!(shaded(&mut rig), [true, true]);
    rig.scene.set(first, Light::point(Vec3::X * 500.0, 1.0)).unwrap();
    assert_eq!(shaded(&mut rig), [false, true]);
    rig.scene.remove(second).unwrap();
    rig.scene.set(first, from(1.0)).unwrap();
    assert_pixel(&rig.draw(), [16, 32], encoded(contribution(&from(1.0), Vec3::ZERO)));
}

fn scattered_lights(count: usize, seed: u64) -> Vec<Light> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32());
    let light = |index: usize| {
        let position = vector() * Vec3::new(80.0, 80.0, 3.0) + Vec3::new(-40.0, -40.0, 1.0);
        let light = match index % 3 {
            0 => Light::spot(position, vector() - Vec3::new(0.5, 0.5, 1.0), 0.3 + 1.2 * vector().x, 4.0),
            _ => Light::point(position, 2.0),
        };
        light.with_range(2.0 + 7.0 * vector().x).with_color(vector().extend(1.0).into())
    };
    (0..count).map(light).collect()
}

#[test]
fn no_light_is_left_out_as_they_come_move_and_go() {
    for backend in BACKENDS {
        let mut rig = walled_rig(backend);
        rig.scene.add_light(Light::point(Vec3::Z * 20.0, 30.0)).unwrap();
        for count in [4, 32, 33, 70] {
            let handles = rig.scene.add_many(scattered_lights(count, 1)).unwrap();
            assert_lit(&mut rig);
            rig.scene.set_many(handles.iter().copied().zip(scattered_lights(count, 2))).unwrap();
            assert_lit(&mut rig);
            rig.scene.remove_many(&handles).unwrap();
        }
    }
}

#[test]
fn a_light_that_is_very_far_off_or_reaches_very_far_does_not_upset_the_others() {
    let mut rig = walled_rig(Backend::Vulkan);
    rig.scene.add_many(scattered_lights(40, 3)).unwrap();
    let near = Light::point(Vec3::Z * 9.0, 20.0);
    for odd in [Light::point(Vec3::splat(-1e9), 1.0).with_range(1.0), near.with_range(1e20), near.with_range(f32::MAX)]
    {
        let odd = rig.scene.add_light(odd).unwrap();
        assert_lit(&mut rig);
        rig.scene.remove(odd).unwrap();
    }
}

#[test]
fn the_most_lights_all_shine_and_one_more_is_refused() {
    let mut rig = walled_rig(Backend::Vulkan);
    // Each is in front of the wall, and reaches a pixel or two.
    let shrunk = |light: Light| {
        let position = light.position * Vec3::new(0.8, 0.8, 0.2);
        Light::point(position, 0.1).with_range(position.z + 0.4).with_color(light.color)
    };
    rig.scene.add_many(scattered_lights(Limits::MAX_LIGHTS as usize, 4).into_iter().map(shrunk)).unwrap();
    let refused = rig.scene.add_light(Light::point(Vec3::Z, 1000.0));
    assert!(matches!(refused, Err(SceneError::OverLimit { found: 16_385, max: 16_384, .. })), "{refused:?}");
    assert_lit(&mut rig);
}

#[test]
fn exposure_scales_lights_glow_and_panoramas_but_not_unlit_colours() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, flat_camera().with_ev100(15.0)).unwrap();
    let exposure = 1.0 / (1.2 * 32768.0);
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::splat(8000.0)]))).unwrap();
    let glowing = Material::default().with_emissive(Color::linear(20_000.0, 0.0, 0.0));
    let image = draw_with(&mut rig, wall(), glowing, Affine3::IDENTITY);
    assert_pixel(&image, MIDDLE, encoded(Vec3::new(28_000.0, 8000.0, 8000.0) * exposure));

    rig.scene.set_environment(Environment::DARK).unwrap();
    let lights = [Light::directional(Vec3::new(1.0, 0.0, -1.0), 100_000.0), Light::point(Vec3::Z * 2.0, 100_000.0)];
    rig.scene.add_many(lights).unwrap();
    let nits: Vec3 = lights.iter().map(|light| contribution(light, point_at(MIDDLE))).sum();
    assert_pixel(&draw_with(&mut rig, wall(), clay(), Affine3::IDENTITY), MIDDLE, encoded(nits * exposure));
    let unlit = draw_with(&mut rig, wall(), Material::unlit(Color::ORANGE), Affine3::IDENTITY);
    assert_pixel(&unlit, MIDDLE, Color::ORANGE.to_srgb());
}

//! Image-based light, and the sky.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::{reference::*, rig::*};

/// The direction and the solid angle of each texel of a panorama.
fn texels(width: u32) -> impl Iterator<Item = (Vec3, f32)> {
    let height = width / 2;
    (0..width * height).map(move |index| {
        let longitude = TAU * (((index % width) as f32 + 0.5) / width as f32 - 0.5);
        let latitude = PI * (0.5 - ((index / width) as f32 + 0.5) / height as f32);
        let direction = Quat::from_euler(EulerRot::YXZ, -longitude, latitude, 0.0) * Vec3::NEG_Z;
        (direction, latitude.cos() * TAU * PI / (width * height) as f32)
    })
}

fn panorama(width: u32, radiance: impl Fn(Vec3) -> Vec3) -> EnvironmentMap {
    EnvironmentMap::new(width, width / 2, texels(width).map(|(direction, _)| radiance(direction)).collect())
}

/// A wall that a flat camera sees head on, though the whole rig is turned to face `normal`.
fn draw_facing(rig: &mut Rig, material: Material, normal: Vec3) -> Image {
    rig.scene.update(rig.camera, |camera| *camera = camera.looking_at(normal * 100.0, Vec3::ZERO)).unwrap();
    draw_with(rig, wall(), material, Transform::IDENTITY.looking_at(-normal))
}

#[test]
fn white_things_vanish_in_a_white_furnace() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.set(rig.camera, flat_camera().with_background(Background::Sky)).unwrap();
        rig.scene.set_environment(Environment::new(panorama(16, |_| Vec3::splat(0.5)))).unwrap();
        for metallic in [0.0, 0.5, 1.0] {
            for roughness in [0.0, 0.1, 0.35, 0.7, 1.0] {
                let white = Material::default().with_metallic(metallic).with_roughness(roughness);
                let image = draw_with(&mut rig, Mesh::sphere(30.0), white, Affine3::IDENTITY);
                pixels().for_each(|pixel| assert_pixel(&image, pixel, encoded(Vec3::splat(0.5))));
            }
        }
    }
}

#[test]
fn an_even_sky_is_reflected_as_the_sum_of_many_lights_would_be() {
    let mut rig = Rig::new();
    rig.scene.set_environment(Environment::new(panorama(2, |_| Vec3::splat(3.0)))).unwrap();
    // On black, light that bounces twice between microfacets is too little to see.
    for (roughness, tilt) in [(0.3, 0.0), (0.3, 1.2), (0.6, 0.8), (0.6, 1.4), (1.0, 0.5)] {
        let (black, normal) =
            (Material::color(Color::BLACK).with_roughness(roughness), Quat::from_rotation_y(tilt) * Vec3::Z);
        let sum: Vec3 = texels(256).map(|(from, angle)| reflected(&black, normal, Vec3::Z, from) * angle).sum();
        let image = draw_with(&mut rig, wall().with_normals(vec![normal; 4]), black, Affine3::IDENTITY);
        assert_pixel_near(&image, MIDDLE, encoded(sum * 3.0), 2);
    }
}

#[test]
fn metal_is_never_black_by_default_at_any_exposure() {
    let mut rig = Rig::new();
    // A light of the scene's own turns the built-in one off, and leaves only the built-in environment.
    rig.scene.add_light(Light::point(Vec3::ZERO, 0.0)).unwrap();
    for camera in [flat_camera(), flat_camera().with_ev100(15.0)] {
        rig.scene.set(rig.camera, camera.with_background(Color::WHITE)).unwrap();
        for roughness in [0.0, 0.5, 1.0] {
            let metal = Material::default().with_metallic(1.0).with_roughness(roughness);
            let image = draw_with(&mut rig, Mesh::sphere(30.0), metal, Affine3::IDENTITY);
            let is_light_grey = |&[r, g, b, _]: &[u8; 4]| r > 60 && r == g && g == b;
            assert!(image.pixels().iter().all(is_light_grey) && count(&image, WHITE) < 2000, "{}", keep(&image, ""));
        }
    }
}

#[test]
fn the_sky_and_a_mirror_agree_on_every_direction_however_the_environment_is_turned() {
    let radiance = |direction: Vec3| direction * 0.4 + 0.5;
    let mirror = Material::default().with_metallic(1.0).with_roughness(0.0);
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let mut environment = Environment::new(panorama(128, radiance));
        for rotation in [0.0, FRAC_PI_2, -2.0] {
            environment.rotation = rotation;
            rig.scene.set_environment(environment.clone()).unwrap();
            let axes = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
            for direction in axes.chain([Vec3::ONE.normalize(), Vec3::new(-0.6, -0.48, 0.64)]) {
                let expected = encoded(radiance(Quat::from_rotation_y(-rotation) * direction));
                let camera = Camera::perspective(0.1).looking_at(Vec3::ZERO, direction);
                rig.scene.set(rig.camera, camera.with_background(Background::Sky)).unwrap();
                assert_pixel_near(&rig.draw(), MIDDLE, expected, 2);
                rig.scene.set(rig.camera, flat_camera()).unwrap();
                assert_pixel_near(&draw_facing(&mut rig, mirror.clone(), direction), MIDDLE, expected, 2);
            }
        }
    }
}

#[test]
fn a_small_sun_beyond_the_range_of_half_floats_gives_its_full_light_wherever_it_is() {
    let matt = Material::default().with_roughness(1.0);
    let suns = [(1024, Vec3::Y), (1000, Vec3::ONE), (750, Vec3::Z), (1024, Vec3::new(0.3, 0.9, -0.2))];
    // On OpenGL, the cube map's faces are stretched by half a texel to hide their seams.
    for (backend, tolerance) in [(Backend::Vulkan, 5), (Backend::Gl, 9)] {
        let mut rig = Rig::on(backend);
        for (width, to_sun) in suns.map(|(width, towards)| (width, towards.normalize())) {
            let map = panorama(width, |from| Vec3::splat(if from.distance(to_sun) < 0.01 { 1e9 } else { 0.0 }));
            let lux: f32 = texels(width).zip(&map.texels).map(|((_, angle), nits)| angle * nits.x).sum();
            rig.scene.update(rig.camera, |camera| camera.exposure = 0.5 * PI / lux).unwrap();
            rig.scene.set_environment(Environment::new(map)).unwrap();
            let (side, other_side) = to_sun.any_orthonormal_pair();
            for normal in [to_sun, to_sun + side, to_sun - other_side, to_sun * 0.5 - side, side - to_sun] {
                let normal = normal.normalize();
                let expected = encoded(Vec3::splat(0.5 * normal.dot(to_sun).max(0.0)));
                assert_pixel_near(&draw_facing(&mut rig, matt.clone(), normal), MIDDLE, expected, tolerance);
            }
        }
    }
}

#[test]
fn light_from_a_small_sun_is_smooth_with_no_seams_or_blotches() {
    let to_sun = Vec3::new(0.1, 1.0, 0.2).normalize();
    let map = panorama(512, |from| Vec3::splat(if from.distance(to_sun) < 0.02 { 1500.0 } else { 0.2 }));
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.set_environment(Environment::new(map.clone())).unwrap();
        // A corner of the cube map is in the middle of the picture.
        rig.scene.set(rig.camera, flat_camera().looking_at(Vec3::splat(100.0), Vec3::ZERO)).unwrap();
        let image = draw_with(&mut rig, Mesh::sphere(70.0), Material::default().with_roughness(1.0), Affine3::IDENTITY);
        for [x, y] in pixels().filter(|&[x, y]| x > 0 && y > 0) {
            for neighbour in [image.pixel(x - 1, y), image.pixel(x, y - 1)] {
                assert_pixel_near(&image, [x, y], neighbour.unwrap(), 3);
            }
        }
    }
}

#[test]
fn the_sky_blends_across_the_sides_of_its_panorama() {
    let mut rig = Rig::new();
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(3, 1, Vec3::AXES.to_vec()))).unwrap();
    for (towards, expected) in [(Vec3::Z, Vec3::new(0.5, 0.0, 0.5)), (Vec3::X, Vec3::new(0.0, 0.25, 0.75))] {
        let camera = Camera::perspective(0.001).looking_at(Vec3::ZERO, towards);
        rig.scene.set(rig.camera, camera.with_background(Background::Sky)).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, encoded(expected));
    }
}

#[test]
fn a_panorama_of_any_shape_will_do_and_the_built_in_one_comes_back() {
    let tint = Vec3::new(0.1, 0.2, 0.3);
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.set(rig.camera, flat_camera().with_background(Background::Sky)).unwrap();
        place(&mut rig, Mesh::sphere(20.0), Material::default(), Affine3::IDENTITY);
        let built_in = rig.draw();
        // The last is wider than any texture.
        for (width, height, tint) in [(1, 1, tint), (3, 1, Vec3::ZERO), (1, 7, tint), (40_000, 2, tint)] {
            let map = EnvironmentMap::new(width, height, vec![tint; (width * height) as usize]);
            rig.scene.set_environment(Environment::new(map).with_intensity(2.0)).unwrap();
            let image = rig.draw();
            pixels().for_each(|pixel| assert_pixel(&image, pixel, encoded(tint * 2.0)));
        }
        rig.scene.set_environment(Environment::default()).unwrap();
        assert_same(&rig.draw(), &built_in);
    }
}

#[test]
fn a_lightmap_on_the_second_coordinates_replaces_the_environments_diffuse_light() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene.add_light(Light::point(Vec3::ZERO, 0.0)).unwrap();
        rig.scene.update(rig.camera, |camera| camera.exposure = 0.25).unwrap();
        let baked = Texture::linear(2, 1, [[255, 51, 0, 255], BLACK].concat()).with_sampler(Sampler::PIXELATED);
        let baked = rig.scene.add_texture(baked).unwrap();
        let matt = Material::color(Color::linear(0.5, 1.0, 1.0)).with_specular(Specular::new(0.0, Color::WHITE));
        let mut wall = Mesh::quad(64.0, 64.0);
        wall.second_uvs = wall.uvs.iter().map(|&uv| uv.yx()).collect();
        let image = draw_with(&mut rig, wall, matt.with_lightmap(baked, 3.0), Affine3::IDENTITY);
        assert_pixel(&image, [50, 10], encoded(Vec3::new(0.5, 0.2, 0.0) * 3.0 * 0.25));
        assert_pixel(&image, [10, 50], BLACK);
    }
}

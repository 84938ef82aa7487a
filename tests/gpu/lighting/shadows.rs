//! The sun's cascaded shadows.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*, script::*};

/// From the right, at 45 degrees to the wall, so a shadow lies as far to the left as its caster is in front.
const TO_SUN: Vec3 = Vec3::new(1.0, 0.0, 1.0);
/// A square of side 8 here shades the pixels from (20, 28) to (27, 35).
const CASTER: Vec3 = Vec3::new(8.0, 0.0, 16.0);
const SHADED: [u32; 2] = [24, 32];

fn sun(to_sun: Vec3, distance: f32, cascades: u32, resolution: u32) -> Light {
    let mut shadows = Shadows::within(distance);
    (shadows.cascades, shadows.resolution) = (cascades, resolution);
    Light::directional(-to_sun, 3.0).with_shadows(shadows)
}

fn sunny_wall(config: Config) -> Rig {
    let mut rig = Rig::with(config);
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.scene.add_light(sun(TO_SUN, 200.0, 3, 1024)).unwrap();
    place(&mut rig, wall(), clay(), Affine3::IDENTITY);
    rig
}

fn lit() -> [u8; 4] {
    encoded(reflected(&clay(), Vec3::Z, Vec3::Z, TO_SUN) * 3.0)
}

/// Asserts that all is lit but a rectangle around a point of the wall, leaving a pixel for its soft edge.
#[track_caller]
fn assert_shadow(image: &Image, center: Vec2, size: Vec2) {
    for pixel in pixels() {
        let outside = ((point_at(pixel).truncate() - center).abs() - size / 2.0).max_element();
        if outside.abs() > 1.0 {
            assert_pixel(image, pixel, if outside > 0.0 { lit() } else { BLACK });
        }
    }
}

#[test]
fn a_shadow_falls_where_geometry_says_from_either_side_of_its_caster() {
    for backend in BACKENDS {
        let mut rig = sunny_wall(config().with_backend(backend));
        for turn in [0.0, 180_f32.to_radians()] {
            let at = Transform::from_rotation_y(turn).with_translation(CASTER + Vec3::Y * 10.0);
            let image = draw_with(&mut rig, Mesh::quad(8.0, 12.0), clay(), at);
            assert_shadow(&image, Vec2::new(-8.0, 10.0), Vec2::new(8.0, 12.0));
        }
    }
}

#[test]
fn a_caster_far_out_of_sight_still_casts() {
    for backend in BACKENDS {
        let mut rig = sunny_wall(config().with_backend(backend));
        rig.square(clay(), 8.0, TO_SUN * 5000.0);
        assert_shadow(&rig.draw(), Vec2::ZERO, Vec2::splat(8.0));
        assert_eq!(rig.frame().0.visible_instances, Some(1));
    }
}

#[test]
fn nothing_is_cast_by_what_opts_out_is_hidden_or_is_blended() {
    let mut rig = sunny_wall(config());
    let caster = rig.square(clay(), 8.0, CASTER);
    let glass = rig.scene.add_material(clay().with_alpha_mode(AlphaMode::Blend)).unwrap();
    let casting = *rig.scene.get(caster).unwrap();
    let mut others = [casting; 3];
    (others[0].casts_shadow, others[1].mask, others[2].material) = (false, LayerMask::NONE, glass);
    for other in others {
        rig.scene.set(caster, casting).unwrap();
        assert_pixel(&rig.draw(), SHADED, BLACK);
        rig.scene.set(caster, other).unwrap();
        assert_pixel(&rig.draw(), SHADED, lit());
    }
}

#[test]
fn a_shadow_keeps_out_only_the_light_that_casts_it() {
    let mut rig = sunny_wall(config());
    rig.square(clay(), 8.0, CASTER);
    rig.scene.add_light(Light::directional(-TO_SUN, 1.0)).unwrap();
    assert_pixel(&rig.draw(), SHADED, encoded(reflected(&clay(), Vec3::Z, Vec3::Z, TO_SUN)));
}

#[test]
fn light_passes_through_the_holes_of_a_masked_caster() {
    for backend in BACKENDS {
        let mut rig = sunny_wall(config().with_backend(backend));
        let left_half = Texture::srgb(2, 1, [WHITE, [0; 4]].concat()).with_sampler(Sampler::PIXELATED);
        let leaf = clay().with_texture(rig.scene.add_texture(left_half).unwrap()).with_alpha_mode(AlphaMode::Mask(0.5));
        rig.square(leaf, 12.0, CASTER);
        assert_shadow(&rig.draw(), Vec2::new(-11.0, 0.0), Vec2::new(6.0, 12.0));
    }
}

#[test]
fn a_shadow_follows_the_pose_of_its_caster() {
    let mut mesh = Mesh::quad(8.0, 8.0);
    (mesh.joints, mesh.joint_weights) = (vec![[0; 4]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    mesh.morph_targets = vec![MorphTarget::new(mesh.positions.clone())];
    for backend in BACKENDS {
        let mut rig = sunny_wall(config().with_backend(backend));
        // At rest, it is outside every cascade.
        let caster = place(&mut rig, mesh.clone(), clay(), Transform::from_xyz(0.0, 900.0, 0.0));
        rig.scene.set_pose(caster, &[Affine3::from_translation(CASTER - Vec3::Y * 900.0)], &[0.5]).unwrap();
        assert_shadow(&rig.draw(), Vec2::new(-8.0, 0.0), Vec2::splat(12.0));
    }
}

#[test]
fn every_cascade_and_every_seam_between_two_is_shaded_until_the_distance_runs_out() {
    let cameras = [Camera::perspective(1.0), Camera::orthographic(20.0)];
    for (backend, cascades) in [(Backend::Vulkan, 1), (Backend::Vulkan, 4), (Backend::Gl, 3)] {
        let mut rig = dark_rig(backend);
        rig.scene.add_light(sun(TO_SUN, 100.0, cascades, 128)).unwrap();
        let wall = rig.square(clay(), 400.0, Vec3::ZERO);
        // Behind the camera, and large enough to shade all of the wall that it sees.
        rig.square(clay(), 2000.0, Vec3::Z * 10.0);
        for camera in cameras {
            rig.scene.set(rig.camera, camera.with_background(Color::BLUE)).unwrap();
            let mut shaded_at = |depth: f32| {
                rig.scene.set_transform(wall, Transform::from_xyz(0.0, 0.0, -depth)).unwrap();
                count(&rig.draw(), BLACK) as u32
            };
            for depth in (1..80).step_by(2) {
                assert_eq!(shaded_at(depth as f32), SIZE * SIZE, "at {depth} m");
            }
            assert_eq!(shaded_at(101.0), 0);
        }
    }
}

#[test]
fn shadows_fade_out_towards_their_distance_and_do_not_end_at_a_line() {
    let mut rig = dark_rig(Backend::Vulkan);
    let light = rig.scene.add_light(sun(TO_SUN, 1.0, 1, 256)).unwrap();
    rig.square(clay(), 64.0, Vec3::ZERO);
    rig.square(clay(), 12.0, CASTER);
    // The wall is 100 m away, and a cascade fades over its last fifth.
    for (distance, share) in [(125.0, 0.0), (100.0 / 0.9, 0.5), (100.0 / 0.95, 0.75), (100.0, 1.0)] {
        rig.scene.set(light, sun(TO_SUN, distance, 1, 256)).unwrap();
        assert_pixel(&rig.draw(), SHADED, encoded(reflected(&clay(), Vec3::Z, Vec3::Z, TO_SUN) * 3.0 * share));
    }
}

#[test]
fn shadows_are_whole_in_a_thin_slab_of_depth_and_up_to_the_far_plane() {
    let mut rig = sunny_wall(config());
    rig.square(clay(), 8.0, CASTER);
    for (near, far) in [(95.0, 105.0), (0.0, 101.0), (-50.0, 300.0)] {
        let projection = Projection::Orthographic { height: SIZE as f32, near, far };
        rig.scene.update(rig.camera, |camera| camera.projection = projection).unwrap();
        assert_shadow(&rig.draw(), Vec2::new(-8.0, 0.0), Vec2::splat(8.0));
    }
}

/// Open ground under a perspective camera.
fn field(config: Config) -> Rig {
    let mut rig = Rig::onto(Target::offscreen([256, 144]), config);
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.scene.set(rig.camera, Camera::perspective(0.9).looking_at(Vec3::new(0.0, 3.0, 8.0), Vec3::ZERO)).unwrap();
    place(&mut rig, Mesh::plane(300.0), clay(), Affine3::IDENTITY);
    rig
}

#[test]
fn open_ground_does_not_shade_itself_however_low_the_sun() {
    for backend in BACKENDS {
        let mut rig = field(config().with_backend(backend));
        let light = rig.scene.add_light(Light::directional(Vec3::NEG_Y, 1.0)).unwrap();
        for (height, resolution) in [(100.0, 64), (1.0, 1024), (0.3, 64), (0.1, 512), (0.01, 1024)] {
            let to_sun = Vec3::new(0.8, height, 0.6).normalize();
            let mut shining = sun(to_sun, 60.0, 3, resolution);
            shining.intensity = 2.0 / to_sun.y;
            rig.scene.set(light, shining).unwrap();
            let with_shadows = rig.draw();
            rig.scene.update(light, |light| light.shadows = None).unwrap();
            assert_alike(&with_shadows, &rig.draw(), 1, 0);
        }
    }
}

#[test]
fn a_shadow_starts_at_the_foot_of_its_caster() {
    let mut rig = sunny_wall(config());
    // A sheet with no thickness stands on the wall, edge on to the camera. A texel is about a sixth of a pixel.
    let sheet = Transform::from_rotation_y(90_f32.to_radians()).with_translation(Vec3::Z * 5.0);
    let image = draw_with(&mut rig, Mesh::quad(10.0, 20.0), clay(), sheet);
    assert_pixel(&image, [31, 32], BLACK);
    assert_pixel(&image, [32, 32], lit());
}

#[test]
fn shadow_edges_hold_still_while_the_camera_moves_and_rolls() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.add_light(sun(Vec3::new(1.0, 0.3, 1.0), 200.0, 2, 64)).unwrap();
    rig.square(clay(), 300.0, Vec3::ZERO);
    let caster = Transform::from_rotation(Quat::from_rotation_z(0.4)).with_translation(Vec3::new(90.0, 27.0, 90.0));
    place(&mut rig, Mesh::quad(25.0, 25.0), clay(), caster);
    let first = rig.draw();
    assert!(count(&first, BLACK) > 100 && count(&first, BLACK) < 1000);
    for step in 1..8 {
        // By whole pixels, which are no whole number of texels, and upside down.
        let pose = Transform::from_xyz(step as f32, 0.0, 100.0 + 0.37 * step as f32);
        rig.scene.set_camera_pose(rig.camera, pose.with_rotation(Quat::from_rotation_z(180_f32.to_radians()))).unwrap();
        let moved = rig.draw();
        for [x, y] in pixels().filter(|[x, _]| *x >= step) {
            assert_pixel_near(&moved, [SIZE - 1 - (x - step), SIZE - 1 - y], first.pixel(x, y).unwrap(), 2);
        }
    }
}

#[test]
fn a_caster_is_only_drawn_into_the_cascades_that_it_can_shade() {
    let mut rig = Rig::with(config().with_render_bundles(false));
    rig.scene.set(rig.camera, Camera::perspective(0.3)).unwrap();
    rig.scene.add_light(sun(Vec3::Y, 100.0, 4, 64)).unwrap();
    let without = rig.frame().0.draw_calls;
    let cube = place(&mut rig, Mesh::cube(1.0), clay(), Affine3::IDENTITY);
    // All are too high for the camera to see: over the first slice, over the last, beside them, and over them all.
    for (x, z, size, draws) in
        [(0.0, -2.0, 1.0, 1), (0.0, -80.0, 1.0, 1), (200.0, -50.0, 1.0, 0), (0.0, -50.0, 100.0, 4)]
    {
        rig.scene.set_transform(cube, Transform::from_xyz(x, 300.0, z).with_scale(Vec3::splat(size))).unwrap();
        assert_eq!(rig.frame().0.draw_calls - without, draws, "at ({x}, {z})");
    }
}

#[test]
fn culling_on_the_cpu_and_on_the_gpu_casts_the_same_shadows() {
    let [on_cpu, on_gpu] = [Culling::Cpu, Culling::Gpu].map(|culling| {
        let mut rig = field(config().with_culling(culling));
        rig.scene.add_light(sun(Vec3::new(1.0, 0.7, 0.4), 40.0, 4, 256)).unwrap();
        let (cube, paint) = (rig.scene.add_mesh(Mesh::cube(1.0)).unwrap(), rig.scene.add_material(clay()).unwrap());
        let at = |index: i32| Transform::from_xyz((index % 30 * 3 - 44) as f32, 1.0, (index / 30 * 3 - 60) as f32);
        let cubes = rig.scene.spawn_many((0..900).map(|index| (cube, paint, at(index)))).unwrap();
        for &cube in cubes.iter().step_by(7) {
            rig.scene.update(cube, |cube| cube.casts_shadow = false).unwrap();
        }
        rig.draw()
    });
    assert!(count(&on_cpu, BLACK) > 2000);
    assert_same(&on_gpu, &on_cpu);
}

#[test]
fn each_camera_has_cascades_of_its_own() {
    let mut rig = sunny_wall(config());
    let elsewhere = Vec3::Y * 5000.0;
    let corner = Viewport::Pixels(Rect::new(0.0, 0.0, 8.0, 8.0));
    let camera = Camera::orthographic(32.0).looking_at(elsewhere + Vec3::Z * 50.0, elsewhere);
    rig.scene.add_camera(camera.with_viewport(corner).with_order(1)).unwrap();
    for (side, center) in [(8.0, CASTER), (64.0, elsewhere), (12.0, elsewhere + TO_SUN * 40.0)] {
        rig.square(clay(), side, center);
    }
    let image = rig.draw();
    for (pixel, expected) in [(SHADED, BLACK), ([4, 4], BLACK), ([0, 0], lit()), ([50, 50], lit())] {
        assert_pixel(&image, pixel, expected);
    }
}

/// How many pixels are in a post's full shadow, and how many on its edge, on a ground 20 km wide.
fn shadow_of_a_post(camera: Camera, back: f32, distance: f32) -> [usize; 2] {
    let mut rig = Rig::onto(Target::offscreen([192; 2]), config());
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.scene.set(rig.camera, camera.looking_at(Vec3::ONE.normalize() * back, Vec3::ZERO)).unwrap();
    place(&mut rig, Mesh::plane(20_000.0), clay(), Affine3::IDENTITY);
    place(&mut rig, Mesh::cuboid(Vec3::new(0.5, 2.0, 0.5)), clay(), Transform::from_xyz(0.0, 1.0, 0.0));
    let light = rig.scene.add_light(sun(Vec3::new(-1.0, 1.0, 0.3), distance, 3, 1024)).unwrap();
    let shaded = rig.draw();
    rig.scene.update(light, |light| light.shadows = None).unwrap();
    let plain = rig.draw();
    let pairs = plain.pixels().iter().zip(shaded.pixels()).filter(|(plain, _)| plain[0] > 100);
    let shares: Vec<_> = pairs.map(|(plain, shaded)| f32::from(shaded[0]) / f32::from(plain[0])).collect();
    [0.0..0.1, 0.1..0.95].map(|range| shares.iter().filter(|&share| range.contains(share)).count())
}

#[test]
fn cascades_fit_what_is_seen_under_any_projection_however_far_shadows_reach() {
    let framing = |back: f32| Camera::perspective(2.0 * (4.0 / back).atan());
    let [dark, soft] = shadow_of_a_post(framing(20.0), 20.0, 30.0);
    assert!(dark > 200 && soft < dark, "{dark} and {soft}");
    for (camera, back) in
        [(Camera::orthographic(8.0), 100.0), (Camera::orthographic(8.0), 900.0), (framing(300.0), 300.0)]
    {
        let found = shadow_of_a_post(camera, back, 1000.0);
        assert!(found[0] > dark * 3 / 4 && found[1] < soft * 3 / 2, "{found:?} against {dark} and {soft}");
    }
}

#[test]
fn fitted_cascades_follow_every_kind_of_edit_as_a_new_renderer_would() {
    let mut rig = sunny_wall(config());
    let (small, paint) = (rig.scene.add_mesh(Mesh::quad(6.0, 6.0)).unwrap(), rig.scene.add_material(clay()).unwrap());
    rig.scene.spawn_many((0..300).map(|_| (small, paint, Transform::from_xyz(0.0, 500.0, 0.0)))).unwrap();
    let mesh = rig.scene.add_mesh(Mesh::quad(8.0, 8.0)).unwrap();
    let late = rig.scene.spawn(mesh, paint, Transform::from_xyz(0.0, 500.0, 0.0)).unwrap();
    rig.square(clay(), 5.0, TO_SUN * 200.0);
    let mut moved = Mesh::quad(8.0, 8.0);
    moved.positions.iter_mut().for_each(|position| *position += Vec3::new(90.0, -500.0, 90.0));
    let edits: [&dyn Fn(&mut Scene); 3] = [
        &|scene| scene.set_transform(late, Transform::from_xyz(10.0, 0.0, 95.0)).unwrap(),
        &|scene| scene.set_transform(late, Transform::from_xyz(-80.0, 500.0, 0.0)).unwrap(),
        &|scene| scene.set(mesh, moved.clone()).unwrap(),
    ];
    for edit in edits {
        rig.draw();
        rig.draw();
        edit(&mut rig.scene);
        let patched = rig.draw();
        let mut fresh = Renderer::new(Target::offscreen([SIZE; 2]), config()).unwrap();
        assert_same(&patched, &fresh.render_image(&mut rig.scene).unwrap());
    }
}

#[test]
fn a_slanted_edge_of_a_coarse_shadow_is_straight_and_not_a_stair() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.add_light(sun(Vec3::Z, 200.0, 1, 32)).unwrap();
    place(&mut rig, wall(), clay(), Affine3::IDENTITY);
    let slant = Transform::from_rotation(Quat::from_rotation_z(0.45)).with_translation(Vec3::Z * 150.0);
    let image = draw_with(
        &mut rig,
        Mesh::quad(400.0, 400.0),
        clay(),
        Affine3::from(slant) * Affine3::from_translation(Vec3::Y * 200.0),
    );
    // A texel is about five pixels. The light in a column tells how high the edge is there.
    let light = |x, y| image.pixel(x, y).map_or(0.0, |[r, g, b, _]| Color::srgb(r, g, b).r);
    let height = |x: u32| (0..SIZE).map(|y| light(x, y)).sum::<f32>() / light(SIZE - 1, SIZE - 1);
    let strays: Vec<_> = (8..56).map(|x| height(x) - x as f32 * 0.45_f32.tan()).collect();
    let spread = strays.iter().copied().fold(f32::MIN, f32::max) - strays.iter().copied().fold(f32::MAX, f32::min);
    assert!(spread < 1.0, "the edge wanders by {spread} pixels");
}

#[test]
fn each_of_several_directional_lights_casts_what_it_would_alone() {
    let colored = |to_sun, cascades, resolution, color| sun(to_sun, 200.0, cascades, resolution).with_color(color);
    let lights = [
        colored(TO_SUN, 3, 256, Color::RED),
        colored(Vec3::new(-0.5, 0.5, 1.0), 1, 512, Color::GREEN),
        colored(Vec3::new(0.0, -1.0, 1.0), 4, 300, Color::BLUE),
    ];
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        place(&mut rig, wall(), clay(), Affine3::IDENTITY);
        rig.square(clay(), 8.0, CASTER);
        let inset = Viewport::Pixels(Rect::new(0.0, 0.0, 24.0, 12.0));
        rig.scene.add_camera(flat_camera().with_stereo(2.0).with_viewport(inset).with_order(1)).unwrap();
        let [red, green, blue, all] = [&lights[..1], &lights[1..2], &lights[2..], &lights].map(|lights| {
            let added = rig.scene.add_many(lights.iter().copied()).unwrap();
            let image = rig.draw();
            rig.scene.remove_many(&added).unwrap();
            assert!(lights.len() > 1 || count(&image, BLACK) >= 9);
            image
        });
        for pixel @ [x, y] in pixels() {
            let [red, green, blue] = [&red, &green, &blue].map(|image| image.pixel(x, y).unwrap());
            assert_pixel(&all, pixel, [red[0], green[1], blue[2], 255]);
        }
    }
}

#[test]
fn a_dark_sun_draws_no_maps_and_in_a_window_the_moons_shadow_stays_through_dawn() {
    let (mut rig, script) = scripted(config());
    rig.scene.set_environment(Environment::DARK).unwrap();
    place(&mut rig, wall(), clay(), Affine3::IDENTITY);
    rig.square(clay(), 8.0, TO_SUN * 16.0);
    let (day, night) = (sun(Vec3::new(-1.0, 0.0, 1.0), 200.0, 3, 256), sun(TO_SUN, 200.0, 3, 256));
    let (day, _) = (rig.scene.add_light(day).unwrap(), rig.scene.add_light(night).unwrap());
    settled_pixel(&mut rig, &script);
    let mut draws = Vec::new();
    for lux in [0.0, 1.0, 3.0, 0.0] {
        rig.scene.update(day, |day| day.intensity = lux).unwrap();
        draws.push(rig.frame().0.draw_calls);
        let expected = encoded(reflected(&clay(), Vec3::Z, Vec3::Z, Vec3::new(-1.0, 0.0, 1.0)) * lux);
        assert!(difference(*script.lock().shown.last().unwrap(), expected) <= 1, "at {lux} lux");
    }
    assert!(draws[0] < draws[1] && draws[0] == draws[3], "{draws:?}");
}

#[test]
fn a_fifth_shining_sun_is_reported_and_dark_ones_do_not_count() {
    let mut rig = Rig::with(config().with_backend(Backend::Noop));
    let mut dark = sun(TO_SUN, 10.0, 1, 16);
    dark.intensity = 0.0;
    rig.scene.add_many([dark; 9].into_iter().chain([sun(TO_SUN, 10.0, 1, 16); 4])).unwrap();
    assert_eq!(rig.frame().1, []);
    rig.scene.add_light(sun(TO_SUN, 10.0, 1, 16)).unwrap();
    assert!(matches!(&rig.frame().1[..], [Event::GpuError(GpuError::Limit(why))] if why.contains("four")));
}

#[test]
fn shadows_with_no_end_are_as_sharp_as_those_that_just_reach() {
    for camera in [Camera::perspective(0.4), Camera::orthographic(8.0)] {
        let [dark, soft] = shadow_of_a_post(camera, 20.0, 100.0);
        for distance in [1e12, 1e30, f32::MAX] {
            let found = shadow_of_a_post(camera, 20.0, distance);
            assert!(found[0] > dark / 2 && found[1] < soft * 2, "{found:?} against {dark} and {soft} at {distance}");
        }
    }
}

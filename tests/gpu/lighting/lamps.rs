//! The shadows of point and spot lights.

use framewright::{glam::*, *};
use framewright_testbed::eventually;

use crate::support::{reference::*, rig::*, script::scripted};

const SHADOWS: Shadows = Shadows::within(200.0).with_resolution(256);
/// Only a second camera sees this layer, and that sees nothing else, so casters do not hide their shadows.
const UNSEEN: LayerMask = LayerMask(2);

fn stage(config: Config) -> Rig {
    set_up(Rig::with(config))
}

fn set_up(mut rig: Rig) -> Rig {
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask::DEFAULT)).unwrap();
    let elsewhere = flat_camera().with_mask(UNSEEN).with_viewport(Viewport::Pixels(Rect::new(0.0, 0.0, 0.0, 0.0)));
    rig.scene.add_camera(elsewhere).unwrap();
    place(&mut rig, wall(), clay(), Affine3::IDENTITY);
    rig
}

fn caster(rig: &mut Rig, material: Material, side: f32, center: Vec3) -> InstanceHandle {
    let cube = place(rig, Mesh::cube(side), material, Transform::from_translation(center));
    rig.scene.update(cube, |cube| cube.mask = UNSEEN).unwrap();
    cube
}

/// Whether the way from `from` to `to` passes through a box.
fn is_blocked(from: Vec3, to: Vec3, center: Vec3, half: f32) -> bool {
    let [a, b] = [-half, half].map(|side| (center + side - from) / (to - from));
    a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
}

#[test]
fn a_lamp_shades_what_it_cannot_see_and_leaves_the_rest_as_it_was() {
    let at = Vec3::new(3.0, -2.0, 14.0);
    let boxes = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::new(0.1, 0.1, -0.3), Vec3::new(0.7, 0.7, 0.0)];
    let boxes = boxes.map(|way| at + way * 9.0 - Vec3::Z * 5.0);
    let lamps = [
        Light::point(at, 3000.0),
        Light::point(at, 3000.0).with_range(45.0),
        Light::spot(at, Vec3::new(0.3, 0.2, -1.0), 0.9, 3000.0),
        Light::spot(at, Vec3::NEG_Z, 1.4, 3000.0).with_range(60.0),
    ];
    for config in [config(), config().with_backend(Backend::Gl), config().with_culling(Culling::Gpu)] {
        let mut rig = stage(config);
        boxes.into_iter().for_each(|center| _ = caster(&mut rig, clay(), 2.0, center));
        let lamp = rig.scene.add_light(lamps[0]).unwrap();
        for light in lamps {
            rig.scene.set(lamp, light).unwrap();
            let unshaded = rig.draw();
            rig.scene.set(lamp, light.with_shadows(SHADOWS.with_resolution(512))).unwrap();
            let (image, mut dark) = (rig.draw(), 0);
            for pixel @ [x, y] in pixels() {
                let meets =
                    |half| boxes.iter().any(|&center| is_blocked(at, point_at(pixel).with_z(0.0), center, half));
                if meets(0.65) {
                    assert_pixel(&image, pixel, BLACK);
                    dark += usize::from(unshaded.pixel(x, y) != Some(BLACK));
                } else if !meets(1.35) {
                    assert_pixel(&image, pixel, unshaded.pixel(x, y).unwrap());
                }
            }
            assert!(dark > 25, "{dark}");
        }
    }
}

#[test]
fn a_flat_surface_does_not_shadow_itself_wherever_a_lamp_points() {
    let mut rig = stage(config());
    let lamp = rig.scene.add_light(Light::point(Vec3::ZERO, 0.0)).unwrap();
    for (height, way) in [(20.0, Vec3::new(0.5, 0.4, -1.0)), (8.0, Vec3::new(1.0, 1.0, -0.6)), (3.0, Vec3::X)] {
        for light in [Light::spot(Vec3::Z * height, way, 1.0, 900.0), Light::point(Vec3::Z * height, 900.0)] {
            rig.scene.set(lamp, light).unwrap();
            let unshaded = rig.draw();
            rig.scene.set(lamp, light.with_shadows(SHADOWS)).unwrap();
            assert_alike(&rig.draw(), &unshaded, 1, 0);
        }
    }
}

#[test]
fn lamps_and_the_sun_share_the_maps_whatever_their_sizes() {
    for (of_sun, of_lamp) in [(100, 512), (1000, 128)] {
        let mut rig = stage(config());
        place(&mut rig, Mesh::cube(6.0), clay(), Transform::from_xyz(0.0, 0.0, 10.0));
        let sun = Light::directional(Vec3::new(0.0, -2.0, -1.0), 3.0).with_color(Color::RED);
        let lamp = Light::point(Vec3::new(-20.0, 0.0, 20.0), 9000.0).with_color(Color::GREEN);
        let lights =
            [sun.with_shadows(SHADOWS.with_resolution(of_sun)), lamp.with_shadows(SHADOWS.with_resolution(of_lamp))];
        let [by_sun, by_lamp, by_both] = [&lights[..1], &lights[1..], &lights].map(|lights| {
            let added = rig.scene.add_many(lights.iter().copied()).unwrap();
            let image = rig.draw();
            rig.scene.remove_many(&added).unwrap();
            image
        });
        assert!(by_sun.pixel(32, 52).unwrap()[0] < by_sun.pixel(12, 52).unwrap()[0] / 2);
        assert_pixel(&by_lamp, [52, 32], BLACK);
        for pixel @ [x, y] in pixels() {
            assert_pixel(&by_both, pixel, [by_sun.pixel(x, y).unwrap()[0], by_lamp.pixel(x, y).unwrap()[1], 0, 255]);
        }
    }
}

/// How many more draws a frame has than one in which no map is drawn. Each map has one for the wall and each cube that it sees.
fn redrawn(rig: &mut Rig) -> u32 {
    let [(first, _), (second, _)] = [rig.frame(), rig.frame()];
    first.draw_calls - second.draw_calls
}

#[test]
fn a_map_is_drawn_again_only_when_something_in_its_reach_has_changed() {
    let mut rig = stage(config());
    let holes = rig.scene.add_texture(Texture::srgb(1, 1, WHITE)).unwrap();
    let near = caster(&mut rig, clay().with_texture(holes).with_alpha_mode(AlphaMode::Mask(0.5)), 2.0, Vec3::Z * 5.0);
    let far = caster(&mut rig, clay(), 2.0, Vec3::new(25.0, 0.0, 5.0));
    let solid = caster(&mut rig, clay(), 2.0, Vec3::new(2.0, 2.0, 5.0));
    let light = Light::spot(Vec3::Z * 12.0, Vec3::NEG_Z, 0.7, 500.0).with_range(20.0).with_shadows(SHADOWS);
    let lamp = rig.scene.add_light(light).unwrap();
    rig.draw();
    let ([near_is, solid_is], camera) = ([near, solid].map(|it| *rig.scene.get(it).unwrap()), rig.camera);
    let at = |x| Transform::from_xyz(x, 0.0, 5.0);

    type Edit<'a> = &'a dyn Fn(&mut Scene) -> Result<(), SceneError>;
    let edits: [(Edit<'_>, bool); 19] = [
        (&|scene| scene.set_transform(far, at(24.0)), false),
        (&|scene| scene.set_transform(near, at(0.0)), false),
        (&|scene| scene.update(lamp, |lamp| lamp.intensity = 400.0), false),
        (&|scene| scene.update(camera, |camera| camera.world_from_view.translation.x += 1.0), false),
        (&|scene| scene.update(solid_is.material, |paint| paint.roughness = 0.5), false),
        (&|scene| scene.set_instance_data(solid, InstanceData::tinted(Color::RED)), false),
        (&|scene| scene.set_transform(near, at(-1.0)), true),
        (&|scene| scene.set_transform(far, at(-3.0)), true),
        (&|scene| scene.set_transform(far, at(25.0)), true),
        (&|scene| scene.update(lamp, |lamp| lamp.position.y += 1.0), true),
        (&|scene| scene.set_texels(holes, [0, 0], [1, 1], &[255, 255, 255, 200]), true),
        (&|scene| scene.set_texels(holes, [0, 0], [1, 1], &[255, 255, 255, 0]), true),
        (&|scene| scene.update(near_is.material, |paint| paint.alpha_mode = AlphaMode::Mask(0.0)), true),
        (&|scene| scene.set_instance_data(near, InstanceData::tinted(Color::TRANSPARENT)), true),
        (&|scene| scene.set(solid_is.mesh, Mesh::sphere(1.0)), true),
        (&|scene| scene.set_mesh_range(near_is.mesh, 0, 0, &Mesh::new(Vec::new(), vec![0; 18])), true),
        (&|scene| scene.update(solid, |solid| solid.casts_shadow = false), true),
        (&|scene| scene.remove(solid), false),
        (&|scene| scene.remove(near), true),
    ];
    for (index, (edit, is_in_reach)) in edits.into_iter().enumerate() {
        edit(&mut rig.scene).unwrap();
        assert_eq!(redrawn(&mut rig) > 0, is_in_reach, "edit {index}");
    }
}

#[test]
fn a_short_budget_shrinks_maps_before_it_leaves_out_the_farthest_and_shadows_end_at_their_distance() {
    let mut rig = stage(config());
    let lamps = [(-20.0, 60.0), (0.0, 38.0), (20.0, 12.0)].map(|(x, z)| {
        caster(&mut rig, clay(), 2.0, Vec3::new(x, 0.0, 6.0));
        let light = Light::spot(Vec3::new(x, 0.0, z), Vec3::NEG_Z, 0.2, 6000.0).with_range(80.0).with_shadows(SHADOWS);
        rig.scene.add_light(light).unwrap()
    });
    let shaded = |rig: &mut Rig| {
        let image = rig.draw();
        [12, 32, 52].map(|x| image.pixel(x, 32) == Some(BLACK))
    };
    assert_eq!(shaded(&mut rig), [true; 3]);
    let with_all = rig.memory().targets;
    for (maps, expected) in
        [(5, [true; 3]), (2, [true, true, false]), (1, [true, false, false]), (0, [false; 3]), (3, [true; 3])]
    {
        rig.scene.set_shadow_budget(maps * 4 * 128 * 128);
        assert_eq!(shaded(&mut rig), expected);
    }
    assert!(rig.memory().targets < with_all);
    rig.scene.update(lamps[0], |lamp| lamp.shadows = Some(Shadows::within(40.0).with_resolution(256))).unwrap();
    assert_eq!(shaded(&mut rig), [false, true, true]);
}

#[test]
fn in_a_window_a_map_is_drawn_again_once_a_casters_pipeline_is_ready() {
    let (rig, script) = scripted(config());
    let mut rig = set_up(rig);
    rig.scene.add_light(Light::spot(Vec3::Z * 12.0, Vec3::NEG_Z, 0.7, 500.0).with_shadows(SHADOWS)).unwrap();
    rig.frame();
    assert_ne!(script.lock().shown.last(), Some(&BLACK));
    caster(&mut rig, clay().with_alpha_mode(AlphaMode::Mask(0.5)), 2.0, Vec3::Z * 5.0);
    let is_shaded =
        || (rig.frame().0.pending_pipelines == 0 && script.lock().shown.last() == Some(&BLACK)).then_some(());
    assert!(eventually(is_shaded).is_some());
}

#[test]
fn no_shadow_comes_or_goes_at_once_as_lamps_pass_through_sight_whatever_the_budget() {
    for lamps_with_room in [1, 3, 40] {
        let mut rig = dark_rig(Backend::Vulkan);
        rig.square(clay(), 400.0, Vec3::ZERO);
        rig.scene.set_shadow_budget(lamps_with_room * 4 * 128 * 128);
        // Each lamp is shut in, so all light on the wall is a shadow that is missing. None reaches another's wall.
        let places = Vec::from_iter((0..16).map(|index| Vec3::new(index as f32 * 12.0 - 90.0, 0.5, 3.0)));
        for &at in &places {
            rig.square(clay(), 2.0, at - Vec3::Z * 0.5);
            rig.scene.add_light(Light::spot(at, Vec3::NEG_Z, 0.9, 25.0).with_range(6.0).with_shadows(SHADOWS)).unwrap();
        }
        let (mut last, mut seen) = (None::<Vec<f32>>, [false; 2]);
        for step in 0..150 {
            let x = step as f32 * 0.1;
            rig.scene.set_camera_pose(rig.camera, Transform::from_xyz(x, 0.0, 10.0)).unwrap();
            let image = rig.draw();
            // The light in the column under each of the middle lamps.
            let light = |at: &Vec3| {
                let columns = (-5..=5).map(|offset| (32.0 + at.x - x) as i32 + offset);
                let pixels = columns.map(|column| image.pixel(column as u32, 33).unwrap());
                pixels.map(|[r, g, b, _]| Color::srgb(r, g, b).r).fold(0.0, f32::max)
            };
            let now = Vec::from_iter(places[7..10].iter().map(light));
            seen = [seen[0] || now.contains(&0.0), seen[1] || now.iter().any(|&light| light > 0.2)];
            for (before, now) in last.replace(now.clone()).into_iter().flatten().zip(now) {
                assert!((before - now).abs() < 0.12, "{before} to {now} at {x} with room for {lamps_with_room}");
            }
        }
        assert_eq!(seen, [true, lamps_with_room < 40]);
    }
}

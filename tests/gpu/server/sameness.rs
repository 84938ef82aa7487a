//! The picture depends on the scene alone: not on the mode, the workers, the culling, or the edits that led there.

use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::rig::*;

/// Enough cubes, glass and sprites for every parallel path, many out of sight and many at equal depth.
fn crowd(rig: &mut Rig) -> Vec<InstanceHandle> {
    let (scene, mut random) = (&mut rig.scene, fastrand::Rng::with_seed(1));
    scene.set(rig.camera, Camera::perspective(0.6).looking_at(Vec3::Z * 40.0, Vec3::ZERO)).unwrap();
    let stripes =
        scene.add_texture(Texture::srgb(2, 1, [WHITE, BLUE].concat()).with_sampler(Sampler::PIXELATED)).unwrap();
    let meshes = scene.add_many([Mesh::cube(1.0), Mesh::quad(2.0, 2.0)]).unwrap();
    let paints = [Color::RED, Color::GREEN, Color::YELLOW.with_alpha(0.3), Color::BLUE.with_alpha(0.3)];
    let paints = scene.add_many(paints.map(|color| Material::color(color).with_texture(stripes))).unwrap();
    let mut coordinate = |reach: f32| (random.f32() * 2.0 - 1.0) * reach;
    let placed: Vec<_> = (0..40_000)
        .map(|index| {
            let at = Transform::from_xyz(coordinate(120.0), coordinate(120.0), coordinate(1.5).round());
            (meshes[index % 2], paints[index / 2 % 4], at.with_scale(Vec3::new(coordinate(1.0).signum(), 1.0, 1.0)))
        })
        .collect();
    let sprite = |index: usize| {
        let tint = Color::linear(coordinate(1.0).abs(), 0.5, 0.0).with_alpha(0.5);
        (
            Sprite::solid(tint, Vec2::splat(3.0)).with_layer((index % 3) as f32),
            Vec2::new(coordinate(4000.0), coordinate(20.0)),
        )
    };
    scene.add_sprites((0..66_000).map(sprite)).unwrap();
    scene.spawn_many(placed).unwrap()
}

fn crowd_after_some_frames(config: Config) -> Image {
    let mut rig = Rig::with(config);
    let instances = crowd(&mut rig);
    for frame in 0..3 {
        rig.renderer.submit(&mut rig.scene).unwrap();
        for &instance in instances.iter().skip(frame).step_by(7) {
            let moved = Affine3::from_translation(Vec3::X) * rig.scene.transform(instance).unwrap();
            rig.scene.set_transform(instance, moved).unwrap();
        }
        rig.scene.remove_many(&instances[7 * frame + 5..][..2]).unwrap();
    }
    let image = rig.draw();
    assert_same(&rig.draw(), &image);
    image
}

#[test]
fn every_mode_number_of_workers_and_kind_of_culling_draws_the_same_pixels() {
    let expected = crowd_after_some_frames(config().with_mode(Mode::Serial).with_workers(1).with_culling(Culling::Cpu));
    let colors: std::collections::HashSet<_> = expected.pixels().iter().collect();
    assert!(colors.len() > 200, "{}", keep(&expected, ""));
    for (mode, workers, culling) in [
        (Mode::Pipelined, 2, Culling::Cpu),
        (Mode::Decoupled, 8, Culling::Cpu),
        (Mode::Pipelined, 1, Culling::Gpu),
        (Mode::Decoupled, 2, Culling::Gpu),
        (Mode::Serial, 8, Culling::Gpu),
        (Mode::Pipelined, 2, Culling::Occlusion),
    ] {
        assert_same(
            &crowd_after_some_frames(config().with_mode(mode).with_workers(workers).with_culling(culling)),
            &expected,
        );
    }
}

#[test]
fn a_device_without_indirect_draws_or_compute_culls_on_the_cpu() {
    let lesser = config_with(|device| {
        device.without_features = wgpu::Features::all();
        device.limits =
            Some(wgpu::Limits { max_compute_workgroups_per_dimension: 0, ..wgpu::Limits::downlevel_defaults() });
    });
    assert_same(&crowd_after_some_frames(lesser.with_culling(Culling::Gpu)), &crowd_after_some_frames(config()));
}

#[test]
fn both_kinds_of_culling_count_what_they_see() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        // In the middle, just over the edge, just outside it, and behind the camera.
        for center in [Vec3::ZERO, Vec3::X * 36.0, Vec3::X * 38.0, Vec3::Z * 101.0] {
            rig.square(Material::unlit(Color::RED), 10.0, center);
        }
        assert_eq!(count(&rig.draw(), RED), 110);
        assert_eq!(rig.renderer.counters().unwrap().visible_instances, Some(2));
    }
}

#[test]
fn the_gpus_count_is_summed_over_cameras_and_filed_under_its_own_frame() {
    let without_timestamps = config_with(|device| device.without_features = wgpu::Features::TIMESTAMP_QUERY);
    for config in [config(), without_timestamps] {
        let mut rig = Rig::with(config.with_culling(Culling::Gpu));
        let camera = *rig.scene.get(rig.camera).unwrap();
        rig.scene.add_camera(camera).unwrap();
        // Its cascades are culled too, and are no cameras.
        rig.scene.add_light(Light::directional(Vec3::NEG_Z, 1.0).with_shadows(Shadows::within(200.0))).unwrap();
        // One for the GPU to rule out, and one that the CPU counts.
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::X * 500.0);
        rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 10.0, Vec3::ZERO);
        for _ in 0..6 {
            rig.renderer.submit(&mut rig.scene).unwrap();
            rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        }
        rig.renderer.flush().unwrap();
        let report = rig.renderer.report();
        let visible: Vec<_> =
            report.recent_frames().iter().map(|frame| frame.counters().unwrap().visible_instances).collect();
        assert_eq!(visible, [2, 4, 6, 8, 10, 12].map(Some));
    }
}

#[test]
fn the_mode_can_change_between_any_two_calls() {
    let mut rig = Rig::new();
    let square = rig.square(Material::unlit(Color::RED), 2.0, Vec3::ZERO);
    let modes = [Mode::Serial, Mode::Decoupled, Mode::Pipelined, Mode::Decoupled, Mode::Serial, Mode::Pipelined];
    for (step, mode) in (1..).zip(modes) {
        rig.renderer.submit(&mut rig.scene).unwrap();
        rig.renderer.begin_frame().unwrap();
        rig.renderer.set_mode(mode).unwrap();
        rig.scene.set_transform(square, Transform::from_xyz(4.0 * step as f32, 0.0, 0.0)).unwrap();
        rig.renderer.submit(&mut rig.scene).unwrap();
        assert_pixel(&rig.draw(), [32 + 4 * step, 32], RED);
    }
}

#[test]
fn one_renderer_can_take_turns_between_scenes_and_one_scene_between_renderers() {
    let (mut first, mut second) = (Rig::new(), Rig::new());
    first.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    first.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(2.0)), Vec2::ONE).unwrap();
    second.square(Material::unlit(Color::GREEN), 4.0, Vec3::ZERO);
    let pictures = [first.draw(), second.draw()];
    for turn in 1..4 {
        std::mem::swap(&mut first.scene, &mut second.scene);
        assert_same(&first.draw(), &pictures[turn % 2]);
        assert_same(&second.draw(), &pictures[1 - turn % 2]);
    }
}

#[test]
fn an_instance_that_rested_out_of_sight_appears_once_it_moves_grows_or_is_looked_at() {
    let mut rig = Rig::with(config().with_culling(Culling::Cpu));
    let squares = [0; 3].map(|_| rig.square(Material::unlit(Color::RED), 2.0, Vec3::X * 100.0));
    let mut after_a_rest = |edit: &dyn Fn(&mut Scene) -> Result<(), SceneError>| {
        (0..3).for_each(|_| drop(rig.frame()));
        edit(&mut rig.scene).unwrap();
        count(&rig.draw(), RED)
    };
    assert_eq!(after_a_rest(&|scene| scene.set_transform(squares[0], Transform::from_xyz(0.0, 20.0, 0.0))), 4);
    assert_eq!(after_a_rest(&|scene| scene.set(scene.get(squares[1])?.mesh, Mesh::quad(140.0, 2.0))), 8);
    assert_eq!(after_a_rest(&|scene| scene.remove(squares[1])), 4);
    let pan = |scene: &mut Scene| {
        let (camera, _) = scene.iter::<Camera>().next().unwrap();
        scene.set_camera_pose(camera, Transform::from_xyz(132.0, 0.0, 50.0))
    };
    assert_eq!(after_a_rest(&pan), 2);
}

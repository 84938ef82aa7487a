//! One more than a device allows, on a device with low limits.

use framewright::{glam::*, *};

use crate::support::rig::*;

const MIB: u64 = 1 << 20;

fn lesser(culling: Culling) -> Rig {
    let limits = wgpu::Limits {
        max_texture_dimension_2d: 1024,
        max_buffer_size: MIB,
        max_storage_buffer_binding_size: MIB,
        ..Default::default()
    };
    Rig::with(config_with(|device| device.limits = Some(limits)).with_culling(culling))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, SceneError>, limit: &str) {
    assert!(
        matches!(&outcome, Err(error @ SceneError::OverLimit { .. }) if error.to_string().contains(limit)),
        "{outcome:?}"
    );
}

#[test]
fn the_last_instance_and_sprite_that_fit_are_drawn_and_the_next_are_refused() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = lesser(culling);
        let (limits, far) = (rig.renderer.limits(), Transform::from_xyz(1000.0, 0.0, 0.0));
        let first = rig.square(Material::unlit(Color::RED), 10.0, far.translation);
        let Instance { mesh, material, .. } = *rig.scene.get(first).unwrap();
        rig.scene.spawn_many((2..limits.max_instances()).map(|_| (mesh, material, far))).unwrap();
        rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
        assert_refused(rig.scene.spawn(mesh, material, far), "max_instances");

        let dot = Sprite::solid(Color::GREEN, Vec2::splat(2.0));
        rig.scene.add_sprites((1..limits.max_sprites()).map(|_| (dot, Vec2::splat(-9.0)))).unwrap();
        rig.scene.add_sprite(dot, Vec2::ONE).unwrap();
        assert_refused(rig.scene.add_sprite(dot, Vec2::ONE), "max_sprites");
        let image = rig.draw();
        assert_eq!((count(&image, RED), count(&image, GREEN)), (100, 4));

        // Every other one, so that the changes are as many separate rows as there can be.
        let moved: Vec<_> = rig.scene.iter::<Instance>().step_by(2).map(|(instance, _)| (instance, far)).collect();
        rig.scene.set_transforms(moved).unwrap();
        assert_eq!(count(&rig.draw(), RED), 0);
    }
}

#[test]
fn the_largest_mesh_texture_and_target_work_and_one_more_is_refused() {
    let mut rig = lesser(Culling::Auto);
    let ending_in_a_square = |vertices: usize| {
        let square = Mesh::quad(10.0, 10.0);
        let mut mesh = Mesh::new(
            vec![Vec3::ZERO; vertices - 4],
            square.indices.iter().map(|index| index + vertices as u32 - 4).collect(),
        );
        mesh.positions.extend(square.positions);
        mesh
    };
    let most = MIB as usize / 12;
    assert_refused(rig.scene.add_mesh(ending_in_a_square(most + 1)), "max_buffer_bytes");
    assert_refused(rig.scene.add_mesh(Mesh::new(vec![Vec3::ZERO], vec![0; MIB as usize / 4 + 2])), "max_buffer_bytes");
    assert_refused(rig.scene.add_texture(Texture::srgb(1025, 1, RED.repeat(1025))), "max_texture_size");
    assert_eq!(rig.renderer.resize([1025, 1]), Err(Error::TargetTooLarge { width: 1025, height: 1, max: 1024 }));

    // The texture and the picture are each four times the largest buffer.
    let texture = rig.scene.add_texture(Texture::srgb(1024, 1024, RED.repeat(1 << 20))).unwrap();
    let material = rig.scene.add_material(Material::unlit(Color::WHITE).with_texture(texture)).unwrap();
    for y in [-20.0, 20.0] {
        let mesh = rig.scene.add_mesh(ending_in_a_square(most)).unwrap();
        rig.scene.spawn(mesh, material, Transform::from_xyz(0.0, y, 0.0)).unwrap();
    }
    rig.renderer.resize([1024, 1024]).unwrap();
    assert_eq!(count(&rig.draw(), RED), 2 * 160 * 160);
}

#[test]
fn a_scene_that_was_built_for_more_is_refused_at_submit_until_it_fits() {
    let mut rig = lesser(Culling::Gpu);
    rig.scene = Scene::new();
    rig.scene.add_camera(flat_camera()).unwrap();
    let first = rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let Instance { mesh, material, .. } = *rig.scene.get(first).unwrap();
    let crowd = rig.scene.spawn_many(vec![(mesh, material, Transform::from_xyz(99.0, 0.0, 0.0)); 30_000]).unwrap();
    let error = rig.renderer.submit(&mut rig.scene).unwrap_err();
    assert_eq!(error.to_string(), "the number of instances would be 30001, and `Limits::max_instances` is 21845");

    rig.scene.remove_many(&crowd).unwrap();
    assert_eq!(count(&rig.draw(), RED), 100);
    rig.scene.spawn(mesh, material, Transform::from_xyz(20.0, 0.0, 0.0)).unwrap();
    assert_eq!(count(&rig.draw(), RED), 200);
}

#[test]
fn poses_and_morph_targets_that_only_overflow_together_are_reported_with_the_limit() {
    let mut rig = lesser(Culling::Auto);
    let material = rig.scene.add_material(Material::unlit(Color::RED)).unwrap();
    let mut heavy = Mesh::quad(10.0, 10.0);
    (heavy.joints, heavy.joint_weights) = (vec![[14_999, 0, 0, 0]; 4], vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    heavy.morph_targets = vec![MorphTarget::default(); 5000];
    let meshes = rig.scene.add_many([heavy.clone(), heavy]).unwrap();
    for x in [-20.0, 20.0] {
        let instance = rig.scene.spawn(meshes[0], material, Transform::from_xyz(x, 0.0, 0.0)).unwrap();
        rig.scene.set_pose(instance, &vec![Affine3::IDENTITY; 15_000], &[]).unwrap();
    }
    let (_, events) = rig.frame();
    assert_eq!(events.len(), 2, "{events:?}");
    assert!(
        events
            .iter()
            .all(|event| matches!(event, Event::GpuError(GpuError::Limit(why)) if why.contains("max_storage_bytes")))
    );
    assert_eq!(count(&rig.draw(), RED), 200);
}

#[test]
fn morph_targets_that_fit_once_can_be_replaced_and_those_refused_land_when_there_is_room() {
    let mut rig = lesser(Culling::Auto);
    let material = rig.scene.add_material(Material::unlit(Color::RED)).unwrap();
    let heavy = |side: f32| {
        let mut mesh = Mesh::quad(side, side);
        mesh.morph_targets = vec![MorphTarget::default(); 5000];
        mesh
    };
    let first = rig.scene.add_mesh(heavy(2.0)).unwrap();
    let square = rig.scene.spawn(first, material, Transform::IDENTITY).unwrap();
    rig.frame();
    rig.scene.set(first, heavy(4.0)).unwrap();
    assert_eq!(count(&rig.draw(), RED), 16);

    let second = rig.scene.add_mesh(heavy(6.0)).unwrap();
    assert_eq!(rig.frame().1.len(), 1);
    rig.scene.update(square, |square| square.mesh = second).unwrap();
    rig.scene.remove(first).unwrap();
    assert_eq!(count(&rig.draw(), RED), 36);
}

#[test]
fn settings_that_mean_nothing_are_refused_by_name() {
    let refusal = |config: Config| Renderer::new(Target::offscreen([8, 8]), config).unwrap_err().to_string();
    assert_eq!(refusal(config().with_frame_latency(0)), "the frame latency must be from 1 to 3");
    assert_eq!(refusal(config().with_workers(0)), "the number of workers must be from 1 to 256");
    assert_eq!(refusal(config().with_history(1)), "the history must be from 64 to 100,000 frames");
    let mut rig = Rig::with(config().with_pacing(false));
    assert!(!rig.renderer.pacing() && rig.renderer.set_frame_rate_cap(Some(f64::NAN)).is_err());
}

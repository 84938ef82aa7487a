//! Levels of detail, and the distance past which an instance is not drawn.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// A square with a diagonal of one metre, in three levels that are red, green and blue. They change at a half and a quarter.
fn traffic_light() -> Mesh {
    let (square, mut mesh) = (Mesh::quad(0.5_f32.sqrt(), 0.5_f32.sqrt()), Mesh::default());
    for color in [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]] {
        mesh.indices.extend(square.indices.iter().map(|index| index + mesh.positions.len() as u32));
        mesh.positions.extend(&square.positions);
        mesh.colors.extend([color; 4]);
    }
    mesh.levels = vec![DetailLevel::new(6, 0.5), DetailLevel::new(12, 0.25)];
    mesh
}

/// It sees two metres for each metre of distance.
fn camera_at(distance: f32) -> Camera {
    Camera::perspective(90_f32.to_radians()).looking_at(Vec3::Z * distance, Vec3::ZERO).with_background(Color::BLACK)
}

#[test]
fn the_level_follows_the_size_on_screen_until_the_draw_distance() {
    for (culling, alpha_mode) in [
        (Culling::Cpu, AlphaMode::Opaque),
        (Culling::Gpu, AlphaMode::Opaque),
        (Culling::Occlusion, AlphaMode::Opaque),
        (Culling::Gpu, AlphaMode::Blend),
    ] {
        let mut rig = Rig::with(config().with_culling(culling));
        let mesh = rig.scene.add_mesh(traffic_light()).unwrap();
        let paint = rig.scene.add_material(Material::unlit(Color::WHITE).with_alpha_mode(alpha_mode)).unwrap();
        let instance = rig.scene.spawn(mesh, paint, Transform::IDENTITY.with_scale(Vec3::splat(10.0))).unwrap();
        rig.scene.update(instance, |instance| instance.draw_distance = 30.0).unwrap();
        let flat = |height| Camera::orthographic(height).looking_at(Vec3::Z, Vec3::ZERO);
        for (camera, color) in [
            (camera_at(9.9), RED),
            (camera_at(10.1), GREEN),
            (camera_at(19.9), GREEN),
            (camera_at(20.1), BLUE),
            (camera_at(29.9), BLUE),
            (camera_at(30.1), BLACK),
            (flat(19.0), RED),
            (flat(41.0), BLUE),
        ] {
            rig.scene.set(rig.camera, camera).unwrap();
            assert_pixel(&rig.draw(), [32, 32], color);
            let is_drawn = color != BLACK;
            assert_eq!(rig.renderer.counters().unwrap().visible_instances, Some(is_drawn.into()), "{culling:?}");
            assert_eq!(pick(&mut rig, [32, 32]).is_some(), is_drawn);
        }

        // The same vertices and indices, with one level fewer.
        rig.scene.update(mesh, |mesh| mesh.levels = vec![DetailLevel::new(12, 0.1)]).unwrap();
        assert_pixel(&rig.draw(), [32, 32], GREEN);
    }
}

#[test]
fn shadows_are_cast_by_the_level_that_the_camera_sees() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        let mut shadows = Shadows::within(200.0);
        (shadows.cascades, shadows.resolution) = (1, 64);
        rig.scene.add_light(Light::directional(Vec3::NEG_Z, 1.0).with_shadows(shadows)).unwrap();
        let mut ball = Mesh::sphere(1.0);
        simplify::add_levels(&mut ball).unwrap();
        let coarsest = *ball.levels.last().unwrap();
        let triangles =
            [ball.levels[0].first_index, ball.indices.len() as u32 - coarsest.first_index].map(|indices| indices / 3);
        let (ball, paint) = (rig.scene.add_mesh(ball).unwrap(), rig.scene.add_material(Material::default()).unwrap());
        let instance = rig.scene.spawn(ball, paint, Transform::IDENTITY).unwrap();
        for (scale, triangles) in [30.0, 0.01].into_iter().zip(triangles) {
            rig.scene.set_transform(instance, Transform::IDENTITY.with_scale(Vec3::splat(scale))).unwrap();
            assert_eq!(rig.frame().0.triangles, Some(2 * u64::from(triangles)));
        }
    }
}

#[test]
fn a_ball_that_a_joint_and_a_morph_target_pull_at_has_the_outline_of_its_full_mesh() {
    let mut full = Mesh::sphere(1.0);
    let spike = |position: &Vec3| Vec3::NEG_X * if position.x < -0.9 { 1.5 } else { 0.0 };
    full.morph_targets = vec![MorphTarget::new(full.positions.iter().map(spike).collect())];
    full.joints = vec![[0, 1, 0, 0]; full.positions.len()];
    let weights = |position: &Vec3| if position.y > 0.9 { [0.0, 1.0, 0.0, 0.0] } else { [1.0, 0.0, 0.0, 0.0] };
    full.joint_weights = full.positions.iter().map(weights).collect();
    let mut simplified = full.clone();
    simplify::add_levels(&mut simplified).unwrap();
    // They are meant for 1080 lines. Here they may be half a pixel off.
    simplified.levels.iter_mut().for_each(|level| level.below *= 0.5 * 1080.0 / SIZE as f32);

    let [(expected, all), (found, fewer)] = [full, simplified].map(|mesh| {
        let mut rig = Rig::live(config());
        let (mesh, paint) = (rig.scene.add_mesh(mesh).unwrap(), rig.scene.add_material(Material::unlit(Color::RED)));
        let ball = rig.scene.spawn(mesh, paint.unwrap(), Transform::IDENTITY.with_scale(Vec3::splat(6.0))).unwrap();
        rig.scene.set_pose(ball, &[Affine3::IDENTITY, Affine3::from_translation(Vec3::Y)], &[1.0]).unwrap();
        (rig.draw(), rig.frame().0.triangles.unwrap())
    });
    assert!(fewer < all);
    assert_alike(&found, &expected, 0, 8);
}

#[test]
fn levels_that_make_no_sense_are_refused() {
    let mut scene = Scene::new();
    for levels in
        [&[(0, 0.5)][..], &[(18, 0.5)], &[(7, 0.5)], &[(6, f32::NAN)], &[(6, 0.5), (12, 0.5)], &[(12, 0.5), (6, 0.1)]]
    {
        let mut mesh = traffic_light();
        mesh.levels = levels.iter().map(|&(first, below)| DetailLevel::new(first, below)).collect();
        assert!(matches!(scene.add_mesh(mesh), Err(SceneError::OutOfRange { .. })), "{levels:?}");
    }
    let (mesh, paint) = (scene.add_mesh(traffic_light()).unwrap(), scene.add_material(Material::default()).unwrap());
    let instance = scene.spawn(mesh, paint, Transform::IDENTITY).unwrap();
    for distance in [-1.0, f32::NAN] {
        let refusal = scene.update(instance, |instance| instance.draw_distance = distance);
        assert!(matches!(refusal, Err(SceneError::OutOfRange { .. })));
    }
}

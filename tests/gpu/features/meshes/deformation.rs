//! Skins and morph targets, and the bounds that follow them.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

fn white() -> Material {
    Material::unlit(Color::WHITE)
}

fn shift(x: f32, y: f32) -> Affine3 {
    Affine3::from_translation(Vec3::new(x, y, 0.0))
}

/// A square of side 4 that follows the last of `joints` joints, and has `targets` that each move it a step along X.
fn puppet(joints: u16, targets: usize) -> Mesh {
    let mut mesh = Mesh::quad(4.0, 4.0);
    if joints > 0 {
        (mesh.joints, mesh.joint_weights) = (vec![[0, 0, 0, joints - 1]; 4], vec![[0.0, 0.0, 0.0, 1.0]; 4]);
    }
    mesh.morph_targets = vec![MorphTarget::new(vec![Vec3::X; 4]); targets];
    mesh
}

/// Asserts that the picture is black but for squares of side 4 with these centres.
#[track_caller]
fn assert_squares(image: &Image, centers: &[Vec2]) {
    for pixel in pixels() {
        let is_covered = centers.iter().any(|&center| (point_at(pixel).truncate() - center).abs().max_element() < 2.0);
        assert_pixel(image, pixel, if is_covered { WHITE } else { BLACK });
    }
}

#[test]
fn each_vertex_goes_to_the_weighted_mean_of_its_joints() {
    let joints = [shift(8.0, 0.0), shift(0.0, 16.0), Affine3::from_rotation_z(90_f32.to_radians()), shift(-40.0, -8.0)];
    // The rest position, the weights, and where that leads.
    let vertices = [
        (Vec2::new(0.5, 0.5), [1.0, 0.0, 0.0, 0.0], [40, 31]),
        (Vec2::new(0.5, 0.5), [0.25, 0.75, 0.0, 0.0], [34, 19]),
        (Vec2::new(10.5, 4.5), [0.0, 0.0, 1.0, 0.0], [27, 21]),
        // A quarter each of (10, 0), (2, 16), (0, 2) and (-38, -8), since weights are scaled to sum to one.
        (Vec2::new(2.0, 0.0), [2.0; 4], [25, 29]),
        (Vec2::new(-20.5, -20.5), [0.0; 4], [11, 52]),
    ];
    let mut mesh = Mesh::new(vertices.map(|vertex| vertex.0.extend(0.0)).to_vec(), (0..5).collect());
    (mesh.joints, mesh.joint_weights) = (vec![[0, 1, 2, 3]; 5], vertices.map(|vertex| vertex.1).to_vec());
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let points = place(&mut rig, mesh.clone().with_topology(Topology::Points), white(), Affine3::IDENTITY);
        rig.scene.set_pose(points, &joints, &[]).unwrap();
        let image = rig.draw();
        vertices.iter().for_each(|vertex| assert_pixel(&image, vertex.2, WHITE));
        assert_eq!(count(&image, WHITE), 5);
    }
}

#[test]
fn morph_targets_move_texture_coordinates_and_colours() {
    let mut mesh = puppet(0, 3).with_uvs(vec![Vec2::new(0.25, 0.5); 4]).with_colors(vec![[1.0, 0.0, 0.0, 1.0]; 4]);
    mesh.second_uvs = mesh.uvs.clone();
    mesh.morph_targets[0].colors = vec![[-1.0, 2.0, 4.0, 0.0]; 4];
    mesh.morph_targets[1].uvs = vec![Vec2::X; 4];
    mesh.morph_targets[2].second_uvs = vec![Vec2::X; 4];
    for (backend, uv_set) in BACKENDS.into_iter().zip([UvSet::First, UvSet::Second]) {
        let mut rig = Rig::on(backend);
        let texture = Texture::srgb(2, 1, [WHITE, [188, 188, 188, 255]].concat());
        let mut material = white().with_texture(rig.scene.add_texture(texture).unwrap());
        material.base_color_texture.as_mut().unwrap().uv_set = uv_set;
        let square = place(&mut rig, mesh.clone(), material, Affine3::IDENTITY);
        let (own, other) = if uv_set == UvSet::First { (0.5, 0.0) } else { (0.0, 0.5) };
        let mut assert_posed = |weights: [f32; 3], expected| {
            rig.scene.set_pose(square, &[], &weights).unwrap();
            assert_pixel(&rig.draw(), [32, 32], expected);
        };
        assert_posed([0.0, other, own], RED);
        assert_posed([0.0, own, other], [188, 0, 0, 255]);
        // Blue would reach 2, and stops at 1.
        assert_posed([0.5, own, other], [137, 188, 188, 255]);

        // An edit of nothing but offsets is found, and so is their removal.
        let handle = rig.scene.get(square).unwrap().mesh;
        rig.scene.update(handle, |mesh| mesh.morph_targets[0].colors.fill([-2.0, 0.0, 2.0, 0.0])).unwrap();
        assert_pixel(&rig.draw(), [32, 32], [0, 0, 188, 255]);
        rig.scene.update(handle, |mesh| mesh.morph_targets = puppet(0, 3).morph_targets).unwrap();
        assert_pixel(&rig.draw(), [32, 32], RED);
    }
}

#[test]
fn morphs_come_first_then_joints_then_the_instance() {
    let mut mesh = puppet(2, 6);
    mesh.morph_targets[5] = MorphTarget::new(vec![Vec3::Y * 2.0; 4]);
    mesh.morph_targets[2] = MorphTarget::default();
    let quarter_turn = Affine3::from_rotation_z(90_f32.to_radians());
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let instance = place(&mut rig, mesh.clone(), white(), shift(10.0, 0.0));
        let (joints, weights) = ([Affine3::ZERO, shift(0.0, 3.0) * quarter_turn], [9.0, 0.0, 7.0, -2.0, 1.0, 2.5]);
        for (joints, weights, center) in [
            (&joints[..], &weights[..], Vec2::new(5.0, 11.0)),
            (&[], &weights, Vec2::new(18.0, 5.0)),
            (&joints, &[], Vec2::new(10.0, 3.0)),
            (&[], &[], Vec2::new(10.0, 0.0)),
        ] {
            rig.scene.set_pose(instance, joints, weights).unwrap();
            assert_squares(&rig.draw(), &[center]);
        }
    }
}

#[test]
fn normals_and_tangents_are_morphed_and_skinned_too() {
    let to_sun = Vec3::new(0.55, 0.25, 0.8);
    let mut mesh = puppet(1, 1);
    mesh.tangents = vec![[1.0, 0.0, 0.0, 1.0]; 4];
    // Half of this target takes the normal to (0.6, 0, 0.8) and the tangent to +Y.
    mesh.morph_targets[0].normals = vec![Vec3::new(1.2, 0.0, -0.4); 4];
    mesh.morph_targets[0].tangents = vec![Vec3::new(-2.0, 2.0, 0.0); 4];
    let joint = Mat3::from_rotation_x(0.4) * Mat3::from_diagonal(Vec3::new(3.0, 2.0, 1.0));
    let normal = (joint.inverse().transpose() * Vec3::new(0.6, 0.0, 0.8)).normalize();
    let tangent = joint.y_axis.normalize();
    let bumped =
        Mat3::from_cols(tangent, normal.cross(tangent), normal) * (Vec3::new(190.0, 170.0, 230.0) / 127.5 - 1.0);
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        rig.scene.add_light(Light::directional(-to_sun, 3.0)).unwrap();
        let mut material = clay();
        material.normal_texture =
            Some(rig.scene.add_texture(Texture::linear(1, 1, [190, 170, 230, 255])).unwrap().into());
        let instance = place(&mut rig, mesh.clone(), material, Affine3::IDENTITY);
        rig.scene.set_pose(instance, &[Affine3::from_mat3(joint)], &[0.5]).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, encoded(reflected(&clay(), bumped, Vec3::Z, to_sun) * 3.0));
    }
}

#[test]
fn a_pose_carries_a_mesh_into_sight_and_out_of_it() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        let skinned = place(&mut rig, puppet(1, 0), white(), shift(500.0, 10.0));
        let glass = place(&mut rig, puppet(0, 1), white().with_alpha_mode(AlphaMode::Blend), shift(500.0, -10.0));
        assert_squares(&rig.draw(), &[]);
        rig.scene.set_pose(skinned, &[shift(-500.0, 0.0)], &[]).unwrap();
        rig.scene.set_pose(glass, &[], &[-500.0]).unwrap();
        assert_squares(&rig.draw(), &[Vec2::Y * 10.0, Vec2::Y * -10.0]);

        // Now their rest bounds are in sight, and they are not.
        rig.scene.set_transforms([skinned, glass].map(|instance| (instance, Affine3::IDENTITY))).unwrap();
        assert_eq!(rig.frame().0.visible_instances, Some(0));
        assert_squares(&rig.draw(), &[]);
    }
}

#[test]
fn a_pose_outlives_an_edit_of_its_mesh_unless_the_rig_changes() {
    let mut rig = Rig::new();
    let instance = place(&mut rig, puppet(1, 1), white(), Affine3::IDENTITY);
    let mesh = rig.scene.get(instance).unwrap().mesh;
    rig.scene.set_pose(instance, &[shift(0.0, 9.0)], &[100.0]).unwrap();
    assert_squares(&rig.draw(), &[]);
    rig.scene.update(mesh, |mesh| mesh.morph_targets[0].positions.fill(Vec3::X * 0.1)).unwrap();
    assert_squares(&rig.draw(), &[Vec2::new(10.0, 9.0)]);
    for other in [puppet(3, 0), puppet(0, 0)] {
        rig.scene.set(mesh, other).unwrap();
        assert_squares(&rig.draw(), &[Vec2::ZERO]);
    }
}

#[test]
fn many_posed_instances_come_and_go_without_disturbing_each_other() {
    const RIGS: [(u16, usize); 5] = [(1, 0), (40, 0), (0, 5), (7, 2), (0, 0)];
    for backend in BACKENDS {
        let (mut rig, mut random) = (Rig::on(backend), fastrand::Rng::with_seed(5));
        let meshes = rig.scene.add_many(RIGS.map(|(joints, targets)| puppet(joints, targets))).unwrap();
        let paint = rig.scene.add_material(white()).unwrap();
        // Each has a cell of its own, in which its pose moves it.
        let home = |cell: usize| Vec2::new((cell % 8) as f32, (cell / 8) as f32) * 8.0 - 30.0;
        let mut cells: [Option<(InstanceHandle, usize, Vec2)>; 64] = [None; 64];
        for frame in 0..25 {
            for _ in 0..30 {
                let cell = random.usize(..cells.len());
                cells[cell] = match cells[cell] {
                    None => {
                        let kind = random.usize(..RIGS.len());
                        let at = shift(home(cell).x, home(cell).y);
                        Some((rig.scene.spawn(meshes[kind], paint, at).unwrap(), kind, home(cell)))
                    }
                    Some((instance, ..)) if random.u8(..3) == 0 => {
                        rig.scene.remove(instance).unwrap();
                        None
                    }
                    Some((instance, kind, _)) => {
                        let mut joints = vec![Affine3::ZERO; RIGS[kind].0.into()];
                        let mut weights = vec![0.0; RIGS[kind].1];
                        let mut offset = Vec2::ZERO;
                        if let Some(weight) = weights.last_mut() {
                            offset.x = random.u8(..5).into();
                            *weight = offset.x;
                        }
                        if let Some(joint) = joints.last_mut() {
                            offset.y = random.u8(..5).into();
                            *joint = shift(0.0, offset.y);
                        }
                        rig.scene.set_pose(instance, &joints, &weights).unwrap();
                        Some((instance, kind, home(cell) + offset))
                    }
                };
            }
            if frame % 3 == 0 {
                let centers: Vec<_> = cells.iter().flatten().map(|(.., center)| *center).collect();
                assert_squares(&rig.draw(), &centers);
            } else {
                rig.frame();
            }
        }
    }
}

#[test]
fn a_pose_is_only_uploaded_when_it_changes() {
    let mut rig = Rig::new();
    let instances = [(); 2].map(|()| place(&mut rig, puppet(100, 0), white(), Affine3::IDENTITY));
    rig.frame();
    let at_rest = rig.frame().0.upload_bytes;
    let joints = [shift(1.0, 0.0); 100];
    instances.iter().for_each(|&instance| rig.scene.set_pose(instance, &joints, &[]).unwrap());
    rig.frame();
    assert_eq!(rig.frame().0.upload_bytes, at_rest);
    rig.scene.set_pose(instances[1], &[shift(2.0, 0.0); 100], &[]).unwrap();
    assert_eq!((rig.frame().0.upload_bytes - at_rest) / size_of_val(&joints) as u64, 1);
}

#[test]
fn a_pose_that_two_views_draw_is_deformed_once_beforehand_and_looks_the_same() {
    for backend in BACKENDS {
        let mut rig = Rig::onto(Target::offscreen([2 * SIZE, SIZE]), config().with_backend(backend));
        let [left, right] =
            [0.0, 0.5].map(|x| flat_camera().with_viewport(Viewport::Fraction(Rect::new(x, 0.0, 0.5, 1.0))));
        rig.scene.set(rig.camera, left).unwrap();
        let other = rig.scene.add_camera(right).unwrap();
        // More vertices than one workgroup takes, and with every attribute that a pose moves.
        let mut ball = Mesh::sphere(8.0);
        let count = ball.positions.len();
        assert!(count > 1024);
        ball.joints = vec![[0, 1, 2, 0]; count];
        ball.joint_weights = ball.uvs.iter().map(|uv| [uv.x, uv.y, 0.5, 0.0]).collect();
        ball.tangents = ball.normals.iter().map(|normal| normal.any_orthonormal_vector().extend(1.0).into()).collect();
        ball.morph_targets = vec![MorphTarget::new(ball.normals.clone())];
        let mut bumpy = clay();
        bumpy.normal_texture = Some(rig.scene.add_texture(Texture::linear(1, 1, [190, 170, 230, 255])).unwrap().into());
        let balls = [-14.0, 14.0].map(|x| place(&mut rig, ball.clone(), bumpy.clone(), shift(x, 0.0)));
        let square = place(&mut rig, puppet(1, 0), white(), shift(0.0, 20.0));

        let left_half = |rig: &mut Rig, mask| {
            rig.scene.update(other, |camera| camera.mask = mask).unwrap();
            rig.renderer.reset_report();
            let image = rig.draw();
            let was_beforehand = rig.renderer.report().passes().iter().any(|pass| pass.name() == "skin");
            assert_eq!(was_beforehand, mask == LayerMask::ALL, "{backend:?}");
            pixels().map(|[x, y]| image.pixel(x, y).unwrap()).collect::<Vec<_>>()
        };
        for step in [1.0, 2.0] {
            for (instance, turn) in balls.into_iter().zip([0.5, -0.3]) {
                let joints = [shift(0.0, step), Affine3::from_rotation_y(turn * step), shift(step, -3.0)];
                rig.scene.set_pose(instance, &joints, &[step]).unwrap();
            }
            rig.scene.set_pose(square, &[shift(step, 0.0)], &[]).unwrap();
            let beforehand = left_half(&mut rig, LayerMask::ALL);
            assert!(beforehand.iter().filter(|&&pixel| pixel != BLACK).count() > 300);
            let differing =
                |other: Vec<_>| other.into_iter().zip(&beforehand).filter(|(a, b)| difference(*a, **b) > 1).count();
            assert_eq!(differing(left_half(&mut rig, LayerMask::NONE)), 0);
        }

        // Vertices that were deformed for an earlier frame are not drawn, though the pose is the same.
        let mut bent = puppet(1, 0);
        bent.positions.push(Vec3::ZERO);
        bent.joints.push([0; 4]);
        bent.joint_weights.push([1.0; 4]);
        (bent.normals, bent.uvs, bent.indices) = (Vec::new(), Vec::new(), vec![0, 1, 2, 0, 2, 4]);
        let mesh = rig.scene.get(square).unwrap().mesh;
        rig.scene.set(mesh, bent.clone()).unwrap();
        let before = left_half(&mut rig, LayerMask::ALL);
        rig.scene.set_mesh_range(mesh, 4, 0, &Mesh::new(vec![bent.positions[3]], Vec::new())).unwrap();
        assert_ne!(left_half(&mut rig, LayerMask::NONE), before);
    }
}

#[test]
fn a_vertex_follows_eight_joints_however_many_views_draw_it() {
    let mut mesh = puppet(4, 0);
    mesh.joint_weights = vec![[0.0, 0.0, 0.0, 2.0]; 4];
    (mesh.more_joints, mesh.more_joint_weights) = (vec![[4, 5, 6, 7]; 4], vec![[1.0, 0.0, 0.0, 1.0]; 4]);
    let mut joints = [shift(500.0, 0.0); 8];
    (joints[3], joints[4], joints[7]) = (shift(200.0, 0.0), shift(-360.0, 0.0), shift(0.0, -80.0));
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let square = place(&mut rig, mesh.clone(), white(), Affine3::IDENTITY);
        assert!(rig.scene.set_pose(square, &joints[..4], &[]).is_err());
        rig.scene.set_pose(square, &joints, &[]).unwrap();
        assert_squares(&rig.draw(), &[Vec2::new(10.0, -20.0)]);
        rig.scene.add_camera(flat_camera().with_order(1)).unwrap();
        assert_squares(&rig.draw(), &[Vec2::new(10.0, -20.0)]);
    }
}

//! Scenes far from the origin, and shifts of the origin.

use framewright::{glam::*, model::*, *};

use crate::support::{reference::*, rig::*};

/// Things under a sun and a lamp, at multiples of `step` from `home`.
fn furnish(rig: &mut Rig, home: Vec3, step: f32) {
    let at = |x: f32, y: f32, z: f32| home + Vec3::new(x, y, z) * step;
    let glass = Material::color(Color::BLUE.with_alpha(0.5));
    for (mesh, material, position) in [
        (Mesh::plane(90.0 * step), clay(), at(0.0, 0.0, 0.0)),
        (Mesh::cube(7.0 * step).with_normals(Vec::new()), clay(), at(-9.0, 4.0, 0.0)),
        (Mesh::sphere(5.0 * step), clay().with_roughness(0.3), at(3.0, 5.0, 3.0)),
        (Mesh::cube(4.0 * step), glass, at(5.0, 9.0, 15.0)),
    ] {
        place(rig, mesh, material, Transform::from_rotation_y(0.5).with_translation(position));
    }
    rig.scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -0.6), 2.0)).unwrap();
    rig.scene.add_light(Light::point(at(-4.0, 12.0, 12.0), 130.0 * step * step).with_range(50.0 * step)).unwrap();
    rig.scene.draw_line(at(-9.0, 12.0, 0.0), at(9.0, 14.0, 0.0), Color::RED).unwrap();
    rig.scene.set(rig.camera, Camera::perspective(0.8).looking_at(at(8.0, 20.0, 36.0), at(0.0, 4.0, 0.0))).unwrap();
}

#[test]
fn a_scene_looks_the_same_far_from_the_origin() {
    for (backend, culling) in
        [(Backend::Vulkan, Culling::Cpu), (Backend::Vulkan, Culling::Occlusion), (Backend::Gl, Culling::Auto)]
    {
        let [near, far] = [0.0, 1_600_000.0].map(|metres| {
            let mut rig = Rig::with(config().with_backend(backend).with_culling(culling));
            furnish(&mut rig, Vec3::new(metres, 0.0, -metres), 0.125);
            rig.draw()
        });
        assert_alike(&far, &near, 1, 0);
    }
}

#[test]
fn after_a_shift_new_things_have_full_precision_however_far_it_went() {
    for culling in [Culling::Cpu, Culling::Occlusion] {
        let [near, far] = [None, Some(Vec3::new(3e8, -7e6, 1234.567))].map(|shift| {
            let mut rig = Rig::with(config().with_culling(culling));
            shift.into_iter().for_each(|shift| rig.scene.shift_origin(shift).unwrap());
            furnish(&mut rig, Vec3::ZERO, 0.13);
            rig.draw()
        });
        assert_alike(&far, &near, 2, 4);
    }
}

#[test]
fn a_shift_moves_nothing_in_the_picture_and_uploads_no_instance() {
    let mut rig = Rig::new();
    furnish(&mut rig, Vec3::X * 5000.0, 0.125);
    rig.scene
        .add_light(Light::directional(Vec3::new(1.0, -1.0, 0.0), 1.0).with_shadows(Shadows::within(20.0)))
        .unwrap();
    let (mesh, paint) = (rig.scene.add_mesh(Mesh::cube(1.0)).unwrap(), rig.scene.add_material(clay()).unwrap());
    rig.scene.spawn_many((0..5000).map(|index| (mesh, paint, Transform::from_xyz(index as f32, -9.0, 99.0)))).unwrap();
    rig.draw();
    let (before, still) = (rig.draw(), rig.frame().0.upload_bytes);
    for shift in [Vec3::X * 4096.0, Vec3::new(900.5, 3.25, -70.0)] {
        rig.scene.shift_origin(shift).unwrap();
        assert_eq!(rig.frame().0.upload_bytes, still);
        assert_alike(&rig.draw(), &before, 1, 0);
    }
}

#[test]
fn a_model_that_is_posed_after_a_shift_stays_where_it_was() {
    let mut builder = ModelBuilder::new();
    let (mesh, paint) = (builder.add_mesh(Mesh::cube(1.0)).unwrap(), builder.add_material(clay()).unwrap());
    let node = builder.add_node("arm", None, Transform::IDENTITY).unwrap();
    builder.attach_mesh(node, mesh, paint).unwrap();
    let mut scene = Scene::new();
    let assets = scene.add_model(&builder.build()).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::from_xyz(1000.0, 0.0, 0.0)).unwrap();
    let (_, arm) = copy.instances().next().unwrap();

    scene.shift_origin(Vec3::X * 990.0).unwrap();
    copy.set_node_transform(node, Transform::from_xyz(0.0, 1.0, 0.0)).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!(scene.transform(arm).unwrap().translation, Vec3::new(10.0, 1.0, 0.0));

    scene.shift_origin(Vec3::X * 5.0).unwrap();
    copy.set_transform(Transform::from_xyz(2.0, 0.0, 0.0)).unwrap();
    scene.update_model(&mut copy).unwrap();
    assert_eq!(scene.transform(arm).unwrap().translation, Vec3::new(2.0, 1.0, 0.0));
}

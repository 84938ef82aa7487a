//! What vertices and instances bring to a material.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

fn custom(rig: &mut Rig, wgsl: &str) -> Material {
    let shader = rig.scene.add_shader(Shader::new("values", wgsl)).unwrap();
    Material::custom(CustomShading::new(shader).with_displacement(20.0))
}

#[test]
fn both_stages_of_a_custom_material_read_a_meshs_own_values() {
    let wgsl = "fn shade(surface: Surface) -> vec4f { return vec4f(fw_vertex_values.rgb, 1.0); }
        fn displace(rest: Vertex) -> Vertex { var v = rest; v.position.y += fw_vertex_values.w; return v; }";
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let (material, quad) = (custom(&mut rig, wgsl), Mesh::quad(32.0, 8.0));
        let values = quad.positions.iter().map(|at| [at.x / 32.0 + 0.5, 0.0, 1.0, 20.0]).collect();
        place(&mut rig, quad.clone().with_values(values), material.clone(), Affine3::IDENTITY);
        place(&mut rig, quad, material, Affine3::IDENTITY);
        rig.scene.set(rig.camera, flat_camera().with_background(Color::GREEN)).unwrap();
        let image = rig.draw();
        assert_pixel(&image, [40, 12], encoded(Vec3::new(8.5 / 32.0 + 0.5, 0.0, 1.0)));
        assert_pixel(&image, [40, 32], BLACK);
    }
}

#[test]
fn a_tint_and_values_belong_to_one_instance_and_go_with_it() {
    let wgsl = "fn shade(surface: Surface) -> vec4f { return surface.color * vec4f(fw_instance_values.rgb, 1.0); }
        fn displace(rest: Vertex) -> Vertex { var v = rest; v.position.y += fw_instance_values.w; return v; }";
    for config in [config(), config().with_backend(Backend::Gl), config().with_culling(Culling::Gpu)] {
        let mut rig = Rig::with(config);
        let (own, mesh) = (custom(&mut rig, wgsl), rig.scene.add_mesh(Mesh::quad(8.0, 8.0)).unwrap());
        let [plain, own] = [Material::unlit(Color::WHITE), own].map(|it| rig.scene.add_material(it).unwrap());
        let at = |x| Transform::from_xyz(x, 0.0, 0.0);
        let all =
            rig.scene.spawn_many([(mesh, plain, at(-20.0)), (mesh, plain, at(0.0)), (mesh, own, at(20.0))]).unwrap();
        let before = rig.draw();

        rig.scene.set_instance_data(all[0], InstanceData::tinted(Color::RED)).unwrap();
        let data = InstanceData::tinted(Color::linear(0.0, 2.0, 1.0)).with_values([1.0, 0.5, 0.0, 16.0]);
        rig.scene.set_instance_data(all[2], data).unwrap();
        assert_eq!([1, 2].map(|index| rig.scene.instance_data(all[index])), [Ok(InstanceData::default()), Ok(data)]);
        let image = rig.draw();
        assert_eq!([RED, WHITE, GREEN].map(|color| count(&image, color)), [64; 3]);
        assert_pixel(&image, [52, 16], GREEN);

        rig.scene.remove_many(&all).unwrap();
        rig.scene.spawn_many([(mesh, plain, at(-20.0)), (mesh, plain, at(0.0)), (mesh, own, at(20.0))]).unwrap();
        assert_same(&rig.draw(), &before);
    }
}

#[test]
fn tints_split_no_draw_and_upload_what_moves_do() {
    let mut rig = Rig::new();
    let mesh = rig.scene.add_mesh(Mesh::cube(1.0)).unwrap();
    let paint = rig.scene.add_material(Material::default()).unwrap();
    let cubes = rig.scene.spawn_many((0..2000).map(|_| (mesh, paint, Transform::IDENTITY))).unwrap();
    rig.scene.set_instance_data(cubes[1999], InstanceData::default()).unwrap();
    rig.draw();
    cubes.iter().step_by(10).for_each(|&cube| rig.scene.set_transform(cube, Transform::IDENTITY).unwrap());
    let (moved, _) = rig.frame();
    for (&cube, shade) in cubes.iter().step_by(10).zip(0..) {
        rig.scene.set_instance_data(cube, InstanceData::tinted(Color::srgb(shade, 0, 0))).unwrap();
    }
    let (tinted, _) = rig.frame();
    assert_eq!((tinted.draw_calls, tinted.upload_bytes), (moved.draw_calls, moved.upload_bytes));

    let broken = InstanceData::default().with_values([f32::NAN; 4]);
    let refusal = SceneError::NotFinite { what: "one of the instance's values" };
    assert_eq!(rig.scene.set_instance_data(cubes[0], broken), Err(refusal));
}

#[test]
fn a_custom_material_reads_its_instances_matrix_and_the_position_in_its_mesh() {
    let wgsl = "fn shade(surface: Surface) -> vec4f {
        let error = distance(fw_world_from_local * vec4f(fw_local_position, 1.0), surface.position);
        return vec4f(step(vec2f(0.0), fw_local_position.xy), f32(error > 0.01 || fw_world_from_local[3].x != 8.0), 1.0);
    }";
    let mut live = crate::whole::Live::new(config());
    let shading = CustomShading::new(live.rig.scene.add_shader(Shader::new("local", wgsl)).unwrap());
    let square = live.rig.square(Material::custom(shading), 16.0, Vec3::ZERO);
    let upside_down = Transform::from_xyz(8.0, 0.0, 0.0).with_rotation(Quat::from_rotation_z(std::f32::consts::PI));
    live.rig.scene.set_transform(square, upside_down).unwrap();
    let image = live.settle();
    assert_eq!([[36, 28], [44, 36], [44, 28]].map(|[x, y]| image.pixel(x, y).unwrap()), [RED, GREEN, BLACK]);
}

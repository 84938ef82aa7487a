//! What a view costs follows what it sees, on the paths that a real GPU takes.

use framewright::{glam::*, *};

use crate::support::rig::*;

/// A row of 4,000 cubes in 1,000 materials under a sun, seen by a camera that is this many units high.
fn row(config: Config, height: f32) -> Rig {
    let mut rig = Rig::with(config);
    let mesh = rig.scene.add_mesh(Mesh::cube(1.0)).unwrap();
    let paints =
        rig.scene.add_many((0..1000).map(|at| Material::color(Color::linear(at as f32 / 1e3, 0.5, 0.5)))).unwrap();
    rig.scene
        .spawn_many((0..4000).map(|at| (mesh, paints[at / 4], Transform::from_xyz(2.0 * at as f32 - 4000.0, 0.0, 0.0))))
        .unwrap();
    rig.scene
        .add_light(
            Light::directional(vec3(1.0, 0.0, -1.0), 1.0).with_shadows(Shadows::within(120.0).with_resolution(64)),
        )
        .unwrap();
    rig.scene.update(rig.camera, |camera| camera.projection = Camera::orthographic(height).projection).unwrap();
    rig
}

#[test]
fn a_view_that_sees_few_of_many_materials_is_culled_on_the_cpu_and_one_that_sees_all_on_the_gpu() {
    let frame = |height| row(config().with_backend(Backend::Noop), height).frame().0;
    let (near, far) = (frame(64.0), frame(9000.0));
    assert!(near.draw_calls < 40, "{near:?}");
    // Only the GPU would know.
    assert_eq!(far.visible_instances, None);
}

#[test]
fn shadows_take_one_draw_for_any_number_of_solid_materials_and_look_the_same() {
    let mut rigs = [Culling::Gpu, Culling::Cpu].map(|culling| row(config().with_culling(culling), 64.0));
    let [on_gpu, on_cpu] = rigs.each_mut().map(Rig::draw);
    assert_same(&on_gpu, &on_cpu);
    let draws = rigs[0].renderer.counters().unwrap().draw_calls;
    assert!((1000..1010).contains(&draws), "{draws}");
}

#[test]
fn a_discrete_gpus_choice_for_each_view_gives_the_same_picture() {
    let discrete = config_with(|device| device.edit_quirks = Some(|quirks| quirks.is_software = false));
    assert_same(&row(discrete, 64.0).draw(), &row(config(), 64.0).draw());
}

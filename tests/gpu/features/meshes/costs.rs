//! What a view costs follows what it sees, on the paths that a real GPU takes.

use framewright::{glam::*, *};
use framewright_workloads::Workload;

use crate::support::{rig::*, workload::Run};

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
    let frame = |height| row(own_choices().with_backend(Backend::Noop), height).frame().0;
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

#[test]
fn lamps_take_turns_with_one_views_culling_memory_and_look_the_same() {
    let lit = |culling, lamps| {
        let mut rig = row(config().with_culling(culling), 16.0);
        rig.square(Material::default(), 40.0, Vec3::NEG_Z);
        let lamp = |at| Light::point(vec3(3.0 * at as f32 - 7.5, 1.5, 1.0), 20.0).with_range(6.0);
        rig.scene
            .add_many((0..lamps).map(|at| lamp(at).with_shadows(Shadows::within(200.0).with_resolution(64))))
            .unwrap();
        (rig.draw(), rig.memory().tables)
    };
    let [(_, with_one), (on_gpu, with_six)] = [1, 6].map(|lamps| lit(Culling::Gpu, lamps));
    assert_same(&on_gpu, &lit(Culling::Cpu, 6).0);
    // One view's results are 4 bytes for each instance, and 20 for each material. The views' uniforms are less.
    assert!(with_six - with_one < 2 * (4 * 4000 + 20 * 1000), "{with_one} {with_six}");
}

#[test]
fn on_a_tile_based_gpu_samples_and_depth_take_no_memory_unless_a_later_pass_needs_them() {
    let draw = |is_tiled: bool, culling| {
        let tiled: fn(&mut extension::Quirks) = |quirks| quirks.is_tiled = true;
        let config = config_with(|device| device.edit_quirks = is_tiled.then_some(tiled));
        let mut rig = Rig::with(config.with_culling(culling));
        rig.renderer.set_graph(graph::Effects::default().with_msaa(4).graph().unwrap()).unwrap();
        rig.square(Material::unlit(Color::RED), 20.5, Vec3::ZERO);
        (rig.draw(), rig.memory().targets)
    };
    let multisampled = u64::from(4 * 4 * SIZE * SIZE);
    for (culling, saved) in [(Culling::Cpu, 2 * multisampled), (Culling::Occlusion, multisampled)] {
        let [(usual, in_memory), (tiled, on_chip)] = [false, true].map(|is_tiled| draw(is_tiled, culling));
        assert_same(&tiled, &usual);
        assert_eq!(in_memory - on_chip, saved, "{culling:?}");
    }
}

#[test]
fn a_level_of_many_materials_costs_what_its_views_see() {
    let mut run = Run::new(Workload::Level, 2000, config());
    (0..4).for_each(|_| run.submit());
    let counters = run.finish();
    let visible = counters.visible_instances.unwrap();
    assert!((100..=400).contains(&visible), "{counters:?}");
    // Some thirty views of depth alone set little state, and the camera's sets a material and buffers for each instance.
    assert!(counters.draw_calls < 1500 && counters.state_changes < 1500, "{counters:?}");
}

#[test]
fn a_deep_view_of_many_materials_gets_a_pre_pass_without_the_gpus_culling_and_looks_the_same() {
    let draw = |culling| {
        let mut rig = row(own_choices().with_culling(culling), 64.0);
        rig.renderer.resize([256; 2]).unwrap();
        for layer in 0..4 {
            rig.square(Material::color(Color::RED), 64.0 - layer as f32, vec3(layer as f32, 0.0, -1.0 - layer as f32));
        }
        // Coplanar with the first, so that only the order of drawing says which shows.
        rig.square(Material::color(Color::GREEN), 20.0, Vec3::NEG_Z);
        (0..3).for_each(|_| _ = rig.frame());
        (rig.frame().0, rig.draw())
    };
    let ((auto, with), (cpu, without)) = (draw(Culling::Auto), draw(Culling::Cpu));
    assert_same(&with, &without);
    assert!(auto.render_passes == cpu.render_passes + 1 && auto.draw_calls < 2 * cpu.draw_calls, "{auto:?} {cpu:?}");
}

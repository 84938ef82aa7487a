//! Models, textures that are drawn once, new graphs, and what a loading screen is told.

use framewright::{
    glam::*,
    graph::{Effects, Graph, Stage},
    model::*,
    *,
};

use super::{LARGE, Live};
use crate::{
    scene::loading::flat,
    support::{rig::*, script::*},
};

/// A red square that takes a large upload, a green one that does not, and a bright lamp below them.
fn two_squares() -> Model {
    let mut model = ModelBuilder::new();
    let (mesh, red) =
        (model.add_mesh(Mesh::quad(10.0, 10.0)).unwrap(), model.add_texture(flat(4 * LARGE, RED)).unwrap());
    for (x, material) in
        [(-10.0, Material::unlit(Color::WHITE).with_texture(red)), (10.0, Material::unlit(Color::GREEN))]
    {
        let (node, material) =
            (model.add_node("", None, Transform::from_xyz(x, 0.0, 0.0)), model.add_material(material));
        model.attach_mesh(node.unwrap(), mesh, material.unwrap()).unwrap();
    }
    let lamp = model.add_node("lamp", None, Transform::from_xyz(0.0, -20.0, 5.0)).unwrap();
    model.attach_light(lamp, Light::point(Vec3::ZERO, 1e4)).unwrap();
    model.build()
}

#[test]
fn a_model_appears_in_one_frame_and_holds_up_nothing_else() {
    let mut live = Live::ready(config());
    let model = live.rig.scene.add_model(&two_squares()).unwrap();
    live.rig.scene.spawn_model(&model, Transform::IDENTITY).unwrap();
    live.rig.square(Material::unlit(Color::BLUE), 10.0, Vec3::Y * 20.0);
    live.rig.square(Material::default(), 10.0, Vec3::NEG_Y * 20.0);
    live.allow(0.0, 0.5);
    let mut counts = Vec::from_iter(
        (0..200).map(|_| live.show()).map(|it| [RED, GREEN, WHITE, BLUE].map(|color| count(&it, color))),
    );
    counts.dedup();
    assert_eq!(counts, [[0, 0, 0, 100], [100; 4]]);
}

#[test]
fn a_loading_screen_sees_progress_rise_and_then_the_model_needs_nothing_more() {
    let mut live = Live::ready(config());
    live.rig.renderer.set_standard_graph();
    live.rig.scene.add_light(Light::directional(-Vec3::Z, 1.0)).unwrap();
    let model = live.rig.scene.add_model(&two_squares()).unwrap();
    live.allow(0.5, 0.5);
    let mut progress = Vec::new();
    while progress.last() != Some(&1.0) {
        live.show();
        progress.push(live.rig.renderer.progress());
        assert_eq!(live.rig.renderer.is_ready(), progress.last() == Some(&1.0));
    }
    progress.dedup();
    assert!(progress[0] == 0.0 && progress.is_sorted() && progress.len() > 4, "{progress:?}");

    live.allow(0.0, 0.0);
    live.rig.scene.spawn_model(&model, Transform::IDENTITY).unwrap();
    let picture = live.show();
    assert_eq!([RED, GREEN].map(|color| count(&picture, color)), [100; 2]);
    assert_eq!(live.rig.renderer.counters().unwrap().pending_pipelines, 0);
}

#[test]
fn a_custom_material_that_was_only_added_is_ready_for_any_mesh_and_light() {
    let mut live = Live::ready(config());
    let wgsl = "fn shade(surface: Surface) -> vec4f { return vec4f(0.0, 1.0, 0.0, 1.0); }";
    let shader = live.rig.scene.add_shader(Shader::new("green.wgsl", wgsl)).unwrap();
    let material = live.rig.scene.add_material(Material::custom(CustomShading::new(shader))).unwrap();
    live.show();
    assert!(!live.rig.renderer.is_ready());
    live.settle();

    let mesh = live.rig.scene.add_mesh(Mesh::quad(10.0, 10.0).with_values(vec![[0.0; 4]; 4])).unwrap();
    let square = live.rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    live.rig.scene.add_light(Light::point(Vec3::Z * 20.0, 9.0).with_shadows(Shadows::within(50.0))).unwrap();
    assert_eq!(count(&live.show(), GREEN), 100);
    assert_eq!(pick(&mut live.rig, [32, 32]).map(|hit| hit.instance), Some(square));
    assert_eq!(live.rig.renderer.counters().unwrap().awaited_pipelines, 0);
}

#[test]
fn a_graph_with_more_samples_takes_over_once_the_scene_can_be_drawn_in_it() {
    let mut live = Live::ready(config());
    live.rig.square(Material::unlit(Color::WHITE), 11.0, Vec3::ZERO);
    let jagged = live.show();
    live.rig.renderer.set_graph(Effects::default().with_msaa(4).graph().unwrap()).unwrap();
    live.allow(0.8, 0.0);
    let mut pictures = Vec::from_iter((0..60).map(|_| live.show()));
    pictures.dedup();
    assert_eq!(pictures.len(), 2);
    assert_same(&pictures[0], &jagged);
    assert_same(&pictures[1], &live.rig.draw());
}

#[test]
fn a_graph_takes_over_once_its_textures_have_arrived() {
    let mut live = Live::ready(config());
    let mut grade = |side: u32, color: [u8; 4], frames| {
        let strip = Texture::srgb(side * side, side, color.repeat(side.pow(3) as usize));
        let (strip, mut stages) = (live.rig.scene.add_texture(strip).unwrap(), Effects::default().stages());
        stages.insert(stages.len() - 1, Stage::color_grade(strip));
        live.rig.renderer.set_graph(Graph::chain(stages).unwrap()).unwrap();
        let others = Vec::from_iter(live.rig.scene.iter::<Texture>().map(|(it, _)| it).filter(|&it| it != strip));
        live.rig.scene.remove_many(&others).unwrap();
        live.allow(1.0, 0.5);
        let mut shown = Vec::from_iter((0..frames).map(|_| live.show().pixel(9, 9).unwrap()));
        shown.dedup();
        shown
    };
    assert_eq!(grade(2, RED, 3).last(), Some(&RED));
    assert_eq!(grade(32, GREEN, 100), [RED, GREEN]);
}

#[test]
fn a_posed_mesh_is_drawn_in_its_pose_while_skinning_and_scatter_compile() {
    let (mut live, mut offscreen) = (Live::ready(config()), Rig::new());
    for Rig { scene, .. } in [&mut live.rig, &mut offscreen] {
        let mut mesh = Mesh::quad(20.0, 20.0);
        (mesh.joints, mesh.joint_weights) = (vec![[0, 1, 0, 0]; 4], vec![[0.2, 0.3, 0.0, 0.0]; 4]);
        (mesh.more_joints, mesh.more_joint_weights) = (vec![[0, 0, 0, 2]; 4], vec![[0.0, 0.0, 0.0, 0.5]; 4]);
        mesh.tangents = vec![[1.0, 0.0, 0.0, 1.0]; 4];
        mesh.morph_targets = vec![MorphTarget::new(vec![Vec3::ZERO, Vec3::ZERO, Vec3::Y * 8.0, Vec3::ZERO])];
        let (mesh, material) = (scene.add_mesh(mesh).unwrap(), scene.add_material(Material::default()).unwrap());
        let figure = scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
        scene.set_pose(figure, &[3.0, 9.0, -20.0].map(|x| Affine3::from_translation(Vec3::X * x)), &[1.0]).unwrap();
        scene
            .add_light(Light::directional(-Vec3::Z, 1.0).with_shadows(Shadows::within(120.0).with_resolution(64)))
            .unwrap();
    }
    assert_alike(&live.show(), &offscreen.draw(), 1, 0);
}

/// Has a camera draw a red square into a texture for one frame, and shows that in the middle from then on.
fn take_a_portrait(rig: &mut Rig, material: Material) {
    let portrait = rig.scene.add_texture(Texture::render_target(16, 16)).unwrap();
    rig.scene.add_sprite(Sprite::new(portrait), Vec2::splat(32.0)).unwrap();
    let (sitter, camera) = (rig.square(material, 64.0, Vec3::ZERO), flat_camera().with_target(portrait));
    let camera = rig.scene.add_camera(camera).unwrap();
    rig.renderer.submit(&mut rig.scene).unwrap();
    rig.scene.remove(camera).and_then(|()| rig.scene.remove(sitter)).unwrap();
}

#[test]
fn a_texture_that_is_drawn_once_lacks_nothing_that_was_late_or_unseen() {
    let mut live = Live::ready(config());
    for case in ["new", "large", "custom", "hidden"] {
        let scene = &mut live.rig.scene;
        let wgsl = "fn shade(surface: Surface) -> vec4f { return vec4f(1.0, 0.0, 0.0, 1.0); }";
        let material = match case {
            "large" => Material::unlit(Color::WHITE).with_texture(scene.add_texture(flat(4 * LARGE, RED)).unwrap()),
            "custom" => Material::custom(CustomShading::new(scene.add_shader(Shader::new("red", wgsl)).unwrap())),
            _ => Material::unlit(Color::RED),
        };
        live.rig.renderer.set_hidden(case == "hidden");
        take_a_portrait(&mut live.rig, material);
        live.rig.renderer.set_hidden(false);
        assert_eq!(count(&live.frame().0, RED), 256, "{case}");
    }
}

#[test]
fn decoupled_mode_does_not_merge_away_the_frame_that_draws_a_texture() {
    let ((mut rig, script), (gate, keeper)) = (scripted(config().with_mode(Mode::Decoupled)), gate());
    script.lock().gate = Some(gate);
    rig.renderer.submit(&mut rig.scene).unwrap();
    keeper.wait_for_arrival();
    take_a_portrait(&mut rig, Material::unlit(Color::RED));
    // The render thread is held until the next submit has had to wait for it.
    rig.renderer.set_timeout(Some(std::time::Duration::ZERO));
    assert!(matches!(rig.renderer.submit(&mut rig.scene), Err(Error::Timeout(_))));
    rig.renderer.set_timeout(None);
    drop(keeper);
    rig.renderer.flush().unwrap();
    assert_eq!(count(&rig.draw(), RED), 256);
}

#[test]
fn pipelines_that_have_long_been_unused_are_dropped_and_recent_ones_are_kept() {
    let mut rig = Rig::with(hooked(config().with_backend(Backend::Noop)));
    let square = rig.square(Material::default(), 10.0, Vec3::ZERO);
    let material = rig.scene.get(square).unwrap().material;
    let shader = rig.scene.add_shader(Shader::new("", "fn shade(s: Surface) -> vec4f { return s.color; }")).unwrap();
    let mut compiles_for = |bias| {
        rig.scene.set(material, Material::custom(CustomShading::new(shader).with_depth_bias(bias, 0.0))).unwrap();
        rig.frame().0.awaited_pipelines
    };
    for bias in 1..120 {
        assert!(compiles_for(bias) > 0);
        assert!(bias % 10 != 0 || compiles_for(1) == 0);
    }
    assert_eq!([1, 105, 2].map(compiles_for), [0, 0, 1]);
}

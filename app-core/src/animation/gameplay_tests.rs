//! Root motion, markers, additive layers, and animations from other models.

use std::time::Duration;

use framewright_protocol::Transform;
use glam::{Quat, Vec3, vec3};

use super::{Additive, AnimationPlayer};
use crate::{
    model::{Animation, Channel, Interpolation, Keys, ModelBuilder, ModelInstance, NodeId},
    scene::Scene,
};

fn seconds(seconds: f32) -> Duration {
    Duration::from_secs_f32(seconds)
}

/// Hips in a rig that is in centimetres with Z up. In a second "walk" takes them 2 m along +Z and 0.1 m up, and "run" 4 m.
fn walker(first_nodes: &[&str]) -> (ModelInstance, NodeId, [Animation; 3]) {
    let mut model = ModelBuilder::new();
    first_nodes.iter().for_each(|&name| _ = model.add_node(name, None, Transform::IDENTITY).unwrap());
    let rig =
        Transform::IDENTITY.with_rotation(Quat::from_rotation_x(-90_f32.to_radians())).with_scale(Vec3::splat(0.01));
    let rig = model.add_node("rig", None, rig).unwrap();
    let hips = model.add_node("hips", Some(rig), Transform::from_xyz(0.0, 0.0, 100.0)).unwrap();
    let mut add =
        |name, keys| model.add_animation(name, [Channel::new(hips, Interpolation::Linear, [0.0, 1.0], keys)]).unwrap();
    add("walk", Keys::Translation(vec![Vec3::Z * 100.0, vec3(0.0, -200.0, 110.0)]));
    add("run", Keys::Translation(vec![Vec3::Z * 100.0, vec3(0.0, -400.0, 100.0)]));
    add("twist", Keys::Rotation(vec![Quat::from_rotation_z(0.2), Quat::from_rotation_z(1.0)]));
    let (model, mut scene) = (model.build(), Scene::new());
    let assets = scene.add_model(&model).unwrap();
    (scene.spawn_model(&assets, Transform::IDENTITY).unwrap(), hips, [0, 1, 2].map(|it| model.animations()[it].clone()))
}

#[test]
fn root_motion_is_the_travel_along_the_ground_over_loops_and_fades() {
    let ((mut copy, hips, [walk, run, _]), mut player) = (walker(&[]), AnimationPlayer::new());
    player.set_root(hips);
    player.play(&walk);
    let mut assert_step = |player: &mut AnimationPlayer, step, metres: f32, height: f32| {
        player.advance(seconds(step));
        player.apply(&mut copy).unwrap();
        assert!(player.root_motion().abs_diff_eq(Vec3::Z * metres, 1e-4), "{}", player.root_motion());
        let place = copy.world_from_node(hips).unwrap().translation;
        assert!(place.abs_diff_eq(Vec3::Y * height, 1e-4), "{place}");
    };
    assert_step(&mut player, 0.5, 1.0, 1.05);
    assert_step(&mut player, 2.75, 5.5, 1.025);
    player.playback_mut().unwrap().set_speed(-1.0).unwrap();
    assert_step(&mut player, 0.5, -1.0, 1.075);
    player.playback_mut().unwrap().set_speed(1.0).unwrap().seek(Duration::ZERO);
    assert_step(&mut player, 0.0, 0.0, 1.0);
    player.cross_fade(&run, seconds(1.0));
    assert_step(&mut player, 0.5, 1.5, 1.025);
    player.play(&run).set_looping(false);
    assert_step(&mut player, 9.0, 4.0, 1.0);
    assert_step(&mut player, 1.0, 0.0, 1.0);
}

#[test]
fn each_marker_is_reported_once_as_it_is_passed() {
    let ((_, _, [walk, ..]), mut player) = (walker(&[]), AnimationPlayer::new());
    let walk = walk.with_markers([("right", seconds(0.5)), ("left", Duration::ZERO)]).unwrap();
    let passed = |player: &mut AnimationPlayer, step| {
        player.advance(step);
        Vec::from_iter(player.markers()).join(" ")
    };
    player.play(&walk);
    let steps = [0.25, 0.25, 0.0, 0.25, 2.0].map(|step| passed(&mut player, seconds(step)));
    assert_eq!(steps, ["left", "", "", "right", "left right left right"]);
    player.playback_mut().unwrap().set_speed(-1.0).unwrap();
    assert_eq!(passed(&mut player, seconds(1.0)), "right left");

    player.play(&walk);
    let count = (0..1000).map(|_| passed(&mut player, Duration::from_millis(100))).filter(|it| !it.is_empty()).count();
    assert_eq!(count, 200, "steps that end on a marker");

    let ending = walk.with_markers([("end", seconds(1.0))]).unwrap();
    player.play(&ending);
    assert_eq!([0.25, 0.75, 0.25].map(|step| passed(&mut player, seconds(step))), ["left", "right end", "left"]);
    player.play(&ending).set_looping(false);
    assert_eq!([5.0, 1.0].map(|step| passed(&mut player, seconds(step))), ["left right end", ""]);
    assert!(walk.with_markers([("late", seconds(1.5))]).is_err());
}

#[test]
fn an_additive_layer_adds_its_change_to_the_pose_beneath() {
    let ((mut copy, hips, [walk, run, twist]), mut player) = (walker(&[]), AnimationPlayer::new());
    player.play(&walk);
    player.add(&run, 0.5, Additive::FromStart).unwrap();
    player.advance(seconds(0.5));
    for (from, angle) in [(Additive::FromStart, 0.0), (Additive::FromRest, 0.1), (Additive::FromRest, 0.1)] {
        player.add(&twist, 0.5, from).unwrap();
        player.apply(&mut copy).unwrap();
        let pose = copy.node_transform(hips).unwrap();
        assert!(pose.translation.abs_diff_eq(vec3(0.0, -200.0, 105.0), 1e-3), "{pose:?}");
        assert!(pose.rotation.abs_diff_eq(Quat::from_rotation_z(angle), 1e-5), "{pose:?}");
    }
}

#[test]
fn an_animation_plays_on_another_models_nodes_of_the_same_names() {
    let ((_, _, [walk, ..]), (mut copy, hips, _)) = (walker(&[]), walker(&["hat", "cape"]));
    let mut player = AnimationPlayer::new();
    player.play(&walk).set_mask(&[(hips, 0.5)]).unwrap();
    player.advance(seconds(0.5));
    player.apply(&mut copy).unwrap();
    assert_eq!(copy.node_transform(hips).unwrap().translation, vec3(0.0, -50.0, 102.5));
}

use std::{f32::consts::PI, time::Duration};

use framewright_protocol::{Material, Mesh, MorphTarget, Transform};
use glam::{Quat, Vec3};

use super::AnimationPlayer;
use crate::{
    model::{Channel, Interpolation, Keys, ModelBuilder, ModelInstance, NodeId},
    scene::{Scene, SceneError},
};

/// One node with two morph targets, at rest at Y = 100.
fn builder() -> (ModelBuilder, NodeId) {
    let mut model = ModelBuilder::new();
    let node = model.add_node("", None, Transform::from_xyz(0.0, 100.0, 0.0)).unwrap();
    let mut mesh = Mesh::cube(1.0);
    mesh.morph_targets = vec![MorphTarget::default(); 2];
    let (mesh, material) = (model.add_mesh(mesh).unwrap(), model.add_material(Material::default()).unwrap());
    model.attach_mesh(node, mesh, material).unwrap();
    (model, node)
}

/// A player and a copy, with one animation for each channel. All have keys at 1 and 3 seconds.
struct Rig {
    player: AnimationPlayer,
    copy: ModelInstance,
    node: NodeId,
}

impl Rig {
    fn new(channels: impl IntoIterator<Item = (Interpolation, Keys)>) -> Self {
        let (mut model, node) = builder();
        for (interpolation, keys) in channels {
            model.add_animation("", [Channel::new(node, interpolation, [1.0, 3.0], keys)]).unwrap();
        }
        let mut scene = Scene::new();
        let assets = scene.add_model(&model.build()).unwrap();
        let mut rig = Self {
            player: AnimationPlayer::new(),
            copy: scene.spawn_model(&assets, Transform::IDENTITY).unwrap(),
            node,
        };
        rig.fade_to(0, 0);
        rig
    }

    fn fade_to(&mut self, animation: usize, seconds: u64) {
        self.player.cross_fade(&self.copy.model().animations()[animation], Duration::from_secs(seconds));
    }

    fn after(&mut self, seconds: f32) -> Transform {
        self.player.advance(Duration::from_secs_f32(seconds));
        self.player.apply(&mut self.copy).unwrap();
        self.copy.node_transform(self.node).unwrap()
    }

    fn x_after<const N: usize>(&mut self, steps: [f32; N]) -> [f32; N] {
        steps.map(|seconds| self.after(seconds).translation.x)
    }
}

fn along_x(values: &[f32]) -> Keys {
    Keys::Translation(values.iter().map(|&x| x * Vec3::X).collect())
}

#[test]
fn step_and_linear_keys_hold_before_the_first_and_after_the_last() {
    let steps = [0.5, 0.5, 0.5, 1.5, 9.0];
    for (interpolation, expected) in
        [(Interpolation::Step, [4.0, 4.0, 4.0, 8.0, 8.0]), (Interpolation::Linear, [4.0, 4.0, 5.0, 8.0, 8.0])]
    {
        let mut rig = Rig::new([(interpolation, along_x(&[4.0, 8.0]))]);
        assert!(!rig.player.playback_mut().unwrap().set_looping(false).is_finished());
        assert_eq!(rig.x_after(steps), expected);
        assert!(rig.player.playback().unwrap().is_finished());
    }
}

#[test]
fn cubic_keys_reproduce_a_cubic_from_its_values_and_slopes() {
    // x = t³, whose slope is 3t². The outer slopes must play no part.
    let mut rig = Rig::new([(Interpolation::Cubic, along_x(&[99.0, 1.0, 3.0, 27.0, 27.0, 99.0]))]);
    assert_eq!(rig.x_after([0.0, 1.5, 0.5, 0.5]), [1.0, 3.375, 8.0, 15.625]);
}

#[test]
fn rotations_turn_evenly_along_the_shorter_arc() {
    let keys = Keys::Rotation(vec![Quat::IDENTITY * 2.0, -Quat::from_rotation_y(0.8 * PI)]);
    let rotation = Rig::new([(Interpolation::Linear, keys)]).after(1.5).rotation;
    assert!((rotation * Vec3::X).abs_diff_eq(Quat::from_rotation_y(0.2 * PI) * Vec3::X, 1e-5));

    let (flat, end) = (Quat::from_array([0.0; 4]), Quat::from_rotation_y(0.8 * PI));
    let keys = Keys::Rotation(vec![flat, Quat::IDENTITY, flat, flat, end, flat]);
    let rotation = Rig::new([(Interpolation::Cubic, keys)]).after(2.0).rotation;
    assert!(rotation.abs_diff_eq(Quat::from_rotation_y(0.4 * PI), 1e-5));
}

#[test]
fn each_morph_target_has_its_own_weight() {
    let cubic = vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0];
    for (interpolation, values) in [(Interpolation::Linear, vec![0.0, 1.0, 0.5, 0.0]), (Interpolation::Cubic, cubic)] {
        let mut rig = Rig::new([(interpolation, Keys::MorphWeights(values))]);
        rig.after(2.0);
        assert_eq!(rig.copy.morph_weights(rig.node).unwrap(), [0.25, 0.5]);
    }
}

#[test]
fn a_loop_wraps_at_any_speed_in_both_directions() {
    let mut rig = Rig::new([(Interpolation::Linear, along_x(&[1.0, 3.0]))]);
    assert_eq!(rig.x_after([2.0, 3.5, 300.0]), [2.0, 2.5, 2.5]);
    rig.player.playback_mut().unwrap().set_speed(-2.0).unwrap();
    assert_eq!(rig.x_after([0.5, 1.0]), [1.5, 2.5]);
    rig.player.playback_mut().unwrap().seek(Duration::from_secs(5)).set_speed(0.0).unwrap();
    assert!(rig.player.playback_mut().unwrap().set_speed(f32::NAN).is_err());
    assert_eq!(rig.x_after([7.0]), [2.0]);
}

#[test]
fn a_cross_fade_is_even_and_one_that_interrupts_it_does_not_jump() {
    let mut rig = Rig::new([0.0, 8.0, 100.0].map(|x| (Interpolation::Linear, along_x(&[x, x]))));
    rig.fade_to(1, 4);
    assert_eq!(rig.x_after([0.0, 1.0, 1.0]), [0.0, 2.0, 4.0]);
    rig.fade_to(2, 2);
    assert_eq!(rig.x_after([0.0, 1.0, 1.0, 1.0]), [4.0, 53.0, 100.0, 100.0]);
}

#[test]
fn a_cross_fade_that_is_asked_for_in_every_frame_is_one_fade() {
    for is_looping in [true, false] {
        let poses = [false, true].map(|repeats| {
            let mut rig = Rig::new([[0.0, 2.0], [8.0, 20.0]].map(|xs| (Interpolation::Linear, along_x(&xs))));
            Vec::from_iter((0..100).map(|frame| {
                if repeats || frame == 0 {
                    rig.fade_to(1, 2);
                    rig.player.playback_mut().unwrap().set_looping(is_looping);
                }
                rig.after(0.05)
            }))
        });
        assert_eq!(poses[0], poses[1]);
    }
}

#[test]
fn fades_that_interrupt_each_other_without_end_neither_sag_nor_jump_nor_pile_up() {
    let mut rig = Rig::new([0.0, 8.0, 4.0].map(|x| (Interpolation::Linear, along_x(&[x, x]))));
    let (mut random, mut before) = (fastrand::Rng::with_seed(1), rig.after(0.0).translation);
    for _ in 0..2000 {
        (0..random.usize(..4)).for_each(|_| rig.fade_to(random.usize(..3), random.u64(1..3)));
        assert!(rig.after(0.0).translation.abs_diff_eq(before, 1e-3));
        let now = rig.after(1.0 / 60.0).translation;
        assert!(now.y.abs() < 1e-3 && (now.x - before.x).abs() < 1.0, "from {before} to {now}, and at rest Y is 100");
        assert!(rig.player.stack.len() < 50);
        before = now;
    }
    assert_eq!(rig.player.playback().unwrap().fading().is_some(), rig.player.stack.len() > 1);
}

#[test]
fn a_loop_that_is_faded_back_to_keeps_its_time_and_an_action_that_is_repeated_starts_again() {
    let mut rig = Rig::new([[1.0, 3.0], [8.0, 8.0]].map(|xs| (Interpolation::Linear, along_x(&xs))));
    let time = |rig: &Rig| rig.player.playback().unwrap().time().as_secs_f32();
    rig.after(1.0);
    rig.fade_to(1, 4);
    rig.after(0.5);
    rig.fade_to(0, 4);
    assert_eq!(time(&rig), 1.5);

    rig.player.playback_mut().unwrap().set_looping(false);
    assert_eq!(rig.x_after([5.0, 1.0]), [3.0, 3.0]);
    rig.fade_to(0, 2);
    assert_eq!((time(&rig), rig.x_after([0.0, 1.0])), (0.0, [3.0, 2.0]));
}

#[test]
fn a_shorter_fade_to_what_is_fading_in_hurries_it_without_a_jump() {
    let mut rig = Rig::new([0.0, 8.0].map(|x| (Interpolation::Linear, along_x(&[x, x]))));
    rig.fade_to(1, 8);
    assert_eq!(rig.x_after([4.0]), [4.0]);
    rig.fade_to(1, 1);
    assert_eq!(rig.x_after([0.0, 0.5, 0.5]), [4.0, 6.0, 8.0]);
}

#[test]
fn what_an_animation_stops_moving_returns_to_rest_and_the_rest_is_left_alone() {
    let grow = Keys::Scale(vec![Vec3::splat(3.0); 2]);
    let mut rig = Rig::new([(Interpolation::Step, along_x(&[0.0, 0.0])), (Interpolation::Step, grow)]);
    let by_hand = Transform::from_rotation_y(1.0);
    rig.copy.set_node_transform(rig.node, by_hand).unwrap();
    rig.fade_to(1, 2);
    assert_eq!(rig.after(1.0), by_hand.with_translation(50.0 * Vec3::Y).with_scale(Vec3::splat(2.0)));
    assert_eq!(rig.after(1.0), by_hand.with_translation(100.0 * Vec3::Y).with_scale(Vec3::splat(3.0)));
    rig.player.stop();
    assert_eq!(rig.after(1.0), by_hand.with_translation(100.0 * Vec3::Y));
}

#[test]
fn an_animation_of_another_model_is_refused_if_it_names_no_node_of_this_one() {
    let [mut rig, mut other] = [(); 2].map(|()| Rig::new([(Interpolation::Step, along_x(&[1.0, 2.0]))]));
    assert!(matches!(rig.player.apply(&mut other.copy), Err(SceneError::OutOfRange { what: "the animation", .. })));
}

#[test]
fn keys_that_cannot_be_sampled_are_refused() {
    let (mut model, node) = builder();
    for (interpolation, times, keys) in [
        (Interpolation::Linear, &[][..], along_x(&[])),
        (Interpolation::Linear, &[1.0, 0.0], along_x(&[0.0, 0.0])),
        (Interpolation::Linear, &[f32::NAN], along_x(&[0.0])),
        (Interpolation::Linear, &[0.0], along_x(&[f32::INFINITY])),
        (Interpolation::Cubic, &[0.0], along_x(&[0.0])),
        (Interpolation::Step, &[0.0], Keys::MorphWeights(vec![0.0; 3])),
    ] {
        let channel = Channel::new(node, interpolation, times, keys);
        assert!(model.add_animation("", [channel.clone()]).is_err(), "{channel:?}");
    }
    assert!(model.build().animations().is_empty());
}

/// Hips, a spine on those and a head on that. The animations hold each of them at X = 10, 20 and 40.
fn body() -> (ModelInstance, [NodeId; 3]) {
    let (mut model, mut parent) = (ModelBuilder::new(), None);
    let nodes = [(); 3].map(|()| *parent.insert(model.add_node("", parent, Transform::IDENTITY).unwrap()));
    for x in [10.0, 20.0, 40.0] {
        let hold = |node| Channel::new(node, Interpolation::Step, [0.0], Keys::Translation(vec![Vec3::X * x]));
        model.add_animation("", nodes.map(hold)).unwrap();
    }
    let mut scene = Scene::new();
    let assets = scene.add_model(&model.build()).unwrap();
    (scene.spawn_model(&assets, Transform::IDENTITY).unwrap(), nodes)
}

fn places(player: &mut AnimationPlayer, (copy, nodes): &mut (ModelInstance, [NodeId; 3])) -> [f32; 3] {
    player.apply(copy).unwrap();
    nodes.map(|node| copy.node_transform(node).unwrap().translation.x)
}

#[test]
fn each_blended_animation_is_mixed_into_those_before_it_by_its_weight() {
    let (mut body, mut player) = (body(), AnimationPlayer::new());
    let [walk, run, limp] = &body.0.model().animations().to_vec()[..] else { panic!() };
    player.blend(run, 0.25).unwrap();
    assert_eq!(places(&mut player, &mut body), [5.0; 3], "into the pose at rest");
    player.play(walk);
    assert_eq!(places(&mut player, &mut body), [12.5; 3]);
    player.blend(limp, 0.5).unwrap();
    player.blend(run, 1.0).unwrap();
    assert_eq!(places(&mut player, &mut body), [30.0; 3]);
    player.blend(run, 0.0).unwrap();
    assert_eq!(places(&mut player, &mut body), [25.0; 3]);
    for weight in [-0.1, 1.1, f32::NAN] {
        assert!(matches!(player.blend(run, weight), Err(SceneError::OutOfRange { what: "an animation's weight", .. })));
    }
    assert_eq!(places(&mut player, &mut body), [25.0; 3]);
    player.stop();
    assert_eq!(places(&mut player, &mut body), [0.0; 3]);
}

#[test]
fn a_masks_weight_holds_for_a_node_and_all_below_it_that_have_none() {
    let (mut body, mut player) = (body(), AnimationPlayer::new());
    let ([walk, run, aim], [_, spine, head]) = (&body.0.model().animations().to_vec()[..], body.1) else { panic!() };
    player.play(walk);
    player.blend(aim, 1.0).unwrap().set_mask(&[(spine, 1.0)]).unwrap();
    assert_eq!(places(&mut player, &mut body), [10.0, 40.0, 40.0]);
    player.blend(aim, 0.5).unwrap().set_mask(&[(head, 0.5), (spine, 1.0)]).unwrap();
    assert_eq!(places(&mut player, &mut body), [10.0, 25.0, 17.5]);

    player.cross_fade(run, Duration::from_secs(2));
    player.advance(Duration::from_secs(1));
    assert_eq!(places(&mut player, &mut body), [15.0, 27.5, 21.25], "a fade goes on beneath it");
    player.blend(aim, 1.0).unwrap().set_mask(&[(self::body().1[0], 1.0)]).unwrap();
    assert!(matches!(player.apply(&mut body.0), Err(SceneError::OutOfRange { what: "a node of the mask", .. })));
    player.blend(aim, 1.0).unwrap().set_mask(&[]).unwrap();
    assert_eq!(places(&mut player, &mut body), [40.0; 3]);
}

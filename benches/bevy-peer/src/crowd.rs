//! Skinned figures, moved by Bevy's own animation player.

use bevy::{
    animation::{AnimatedBy, AnimationTargetId, animated_field},
    diagnostic::FrameCount,
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    prelude::*,
    time::TimeUpdateStrategy,
};
use framewright_app::scene::Scene;
use framewright_protocol as ours;
use framewright_workloads::{
    Workload, characters,
    figure::{Bone, Figure, Gait},
};

use crate::copy::{Copy, transform};

#[derive(Component)]
struct Walker {
    index: usize,
    /// The one that it plays comes first.
    gaits: [AnimationNodeIndex; 2],
}

/// What all figures share.
pub struct Rig {
    bones: Vec<Bone>,
    inverse_bindposes: Handle<SkinnedMeshInverseBindposes>,
    graph: Handle<AnimationGraph>,
    gaits: Vec<AnimationNodeIndex>,
}

pub fn plugin(app: &mut App) {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(characters::STEP)).add_systems(Update, change_gaits);
}

pub fn populate(world: &mut World, count: usize, camera: impl Bundle) {
    let mut scene = Scene::new();
    Workload::Characters.populate(&mut scene, count, None).unwrap();
    Copy::new(&scene, world);
    let (_, view) = scene.iter::<ours::Camera>().next().unwrap();
    world.spawn((Camera3d::default(), camera, transform(view.world_from_view.to_cols_array())));
}

impl Rig {
    pub fn new(world: &mut World) -> Self {
        let Figure { bones, gaits, .. } = Figure::default();
        let (graph, gaits) = AnimationGraph::from_clips(gaits.map(|gait| world.add_asset(clip(&gait))));
        let bind: Vec<_> =
            bones.iter().map(|bone| Mat4::from_translation(-Vec3::from(bone.position.to_array()))).collect();
        Self { bones, inverse_bindposes: world.add_asset(bind), graph: world.add_asset(graph), gaits }
    }

    pub fn spawn(&self, world: &mut World, index: usize, place: Transform, body: impl Bundle) -> Entity {
        let (gait, time) = characters::start(index);
        let (mut player, mut transitions) = (AnimationPlayer::default(), AnimationTransitions::new());
        transitions.play(&mut player, self.gaits[gait], default()).repeat().seek_to(time.as_secs_f32());
        let walker = Walker { index, gaits: [self.gaits[gait], self.gaits[1 - gait]] };
        let root =
            world.spawn((body, place, walker, player, transitions, AnimationGraphHandle(self.graph.clone()))).id();
        let mut joints: Vec<Entity> = Vec::new();
        for (index, bone) in self.bones.iter().enumerate() {
            let parent = ChildOf(bone.parent.map_or(root, |parent| joints[parent]));
            let rest = Transform::from_translation(bone.offset.to_array().into());
            joints.push(world.spawn((rest, parent, target(index), AnimatedBy(root))).id());
        }
        world.entity_mut(root).insert(SkinnedMesh { inverse_bindposes: self.inverse_bindposes.clone(), joints }).id()
    }
}

fn target(bone: usize) -> AnimationTargetId {
    AnimationTargetId::from_name(&Name::new(bone.to_string()))
}

fn clip(gait: &Gait) -> AnimationClip {
    let (mut clip, seconds) = (AnimationClip::default(), || gait.seconds.iter().copied());
    for (bone, keys) in gait.rotations.iter().enumerate() {
        let keys = AnimatableKeyframeCurve::new(seconds().zip(keys.iter().map(|key| Quat::from_array(key.to_array()))));
        clip.add_curve_to_target(
            target(bone),
            AnimatableCurve::new(animated_field!(Transform::rotation), keys.unwrap()),
        );
    }
    let keys = AnimatableKeyframeCurve::new(seconds().zip(gait.bobbing.iter().map(|key| Vec3::from(key.to_array()))));
    clip.add_curve_to_target(target(0), AnimatableCurve::new(animated_field!(Transform::translation), keys.unwrap()));
    clip
}

fn change_gaits(
    frame: Res<FrameCount>,
    mut walkers: Query<(&mut Walker, &mut AnimationPlayer, &mut AnimationTransitions)>,
) {
    for (mut walker, mut player, mut transitions) in &mut walkers {
        if characters::changes_gait(walker.index, frame.0.into()) {
            walker.gaits.reverse();
            transitions.play(&mut player, walker.gaits[0], characters::FADE).repeat();
        }
    }
}

//! The `characters` workload: a crowd of skinned figures, each with its own animation player.

use std::{
    f32::consts::{PI, TAU},
    sync::Arc,
    time::Duration,
};

use framewright_app::{
    animation::AnimationPlayer,
    model::{Channel, Interpolation, Keys, Model, ModelBuilder, ModelInstance, NodeId},
    scene::{Scene, SceneError},
};
use framewright_protocol::{CameraHandle, Color, Light, Material, Mesh, Transform};
use glam::{Affine3, Quat, Vec3};

use crate::animation::Animation;

/// Every frame stands for this long, so that a frame's number decides its picture.
const STEP: Duration = Duration::from_nanos(1_000_000_000 / 60);
/// Each figure changes its gait this often, and an eighth of them are fading at any time.
const FRAMES_PER_GAIT: u64 = 240;
const FADE: Duration = Duration::from_millis(500);
const SPACING: f32 = 1.5;

#[derive(Default)]
pub struct Crowd(Vec<(ModelInstance, AnimationPlayer)>);

impl Crowd {
    /// Puts `count` figures on a square of ground, and moves `camera` to see them all.
    pub fn new(scene: &mut Scene, camera: CameraHandle, count: usize) -> Result<Self, SceneError> {
        let columns = (count as f32).sqrt().ceil().max(1.0);
        let side = columns * SPACING;
        let eye = Vec3::new(0.0, 0.4 * side + 1.0, 1.05 * side + 2.0);
        scene.set_camera_pose(camera, Transform::from_translation(eye).looking_at(Vec3::new(0.0, 0.5, 0.1 * side)))?;
        scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 3000.0))?;
        let ground = scene.add_mesh(Mesh::plane(side))?;
        let slate = scene.add_material(Material::color(Color::srgb(70, 80, 96)).with_roughness(1.0))?;
        scene.spawn(ground, slate, Transform::IDENTITY)?;

        let place = |index: usize| {
            let cell = Vec3::new(index as f32 % columns, 0.0, (index as f32 / columns).floor());
            let place = (cell + Vec3::new(0.5 - columns / 2.0, 0.0, 0.5 - columns / 2.0)) * SPACING;
            Transform::from_rotation_y(1.0 + scatter(index) * TAU).with_translation(place).into()
        };
        Self::spawn(scene, (0..count).map(place))
    }

    /// Puts a figure in each of `places`.
    pub fn spawn(scene: &mut Scene, places: impl Iterator<Item = Affine3>) -> Result<Self, SceneError> {
        let assets = scene.add_model(&figure()?)?;
        let spawn = |(index, place): (usize, Affine3)| {
            let copy = scene.spawn_model(&assets, place)?;
            let mut player = AnimationPlayer::new();
            player.play(&assets.model().animations()[index % 2]).seek(Duration::from_secs_f32(scatter(index)));
            Ok((copy, player))
        };
        places.enumerate().map(spawn).collect::<Result<_, _>>().map(Self)
    }

    /// Moves a figure, as of the next update.
    pub fn place(&mut self, index: usize, world_from_model: Affine3) -> Result<(), SceneError> {
        self.0[index].0.set_transform(world_from_model)
    }
}

/// From 0 to 1, and far from that of the figures before.
fn scatter(index: usize) -> f32 {
    (index as f64 * 0.618_033_989).fract() as f32
}

impl Animation for Crowd {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        for (index, (copy, player)) in (1..).zip(&mut self.0) {
            // The factor spreads the changes evenly over time, in a small crowd too.
            if (frame + 13 * index).is_multiple_of(FRAMES_PER_GAIT) {
                let playing = player.playback().map(|playback| playback.animation());
                if let Some(other) = copy.model().animations().iter().find(|&gait| Some(gait) != playing) {
                    player.cross_fade(other, FADE);
                }
            }
        }
        scene.update_models(&mut self.0, |copy, player| {
            player.advance(STEP);
            player.apply(copy)
        })
    }
}

/// A joint of a limb: where it is at rest, the limb's radius there, and how it swings about X when walking.
struct Joint {
    position: Vec3,
    radius: f32,
    /// In radians: the middle of its swing, and how far it goes each way.
    swing: (f32, f32),
    /// Where in the stride it is at first, in radians.
    phase: f32,
}

/// The spine, and then arms and legs. Each has the index of the spine's joint that it hangs from.
fn limbs() -> Vec<(usize, Vec<Joint>)> {
    let joint =
        |[x, y, z]: [f32; 3], radius, swing, phase| Joint { position: Vec3::new(x, y, z), radius, swing, phase };
    let spine = [(0.88, 0.15), (1.1, 0.13), (1.38, 0.18), (1.5, 0.05), (1.62, 0.11), (1.76, 0.06)];
    let mut limbs = vec![(0, spine.map(|(y, radius)| joint([0.0, y, 0.0], radius, (0.02, 0.02), 0.0)).into())];
    for (side, phase) in [(1.0, 0.0), (-1.0, PI)] {
        let arm = vec![
            joint([0.2 * side, 1.42, 0.0], 0.055, (0.0, 0.45), phase + PI),
            joint([0.25 * side, 1.13, 0.0], 0.045, (-0.5, 0.25), phase + PI),
            joint([0.26 * side, 0.88, 0.0], 0.03, (0.0, 0.1), phase),
            joint([0.26 * side, 0.76, 0.0], 0.035, (0.0, 0.05), phase),
        ];
        let leg = vec![
            joint([0.08 * side, 0.92, 0.0], 0.085, (-0.15, 0.45), phase),
            joint([0.1 * side, 0.5, 0.0], 0.06, (0.45, 0.45), phase - PI / 2.0),
            joint([0.1 * side, 0.08, 0.0], 0.04, (0.0, 0.15), phase),
            joint([0.1 * side, 0.03, 0.16], 0.035, (0.0, 0.1), phase),
        ];
        limbs.extend([(2, arm), (0, leg)]);
    }
    limbs
}

/// One mesh on 22 joints, which can walk and run.
fn figure() -> Result<Model, SceneError> {
    let (mut model, mut mesh) = (ModelBuilder::new(), Mesh::default());
    let mut skeleton: Vec<(NodeId, Joint)> = Vec::new();
    for (root, limb) in limbs() {
        add_tube(&mut mesh, &limb, skeleton.len() as u16);
        let mut parent = skeleton.get(root).map(|(node, joint)| (*node, joint.position));
        for joint in limb {
            let offset = joint.position - parent.map_or(Vec3::ZERO, |(_, position)| position);
            let node = model.add_node("", parent.map(|(node, _)| node), Transform::from_translation(offset))?;
            parent = Some((node, joint.position));
            skeleton.push((node, joint));
        }
    }
    let skin =
        model.add_skin(skeleton.iter().map(|(node, joint)| (*node, Affine3::from_translation(-joint.position))))?;
    let (mesh, clay) = (model.add_mesh(mesh)?, model.add_material(Material::color(Color::linear(0.8, 0.4, 0.2)))?);
    let body = model.add_node("body", None, Transform::IDENTITY)?;
    model.attach_skinned_mesh(body, mesh, clay, skin)?;

    for (name, seconds, vigour) in [("walk", 1.1, 1.0), ("run", 0.7, 1.9)] {
        let turns = || (0..=24_u8).map(|key| f32::from(key) / 24.0);
        let times: Arc<[f32]> = turns().map(|turn| turn * seconds).collect();
        let channel = |node, keys| Channel::new(node, Interpolation::Linear, Arc::clone(&times), keys);
        let swings = skeleton.iter().map(|(node, Joint { swing: (middle, reach), phase, .. })| {
            let angles = turns().map(|turn| vigour * (middle + reach * (turn * TAU + phase).sin()));
            channel(*node, Keys::Rotation(angles.map(Quat::from_rotation_x).collect()))
        });
        let (hips, joint) = &skeleton[0];
        let bobbing = turns().map(|turn| joint.position + Vec3::Y * 0.02 * vigour * (2.0 * turn * TAU).cos());
        model.add_animation(name, swings.chain([channel(*hips, Keys::Translation(bobbing.collect()))]))?;
    }
    Ok(model.build())
}

/// Wraps a closed tube around a limb. Each ring is shared between its joint and the one before.
fn add_tube(mesh: &mut Mesh, limb: &[Joint], first_joint: u16) {
    const SIDES: u32 = 8;
    let last = limb.len() - 1;
    let (first_vertex, mut rings) = (mesh.positions.len() as u32, 0);
    for (index, joint) in limb.iter().enumerate() {
        let before = index.saturating_sub(1);
        let along = (limb[(index + 1).min(last)].position - limb[before].position).normalize();
        let across = Vec3::X.reject_from_normalized(along).normalize();
        // A ring of no width closes each end.
        let ends = [(index == 0).then_some(-1.0), Some(0.0), (index == last).then_some(1.0)];
        for end in ends.into_iter().flatten() {
            for side in 0..SIDES {
                let outwards = Quat::from_axis_angle(along, side as f32 / SIDES as f32 * TAU) * across;
                let (normal, extent) = if end == 0.0 { (outwards, 1.0) } else { (along * end, 0.4) };
                mesh.positions.push(joint.position + normal * joint.radius * extent);
                mesh.normals.push(normal);
                mesh.joints.push([first_joint + index as u16, first_joint + before as u16, 0, 0]);
                mesh.joint_weights.push([0.5, 0.5, 0.0, 0.0]);
            }
            rings += 1;
        }
    }
    for (ring, side) in (0..rings - 1).flat_map(|ring| (0..SIDES).map(move |side| (ring, side))) {
        let [a, b] = [side, (side + 1) % SIDES].map(|side| first_vertex + ring * SIDES + side);
        mesh.indices.extend([a, b, b + SIDES, a, b + SIDES, a + SIDES]);
    }
}

//! A figure that can walk and run, as plain data that another renderer can take too.

use std::f32::consts::{PI, TAU};

use framewright_app::{
    model::{Channel, Interpolation, Keys, Model, ModelBuilder, NodeId},
    scene::SceneError,
};
use framewright_protocol::{Color, Material, Mesh, Transform};
use glam::{Affine3, Quat, Vec3};

/// One mesh on 22 joints.
pub struct Figure {
    /// Its joints are indices into `bones`.
    pub mesh: Mesh,
    /// The hips come first, and each bone after its parent.
    pub bones: Vec<Bone>,
    /// A walk and a run.
    pub gaits: [Gait; 2],
}

/// A joint at rest, where none is turned.
pub struct Bone {
    /// The index of the bone that it hangs from.
    pub parent: Option<usize>,
    /// From that parent.
    pub offset: Vec3,
    /// From the figure's feet.
    pub position: Vec3,
}

/// One stride, with straight lines between its keys.
pub struct Gait {
    name: &'static str,
    /// When each key is.
    pub seconds: Vec<f32>,
    /// The keys of each bone.
    pub rotations: Vec<Vec<Quat>>,
    /// The keys of the hips' offset.
    pub bobbing: Vec<Vec3>,
}

impl Default for Figure {
    fn default() -> Self {
        let (mut mesh, mut bones, mut joints) = (Mesh::default(), Vec::<Bone>::new(), Vec::new());
        for (root, limb) in limbs() {
            add_tube(&mut mesh, &limb, bones.len() as u16);
            let mut parent = (root < bones.len()).then_some(root);
            for Joint { position, .. } in &limb {
                let offset = position - parent.map_or(Vec3::ZERO, |parent| bones[parent].position);
                bones.push(Bone { parent, offset, position: *position });
                parent = Some(bones.len() - 1);
            }
            joints.extend(limb);
        }
        Self { mesh, bones, gaits: [gait("walk", 1.1, 1.0, &joints), gait("run", 0.7, 1.9, &joints)] }
    }
}

impl Figure {
    pub(crate) fn into_model(self) -> Result<Model, SceneError> {
        let (mut model, mut nodes) = (ModelBuilder::new(), Vec::<NodeId>::new());
        for bone in &self.bones {
            let parent = bone.parent.map(|parent| nodes[parent]);
            nodes.push(model.add_node("", parent, Transform::from_translation(bone.offset))?);
        }
        let bind = self.bones.iter().map(|bone| Affine3::from_translation(-bone.position));
        let skin = model.add_skin(nodes.iter().copied().zip(bind))?;
        let mesh = model.add_mesh(self.mesh)?;
        let clay = model.add_material(Material::color(Color::linear(0.8, 0.4, 0.2)))?;
        let body = model.add_node("body", None, Transform::IDENTITY)?;
        model.attach_skinned_mesh(body, mesh, clay, skin)?;

        for Gait { name, seconds, rotations, bobbing } in self.gaits {
            let times = std::sync::Arc::<[f32]>::from(seconds);
            let channel = |node, keys| Channel::new(node, Interpolation::Linear, times.clone(), keys);
            let swings = nodes.iter().zip(rotations).map(|(&node, keys)| channel(node, Keys::Rotation(keys)));
            model.add_animation(name, swings.chain([channel(nodes[0], Keys::Translation(bobbing))]))?;
        }
        Ok(model.build())
    }
}

fn gait(name: &'static str, seconds: f32, vigour: f32, joints: &[Joint]) -> Gait {
    let turns = || (0..=24_u8).map(|key| f32::from(key) / 24.0);
    let swing = |&Joint { swing: (middle, reach), phase, .. }: &Joint| {
        turns().map(|turn| Quat::from_rotation_x(vigour * (middle + reach * (turn * TAU + phase).sin()))).collect()
    };
    Gait {
        name,
        seconds: turns().map(|turn| turn * seconds).collect(),
        rotations: joints.iter().map(swing).collect(),
        bobbing: turns().map(|turn| joints[0].position + Vec3::Y * 0.02 * vigour * (2.0 * turn * TAU).cos()).collect(),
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

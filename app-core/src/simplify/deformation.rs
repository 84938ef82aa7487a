//! What skinning and morphing can do to a mesh, as attributes that the simplifier must keep.
//!
//! A mesh does not know its poses, so it is tried in a few in which every joint and every morph target is turned at random.
//! A triangle that interpolates how far the vertices move in those does so in the real ones too. Joint weights alone would
//! not do: where they change evenly, an elbow bends along a curve.

use std::{array, f32::consts::TAU};

use framewright_protocol::{Mesh, influences, joint_count};
use glam::{Quat, Vec3};

/// So many that two motions will hardly cancel in all of them.
const POSES: usize = 4;
/// The numbers that each vertex gets.
pub(super) const CHANNELS: usize = 3 * POSES;

/// How far each vertex moves in each trial pose. It is empty for a mesh that cannot be posed.
pub(super) fn displacements(mesh: &Mesh) -> Vec<[Vec3; POSES]> {
    if mesh.joints.is_empty() && mesh.morph_targets.is_empty() {
        return Vec::new();
    }
    let pivots = pivots(mesh);
    let turns: Vec<[Quat; POSES]> = (0..pivots.len() + mesh.morph_targets.len())
        .map(|mover| array::from_fn(|pose| turn(mover * POSES + pose)))
        .collect();
    let (joint_turns, target_turns) = turns.split_at(pivots.len());
    let moved = |vertex: usize, pose: usize| {
        let skinned = shares(mesh, vertex)
            .map(|(joint, share)| joint_turns[joint][pose] * (mesh.positions[vertex] - pivots[joint]) * share);
        let targets = mesh.morph_targets.iter().zip(target_turns);
        skinned.chain(targets.filter_map(|(target, turns)| Some(turns[pose] * *target.positions.get(vertex)?))).sum()
    };
    (0..mesh.positions.len()).map(|vertex| array::from_fn(|pose| moved(vertex, pose))).collect()
}

/// The weight of those numbers at which the simplifier takes a metre of displacement for a metre of error.
///
/// It multiplies an attribute's squared error by the area around a vertex. This divides by that of the smaller triangles
/// that bend, and so errs on the side of detail for the others.
pub(super) fn weight(mesh: &Mesh, indices: &[u32]) -> f32 {
    let move_alike = |a: usize, b: usize| {
        shares(mesh, a).eq(shares(mesh, b))
            && mesh.morph_targets.iter().all(|target| target.positions.get(a) == target.positions.get(b))
    };
    let triangles = indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|index| index as usize));
    let area = |corners: [usize; 3]| {
        let [a, b, c] = corners.map(|vertex| mesh.positions[vertex]);
        0.5 * (b - a).cross(c - a).length()
    };
    let bending = triangles.filter(|&[a, b, c]| !(move_alike(a, b) && move_alike(a, c)));
    let mut areas: Vec<_> = bending.map(area).filter(|area| area.is_normal()).collect();
    areas.sort_unstable_by(f32::total_cmp);
    areas.get(areas.len() / 10).map_or(0.0, |area| (2.0 * POSES as f32 * area).sqrt().recip())
}

/// The joints that move a vertex, with weights that sum to one.
fn shares(mesh: &Mesh, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
    let moving = influences(mesh, vertex).filter(|&(_, weight)| weight > 0.0);
    let total: f32 = moving.clone().map(|(_, weight)| weight).sum();
    moving.map(move |(joint, weight)| (usize::from(joint), weight / total))
}

/// The middle of what each joint moves.
fn pivots(mesh: &Mesh) -> Vec<Vec3> {
    let mut sums = vec![(Vec3::ZERO, f32::MIN_POSITIVE); joint_count(mesh)];
    for (vertex, &position) in mesh.positions.iter().enumerate() {
        for (joint, share) in shares(mesh, vertex) {
            sums[joint] = (sums[joint].0 + position * share, sums[joint].1 + share);
        }
    }
    sums.into_iter().map(|(sum, total)| sum / total).collect()
}

/// One of a sequence of rotations that spreads evenly over all of them.
fn turn(number: usize) -> Quat {
    let [mix, first, second] = [2.0, 3.0, 5.0_f64].map(|prime| ((number + 1) as f64 * prime.sqrt()).fract() as f32);
    let ((y, x), (w, z)) = ((TAU * first).sin_cos(), (TAU * second).sin_cos());
    let (near, far) = (mix.sqrt(), (1.0 - mix).sqrt());
    Quat::from_xyzw(near * x, near * y, far * z, far * w)
}

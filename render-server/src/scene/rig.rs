//! Bounds that follow a pose, without touching a vertex.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{Aabb, Mesh, influences};
use glam::{Affine3, Affine3A, Vec3A};

/// What moves some of a mesh's vertices.
#[derive(Clone, Copy, PartialEq)]
enum Mover {
    Joint(u16),
    NoJoint,
    /// Its box is around the offsets.
    MorphTarget(usize),
}

/// The bounds of some of a mesh's vertices.
#[derive(Clone, Default)]
pub(super) struct TileBounds {
    pub rest: Aabb,
    /// One more than the highest joint that they name.
    joint_count: usize,
    moved: Option<Arc<[(Mover, Aabb)]>>,
}

impl TileBounds {
    pub fn of(mesh: &Mesh, vertices: Range<usize>) -> Self {
        let around = |list: &[_]| Aabb::around(list.get(vertices.clone())?.iter().copied());
        let (mut moved, mut joint_count) = (Vec::<(Mover, Aabb)>::new(), 0);
        for vertex in vertices.clone().take_while(|_| !mesh.joints.is_empty()) {
            let point = Aabb { min: mesh.positions[vertex], max: mesh.positions[vertex] };
            let mut include = |mover| match moved.iter_mut().rfind(|(known, _)| *known == mover) {
                Some((_, bounds)) => *bounds = bounds.union(point),
                None => moved.push((mover, point)),
            };
            let joints = influences(mesh, vertex);
            joint_count = joints.clone().fold(joint_count, |count, (joint, _)| count.max(usize::from(joint) + 1));
            let moving = joints.filter(|(_, weight)| *weight > 0.0);
            if moving.map(|(joint, _)| include(Mover::Joint(joint))).count() == 0 {
                include(Mover::NoJoint);
            }
        }
        let targets = mesh.morph_targets.iter().enumerate();
        moved.extend(
            targets.filter_map(|(index, target)| Some((Mover::MorphTarget(index), around(&target.positions)?))),
        );
        let moved = (!moved.is_empty()).then(|| moved.into());
        Self { rest: around(&mesh.positions).unwrap_or_default(), joint_count, moved }
    }
}

/// What is needed to bound a mesh in any pose.
#[derive(Clone, PartialEq)]
pub(crate) struct Rig {
    rest: Aabb,
    /// By joint: the centre and half extents of the vertices that it moves.
    joints: Vec<Option<(Vec3A, Vec3A)>>,
    /// The box around the vertices that no joint moves.
    unweighted: Option<Aabb>,
    /// By morph target: the box around its offsets.
    morphs: Vec<Aabb>,
}

impl Rig {
    pub(super) fn of(mesh: &Mesh, rest: Aabb, tiles: &[TileBounds]) -> Option<Self> {
        if mesh.joints.is_empty() && mesh.morph_targets.is_empty() {
            return None;
        }
        let mut joints = vec![None; tiles.iter().map(|tile| tile.joint_count).max().unwrap_or(0)];
        let (mut unweighted, mut morphs) = (None, vec![None; mesh.morph_targets.len()]);
        for &(mover, part) in tiles.iter().flat_map(|tile| tile.moved.as_deref().unwrap_or_default()) {
            let bounds = match mover {
                Mover::Joint(joint) => &mut joints[usize::from(joint)],
                Mover::NoJoint => &mut unweighted,
                Mover::MorphTarget(index) => &mut morphs[index],
            };
            *bounds = Some(bounds.map_or(part, |bounds: Aabb| bounds.union(part)));
        }
        let centered = |bounds: Aabb| (bounds.center().into(), bounds.half_extents().into());
        let joints = joints.into_iter().map(|bounds| bounds.map(centered)).collect();
        Some(Self { rest, joints, unweighted, morphs: morphs.into_iter().map(Option::unwrap_or_default).collect() })
    }

    /// Whether a pose of this size was made for this mesh. It may not be while a replacement waits for its upload.
    pub fn fits(&self, joints: &[Affine3], weights: &[f32]) -> bool {
        [0, self.joints.len()].contains(&joints.len()) && [0, self.morphs.len()].contains(&weights.len())
    }

    /// A box around the posed mesh. A skinned vertex is a weighted mean of points inside its joints'
    /// boxes, so it lies in the box around them all.
    pub fn bounds(&self, joints: &[Affine3], weights: &[f32]) -> Aabb {
        let mut reach = Aabb::default();
        for (offsets, &weight) in self.morphs.iter().zip(weights) {
            let (a, b) = (offsets.min * weight, offsets.max * weight);
            reach = Aabb { min: reach.min + a.min(b), max: reach.max + a.max(b) };
        }
        let morphed = |bounds: Aabb| Aabb { min: bounds.min + reach.min, max: bounds.max + reach.max };
        // This runs for every joint of every figure in every frame, so it keeps to whole SIMD vectors.
        let (shift, spread) = (Vec3A::from(reach.center()), Vec3A::from(reach.half_extents()));
        let moved = self.joints.iter().zip(joints).filter_map(|(bounds, &joint)| {
            let (joint, (center, half_extents)) = (Affine3A::from(joint), (*bounds)?);
            let (center, half) =
                (joint.transform_point3a(center + shift), joint.matrix3.abs() * (half_extents + spread));
            Some((center - half, center + half))
        });
        let Some((min, max)) = moved.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))) else {
            return morphed(self.rest);
        };
        let moved = Aabb { min: min.into(), max: max.into() };
        self.unweighted.map_or(moved, |still| moved.union(morphed(still)))
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol::MorphTarget;
    use glam::Vec3;

    use super::*;

    #[test]
    fn bounds_follow_joints_and_negative_morph_weights() {
        let mut mesh = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]);
        mesh.joints = vec![[0; 4], [1, 0, 0, 0], [0; 4]];
        mesh.joint_weights = vec![[1.0, 0.0, 0.0, 0.0]; 3];
        mesh.morph_targets = vec![MorphTarget::new(vec![Vec3::ZERO, Vec3::ZERO, Vec3::Z])];
        let rig = Rig::of(&mesh, mesh.bounds(), &[0..2, 2..3].map(|tile| TileBounds::of(&mesh, tile))).unwrap();

        assert_eq!(rig.bounds(&[], &[]), mesh.bounds());
        let joints = [Affine3::IDENTITY, Affine3::from_translation(Vec3::X * 9.0)];
        assert_eq!(
            rig.bounds(&joints, &[-2.0]),
            Aabb { min: Vec3::new(0.0, 0.0, -2.0), max: Vec3::new(10.0, 1.0, 0.0) }
        );
    }
}

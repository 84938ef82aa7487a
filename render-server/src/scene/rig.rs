//! Bounds that follow a pose, without touching a vertex.

use framewright_protocol::{Aabb, Mesh, joint_count};
use glam::Affine3;

/// What is needed to bound a mesh in any pose.
pub(crate) struct Rig {
    rest: Aabb,
    /// By joint: the box around the vertices that it moves.
    joints: Vec<Option<Aabb>>,
    /// The box around the vertices that no joint moves.
    unweighted: Option<Aabb>,
    /// By morph target: the box around its offsets.
    morphs: Vec<Aabb>,
}

impl Rig {
    pub(super) fn of(mesh: &Mesh) -> Option<Self> {
        if mesh.joints.is_empty() && mesh.morph_targets.is_empty() {
            return None;
        }
        let (mut joints, mut unweighted) = (vec![None; joint_count(mesh)], None);
        for ((&position, vertex_joints), weights) in mesh.positions.iter().zip(&mesh.joints).zip(&mesh.joint_weights) {
            let point = Aabb { min: position, max: position };
            let include =
                |bounds: &mut Option<Aabb>| *bounds = Some(bounds.map_or(point, |bounds| bounds.union(point)));
            let moving = vertex_joints.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
            if moving.map(|(&joint, _)| include(&mut joints[usize::from(joint)])).count() == 0 {
                include(&mut unweighted);
            }
        }
        let offsets =
            mesh.morph_targets.iter().map(|target| Aabb::around(target.positions.iter().copied()).unwrap_or_default());
        Some(Self { rest: mesh.bounds(), joints, unweighted, morphs: offsets.collect() })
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
        let moved =
            self.joints.iter().zip(joints).filter_map(|(bounds, joint)| Some(morphed((*bounds)?).transformed(joint)));
        let skinned = moved.reduce(Aabb::union);
        skinned.map_or(morphed(self.rest), |moved| self.unweighted.map_or(moved, |still| moved.union(morphed(still))))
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
        let rig = Rig::of(&mesh).unwrap();

        assert_eq!(rig.bounds(&[], &[]), mesh.bounds());
        let joints = [Affine3::IDENTITY, Affine3::from_translation(Vec3::X * 9.0)];
        assert_eq!(
            rig.bounds(&joints, &[-2.0]),
            Aabb { min: Vec3::new(0.0, 0.0, -2.0), max: Vec3::new(10.0, 1.0, 0.0) }
        );
    }
}

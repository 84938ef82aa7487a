//! The box around a posed model, worked out on the CPU as the vertex shader would.

use framewright_protocol::{Aabb, Mesh, influences, slot_of};
use glam::{Affine3, Vec3};

use super::{Contents, Mount, NodePose};

pub(super) fn posed(model: &Contents, poses: &[NodePose], shown: &[bool], world_from_model: &Affine3) -> Option<Aabb> {
    let mut world_from_node: Vec<Affine3> = Vec::with_capacity(model.nodes.len());
    let mut visible: Vec<bool> = Vec::with_capacity(model.nodes.len());
    for (index, node) in model.nodes.iter().enumerate() {
        visible.push(poses[index].visible && node.parent.is_none_or(|parent| visible[parent]));
        let world_from_parent = node.parent.map_or(*world_from_model, |parent| world_from_node[parent]);
        world_from_node.push(world_from_parent * Affine3::from(model.parent_from_node(index, poses)));
    }

    let boxes = model.parts.iter().filter(|part| shown[part.node] && visible[part.node]).filter_map(|part| {
        let mesh = model.assets.get(part.mesh).ok().filter(|mesh| !mesh.positions.is_empty())?;
        let weights = &poses[part.node].weights;
        match part.mount {
            Mount::Rigid { node_from_mesh } => {
                let is_at_rest = weights.iter().all(|&weight| weight == 0.0);
                let local = if is_at_rest {
                    model.mesh_bounds[slot_of(part.mesh)]
                } else {
                    Aabb::around(morphed(mesh, weights))?
                };
                Some(local.transformed(&(world_from_node[part.node] * node_from_mesh)))
            }
            Mount::Skinned(skin) => {
                let joints = model.skins[skin.index].iter();
                let palette: Vec<_> =
                    joints.map(|joint| world_from_node[joint.node] * Affine3::from(joint.joint_from_mesh)).collect();
                Aabb::around(morphed(mesh, weights).enumerate().filter_map(|(vertex, position)| {
                    let pull =
                        |(joint, weight): (u16, f32)| palette[usize::from(joint)].transform_point3(position) * weight;
                    let pulls = influences(mesh, vertex).map(pull);
                    let total: f32 = influences(mesh, vertex).map(|(_, weight)| weight).sum();
                    (total > 0.0).then(|| pulls.sum::<Vec3>() / total)
                }))
            }
        }
    });
    boxes.reduce(Aabb::union)
}

fn morphed(mesh: &Mesh, weights: &[f32]) -> impl Iterator<Item = Vec3> {
    mesh.positions.iter().enumerate().map(move |(vertex, &position)| {
        let targets = mesh.morph_targets.iter().zip(weights);
        position + targets.filter_map(|(target, &weight)| Some(*target.positions.get(vertex)? * weight)).sum::<Vec3>()
    })
}

//! The tree of nodes, and the scenes that pick from it.

use framewright_protocol::Transform;
use glam::{Affine3, Mat4, Vec3, Vec4};
use gltf::json;

use super::{
    ImportError,
    document::Document,
    error::{At, invalid},
    json::pick,
    options::Budget,
};
use crate::model::{ModelBuilder, NodeId, unit_rotation};

/// Adds every node, parents first, and returns their ids in the file's order.
pub(super) fn add_nodes(document: &Document, model: &mut ModelBuilder) -> Result<Vec<NodeId>, ImportError> {
    let (nodes, max_depth) = (&document.root.nodes, document.options.max_depth);
    Budget::new("max_nodes", document.options.max_nodes).spend(nodes.len(), 1, "nodes")?;
    let parents = parents(nodes)?;

    let mut ids = vec![None; nodes.len()];
    let roots = (0..nodes.len()).rev().filter(|&index| parents[index].is_none());
    let mut pending: Vec<_> = roots.map(|index| (index, 1, Affine3::IDENTITY)).collect();
    while let Some((index, depth, model_from_parent)) = pending.pop() {
        let (node, place) = (&nodes[index], format!("nodes[{index}]"));
        Budget::new("max_depth", max_depth).spend(depth, 1, &place)?;
        let (name, parent) = (node.name.as_deref().unwrap_or_default(), parents[index].and_then(|parent| ids[parent]));
        let transform = Transform {
            translation: node.translation.map_or(Vec3::ZERO, Vec3::from),
            rotation: unit_rotation(node.rotation.map_or(Vec4::W, |rotation| rotation.0.into())),
            scale: node.scale.map_or(Vec3::ONE, Vec3::from),
        };
        // Some exporters write an identity matrix beside the three properties that replace it.
        let matrix = node.matrix.as_ref().map(affine).filter(|matrix| *matrix != Affine3::IDENTITY);
        let id = match matrix {
            Some(matrix) => model.add_matrix_node(name, parent, matrix),
            None => model.add_node(name, parent, transform),
        };
        ids[index] = Some(id.at(&place)?);

        let model_from_node = model_from_parent * matrix.unwrap_or(transform.into());
        if !model_from_node.is_finite() {
            return Err(invalid(place, "its transform and its ancestors' multiply to infinity"));
        }
        pending.extend(node.children.iter().flatten().rev().map(|child| (child.value(), depth + 1, model_from_node)));
    }

    // A node that no root leads to hangs from a cycle. Enough steps upwards are sure to end on it.
    let cycle = |below| {
        let index = (0..nodes.len()).fold(below, |index: usize, _| parents[index].unwrap_or(index));
        invalid(format_args!("nodes[{index}]"), "it is its own ancestor, and nodes must not form a cycle")
    };
    ids.into_iter().enumerate().map(|(index, id)| id.ok_or_else(|| cycle(index))).collect()
}

pub(super) fn add_scenes(document: &Document, nodes: &[NodeId], model: &mut ModelBuilder) -> Result<(), ImportError> {
    let (scenes, default) = (&document.root.scenes, document.root.scene.map_or(0, |scene| scene.value()));
    if !scenes.is_empty() {
        pick(scenes, default, "scene")?;
    }
    for (index, scene) in scenes.iter().enumerate() {
        let roots =
            scene.nodes.iter().map(|root| pick(nodes, root.value(), format_args!("scenes[{index}].nodes")).copied());
        let roots = roots.collect::<Result<Vec<_>, _>>()?;
        model.add_scene(scene.name.as_deref().unwrap_or_default(), &roots, index == default);
    }
    Ok(())
}

/// From glTF's 16 numbers, column by column.
pub(super) fn affine(columns: &[f32; 16]) -> Affine3 {
    Affine3::from_mat4(Mat4::from_cols_array(columns))
}

fn parents(nodes: &[json::Node]) -> Result<Vec<Option<usize>>, ImportError> {
    let mut parents = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for child in node.children.iter().flatten().map(json::Index::value) {
            let place = format_args!("nodes[{index}].children");
            if let Some(other) = pick(&parents, child, place)? {
                let problem = format!("node {child} is already a child of node {other}: a second parent or a cycle");
                return Err(invalid(place, problem));
            }
            parents[child] = Some(index);
        }
    }
    Ok(parents)
}

//! The tree of nodes, and the scenes that pick from it.

use framewright_protocol::Transform;
use glam::{Affine3, Mat4, Vec3, Vec4};
use gltf::json;
use serde::Deserialize;

use super::{
    Result,
    document::Document,
    error::{At, invalid},
    json::{extension, pick},
    options::Budget,
};
use crate::model::{ModelBuilder, NodeId, unit_rotation};

#[derive(Deserialize)]
struct VisibilityExtension {
    visible: Option<bool>,
}

/// Adds every node, parents first, and returns their ids in the file's order.
pub(super) fn add_nodes(document: &Document, model: &mut ModelBuilder) -> Result<Vec<NodeId>> {
    let (nodes, max_depth) = (&document.root.nodes, document.options.max_depth);
    Budget::new("max_nodes", document.options.max_nodes).spend(nodes.len(), 1, "nodes")?;
    let (parents, children) = family(document)?;

    let mut ids = vec![None; nodes.len()];
    let roots = (0..nodes.len()).rev().filter(|&index| parents[index].is_none());
    let mut pending: Vec<_> = roots.map(|index| (index, 1, Affine3::IDENTITY)).collect();
    while let Some((index, depth, model_from_parent)) = pending.pop() {
        let (node, place) = (&nodes[index], format!("nodes[{index}]"));
        Budget::new("max_depth", max_depth).spend(depth, 1, &place)?;
        let (name, parent) = (node.name.as_deref().unwrap_or_default(), parents[index].and_then(|parent| ids[parent]));
        let placed =
            document.tolerate_with(placement(document, node, &model_from_parent, &place), "it is taken as none")?;
        let (transform, matrix) = placed.unwrap_or((Transform::IDENTITY, None));
        let id = match matrix {
            Some(matrix) => model.add_matrix_node(name, parent, matrix),
            None => model.add_node(name, parent, transform),
        };
        let id = *ids[index].insert(id.at(&place)?);
        let visibility = extension::<VisibilityExtension>(
            node.extensions.as_ref().map(|it| &it.others),
            "KHR_node_visibility",
            &place,
        );
        if document.tolerate(visibility)?.flatten().is_some_and(|it| it.visible == Some(false)) {
            model.hide(id);
        }

        let model_from_node = model_from_parent * matrix.unwrap_or(transform.into());
        pending.extend(children[index].iter().rev().map(|&child| (child, depth + 1, model_from_node)));
    }

    // A node that no root leads to hangs from a cycle. Enough steps upwards are sure to end on it.
    let cycle = |below| {
        let index = (0..nodes.len()).fold(below, |index: usize, _| parents[index].unwrap_or(index));
        invalid(format_args!("nodes[{index}]"), "it is its own ancestor, and nodes must not form a cycle")
    };
    ids.into_iter().enumerate().map(|(index, id)| id.ok_or_else(|| cycle(index))).collect()
}

pub(super) fn add_scenes(document: &Document, nodes: &[NodeId], model: &mut ModelBuilder) -> Result<()> {
    let (scenes, default) = (&document.root.scenes, document.root.scene.map_or(0, |scene| scene.value()));
    if !scenes.is_empty() {
        document.tolerate_with(pick(scenes, default, "scene"), "the first is the default")?;
    }
    for (index, scene) in scenes.iter().enumerate() {
        let roots =
            scene.nodes.iter().map(|root| pick(nodes, root.value(), format_args!("scenes[{index}].nodes")).copied());
        let roots = roots.filter_map(|root| document.tolerate(root).transpose()).collect::<Result<Vec<_>, _>>()?;
        model.add_scene(scene.name.as_deref().unwrap_or_default(), &roots, index == default);
    }
    Ok(())
}

/// From glTF's 16 numbers, column by column.
pub(super) fn affine(columns: &[f32; 16]) -> Affine3 {
    Affine3::from_mat4(Mat4::from_cols_array(columns))
}

/// A node's transform, and the matrix that stands in for it if it has one.
fn placement(
    document: &Document,
    node: &json::Node,
    model_from_parent: &Affine3,
    place: &str,
) -> Result<(Transform, Option<Affine3>)> {
    let rotation = node.rotation.map_or(Vec4::W, |rotation| rotation.0.into());
    if rotation.try_normalize().is_none() {
        document.warn(place, "its rotation is left out, since it is zero or not finite");
    }
    let transform = Transform {
        translation: node.translation.map_or(Vec3::ZERO, Vec3::from),
        rotation: unit_rotation(rotation),
        scale: node.scale.map_or(Vec3::ONE, Vec3::from),
    };
    if node.matrix.is_some_and(|matrix| !Mat4::from_cols_array(&matrix).row(3).abs_diff_eq(Vec4::W, 1e-4)) {
        document.warn(place, "the last row of its matrix is left out, since it must be 0, 0, 0, 1");
    }
    // Some exporters write an identity matrix beside the three properties that replace it.
    let matrix = node.matrix.as_ref().map(affine).filter(|matrix| *matrix != Affine3::IDENTITY);
    if matrix.is_some_and(|matrix| transform != Transform::IDENTITY && !matrix.abs_diff_eq(transform.into(), 1e-4)) {
        document.warn(place, "its translation, rotation and scale are left out, since it has a matrix too");
    }
    match matrix.unwrap_or(transform.into()) {
        local if !local.is_finite() => Err(invalid(place, "the transform is not finite")),
        local if !(*model_from_parent * local).is_finite() => {
            Err(invalid(place, "its transform and its ancestors' multiply to infinity"))
        }
        _ => Ok((transform, matrix)),
    }
}

/// Each node's parent, and its children.
type NodeTree = (Vec<Option<usize>>, Vec<Vec<usize>>);

fn family(document: &Document) -> Result<NodeTree> {
    let nodes = &document.root.nodes;
    let (mut parents, mut children) = (vec![None; nodes.len()], vec![Vec::new(); nodes.len()]);
    for (index, node) in nodes.iter().enumerate() {
        for child in node.children.iter().flatten().map(json::Index::value) {
            let place = format_args!("nodes[{index}].children");
            let is_free = pick(&parents, child, place).and_then(|parent| match parent {
                Some(other) => Err(invalid(
                    place,
                    format_args!("node {child} is already a child of node {other}: a second parent or a cycle"),
                )),
                None => Ok(()),
            });
            if document.tolerate_with(is_free, "that entry is left out")?.is_some() {
                parents[child] = Some(index);
                children[index].push(child);
            }
        }
    }
    Ok((parents, children))
}

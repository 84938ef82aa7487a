//! Meshes, and where and how their instances stand.

use framewright_protocol::{DetailLevel, InstanceData, Limits, Mesh, MeshBytes, MorphTarget, Topology};
use glam::Affine3;

use super::numbers::{Checked, all_finite, color, empty_or_length, finite, length, limit, that};
use crate::scene::SceneError;

#[inline]
pub(crate) fn transform(transform: Affine3) -> Result<Affine3, SceneError> {
    finite(all_finite(&transform.to_cols_array()), "the transform").map(|()| transform)
}

#[inline]
pub(crate) fn instance_data(data: &InstanceData) -> Checked {
    color(data.tint, "the instance's tint")?;
    finite(all_finite(&data.values), "one of the instance's values")
}

pub(crate) fn pose(joints: &[Affine3], joint_count: usize, weights: &[f32], target_count: usize) -> Checked {
    empty_or_length("the pose's joints", joints.len(), joint_count)?;
    empty_or_length("the pose's morph weights", weights.len(), target_count)?;
    finite(joints.iter().all(|joint| all_finite(&joint.to_cols_array())), "a joint's transform")?;
    finite(all_finite(weights), "a morph weight")
}

pub(crate) fn mesh_size(mesh: &Mesh, limits: &Limits) -> Checked {
    let bytes = MeshBytes::of(mesh);
    limit("the mesh's vertex bytes", bytes.vertices, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)?;
    limit("the mesh's index bytes", bytes.indices, "`Limits::max_buffer_bytes`", limits.max_buffer_bytes)?;
    limit("the mesh's morph target bytes", bytes.morphs, "`Limits::max_storage_bytes`", limits.max_storage_bytes)
}

/// One of a mesh's lists of numbers for each vertex.
pub(crate) struct AttributeList<'a> {
    pub vertices: usize,
    floats: &'a [f32],
}

fn list<T: bytemuck::Pod>(values: &[T]) -> AttributeList<'_> {
    AttributeList { vertices: values.len(), floats: bytemuck::cast_slice(values) }
}

/// Each of a mesh's attribute lists, with what errors call it.
pub(crate) fn lists(mesh: &Mesh) -> impl Iterator<Item = (&'static str, AttributeList<'_>)> {
    let attributes = [
        ("the mesh's position list", list(&mesh.positions)),
        ("the mesh's normal list", list(&mesh.normals)),
        ("the mesh's tangent list", list(&mesh.tangents)),
        ("the mesh's UV list", list(&mesh.uvs)),
        ("the mesh's second UV list", list(&mesh.second_uvs)),
        ("the mesh's colour list", list(&mesh.colors)),
        ("the mesh's joint weight list", list(&mesh.joint_weights)),
        ("the mesh's second joint weight list", list(&mesh.more_joint_weights)),
        ("the mesh's value list", list(&mesh.values)),
    ];
    let offsets = mesh.morph_targets.iter().flat_map(|target| {
        let MorphTarget { positions, normals, tangents, uvs, second_uvs, colors, .. } = target;
        [list(positions), list(normals), list(tangents), list(uvs), list(second_uvs), list(colors)]
    });
    attributes.into_iter().chain(offsets.map(|list| ("a morph target's offset list", list)))
}

pub(crate) fn attributes(mesh: &Mesh, vertices: usize) -> Checked {
    for (what, list) in lists(mesh) {
        empty_or_length(what, list.vertices, vertices)?;
        finite(all_finite(list.floats), what)?;
    }
    let mut weights = mesh.joint_weights.iter().chain(&mesh.more_joint_weights).flatten();
    that(weights.all(|&weight| weight >= 0.0), "a joint's weight", "zero or more")
}

pub(crate) fn indices(indices: &[u32], vertices: usize) -> Checked {
    match indices.iter().position(|&index| index as usize >= vertices) {
        Some(position) => Err(SceneError::IndexOutOfRange { position, index: indices[position], vertices }),
        None => Ok(()),
    }
}

pub(crate) fn mesh(mesh: &Mesh) -> Checked {
    let vertices = mesh.positions.len();
    attributes(mesh, vertices)?;
    length("the mesh's joint list", mesh.joints.len(), mesh.joint_weights.len() as u64)?;
    length("the mesh's second joint list", mesh.more_joints.len(), mesh.more_joint_weights.len() as u64)?;
    that(mesh.more_joints.len() <= mesh.joints.len(), "the mesh's second joint list", "empty, since the first is")?;

    let indices = mesh.indices.len();
    limit("the number of levels of detail", mesh.levels.len() as u64, "`Mesh::MAX_LEVELS`", Mesh::MAX_LEVELS as u64)?;
    let mut finer = DetailLevel::new(0, f32::INFINITY);
    for &level in &mesh.levels {
        let is_in_order = finer.first_index < level.first_index && (level.first_index as usize) < indices;
        that(is_in_order, "a level's first index", "after that of the level before, and among the mesh's indices")?;
        let is_smaller = 0.0 < level.below && level.below < finer.below;
        that(is_smaller, "a level's size", "above zero, and below that of the level before")?;
        finer = level;
    }
    for end in mesh.levels.iter().map(|level| level.first_index as usize).chain([indices]) {
        match mesh.topology {
            Topology::Triangles => that(end.is_multiple_of(3), "the number of triangle indices", "a multiple of 3")?,
            Topology::Lines => that(end.is_multiple_of(2), "the number of line indices", "even")?,
            _ => {}
        }
    }
    that(indices > 0 || vertices == 0, "a mesh with vertices", "given indices too")?;
    self::indices(&mesh.indices, vertices)
}

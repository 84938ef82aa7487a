//! Meshes, and where and how their instances stand.

use framewright_protocol::{DetailLevel, InstanceData, Limits, Mesh, MeshBytes, Topology};
use glam::{Affine3, Vec2, Vec3};

use super::numbers::{Checked, all_finite, color, empty_or_length, finite, length, limit, that, vectors_finite};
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
pub(crate) enum AttributeList<'a> {
    Pairs(&'a [Vec2]),
    Vectors(&'a [Vec3]),
    Quads(&'a [[f32; 4]]),
}

impl AttributeList<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Pairs(list) => list.len(),
            Self::Vectors(list) => list.len(),
            Self::Quads(list) => list.len(),
        }
    }

    fn is_finite(&self) -> bool {
        match self {
            Self::Pairs(list) => list.iter().all(|uv| uv.is_finite()),
            Self::Vectors(list) => vectors_finite(list),
            Self::Quads(list) => all_finite(list.as_flattened()),
        }
    }
}

/// Each of a mesh's attribute lists, with what errors call it.
pub(crate) fn lists(mesh: &Mesh) -> impl Iterator<Item = (&'static str, AttributeList<'_>)> {
    let attributes = [
        ("the mesh's position list", AttributeList::Vectors(&mesh.positions)),
        ("the mesh's normal list", AttributeList::Vectors(&mesh.normals)),
        ("the mesh's tangent list", AttributeList::Quads(&mesh.tangents)),
        ("the mesh's UV list", AttributeList::Pairs(&mesh.uvs)),
        ("the mesh's second UV list", AttributeList::Pairs(&mesh.second_uvs)),
        ("the mesh's colour list", AttributeList::Quads(&mesh.colors)),
        ("the mesh's joint weight list", AttributeList::Quads(&mesh.joint_weights)),
        ("the mesh's second joint weight list", AttributeList::Quads(&mesh.more_joint_weights)),
        ("the mesh's value list", AttributeList::Quads(&mesh.values)),
    ];
    let offsets = mesh.morph_targets.iter().flat_map(|target| {
        let shape = [&target.positions, &target.normals, &target.tangents].map(|list| AttributeList::Vectors(list));
        shape.into_iter().chain([
            AttributeList::Pairs(&target.uvs),
            AttributeList::Pairs(&target.second_uvs),
            AttributeList::Quads(&target.colors),
        ])
    });
    attributes.into_iter().chain(offsets.map(|list| ("a morph target's offset list", list)))
}

pub(crate) fn attributes(mesh: &Mesh, vertices: usize) -> Checked {
    for (what, list) in lists(mesh) {
        empty_or_length(what, list.len(), vertices)?;
        finite(list.is_finite(), what)?;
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
        that(
            0.0 < level.below && level.below < finer.below,
            "a level's size",
            "above zero, and below that of the level before",
        )?;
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

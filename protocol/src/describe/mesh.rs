//! Geometry.

use glam::{Vec2, Vec3};

use super::bounds::Aabb;
use crate::handle::Handle;

/// Names a [`Mesh`].
pub type MeshHandle = Handle<Mesh>;

/// Indexed geometry.
///
/// Every attribute but the positions is optional: leave it empty, or give one value per position.
/// Only the attributes that are present take GPU memory and shader time.
///
/// ```
/// # use framewright_protocol::*;
/// # use glam::*;
/// let triangle = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]).with_normals(vec![Vec3::Z; 3]);
/// assert_eq!(triangle.bounds().max, Vec3::new(1.0, 1.0, 0.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// What the indices spell out.
    pub topology: Topology,
    /// Indices into the attributes.
    pub indices: Vec<u32>,
    /// In metres.
    pub positions: Vec<Vec3>,
    /// Without normals, triangles are shaded flat, and lines and points are not lit.
    pub normals: Vec<Vec3>,
    /// The direction of rising U, and in the fourth place the sign of the bitangent. Without
    /// tangents, a normal map uses a frame worked out per pixel.
    pub tangents: Vec<[f32; 4]>,
    /// The first set of texture coordinates, with the origin at the top left.
    pub uvs: Vec<Vec2>,
    /// The second set of texture coordinates.
    pub second_uvs: Vec<Vec2>,
    /// Linear RGBA, multiplied into the base colour.
    pub colors: Vec<[f32; 4]>,
    /// The four joints that move each vertex.
    pub joints: Vec<[u16; 4]>,
    /// How much each of `joints` counts. They are scaled to sum to one.
    pub joint_weights: Vec<[f32; 4]>,
    /// Four more joints, for a mesh that has the first four.
    pub more_joints: Vec<[u16; 4]>,
    /// The weights of `more_joints`, which are scaled together with the first four.
    pub more_joint_weights: Vec<[f32; 4]>,
    /// Numbers with no meaning to the renderer, which a custom material reads as `fw_vertex_values`.
    pub values: Vec<[f32; 4]>,
    /// Shapes that an instance can blend towards.
    pub morph_targets: Vec<MorphTarget>,
    /// Coarser versions for when it is small on screen, from the finest. Their indices follow those of the full mesh.
    pub levels: Vec<DetailLevel>,
}

/// A coarser version of a [`Mesh`]: its indices from `first_index` up to the next level's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetailLevel {
    /// Where its indices start.
    pub first_index: u32,
    /// It is drawn once the diagonal of an instance's bounds is less than this share of the viewport's height.
    pub below: f32,
}

impl DetailLevel {
    /// A level with these two values.
    pub const fn new(first_index: u32, below: f32) -> Self {
        Self { first_index, below }
    }
}

/// Offsets to add to a mesh's vertices. Each list is empty, or has one offset per vertex.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Added to the positions.
    pub positions: Vec<Vec3>,
    /// Added to the normals.
    pub normals: Vec<Vec3>,
    /// Added to the tangents.
    pub tangents: Vec<Vec3>,
    /// Added to the first set of texture coordinates.
    pub uvs: Vec<Vec2>,
    /// Added to the second set of texture coordinates.
    pub second_uvs: Vec<Vec2>,
    /// Added to the colours, which that does not take below 0 or above 1.
    pub colors: Vec<[f32; 4]>,
}

impl MorphTarget {
    /// A target that moves positions only.
    pub fn new(positions: Vec<Vec3>) -> Self {
        Self { positions, ..Self::default() }
    }
}

/// What a mesh's indices spell out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices a triangle.
    #[default]
    Triangles,
    /// Each index makes a triangle with the two before it.
    TriangleStrip,
    /// Two indices a line, one pixel wide.
    Lines,
    /// Each index makes a line with the one before it.
    LineStrip,
    /// One index a pixel.
    Points,
}

impl Topology {
    /// Whether the primitives have an area, and so a normal and a front.
    #[doc(hidden)]
    pub const fn is_surface(self) -> bool {
        matches!(self, Self::Triangles | Self::TriangleStrip)
    }
}

impl Mesh {
    /// The most [`levels`](Self::levels) that one can have.
    pub const MAX_LEVELS: usize = 7;

    /// Triangles with no other attribute.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    /// Sets the normals.
    #[must_use]
    pub fn with_normals(self, normals: Vec<Vec3>) -> Self {
        Self { normals, ..self }
    }

    /// Sets the texture coordinates.
    #[must_use]
    pub fn with_uvs(self, uvs: Vec<Vec2>) -> Self {
        Self { uvs, ..self }
    }

    /// Sets the vertex colours.
    #[must_use]
    pub fn with_colors(self, colors: Vec<[f32; 4]>) -> Self {
        Self { colors, ..self }
    }

    /// Sets the vertices' values for a custom material.
    #[must_use]
    pub fn with_values(self, values: Vec<[f32; 4]>) -> Self {
        Self { values, ..self }
    }

    /// Sets the topology.
    #[must_use]
    pub fn with_topology(self, topology: Topology) -> Self {
        Self { topology, ..self }
    }

    /// The box around the positions, in the rest pose.
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.positions.iter().copied()).unwrap_or_default()
    }
}

/// How many joints a pose for `mesh` must have: one more than the highest that it names.
pub fn joint_count(mesh: &Mesh) -> usize {
    mesh.joints.iter().chain(&mesh.more_joints).flatten().max().map_or(0, |&joint| usize::from(joint) + 1)
}

/// Each joint that a vertex names, with its weight.
pub fn influences(mesh: &Mesh, vertex: usize) -> impl Iterator<Item = (u16, f32)> + Clone {
    let sets = [(&mesh.joints, &mesh.joint_weights), (&mesh.more_joints, &mesh.more_joint_weights)];
    let sets = sets.into_iter().filter_map(move |(joints, weights)| joints.get(vertex).zip(weights.get(vertex)));
    sets.flat_map(|(joints, weights)| joints.iter().copied().zip(weights.iter().copied()))
}

/// Whether any of a mesh's morph targets changes its texture coordinates or its colours.
pub fn morphs_paint(mesh: &Mesh) -> bool {
    mesh.morph_targets.iter().any(|target| target.uvs.len() + target.second_uvs.len() + target.colors.len() > 0)
}

/// How many floats the morph offsets of one vertex take on the GPU.
pub fn morph_floats(mesh: &Mesh) -> usize {
    let (shape, paint) = (3 + 3 + 3, 2 + 2 + 4);
    mesh.morph_targets.len() * if morphs_paint(mesh) { shape + paint } else { shape }
}

/// The GPU memory that a mesh takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshBytes {
    /// Its interleaved vertices.
    pub vertices: u64,
    /// Its indices.
    pub indices: u64,
    /// Its morph targets, in a storage binding that all meshes share.
    pub morphs: u64,
}

impl MeshBytes {
    /// Measures `mesh`.
    pub fn of(mesh: &Mesh) -> Self {
        let morph_offsets = if mesh.morph_targets.is_empty() { 0 } else { 4 * mesh.positions.len() };
        Self {
            vertices: (mesh.attribute_bytes() + morph_offsets) as u64,
            indices: size_of_val(&*mesh.indices) as u64,
            morphs: 4 * morph_floats(mesh) as u64 * mesh.positions.len() as u64,
        }
    }
}

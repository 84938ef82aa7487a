//! MikkTSpace tangents, which are what normal maps are baked against.

use std::collections::HashMap;

use bevy_mikktspace::{Geometry, TangentSpace};
use framewright_protocol::{Mesh, MeshBytes, Topology, UvSet};
use glam::{Vec2, Vec3};

use super::{Result, document::Document, error::At};

/// Roughly what the algorithm's own tables take.
const WORKING_BYTES_PER_CORNER: usize = 64;
/// The algorithm compares each pair of triangles that share a vertex. A real mesh has about six to a vertex.
const MAX_MEAN_VALENCE: u64 = 512;

/// A tangent as a mesh holds it.
pub(super) fn encode(direction: Vec3, is_right_handed: bool) -> [f32; 4] {
    direction.normalize_or(Vec3::X).extend(if is_right_handed { 1.0 } else { -1.0 }).to_array()
}

/// Gives `mesh` tangents, if it has what they are made from. A vertex is split where its triangles
/// disagree, as they do along the seam of a mirrored texture.
pub(super) fn generate(mesh: &mut Mesh, uv_set: UvSet, document: &Document, place: &str) -> Result<()> {
    let uvs = if uv_set == UvSet::First { &mesh.uvs } else { &mesh.second_uvs };
    let is_finite = mesh.positions.iter().all(|position| position.is_finite());
    if mesh.topology != Topology::Triangles || mesh.normals.is_empty() || uvs.is_empty() || !is_finite {
        return Ok(());
    }
    let budget = &document.budget;
    budget.spend(mesh.indices.len(), WORKING_BYTES_PER_CORNER, place)?;
    if mean_valence(mesh, uvs) > MAX_MEAN_VALENCE {
        document.warn(place, "no tangents are made, since too many triangles meet at one vertex");
        return Ok(());
    }
    let mut corners = Corners { mesh, uvs, tangents: vec![encode(Vec3::X, true); mesh.indices.len()] };
    bevy_mikktspace::generate_tangents(&mut corners).at(place)?;
    let by_corner = corners.tangents;

    let (mut originals, mut renumbered) = (Vec::new(), HashMap::new());
    for (index, tangent) in mesh.indices.iter_mut().zip(by_corner) {
        *index = *renumbered.entry((*index, tangent.map(f32::to_bits))).or_insert_with(|| {
            originals.push(*index as usize);
            mesh.tangents.push(tangent);
            originals.len() as u32 - 1
        });
    }
    let (bytes, vertices) = (MeshBytes::of(mesh), mesh.positions.len());
    budget.spend(
        originals.len().saturating_sub(vertices),
        (bytes.vertices + bytes.morphs) as usize / vertices,
        place,
    )?;
    // Only the tangents are in the new order already.
    let tangents = std::mem::take(&mut mesh.tangents);
    mesh.gather_attributes(&originals);
    mesh.morph_targets.iter_mut().for_each(|target| target.gather_attributes(&originals));
    mesh.tangents = tangents;
    Ok(())
}

/// How many triangles meet at a corner, on average. Equal vertices count as one, as they do for the algorithm.
fn mean_valence(mesh: &Mesh, uvs: &[Vec2]) -> u64 {
    let mut by_vertex = vec![0; mesh.positions.len()];
    mesh.indices.iter().for_each(|&index| by_vertex[index as usize] += 1);
    let mut welded: HashMap<_, u64> = HashMap::new();
    for ((position, uv), corners) in mesh.positions.iter().zip(uvs).zip(by_vertex) {
        *welded.entry([position.x, position.y, position.z, uv.x, uv.y].map(f32::to_bits)).or_default() += corners;
    }
    welded.values().map(|corners| corners.saturating_mul(*corners) / mesh.indices.len() as u64).sum()
}

struct Corners<'a> {
    mesh: &'a Mesh,
    uvs: &'a [Vec2],
    tangents: Vec<[f32; 4]>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices[3 * face + corner] as usize
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals[self.vertex(face, corner)].into()
    }

    /// A normal map's green points up the picture, and glTF's V runs down it.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.uvs[self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.tangents[3 * face + corner] = encode(space.tangent().into(), space.is_orientation_preserving());
        }
    }
}

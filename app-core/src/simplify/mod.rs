//! Makes a mesh's levels of detail, with meshoptimizer's simplifier.

mod deformation;
#[cfg(test)]
mod tests;

use framewright_protocol::{DetailLevel, Mesh, Topology};
use meshoptimizer_rs::{Attributes, Positions, SimplifyOptions, SimplifySettings, Workspace, simplify_with_attributes};

use crate::scene::{SceneError, check};

/// A level takes over once it is within a pixel of the full mesh, in a viewport of this height.
const LINES: f32 = 1080.0;
/// A level that keeps more than this share of the triangles before it is not worth its draw.
const MOST_KEPT: f32 = 0.75;
/// No level strays from the one before by more than this share of the mesh's diagonal.
const MAX_ERROR: f32 = 0.1;
/// How much a change of normal, texture coordinate or colour counts, against moving by the size of the whole mesh.
const NORMAL_WEIGHT: f32 = 0.02;
const UV_WEIGHT: f32 = 0.1;
const COLOR_WEIGHT: f32 = 0.1;
const PAINT_CHANNELS: usize = 3 + 2 + 4;

/// Why a mesh got no levels. It is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimplifyError {
    /// A scene would refuse the mesh too.
    #[error(transparent)]
    Mesh(#[from] SceneError),
    /// The simplifier gave up, as it does on a mesh that needs over a gigabyte.
    #[error("the mesh could not be simplified: {0}")]
    Failed(String),
}

/// Replaces a mesh's [`levels`](Mesh::levels) with ones that each have about half the triangles of the last.
///
/// They share its vertices, and keep those that its joints and morph targets need to bend it. Open edges and seams stay in place, so that neighbouring
/// meshes do not crack. A mesh that cannot lose a quarter of its triangles, or is not a list of triangles, gets none.
pub fn add_levels(mesh: &mut Mesh) -> Result<(), SimplifyError> {
    check::mesh(mesh)?;
    if mesh.topology != Topology::Triangles || mesh.indices.is_empty() {
        return Ok(());
    }
    let full = mesh.levels.first().map_or(mesh.indices.len(), |level| level.first_index as usize);
    let coarser = simplify(mesh, &mesh.indices[..full]).map_err(|error| SimplifyError::Failed(error.to_string()))?;
    mesh.indices.truncate(full);
    mesh.levels.clear();
    for (indices, below) in coarser {
        mesh.levels.push(DetailLevel::new(mesh.indices.len() as u32, below));
        mesh.indices.extend(indices);
    }
    Ok(())
}

/// Each level's indices, and the size on screen below which it will do.
fn simplify(mesh: &Mesh, full: &[u32]) -> Result<Vec<(Vec<u32>, f32)>, meshoptimizer_rs::Error> {
    let positions: Vec<_> = mesh.positions.iter().map(|position| position.to_array()).collect();
    let (values, mut weights) = attributes(mesh);
    let attributes = Attributes::from_interleaved(&values, positions.len(), weights.len(), weights.len(), 0)?;
    let (diagonal, mut workspace) = (2.0 * mesh.bounds().half_extents().length(), Workspace::default());

    let (mut levels, mut error) = (Vec::<(Vec<u32>, f32)>::new(), 0.0);
    while levels.len() < Mesh::MAX_LEVELS && diagonal > 0.0 {
        let finer = levels.last().map_or(full, |(indices, _)| indices);
        let settings = SimplifySettings {
            target_index_count: finer.len() / 2,
            target_error: MAX_ERROR * diagonal,
            options: SimplifyOptions::LOCK_BORDER | SimplifyOptions::ERROR_ABSOLUTE,
        };
        weights[PAINT_CHANNELS..].fill(deformation::weight(mesh, finer));
        let positions = Positions::from_packed(&positions);
        let level = simplify_with_attributes(finer, positions, attributes, &weights, None, settings, &mut workspace)?;
        if level.indices.is_empty() || level.indices.len() as f32 > MOST_KEPT * finer.len() as f32 {
            break;
        }
        error += level.error;
        let below = (diagonal / (LINES * error)).min(f32::MAX);
        // One that is no worse than the level before it takes that one's place.
        levels.pop_if(|(_, finer_below)| *finer_below <= below);
        levels.push((level.indices, below));
    }
    Ok(levels)
}

/// Every vertex's numbers, interleaved, and the weight of each. What the mesh lacks is zero.
///
/// Those of its deformation come last, if it has any. Their weight is left to each level.
fn attributes(mesh: &Mesh) -> (Vec<f32>, Vec<f32>) {
    let displacements = deformation::displacements(mesh);
    let of = |vertex: usize| {
        let normal = mesh.normals.get(vertex).copied().unwrap_or_default().to_array();
        let uv = mesh.uvs.get(vertex).copied().unwrap_or_default().to_array();
        let moves = displacements.get(vertex).into_iter().flatten().flat_map(|moved| moved.to_array());
        normal.into_iter().chain(uv).chain(mesh.colors.get(vertex).copied().unwrap_or_default()).chain(moves)
    };
    let mut weights = [&[NORMAL_WEIGHT; 3][..], &[UV_WEIGHT; 2], &[COLOR_WEIGHT; 4]].concat();
    weights.extend(displacements.first().map(|_| [0.0; deformation::CHANNELS]).into_iter().flatten());
    ((0..mesh.positions.len()).flat_map(of).collect(), weights)
}

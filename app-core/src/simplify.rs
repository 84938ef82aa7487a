//! Makes a mesh's levels of detail, with meshoptimizer's simplifier.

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
/// They share its vertices, so they can be skinned and morphed. Open edges and seams stay in place, so that neighbouring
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
    let (values, weights) = attributes(mesh);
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
fn attributes(mesh: &Mesh) -> (Vec<f32>, Vec<f32>) {
    let of = |vertex: usize| {
        let normal = mesh.normals.get(vertex).copied().unwrap_or_default().to_array();
        let uv = mesh.uvs.get(vertex).copied().unwrap_or_default().to_array();
        normal.into_iter().chain(uv).chain(mesh.colors.get(vertex).copied().unwrap_or_default())
    };
    let weights = [&[NORMAL_WEIGHT; 3][..], &[UV_WEIGHT; 2], &[COLOR_WEIGHT; 4]].concat();
    ((0..mesh.positions.len()).flat_map(of).collect(), weights)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    fn level(mesh: &Mesh, number: usize) -> &[u32] {
        let end = mesh.levels.get(number + 1).map_or(mesh.indices.len(), |next| next.first_index as usize);
        &mesh.indices[mesh.levels[number].first_index as usize..end]
    }

    #[test]
    fn each_level_of_a_sphere_is_smaller_and_within_a_few_pixels_when_it_takes_over() {
        let (full, mut mesh) = (Mesh::sphere(3.0), Mesh::sphere(3.0));
        add_levels(&mut mesh).unwrap();
        assert_eq!(check::mesh(&mesh), Ok(()));
        assert!(mesh.levels.len() >= 3 && mesh.indices.starts_with(&full.indices));

        let mut finer = full.indices.len();
        for number in 0..mesh.levels.len() {
            let indices = level(&mesh, number);
            assert!(4 * indices.len() <= 3 * std::mem::replace(&mut finer, indices.len()));
            let middle =
                |corners: &[u32]| corners.iter().map(|&index| mesh.positions[index as usize]).sum::<Vec3>() / 3.0;
            let sag = indices.chunks(3).map(|corners| 3.0 - middle(corners).length()).fold(0.0, f32::max);
            let pixels = sag / (6.0 * 3_f32.sqrt()) * mesh.levels[number].below * LINES;
            assert!(pixels < 3.0, "level {number} is {pixels} pixels off");
        }

        let once = mesh.clone();
        add_levels(&mut mesh).unwrap();
        assert_eq!(mesh, once, "old levels are replaced");
    }

    #[test]
    fn what_cannot_be_simplified_stays_as_it_is() {
        let point = Mesh::new(vec![Vec3::ONE; 3], vec![0, 1, 2]);
        for mesh in [Mesh::cube(1.0), Mesh::default(), point, Mesh::sphere(1.0).with_topology(Topology::Points)] {
            let mut simplified = mesh.clone();
            add_levels(&mut simplified).unwrap();
            assert_eq!(simplified, mesh);
        }
        let refusal = add_levels(&mut Mesh::new(vec![Vec3::ZERO], vec![0, 1, 2]));
        assert!(matches!(refusal, Err(SimplifyError::Mesh(SceneError::IndexOutOfRange { .. }))));
    }
}

//! How a mesh's attributes are interleaved: only those that it has, in the order of their locations.

use std::ops::Range;

use framewright_protocol::Mesh;
use glam::Vec3;
use wgpu::VertexFormat::{self, Float32, Float32x2, Float32x3, Float32x4, Uint16x4, Uint32};

use crate::gpu::VertexLayout;

/// Which of `framewright_shaders::OPTIONAL_ATTRIBUTES` a mesh has.
pub(crate) type Attributes = [bool; 7];

/// Floats for each vertex and morph target: the offsets of a position, a normal and a tangent.
pub(super) const MORPH_FLOATS: usize = 9;

pub(crate) fn attributes_of(mesh: &Mesh) -> Attributes {
    let Mesh { normals, tangents, uvs, second_uvs, colors, joints, morph_targets, .. } = mesh;
    [normals.len(), tangents.len(), uvs.len(), second_uvs.len(), colors.len(), joints.len(), morph_targets.len()]
        .map(|len| len > 0)
}

pub(crate) fn vertex_layout([normals, tangents, uvs, second_uvs, colors, joints, morphs]: Attributes) -> VertexLayout {
    let locations: [(bool, VertexFormat); 9] = [
        (true, Float32x3),
        (normals, Float32x3),
        (tangents, Float32x4),
        (uvs, Float32x2),
        (second_uvs, Float32x2),
        (colors, Float32x4),
        (joints, Uint16x4),
        (joints, Float32x4),
        (morphs, Uint32),
    ];
    let mut stride = 0;
    let attribute = |(shader_location, (is_present, format)): (u32, (bool, VertexFormat))| {
        if is_present {
            stride += format.size();
            wgpu::VertexAttribute { format, offset: stride - format.size(), shader_location }
        } else {
            // The shader declares every attribute, so each needs a source, though this one is never read.
            let format = if matches!(format, Uint16x4 | Uint32) { Uint32 } else { Float32 };
            wgpu::VertexAttribute { format, offset: 0, shader_location }
        }
    };
    let attributes = (0..).zip(locations).map(attribute).collect();
    VertexLayout { stride, step_mode: wgpu::VertexStepMode::Vertex, attributes }
}

/// Appends some of a mesh's vertices. `first_morph` is where its morph offsets start, in floats.
pub(super) fn interleave(mesh: &Mesh, vertices: Range<usize>, first_morph: u32, words: &mut Vec<u32>) {
    fn push<T: bytemuck::Pod>(words: &mut Vec<u32>, value: Option<&T>) {
        let bytes = value.map_or(&[][..], bytemuck::bytes_of);
        words.extend(bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes));
    }
    let morph_stride = MORPH_FLOATS * mesh.morph_targets.len();
    for vertex in vertices {
        push(words, mesh.positions.get(vertex));
        push(words, mesh.normals.get(vertex));
        push(words, mesh.tangents.get(vertex));
        push(words, mesh.uvs.get(vertex));
        push(words, mesh.second_uvs.get(vertex));
        push(words, mesh.colors.get(vertex));
        push(words, mesh.joints.get(vertex));
        push(words, mesh.joint_weights.get(vertex));
        words.extend((morph_stride > 0).then(|| first_morph + (vertex * morph_stride) as u32));
    }
}

/// Appends the morph offsets of some of a mesh's vertices.
pub(super) fn interleave_morphs(mesh: &Mesh, vertices: Range<usize>, words: &mut Vec<u32>) {
    for vertex in vertices {
        for target in &mesh.morph_targets {
            let offsets = [&target.positions, &target.normals, &target.tangents];
            let offsets = offsets.map(|list| list.get(vertex).copied().unwrap_or(Vec3::ZERO));
            words.extend_from_slice(bytemuck::cast_slice(&offsets));
        }
    }
}

//! How a mesh's vertices are laid out: the positions on their own, for passes that want only depth, and then the
//! other attributes that it has, interleaved in the order of their locations.

use std::ops::Range;

use framewright_protocol::{Area, Mesh, morph_floats, morphs_paint};
use glam::Vec3;
use wgpu::VertexFormat::{self, Float32, Float32x2, Float32x3, Float32x4, Uint16x4, Uint32};

use crate::gpu::VertexLayout;

/// Which of `framewright_shaders::OPTIONAL_ATTRIBUTES` a mesh has.
pub(crate) type Attributes = [bool; framewright_shaders::OPTIONAL_ATTRIBUTES.len()];

pub(super) const POSITION_BYTES: u64 = size_of::<Vec3>() as u64;

/// Set in the start of a vertex's morph offsets if they include its texture coordinates and colour, as in `deform.wgsl`.
const MORPHS_PAINT: u32 = 1 << 31;

pub(crate) fn attributes_of(mesh: &Mesh) -> Attributes {
    let [_, normals, tangents, uvs, second_uvs, colors, values, more_joints, _, joints, _] =
        lists(mesh, &(0..1)).map(|list| !list.is_empty());
    [normals, tangents, uvs, second_uvs, colors, values, more_joints, joints, !mesh.morph_targets.is_empty()]
}

/// Whether they include joints or morph targets.
pub(crate) fn has_rig([.., joints, morphs]: Attributes) -> bool {
    joints || morphs
}

/// The positions' layout, and that of the rest, whose stride is zero if there are none.
pub(crate) fn vertex_layouts(
    [normals, tangents, uvs, second_uvs, colors, values, more_joints, joints, morphs]: Attributes,
) -> [VertexLayout; 2] {
    let locations: [(bool, VertexFormat); 12] = [
        (true, Float32x3),
        (normals, Float32x3),
        (tangents, Float32x4),
        (uvs, Float32x2),
        (second_uvs, Float32x2),
        (colors, Float32x4),
        (values, Float32x4),
        (more_joints, Uint16x4),
        (more_joints, Float32x4),
        (joints, Uint16x4),
        (joints, Float32x4),
        (morphs, Uint32),
    ];
    let mut layouts =
        [0; 2].map(|stride| VertexLayout { stride, step_mode: wgpu::VertexStepMode::Vertex, attributes: Vec::new() });
    for (shader_location, (is_present, format)) in (0..).zip(locations) {
        if is_present {
            let layout = &mut layouts[usize::from(shader_location > 0)];
            layout.attributes.push(wgpu::VertexAttribute { format, offset: layout.stride, shader_location });
            layout.stride += format.size();
        } else {
            // The shader declares every attribute, so each needs a source, though this one is never read.
            let format = if matches!(format, Uint16x4 | Uint32) { Uint32 } else { Float32 };
            layouts[0].attributes.push(wgpu::VertexAttribute { format, offset: 0, shader_location });
        }
    }
    layouts
}

/// A mesh's lists of attributes, as the bytes of some vertices. Those that it lacks are empty.
fn lists<'a>(mesh: &'a Mesh, vertices: &Range<usize>) -> [&'a [u8]; 11] {
    [
        bytes_of(&mesh.positions, vertices),
        bytes_of(&mesh.normals, vertices),
        bytes_of(&mesh.tangents, vertices),
        bytes_of(&mesh.uvs, vertices),
        bytes_of(&mesh.second_uvs, vertices),
        bytes_of(&mesh.colors, vertices),
        bytes_of(&mesh.values, vertices),
        bytes_of(&mesh.more_joints, vertices),
        bytes_of(&mesh.more_joint_weights, vertices),
        bytes_of(&mesh.joints, vertices),
        bytes_of(&mesh.joint_weights, vertices),
    ]
}

fn bytes_of<'a, T: bytemuck::Pod>(list: &'a [T], range: &Range<usize>) -> &'a [u8] {
    bytemuck::cast_slice(list.get(range.clone()).unwrap_or_default())
}

/// Whether areas of one size, of two meshes with the same attributes, hold the same bits.
pub(super) fn is_same(meshes: [(&Mesh, Area); 2]) -> bool {
    let [a, b] = meshes.map(|(mesh, area)| {
        let [vertices, indices] = area.ranges();
        let targets = mesh.morph_targets.iter().take(if vertices.is_empty() { 0 } else { usize::MAX });
        let attributes = lists(mesh, &vertices).into_iter().chain([bytes_of(&mesh.indices, &indices)]);
        attributes.chain(targets.flat_map(move |target| {
            let shape = [&target.positions, &target.normals, &target.tangents].map(|list| bytes_of(list, &vertices));
            let uvs = [&target.uvs, &target.second_uvs].map(|list| bytes_of(list, &vertices));
            shape.into_iter().chain(uvs).chain([bytes_of(&target.colors, &vertices)])
        }))
    });
    a.eq(b)
}

/// Appends all but the positions of some of a mesh's vertices. `first_morph` is where the morph offsets of the first start, in floats.
pub(super) fn interleave(mesh: &Mesh, vertices: Range<usize>, first_morph: u32, bytes: &mut Vec<u8>) {
    let ([_, lists @ ..], count) = (lists(mesh, &vertices), vertices.len());
    let morph_stride = morph_floats(mesh);
    let stride = lists.iter().map(|list| list.len() / count).sum::<usize>() + 4 * usize::from(morph_stride > 0);
    let (mut offset, end) = (bytes.len(), bytes.len() + stride * count);
    bytes.resize(end, 0);
    for list in lists.into_iter().filter(|list| !list.is_empty()) {
        // With its size known, each copy is a move or two and not a call.
        let spread = match list.len() / count {
            8 => spread::<8>,
            12 => spread::<12>,
            _ => spread::<16>,
        };
        spread(list, &mut bytes[offset..], stride);
        offset += list.len() / count;
    }
    if morph_stride > 0 {
        let flag = if morphs_paint(mesh) { MORPHS_PAINT } else { 0 };
        for (vertex, start) in bytes[offset..].chunks_mut(stride).zip((first_morph..).step_by(morph_stride)) {
            vertex[..4].copy_from_slice(&(start | flag).to_ne_bytes());
        }
    }
}

fn spread<const SIZE: usize>(list: &[u8], vertices: &mut [u8], stride: usize) {
    for (vertex, value) in vertices.chunks_mut(stride).zip(list.as_chunks::<SIZE>().0) {
        vertex[..SIZE].copy_from_slice(value);
    }
}

/// Appends the morph offsets of some of a mesh's vertices.
pub(super) fn interleave_morphs(mesh: &Mesh, vertices: Range<usize>, bytes: &mut Vec<u8>) {
    let painting = if morphs_paint(mesh) { &mesh.morph_targets[..] } else { &[] };
    for vertex in vertices {
        for target in &mesh.morph_targets {
            let offsets = [&target.positions, &target.normals, &target.tangents];
            let offsets = offsets.map(|list| list.get(vertex).copied().unwrap_or(Vec3::ZERO));
            bytes.extend_from_slice(bytemuck::cast_slice(&offsets));
        }
        for target in painting {
            let uvs = [&target.uvs, &target.second_uvs].map(|list| list.get(vertex).copied().unwrap_or_default());
            bytes.extend_from_slice(bytemuck::cast_slice(&uvs));
            bytes.extend_from_slice(bytemuck::cast_slice(target.colors.get(vertex).unwrap_or(&[0.0; 4])));
        }
    }
}

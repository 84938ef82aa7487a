//! Draco and meshopt.

use glam::{Vec2, Vec3};
use meshoptimizer_rs::{Workspace, codec};

use super::*;

/// Two triangles that make a rectangle of 2 by 1, with coordinates, from Draco's reference encoder.
const DRACO_RECTANGLE: &str = "\
    RFJBQ08CAgEBAAAABAIBAgAAAR//ARH/ARECAAAA/wAAAQMJAgEAAAEACQMAAQIAAAAAAAAAAAAAgD8AAIA/AACAPwAAAAAAAAAAAACAPwEBAQAP\
    AwEQLwEwAwAoggDA/w8ABAD/PwAAAPz/AAAAAAAAAP8/AAAAAAAAAAAAAAAAAAAAAABADg==";

pub(super) fn draco_rectangle() -> File {
    let mut file = File::triangle();
    let view = file.view(&BASE64_STANDARD.decode(DRACO_RECTANGLE).unwrap());
    let accessor = |kind| json!({"componentType": F32, "type": kind, "count": 4});
    file.json["accessors"] = json!([accessor("VEC3"), accessor("VEC2")]);
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    let packed = json!({"bufferView": view, "attributes": {"POSITION": 1, "TEXCOORD_0": 0}});
    *file.primitive() =
        json!({"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "extensions": {"KHR_draco_mesh_compression": packed}});
    file
}

/// A triangle whose views all lie in a second buffer that has no data, as `gltfpack` writes them.
pub(super) fn meshopt_triangle(extension: &str, version: u8) -> File {
    let (workspace, mut file) = (&mut Workspace::default(), File::triangle());
    file.attribute("NORMAL", "VEC3", I8, &[0.0; 9]);
    file.indices(U16, &[0.0; 3]);
    file.json["bufferViews"][1]["byteStride"] = 4.into();
    file.json["extensionsRequired"] = json!([extension]);
    let fallback = file.push("buffers", json!({"byteLength": 1000}));

    let encoding = codec::VertexEncoding::new(version, 2).unwrap();
    let positions = codec::encode_vertex_buffer(&encode(F32, &TRIANGLE), 3, 12, encoding, workspace).unwrap();
    let normals = codec::encode_filter_oct(3, 4, 8, &[0.0, 0.0, -1.0, 0.0].repeat(3), workspace).unwrap();
    let normals = codec::encode_vertex_buffer(&normals, 3, 4, encoding, workspace).unwrap();
    let indices = codec::encode_index_buffer(&[0, 1, 2], codec::IndexEncoding::DEFAULT, workspace).unwrap();
    let streams = [
        (positions, 12, "ATTRIBUTES", "NONE"),
        (normals, 4, "ATTRIBUTES", "OCTAHEDRAL"),
        (indices, 2, "TRIANGLES", "NONE"),
    ];
    for (view, (bytes, stride, mode, filter)) in streams.into_iter().enumerate() {
        let stored = file.view(&bytes);
        let offset = &file.json["bufferViews"][stored]["byteOffset"];
        file.json["bufferViews"][view]["extensions"][extension] = json!({
            "buffer": 0, "byteOffset": offset, "byteLength": bytes.len(),
            "byteStride": stride, "count": 3, "mode": mode, "filter": filter,
        });
        file.json["bufferViews"][view]["buffer"] = fallback.into();
    }
    file
}

#[test]
fn a_draco_primitive_decodes_to_the_mesh_that_was_encoded() {
    let mesh = draco_rectangle().mesh();
    for (position, uv) in mesh.positions.iter().zip(&mesh.uvs) {
        assert!(uv.abs_diff_eq(Vec2::new(position.x / 2.0, 1.0 - position.y), 1e-3), "{uv} at {position}");
    }
    let corners = mesh.indices.as_chunks::<3>().0.iter().map(|face| face.map(|index| mesh.positions[index as usize]));
    let area: Vec3 = corners.map(|[a, b, c]| (b - a).cross(c - a) / 2.0).sum();
    assert!(mesh.uvs.len() == 4 && area.abs_diff_eq(2.0 * Vec3::Z, 1e-3), "{area}");
}

#[test]
fn meshopt_views_decode_without_touching_their_fallback() {
    for (extension, version) in [("EXT_meshopt_compression", 0), ("KHR_meshopt_compression", 1)] {
        let expected = File::triangle().mesh().with_normals(vec![Vec3::NEG_Z; 3]);
        assert_eq!(meshopt_triangle(extension, version).mesh(), expected);
    }
}

#[test]
fn damaged_compressed_data_is_named() {
    let mut file = meshopt_triangle("EXT_meshopt_compression", 0);
    file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = 50_000_000.into();
    assert!(file.refusal().starts_with("bufferViews[0]: its meshopt data is damaged"), "{}", file.refusal());
    let mut file = draco_rectangle();
    file.json["bufferViews"][1]["byteLength"] = 30.into();
    assert!(file.refusal().starts_with("meshes[0].primitives[0].extensions.KHR_draco"), "{}", file.refusal());
}

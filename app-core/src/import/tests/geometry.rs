//! Accessors, primitive modes and vertex attributes.

use framewright_protocol::Topology;
use glam::{Vec2, Vec3};

use super::*;

#[test]
fn every_index_type_reads_the_same() {
    for component in [U8, U16, U32] {
        let mut file = File::triangle();
        file.indices(component, &[2.0, 0.0, 1.0]);
        assert_eq!(file.mesh(), Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![2, 0, 1]));
    }
}

#[test]
fn every_mode_becomes_a_list_with_its_faces_the_right_way_round() {
    let expected: [(Topology, &[u32]); 7] = [
        (Topology::Points, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    for (mode, expected) in expected.into_iter().enumerate() {
        let mut file = File::with_positions(&[0.0; 12]);
        file.primitive()["mode"] = mode.into();
        let mesh = file.mesh();
        assert_eq!((mesh.topology, &mesh.indices[..]), expected, "mode {mode}");
    }
}

#[test]
fn interleaved_attributes_are_told_apart_by_offset_and_stride() {
    let mut file = File::triangle();
    let vertices = [[1.0, 2.0, 3.0, 0.1, 0.2], [4.0, 5.0, 6.0, 0.3, 0.4], [7.0, 8.0, 9.0, 0.5, 0.6]];
    let view = file.view(&encode(F32, vertices.as_flattened()));
    file.json["bufferViews"][view]["byteStride"] = 20.into();
    file.json["accessors"][0]["bufferView"] = view.into();
    let uvs = json!({"bufferView": view, "byteOffset": 12, "componentType": F32, "type": "VEC2", "count": 3});
    file.primitive()["attributes"]["TEXCOORD_0"] = file.push("accessors", uvs).into();
    let mesh = file.mesh();
    assert_eq!((mesh.positions[2], mesh.uvs[2]), (Vec3::new(7.0, 8.0, 9.0), Vec2::new(0.5, 0.6)));
}

#[test]
fn sparse_values_replace_those_of_a_view_or_zeros() {
    let mut file = File::triangle();
    let (indices, values) = (file.view(&[2]), file.view(&encode(F32, &[5.0; 3])));
    file.json["accessors"][0]["sparse"] =
        json!({"count": 1, "indices": {"bufferView": indices, "componentType": U8}, "values": {"bufferView": values}});
    assert_eq!(file.mesh().positions, [Vec3::ZERO, Vec3::X, Vec3::splat(5.0)]);
    file.json["accessors"][0]["bufferView"].take();
    assert_eq!(file.mesh().positions, [Vec3::ZERO, Vec3::ZERO, Vec3::splat(5.0)]);
    file.json["accessors"][0]["count"] = 2.into();
    assert_eq!(file.refusal(), "accessors[0].sparse.indices: index 2 is past the accessor's 2 elements");
}

#[test]
fn quantized_attributes_are_scaled_only_if_they_are_normalised() {
    let mut file = File::triangle();
    file.attribute("POSITION", "VEC3", I16, &[-300.0, 0.0, 7.0].repeat(3));
    file.attribute("NORMAL", "VEC3", I8, &[0.0, -128.0, 0.0].repeat(3))["normalized"] = true.into();
    file.attribute("TEXCOORD_0", "VEC2", U16, &[65_535.0, 0.0].repeat(3))["normalized"] = true.into();
    file.attribute("TEXCOORD_1", "VEC2", I16, &[-32_768.0, 32_767.0].repeat(3))["normalized"] = true.into();
    file.attribute("COLOR_0", "VEC3", U8, &[255.0, 51.0, 0.0].repeat(3));
    let mesh = file.mesh();
    assert_eq!((mesh.positions[1], mesh.normals[1]), (Vec3::new(-300.0, 0.0, 7.0), Vec3::NEG_Y));
    assert_eq!((mesh.uvs[1], mesh.second_uvs[1]), (Vec2::X, Vec2::new(-1.0, 1.0)));
    assert_eq!(mesh.colors[1], [1.0, 0.2, 0.0, 1.0]);
}

#[test]
fn a_primitive_keeps_only_its_own_part_of_a_shared_list_and_repeats_share_a_mesh() {
    let mut file = File::with_positions(&(0..30).map(|number| number as f32).collect::<Vec<_>>());
    file.indices(U8, &[9.0, 2.0, 5.0]);
    let mesh = file.mesh();
    assert_eq!(mesh.indices.iter().map(|&it| mesh.positions[it as usize].x).collect::<Vec<_>>(), [27.0, 6.0, 15.0]);
    assert_eq!(mesh.positions.len(), 3);

    let plain = file.primitive().clone();
    file.paint(json!({}));
    file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(plain);
    let (scene, copy) = file.spawn();
    assert_eq!((scene.count::<Mesh>(), scene.count::<Material>(), copy.instances().len()), (1, 2, 2));
}

#[test]
fn tangents_are_made_for_a_normal_map_and_split_where_the_texture_is_mirrored() {
    // Two triangles that face +Z and share the edge on the Y axis. U grows away from it on both sides.
    let mut file = File::with_positions(&[&TRIANGLE[..], &[-1.0, 0.0, 0.0]].concat());
    file.indices(U8, &[0.0, 1.0, 2.0, 0.0, 2.0, 3.0]);
    file.attribute("TEXCOORD_1", "VEC2", F32, &[0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0]);
    let mut flat = file.clone();
    file.attribute("NORMAL", "VEC3", F32, &[0.0, 0.0, 1.0].repeat(4));
    assert!(file.mesh().tangents.is_empty());

    for file in [&mut file, &mut flat] {
        file.paint(json!({"normalTexture": {"index": 0, "texCoord": 1}}));
    }
    let mesh = file.mesh();
    assert_eq!(mesh.tangents, [[[1.0, 0.0, 0.0, 1.0]; 3], [[-1.0, 0.0, 0.0, -1.0]; 3]].concat());
    assert_eq!((mesh.positions[mesh.indices[5] as usize], mesh.second_uvs.len()), (Vec3::NEG_X, 6));
    assert!(flat.mesh().normals.is_empty() && flat.mesh().tangents.is_empty());
}

#[test]
fn a_vertex_keeps_its_eight_strongest_joints_and_none_without_weight() {
    let mut file = File::triangle();
    file.attribute("JOINTS_0", "VEC4", U8, &[[1.0, 2.0, 3.0, 4.0], [200.0, 7.0, 200.0, 200.0], [200.0; 4]].concat());
    file.attribute("WEIGHTS_0", "VEC4", F32, &[[0.3, 0.05, 0.2, 0.2], [0.0, 1.0, -1e-8, 0.0], [0.0; 4]].concat());
    assert!(file.mesh().more_joints.is_empty());
    file.attribute("JOINTS_1", "VEC4", U16, &[6.0, 7.0, 8.0, 9.0].repeat(3));
    file.attribute("WEIGHTS_1", "VEC4", F32, &[[0.1; 4], [0.0; 4], [0.0; 4]].concat());
    assert!(file.load().unwrap().warnings().is_empty());
    file.attribute("JOINTS_2", "VEC4", U16, &[5.0; 12]);
    file.attribute("WEIGHTS_2", "VEC4", F32, &[[0.25, 0.0, 0.0, 0.0], [0.0; 4], [0.0; 4]].concat());
    let mesh = file.mesh();
    assert_eq!((mesh.more_joints[0], mesh.more_joint_weights), ([6, 7, 8, 9], vec![[0.1; 4], [0.0; 4], [0.0; 4]]));
    assert_eq!(mesh.joints, [[1, 5, 3, 4], [7, 0, 0, 0], [0; 4]]);
    assert_eq!(mesh.joint_weights, [[0.3, 0.25, 0.2, 0.2], [1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]]);
    assert!(file.load().unwrap().warnings()[0].contains("eight strongest"));
}

#[test]
fn broken_normals_and_coordinates_are_mended_but_a_broken_position_is_named() {
    let mut file = File::triangle();
    file.attribute("NORMAL", "VEC3", F32, &[[f32::NAN; 3], [0.0; 3], [0.0, 0.0, 2.0]].concat());
    file.attribute("TEXCOORD_0", "VEC2", F32, &[f32::INFINITY, 0.5].repeat(3));
    assert_eq!((file.mesh().normals, file.mesh().uvs[0]), (vec![Vec3::Y, Vec3::Y, Vec3::Z], Vec2::new(0.0, 0.5)));
    file.attribute("POSITION", "VEC3", F32, &[f32::NAN; 9]);
    assert_eq!(file.refusal(), "meshes[0].primitives[0]: the mesh's position list is not finite");
    file.primitive()["attributes"]["POSITION"].take();
    assert_eq!(file.load().unwrap().warnings(), ["meshes[0].primitives[0]: left out, since it has nothing to draw"]);
}

#[test]
fn a_fan_whose_tangents_would_take_minutes_gets_none() {
    let rim: Vec<Vec2> = (0..20_000_u16).map(|step| Vec2::from_angle(f32::from(step) / 4000.0)).collect();
    let mut file = File::with_positions(&rim.iter().flat_map(|point| [point.x, point.y, 0.0]).collect::<Vec<_>>());
    file.attribute("TEXCOORD_0", "VEC2", F32, &rim.iter().flat_map(Vec2::to_array).collect::<Vec<_>>());
    file.attribute("NORMAL", "VEC3", F32, &[0.0, 0.0, 1.0].repeat(rim.len()));
    file.primitive()["mode"] = 6.into();
    file.paint(json!({"normalTexture": {"index": 0}}));
    assert!(file.load().unwrap().warnings()[0].contains("no tangents are made"));
}

#[test]
fn morph_targets_bring_their_colours_and_the_coordinates_that_the_material_uses() {
    let mut file = File::triangle();
    file.attribute("COLOR_0", "VEC4", F32, &[1.0; 12]);
    file.attribute("TEXCOORD_3", "VEC2", F32, &[0.0; 6]);
    file.paint(json!({"emissiveTexture": {"index": 0, "texCoord": 3}}));
    let (fade, slide) = (file.accessor("VEC3", I8, &[-127.0; 9]), file.accessor("VEC2", F32, &[0.5; 6]));
    file.primitive()["targets"] = json!([{"COLOR_0": fade, "TEXCOORD_3": slide}]);
    let target = file.mesh().morph_targets.remove(0);
    assert_eq!((target.colors, target.uvs), (vec![[-1.0, -1.0, -1.0, 0.0]; 3], vec![Vec2::splat(0.5); 3]));
    assert_eq!(file.warnings(), [""; 0]);
}

//! Broken files, and files past the limits.

use super::{nodes::animated, *};

#[test]
fn a_file_cut_short_anywhere_is_an_error() {
    let file = animated();
    for bytes in [file.glb(), file.gltf(&data_uri(&file.binary)).into_bytes()] {
        for length in 4..bytes.len() {
            let error = Model::from_gltf(&bytes[..length], &ImportOptions::default()).unwrap_err();
            assert!(error.to_string().contains("cut short"), "{length} bytes: {error}");
        }
    }
    let text = file.gltf(&data_uri(&file.binary[..40]));
    let error = Model::from_gltf(text.as_bytes(), &strict()).unwrap_err();
    assert!(error.to_string().starts_with("buffers[0]: its data is cut short: it has 40 of"), "{error}");
}

#[test]
fn what_is_not_gltf_2_says_so() {
    let old_glb = [b"glTF", &[1, 0, 0, 0, 20, 0, 0, 0][..], &[0; 8]].concat();
    for bytes in [&b""[..], b"solid cube\n", b"{}", br#"{"asset": {"version": "1.0"}}"#, &old_glb] {
        assert!(matches!(Model::from_gltf(bytes, &ImportOptions::default()), Err(ImportError::NotGltf { .. })));
    }
    assert!(matches!(Model::load("no such model.glb"), Err(ImportError::Read { .. })));
}

#[test]
fn each_fault_is_named_by_its_place_in_the_file() {
    for (pointer, value, expected) in [
        ("/accessors/0/count", json!(4), "accessors[0]: 4 elements from offset 0 do not fit in the 36 bytes"),
        ("/accessors/0/count", json!(u64::MAX), "accessors[0]: "),
        ("/accessors/0/count", json!(-1), "accessors[0].count: invalid value"),
        ("/accessors/0/componentType", json!(1), "accessors[0].componentType: "),
        ("/accessors/0/type", json!("VEC2"), "meshes[0].primitives[0].attributes.POSITION: accessors[0] is of type"),
        ("/accessors/0/bufferView", json!(99), "accessors[0].bufferView: index 99 is past"),
        ("/accessors/2/count", json!(2), "meshes[0].primitives[0]: WEIGHTS_0 has 2 elements, and POSITION has 3"),
        ("/bufferViews/0/byteOffset", json!(u64::MAX), "bufferViews[0]: 36 bytes from offset"),
        ("/bufferViews/0/buffer", json!(1), "bufferViews[0].buffer: index 1 is past"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(99), "meshes[0].primitives[0].attributes.POSITION: "),
        ("/nodes/0/mesh", json!(1), "nodes[0].mesh: index 1 is past"),
        ("/nodes/1/translation/0", json!(1e99), "nodes[1]: the transform is not finite"),
        ("/nodes/1", json!({"children": [1]}), "nodes[1]: it is its own ancestor"),
        ("/nodes", json!([{}, {"children": [0, 2]}, {"children": [1]}]), "nodes[1]: it is its own ancestor"),
        ("/nodes", json!([{"children": [1]}, {"children": [1]}]), "nodes[1].children: node 1 is already a child"),
        ("/scenes/0/nodes/0", json!(7), "scenes[0].nodes: index 7 is past"),
        ("/skins/0/joints", json!([]), "nodes[0]: the skin's joints: 0 given, 1 needed"),
        ("/skins/0/joints", json!([0, 1]), "skins[0].inverseBindMatrices: there are 1 for 2 joints"),
        ("/animations/0/samplers/0/output", json!(0), "animations[0].samplers[0]: the keys' values: 3 given, 2 needed"),
        ("/animations/0/samplers/0/input", json!(7), "animations[0].samplers[0]: the keys' times must be"),
    ] {
        let mut file = animated();
        *file.json.pointer_mut(pointer).unwrap() = value;
        assert!(file.refusal().starts_with(expected), "{pointer}: {}", file.refusal());
    }
    let mut file = File::triangle();
    file.indices(U16, &[0.0, 1.0, 3.0]);
    assert_eq!(file.refusal(), "meshes[0].primitives[0].indices: index 3, at 2, is past the 3 vertices");
}

#[test]
fn a_count_with_no_data_behind_it_is_refused() {
    let mut file = File::triangle();
    file.json["accessors"][0] = json!({"componentType": F32, "type": "VEC3", "count": 100_000_000});
    assert_eq!(file.refusal(), "accessors[0]: 100000000 elements are far more than the file could hold");
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let mut file = File::triangle();
    file.paint(json!({"emissiveTexture": {"index": 0}}));
    file.json["nodes"] = json!([{"mesh": 0, "children": [1]}, {"mesh": 0}]);
    let refusal = |edit: fn(&mut ImportOptions)| {
        let mut options =
            ImportOptions { max_nodes: 2, max_depth: 2, max_instances: 2, max_image_size: 1, ..Default::default() };
        edit(&mut options);
        Model::from_gltf(&file.glb(), &options).err().map(|error| error.to_string()).unwrap_or_default()
    };
    assert_eq!(refusal(|_| {}), "");
    assert_eq!(
        refusal(|it| it.max_nodes = 1),
        "nodes: this brings the model to 2, and `ImportOptions::max_nodes` is 1"
    );
    assert!(refusal(|it| it.max_depth = 1).contains("max_depth"));
    assert!(refusal(|it| it.max_instances = 1).contains("max_instances"));
    assert!(refusal(|it| it.max_bytes = 2000).contains("max_bytes"));
    assert!(refusal(|it| it.max_image_size = 0).starts_with("images[0]: the picture is 1x1, and the limit is 0"));
}

#[test]
fn data_that_is_used_again_and_again_is_paid_for_each_time() {
    let mut file = File::with_positions(&[0.0; 9000]);
    let options = ImportOptions { max_bytes: 1 << 20, ..Default::default() };
    assert!(Model::from_gltf(&file.glb(), &options).is_ok());
    file.primitive()["targets"] = vec![json!({"POSITION": 0}); 40].into();
    assert!(matches!(Model::from_gltf(&file.glb(), &options), Err(ImportError::OverLimit { limit: "max_bytes", .. })));
}

#[test]
fn the_deepest_chain_of_nodes_needs_no_deep_stack() {
    let (mut file, depth) = (File::triangle(), ImportOptions::default().max_depth);
    file.json["nodes"] = (1..depth).map(|next| json!({"children": [next], "translation": [1, 0, 0]})).collect();
    file.push("nodes", json!({"mesh": 0}));
    assert_eq!(file.spawn().1.bounds().unwrap().max.x, depth as f32);
}

#[test]
fn text_from_the_file_cannot_break_a_message_into_lines() {
    let mut file = File::triangle();
    file.json["nodes"][0]["mesh"] = "a\nb\u{1b}[2J".repeat(1000).into();
    assert!(file.refusal().len() < 400 && !file.refusal().contains(char::is_control), "{}", file.refusal());
}

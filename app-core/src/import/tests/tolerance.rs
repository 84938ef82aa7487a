//! Files that are slightly wrong: what is still drawn, and what is said of the rest.

use glam::Vec3;

use super::{nodes::animated, *};

/// The animated triangle with a light, a camera and a material, and a plain triangle on a second node.
fn furnished() -> File {
    let mut file = animated();
    file.attribute("NORMAL", "VEC3", F32, &[0.0, 0.0, 1.0].repeat(3));
    file.paint(json!({"emissiveFactor": [1, 1, 1]}));
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 2}]}});
    file.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    let positions = file.accessor("VEC3", F32, &TRIANGLE);
    let plain = file.push("meshes", json!({"name": "plain", "primitives": [{"attributes": {"POSITION": positions}}]}));
    let node =
        json!({"mesh": plain, "camera": 0, "children": [1], "extensions": {"KHR_lights_punctual": {"light": 0}}});
    file.json["scenes"][0]["nodes"] = json!([0, file.push("nodes", node)]);
    file.json["scene"] = 0.into();
    file
}

#[test]
fn a_fault_costs_the_smallest_part_that_holds_it_unless_the_import_is_strict() {
    assert_eq!(furnished().warnings(), [""; 0]);
    // The instances, lights and cameras that are left, and how the first warning ends.
    for (pointer, value, left, outcome) in [
        ("/accessors/0/count", json!(4), [1, 1, 1], "meshes[0].primitives[0] is left out"),
        ("/accessors/0/count", json!("3"), [1, 1, 1], "accessors[0] is left out"),
        ("/accessors/2/count", json!(2), [2, 1, 1], "is drawn without its joints"),
        ("/accessors/3/count", json!(2), [2, 1, 1], "is drawn without its targets[0].POSITION"),
        ("/accessors/8/type", json!("VEC2"), [2, 1, 1], "is drawn without its NORMAL"),
        ("/accessors/9/bufferView", json!(99), [1, 1, 1], "meshes[1].primitives[0] (\"plain\") is left out"),
        ("/animations/0/samplers/0/output", json!(0), [2, 1, 1], "(\"rise\") plays without 1 of its 2 channels"),
        ("/animations/0/channels/1/sampler", json!(-1), [2, 1, 1], "it is left out"),
        ("/animations/0", json!(7), [2, 1, 1], "animations[0] is left out"),
        ("/asset", json!({"version": "2.0", "generator": 3}), [2, 1, 1], "it is left out"),
        ("/asset/version", json!(2.0), [2, 1, 1], "it is read as \"2.0\""),
        ("/buffers/0/byteLength", json!(9999), [2, 1, 1], "what there is of it is used"),
        ("/cameras/0/perspective/znear", json!("near"), [2, 1, 0], "it is left out"),
        ("/extensions/KHR_lights_punctual/lights/0/type", json!("area"), [2, 0, 1], "it is left out"),
        ("/materials/0/emissiveFactor", json!([1, 1, 1, 1]), [2, 1, 1], "it is left out"),
        ("/meshes/0/primitives/0/material", json!(9), [2, 1, 1], "the default material is used"),
        ("/meshes/0/primitives/0/material", json!(-1), [2, 1, 1], "it is left out"),
        ("/meshes/0/weights/0", json!(1e99), [2, 1, 1], "its weights start at zero"),
        ("/nodes/0/mesh", json!(9), [1, 1, 1], "it is left out"),
        ("/nodes/0/skin", json!(9), [2, 1, 1], "it is left out"),
        ("/nodes/1/translation/0", json!(null), [2, 1, 1], "it is left out"),
        ("/nodes/1/translation/0", json!(1e99), [2, 1, 1], "it is taken as none"),
        ("/nodes/2/camera", json!(9), [2, 1, 0], "it is left out"),
        ("/nodes/2/children", json!([1, 1]), [2, 1, 1], "that entry is left out"),
        ("/scene", json!(9), [2, 1, 1], "the first is the default"),
        ("/scenes/0/nodes/0", json!(9), [1, 1, 1], "it is left out"),
        ("/skins/0/joints", json!([]), [2, 1, 1], "its mesh is drawn without the skin"),
        ("/skins/0/joints", json!([9]), [2, 1, 1], "meshes are drawn without skins[0]"),
    ] {
        let mut file = furnished();
        *file.json.pointer_mut(pointer).unwrap() = value;
        let ((_, copy), warning) = (file.spawn(), file.warnings().remove(0));
        assert_eq!([copy.instances().len(), copy.lights().len(), copy.cameras().count()], left, "{pointer}");
        assert!(warning.starts_with(&file.refusal()) && warning.ends_with(outcome), "{pointer}: {warning}");
        exercise(copy.model()).unwrap();
    }
}

#[test]
fn a_broken_channel_leaves_the_others_playing() {
    let mut file = animated();
    file.json["animations"][0]["samplers"][1]["output"] = file.accessor("SCALAR", F32, &[0.0, f32::NAN]).into();
    let ((_, mut copy), mut player) = (file.spawn(), AnimationPlayer::new());
    player.play(&copy.model().animations()[0]).seek(Duration::from_millis(500));
    player.apply(&mut copy).unwrap();
    assert_eq!(copy.bounds().unwrap().min, Vec3::new(0.0, 1.0, 1.0));
}

#[test]
fn a_bad_index_or_position_costs_only_its_triangles() {
    let mut file = File::with_positions(&[&TRIANGLE[..], &[f32::NAN; 3]].concat());
    file.indices(U8, &[0.0, 1.0, 3.0, 0.0, 1.0, 2.0, 0.0, 1.0, 9.0, 2.0]);
    assert_eq!((file.mesh().indices, file.mesh().bounds()), (vec![0, 1, 2], File::triangle().mesh().bounds()));
    let ends = ["since they are too few to draw", "2 of its 3 triangles are drawn", "1 of its 2 triangles are drawn"];
    assert_eq!(file.warnings().len(), 3);
    assert!(file.warnings().iter().zip(ends).all(|(warning, end)| warning.ends_with(end)), "{:?}", file.warnings());
}

#[test]
fn a_file_with_nothing_left_to_draw_is_refused_for_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let options = ImportOptions::default().with_folder(folder.path());
    let lost = Model::from_gltf(furnished().gltf("lost.bin").as_bytes(), &options);
    assert!(matches!(lost, Err(ImportError::Resource { path, .. }) if path.ends_with("lost.bin")));
    let mut file = File::triangle();
    file.json["accessors"][0]["count"] = (-1).into();
    assert!(file.load().unwrap_err().to_string().contains("accessors[0].count: invalid value"));
    file = File::triangle();
    file.primitive()["attributes"]["POSITION"] = "0".into();
    assert_eq!(file.load().unwrap_err().to_string(), file.refusal());
}

#[test]
fn what_a_model_has_no_place_for_is_named_even_by_a_strict_import() {
    let sheared = [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
    let pointer =
        json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/cameras/0/perspective/yfov"}}});
    for (place, value, expected) in [
        ("/meshes/1/primitives/0/attributes", json!({"POSITION": 0, "COLOR_1": 0}), "\"COLOR_1\" is left out"),
        ("/meshes/1/primitives/0/attributes", json!({"POSITION": 0, "_HEAT": 0}), "\"_HEAT\" is left out"),
        ("/meshes/1/primitives/0/attributes", json!({"POSITION": 0, "TEXCOORD_2": 0}), "\"TEXCOORD_2\" is left out"),
        ("/meshes/0/primitives/0/targets/0", json!({"COLOR_0": 0}), "its targets' COLOR_0 is left out"),
        ("/meshes/0/weights", json!([0, 1]), "of its 2 weights, only 1 have a morph target"),
        ("/animations/0/channels/0/target", pointer, "\"/cameras/0/perspective/yfov\", which cannot be animated"),
        ("/animations/0/channels/0/target", json!({"path": "scale"}), "it names no node"),
        ("/nodes/1", json!({"matrix": sheared, "scale": [2, 2, 2]}), "since it has a matrix too"),
        ("/nodes/1", json!({"rotation": [0, 0, 0, 0]}), "its rotation is left out"),
        ("/nodes/1", json!({"extensions": {"ACME_unlisted": {}}}), "\"ACME_unlisted\" is not supported"),
    ] {
        let mut file = furnished();
        *file.json.pointer_mut(place).unwrap() = value;
        let model = Model::from_gltf(&file.glb(), &strict()).unwrap();
        assert!(matches!(model.warnings(), [only] if only.contains(expected)), "{place}: {:?}", model.warnings());
    }
}

#[test]
fn text_that_is_not_quite_utf_8_or_json_is_read_with_a_warning() {
    let mut file = File::triangle();
    file.json["nodes"][0]["name"] = "NAME".into();
    let text = file.gltf(&data_uri(&file.binary));
    let (before, after) = text.split_once("\"NAME\"").unwrap();
    for (name, expected, cause) in [
        (&b"\"Fen\xeatre \x80\""[..], "Fen\u{fffd}tre \u{fffd}", "line 1 is not UTF-8"),
        (b"\"a,] \\\" // nan\", // why\n /* not */", "a,] \" // nan", "key must be a string"),
        (b"\"a\", \"extras\": [NaN, -Infinity, -nan(ind), 1.#INF00, 1e-5,]", "a", "expected value"),
    ] {
        let bytes = [before.as_bytes(), name, after.as_bytes()].concat();
        let model = Model::from_gltf(&bytes, &ImportOptions::default()).unwrap();
        assert!(model.node(expected).is_some() && model.warnings()[0].contains(cause), "{:?}", model.warnings());
        assert!(Model::from_gltf(&bytes, &strict()).unwrap_err().to_string().contains(cause));
    }
    // In Shift JIS, a character can end in a backslash.
    let bytes = [before.as_bytes(), b"\"\x95\x5c\"", after.as_bytes()].concat();
    assert!(Model::from_gltf(&bytes, &ImportOptions::default()).unwrap_err().to_string().contains("not UTF-8"));
}

#[test]
fn a_wrong_length_in_a_glb_header_is_passed_over() {
    let mut bytes = File::triangle().glb();
    for length in [bytes.len() - 8, bytes.len() + 8] {
        bytes[8..12].copy_from_slice(&(length as u32).to_le_bytes());
        assert_eq!(Model::from_gltf(&bytes, &ImportOptions::default()).unwrap().warnings().len(), 1);
        assert!(Model::from_gltf(&bytes, &strict()).is_err());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_in_another_letter_case_is_found_but_only_within_the_folder() {
    let (outer, file) = (tempfile::tempdir().unwrap(), File::triangle());
    let inner = outer.path().join("model");
    std::fs::create_dir_all(inner.join("Data")).unwrap();
    for name in ["model/Data/Tür.bin", "model/twin.bin", "model/TWIN.bin", "secret.bin"] {
        std::fs::write(outer.path().join(name), &file.binary).unwrap();
    }
    std::os::unix::fs::symlink(outer.path(), inner.join("up")).unwrap();
    std::os::unix::fs::symlink(outer.path().join("secret.bin"), inner.join("link.bin")).unwrap();
    let load = |uri, options: ImportOptions| Model::from_gltf(file.gltf(uri).as_bytes(), &options.with_folder(&inner));

    for uri in ["data\\TÜR.BIN", "DATA/t%C3%BCr.bin"] {
        let model = load(uri, ImportOptions::default()).unwrap();
        assert!(model.warnings()[0].ends_with("Data/Tür.bin\" is used"), "{:?}", model.warnings());
        assert!(load(uri, strict()).unwrap_err().to_string().contains("another letter case"));
    }
    for uri in ["../SECRET.bin", "LINK.bin", "UP/secret.bin", "../MODEL/twin.bin"] {
        assert!(matches!(load(uri, ImportOptions::default()), Err(ImportError::OutsideFolder { .. })), "{uri}");
    }
    for uri in ["up/SECRET.bin", "Twin.bin", "DATA/t%FCr.bin"] {
        assert!(matches!(load(uri, ImportOptions::default()), Err(ImportError::Resource { .. })), "{uri}");
    }
}

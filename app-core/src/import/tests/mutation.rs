//! Seeded damage to files that use every feature: each must load and work, or be refused in one line.
//! What only a strict import refuses must bring a warning.

use fastrand::Rng;

use super::*;

const ROUNDS: u64 = 4000;

fn rich_file() -> File {
    let mut file = nodes::animated();
    file.attribute("NORMAL", "VEC3", F32, &[0.0, 0.0, 1.0].repeat(3));
    file.attribute("TEXCOORD_0", "VEC2", U8, &[0.0, 0.0, 9.0, 0.0, 0.0, 9.0]);
    file.indices(U8, &[0.0, 1.0, 2.0, 1.0]);
    file.primitive()["mode"] = 5.into();
    let info = json!({"index": 0, "texCoord": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}});
    file.paint(json!({"normalTexture": info, "emissiveTexture": info, "alphaMode": "MASK", "alphaCutoff": 0.1}));
    let indices = json!({"bufferView": file.view(&[1]), "componentType": U8});
    file.json["accessors"][3]["sparse"] = json!({"count": 1, "indices": indices, "values": {"bufferView": 0}});
    file.json["bufferViews"][0]["byteStride"] = 12.into();
    file.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1, "zfar": 9}}]);
    let spot = json!({"type": "spot", "range": 3, "spot": {"innerConeAngle": 0.1, "outerConeAngle": 0.5}});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [spot]}});
    file.attribute("COLOR_0", "VEC3", U8, &[9.0; 9]);
    file.primitive()["targets"][0]["COLOR_0"] = 0.into();
    file.primitive()["targets"][0]["TEXCOORD_0"] = file.primitive()["attributes"]["TEXCOORD_0"].clone();
    file.json["nodes"][0]["extensions"] = json!({"KHR_node_visibility": {"visible": false}});
    let pointer = json!({"KHR_animation_pointer": {"pointer": "/nodes/0/extensions/KHR_node_visibility/visible"}});
    let blink = json!({"sampler": 1, "target": {"path": "pointer", "extensions": pointer}});
    file.json["animations"][0]["channels"].as_array_mut().unwrap().push(blink);
    let extensions =
        json!({"KHR_lights_punctual": {"light": 0}, "EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0}}});
    let matrix = glam::Mat4::from_rotation_x(1.0).to_cols_array();
    let root = json!({"children": [0, 1], "mesh": 0, "camera": 0, "matrix": matrix, "extensions": extensions});
    file.json["scenes"][0]["nodes"][0] = file.push("nodes", root).into();
    file
}

fn pointers(json: &Value, pointer: &str, all: &mut Vec<String>) {
    let children: Vec<(String, &Value)> = match json {
        Value::Object(properties) => properties.iter().map(|(name, value)| (name.clone(), value)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(index, value)| (index.to_string(), value)).collect(),
        _ => Vec::new(),
    };
    for (name, child) in children {
        let pointer = format!("{pointer}/{name}");
        pointers(child, &pointer, all);
        all.push(pointer);
    }
}

fn mutate(file: &File, places: &[String], rng: &mut Rng) -> Vec<u8> {
    let odd_values = json!([
        null,
        -1,
        0.5,
        1e38,
        1e300,
        65_535,
        1_000_000,
        u32::MAX,
        u64::MAX,
        "",
        [],
        {},
        true,
        I8,
        U16,
        U32,
        F32,
        "SCALAR",
        "VEC3",
        "MAT4",
        "CUBICSPLINE",
        "rotation",
        "weights"
    ]);
    let (mut file, kind) = (file.clone(), rng.u8(..8));
    for _ in 0..rng.u8(1..=3) {
        match (kind, file.json.pointer_mut(rng.choice(places).unwrap())) {
            (0..=2, Some(value)) => *value = rng.u8(..10).into(),
            (3..=4, Some(value)) => value.clone_from(rng.choice(odd_values.as_array().unwrap()).unwrap()),
            (5..=6, _) => {
                *rng.choice(&mut file.binary).unwrap() = rng.choice([0, 0x7f, 0xff, rng.clone().u8(..)]).unwrap()
            }
            _ => {}
        }
    }
    let mut bytes = file.glb();
    if kind == 7 {
        let end = if rng.bool() { 20 } else { bytes.len() };
        bytes[rng.usize(..end)] = rng.u8(..);
    }
    bytes
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    let files = [
        rich_file(),
        variants::with_variants(),
        #[cfg(feature = "gltf-compression")]
        compression::draco_rectangle(),
        #[cfg(feature = "gltf-compression")]
        compression::meshopt_triangle("KHR_meshopt_compression", 1),
    ];
    for (number, file) in files.iter().enumerate() {
        exercise(&file.load().unwrap()).unwrap();
        let (mut places, mut loaded) = (Vec::new(), [0; 2]);
        pointers(&file.json, "", &mut places);
        for seed in 0..ROUNDS {
            let (bytes, case) =
                (mutate(file, &places, &mut Rng::with_seed(seed)), format!("file {number}, seed {seed}"));
            let [strict, lenient] = [true, false].map(|is_strict| warnings_of(&bytes, is_strict, &case));
            match (&strict, &lenient) {
                (Some(_), _) => assert_eq!(strict, lenient, "{case}"),
                (None, Some(warnings)) => assert!(!warnings.is_empty(), "{case}: a fault was passed over in silence"),
                (None, None) => {}
            }
            loaded = [loaded[0] + u64::from(strict.is_some()), loaded[1] + u64::from(lenient.is_some())];
        }
        let [strict, lenient] = loaded;
        assert!(ROUNDS / 10 < strict && strict < lenient && lenient < ROUNDS, "{loaded:?}: too few reach each outcome");
    }
}

/// `None` if the file is refused.
fn warnings_of(bytes: &[u8], is_strict: bool, case: &str) -> Option<Vec<String>> {
    let options = ImportOptions::default().with_strict(is_strict);
    let attempt = || Model::from_gltf(bytes, &options).map(|model| (exercise(&model), model.warnings().to_vec()));
    let (lines, is_loaded) = match std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("{case}")) {
        // Finite numbers can still multiply to infinity once they are posed.
        Ok((Ok(()) | Err(SceneError::NotFinite { .. }), warnings)) => (warnings, true),
        Ok((Err(error), _)) => panic!("{case}: it loaded, but then {error}"),
        Err(error) => (vec![error.to_string()], false),
    };
    assert!(!lines.concat().contains('\n'), "{case}: {lines:?}");
    is_loaded.then_some(lines)
}

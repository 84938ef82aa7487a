//! Sets of materials.

use framewright_protocol::{Instance, SceneChanges};

use super::{nodes::animated, *};

/// The animated triangle in "plain". The variant "bumpy" has a normal map, and "same" changes nothing.
pub(super) fn with_variants() -> File {
    let mut file = animated();
    file.attribute("NORMAL", "VEC3", F32, &[0.0, 0.0, 1.0].repeat(3));
    file.attribute("TEXCOORD_0", "VEC2", F32, &[0.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
    file.paint(json!({"name": "plain"}));
    let bumpy = file.push("materials", json!({"name": "bumps", "normalTexture": {"index": 0}}));
    file.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "same"}, {"name": "bumpy"}]}});
    file.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": bumpy, "variants": [1]}]}});
    file
}

#[test]
fn a_copy_switches_between_variants_and_keeps_its_pose() {
    let (model, mut scene) = (with_variants().load().unwrap(), Scene::new());
    assert_eq!((model.variants().collect(), model.warnings()), (vec!["same", "bumpy"], &[][..]));
    let assets = scene.add_model(&model).unwrap();
    let mut copy = scene.spawn_model(&assets, Transform::IDENTITY).unwrap();
    let handle = copy.instances().next().unwrap().1;
    for (variant, name, tangents) in
        [(Some(1), "bumps", 3), (Some(0), "plain", 0), (Some(1), "bumps", 3), (None, "plain", 0)]
    {
        scene.set_model_variant(&assets, &mut copy, variant).unwrap();
        let Instance { mesh, material, .. } = *scene.get(handle).unwrap();
        assert_eq!((scene.name(material), scene.get(mesh).unwrap().tangents.len()), (Some(name), tangents));
        let mut whole = SceneChanges::default();
        crate::scene::sync::take_changes(&mut scene, None, &mut whole);
        assert_eq!(whole.poses.rows().next().unwrap().2, [0.25]);
    }
    assert!(matches!(scene.set_model_variant(&assets, &mut copy, Some(2)), Err(SceneError::OutOfRange { .. })));
    let other = scene.add_model(&with_variants().load().unwrap()).unwrap();
    assert!(matches!(scene.set_model_variant(&other, &mut copy, None), Err(SceneError::OutOfRange { .. })));
}

#[test]
fn a_mapping_to_nothing_is_left_out() {
    for mapping in [json!({"material": 9, "variants": [1]}), json!({"material": 1, "variants": [9]}), json!({})] {
        let mut file = with_variants();
        file.primitive()["extensions"]["KHR_materials_variants"]["mappings"][0] = mapping;
        assert_eq!(file.warnings(), [format!("{}; it is left out", file.refusal())]);
    }
}

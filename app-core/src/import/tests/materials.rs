//! Materials, textures and samplers.

use framewright_protocol::{
    AlphaMode, Anisotropy, Clearcoat, Color, Filter, Iridescence, Shading, Sheen, Specular, SpecularGlossiness, Texels,
    Texture, Transmission, UvSet, Wrap, material_textures, material_textures_mut,
};
use glam::Vec2;

use super::*;

/// Eight by eight texels of `#ff8000`, in ten scans.
const PROGRESSIVE_JPEG: &str = "\
    /9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAIBAQEBAQIBAQECAgICAgQDAgICAgUEBAMEBgUGBgYFBgYGBwkIBgcJBwYGCAsICQoKCgoKBggLDAsK\
    DAkKCgr/2wBDAQICAgICAgUDAwUKBwYHCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgoKCgr/wgARCAAIAAgD\
    AREAAhEBAxEB/8QAFAABAAAAAAAAAAAAAAAAAAAABv/EABQBAQAAAAAAAAAAAAAAAAAAAAj/2gAMAwEAAhADEAAAAVxVSn//xAAUEAEAAAAAAAAA\
    AAAAAAAAAAAA/9oACAEBAAEFAn//xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oACAEDAQE/AX//xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oACAECAQE/\
    AX//xAAUEAEAAAAAAAAAAAAAAAAAAAAA/9oACAEBAAY/An//xAAUEAEAAAAAAAAAAAAAAAAAAAAA/9oACAEBAAE/IX//2gAMAwEAAgADAAAAEB//\
    xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oACAEDAQE/EH//xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oACAECAQE/EH//xAAUEAEAAAAAAAAAAAAAAAAA\
    AAAA/9oACAEBAAE/EH//2Q==";

#[test]
fn a_primitive_with_no_material_is_white_rough_metal() {
    assert_eq!(File::triangle().material(), Material::default().with_metallic(1.0).with_roughness(1.0));
}

#[test]
fn factors_are_read_and_those_just_out_of_range_are_clamped() {
    let mut file = File::triangle();
    file.paint(json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0.5, -1e-7, 1, 1.0001], "metallicFactor": 1.01, "roughnessFactor": 0.25},
        "emissiveFactor": [1, 0.5, 0],
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 8}},
        "alphaMode": "MASK",
        "doubleSided": true,
    }));
    let expected = Material::color(Color::linear(0.5, 0.0, 1.0)).with_metallic(1.0).with_roughness(0.25);
    let expected = expected.with_emissive(Color::linear(8.0, 4.0, 0.0)).with_alpha_mode(AlphaMode::Mask(0.5));
    assert_eq!(file.material(), expected.with_double_sided(true));

    file.json["materials"][0] =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.5]}, "extensions": {"KHR_materials_unlit": {}}});
    assert_eq!((file.material().shading, file.material().alpha_mode), (Shading::Unlit, AlphaMode::Opaque));
}

#[test]
fn one_picture_is_colour_in_some_slots_and_data_in_others() {
    let mut file = File::triangle();
    file.paint(json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 0}},
        "normalTexture": {"index": 0, "scale": 2},
        "occlusionTexture": {"index": 0, "strength": 0.5},
        "emissiveTexture": {"index": 0},
    }));
    file.json["textures"][0]["sampler"] =
        file.push("samplers", json!({"magFilter": 9728, "minFilter": 9985, "wrapS": 33648, "wrapT": 33071})).into();
    let (scene, _) = file.spawn();
    let material = scene.iter::<Material>().next().unwrap().1;
    let textures = [0, 1, 2, 3, 4].map(|role| scene.get(material_textures(material)[role].unwrap().texture).unwrap());
    assert_eq!(textures.map(|texture| matches!(texture.texels, Texels::Srgb(_))), [true, false, false, false, true]);
    assert_eq!((scene.count::<Texture>(), textures[1].texels.bytes()), (2, Some(&[10, 20, 30, 40][..])));
    assert_eq!((material.normal_scale, material.occlusion_strength), (2.0, 0.5));
    let sampler = textures[0].sampler;
    assert_eq!(
        (sampler.magnify, sampler.minify, sampler.mipmaps),
        (Filter::Nearest, Filter::Linear, Some(Filter::Nearest))
    );
    assert_eq!((sampler.wrap_u, sampler.wrap_v), (Wrap::Mirror, Wrap::Clamp));
}

#[test]
fn a_texture_transform_scales_then_turns_then_offsets_in_any_slot() {
    let transform =
        json!({"offset": [10, 20], "rotation": std::f32::consts::FRAC_PI_2, "scale": [2, 3], "texCoord": 1});
    let info = json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
    let mut file = File::triangle();
    file.paint(json!({"emissiveTexture": info, "normalTexture": info, "occlusionTexture": info}));
    let material = file.material();
    for used in [material.emissive_texture, material.normal_texture, material.occlusion_texture].map(Option::unwrap) {
        assert!(used.transform.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(13.0, 18.0), 1e-5));
        assert_eq!(used.uv_set, UvSet::Second);
    }
}

#[test]
fn a_material_can_use_any_two_sets_of_coordinates() {
    let mut file = File::triangle();
    for set in 0..4_u8 {
        file.attribute(&format!("TEXCOORD_{set}"), "VEC2", F32, &[set.into(); 6]);
    }
    file.paint(
        json!({"occlusionTexture": {"index": 0, "texCoord": 3}, "emissiveTexture": {"index": 0, "texCoord": 1}}),
    );
    let (mesh, material) = (file.mesh(), file.material());
    assert_eq!((material.occlusion_texture.unwrap().uv_set, mesh.uvs[0].x), (UvSet::First, 3.0));
    assert_eq!((material.emissive_texture.unwrap().uv_set, mesh.second_uvs[0].x), (UvSet::Second, 1.0));
}

#[test]
fn a_progressive_jpeg_decodes_even_if_it_is_labelled_a_png() {
    let mut file = File::triangle();
    file.paint(json!({"emissiveTexture": {"index": 0}}));
    file.json["images"][0] = json!({"uri": format!("data:image/png;base64,{PROGRESSIVE_JPEG}")});
    let (scene, _) = file.spawn();
    let texels = scene.iter::<Texture>().next().unwrap().1.texels.bytes().unwrap();
    assert_eq!(texels.len(), 8 * 8 * 4);
    assert!(
        texels.iter().zip([255, 128, 0, 255].iter().cycle()).all(|(found, &expected)| found.abs_diff(expected) <= 2)
    );
}

#[test]
fn every_extension_gives_its_layer_with_its_factors_and_each_texture_in_its_role() {
    // Each use is moved along U by the number of its role.
    let used =
        |role: u32| json!({"index": 0, "scale": 3, "extensions": {"KHR_texture_transform": {"offset": [role, 0]}}});
    let mut file = File::triangle();
    file.paint(json!({"extensions": {
        "KHR_materials_ior": {"ior": 1.25},
        "KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0.5, 0, 0, 1], "diffuseTexture": used(0),
            "specularFactor": [0, 0.5, 0], "glossinessFactor": 0.75, "specularGlossinessTexture": used(5)},
        "KHR_materials_transmission": {"transmissionFactor": 0.5, "transmissionTexture": used(6)},
        "KHR_materials_volume": {"thicknessFactor": 2, "thicknessTexture": used(13), "attenuationDistance": 3, "attenuationColor": [0, 0.5, 0]},
        "KHR_materials_specular": {"specularFactor": 0.25, "specularTexture": used(12), "specularColorFactor": [0, 9, 0], "specularColorTexture": used(11)},
        "KHR_materials_clearcoat": {"clearcoatFactor": 1.5, "clearcoatTexture": used(7), "clearcoatRoughnessFactor": 0.125,
            "clearcoatRoughnessTexture": used(16), "clearcoatNormalTexture": used(15)},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 0.5, 0], "sheenColorTexture": used(8), "sheenRoughnessFactor": 0.375, "sheenRoughnessTexture": used(17)},
        "KHR_materials_iridescence": {"iridescenceFactor": 0.625, "iridescenceTexture": used(9), "iridescenceIor": 2,
            "iridescenceThicknessMinimum": 50, "iridescenceThicknessMaximum": 600, "iridescenceThicknessTexture": used(14)},
        "KHR_materials_anisotropy": {"anisotropyStrength": 0.875, "anisotropyRotation": -1, "anisotropyTexture": used(10)},
    }}));
    let (scene, _) = file.spawn();
    let mut material = scene.iter::<Material>().next().unwrap().1.clone();
    let mut textures = material_textures(&material).to_vec();
    assert_eq!(textures.remove(5), material.lightmap, "which glTF lacks");
    for (role, used) in textures.into_iter().enumerate().filter(|(role, _)| !(1..5).contains(role)) {
        let is_color = matches!(scene.get(used.unwrap().texture).unwrap().texels, Texels::Srgb(_));
        assert_eq!((used.unwrap().transform.translation.x, is_color), (role as f32, [0, 5, 8, 11].contains(&role)));
    }

    material_textures_mut(&mut material).for_each(|texture| *texture = None);
    let green = Color::linear(0.0, 0.5, 0.0);
    let (mut coat, mut film) = (Clearcoat::new(1.0, 0.125), Iridescence::new(0.625, 600.0));
    (coat.normal_scale, film.ior, film.min_thickness_nm) = (3.0, 2.0, 50.0);
    let expected =
        (Material::color(Color::linear(0.5, 0.0, 0.0)).with_metallic(1.0).with_roughness(1.0).with_ior(1.25))
            .with_specular_glossiness(SpecularGlossiness::new(green, 0.75))
            .with_transmission(Transmission::new(0.5).with_thickness(2.0).with_attenuation(green, 3.0))
            .with_specular(Specular::new(0.25, Color::linear(0.0, 9.0, 0.0)))
            .with_sheen(Sheen::new(green, 0.375))
            .with_anisotropy(Anisotropy::new(0.875, -1.0));
    assert_eq!(material, expected.with_clearcoat(coat).with_iridescence(film));
}

#[test]
fn an_extension_that_does_nothing_adds_no_layer_and_a_broken_property_costs_a_warning() {
    let mut file = File::triangle();
    let suffixes = ["ior", "transmission", "volume", "specular", "clearcoat", "sheen", "iridescence", "anisotropy"];
    let extensions = suffixes.map(|suffix| (format!("KHR_materials_{suffix}"), json!({})));
    file.paint(json!({"extensions": serde_json::Map::from_iter(extensions)}));
    assert_eq!(file.material(), File::triangle().material());

    file.json["materials"][0]["extensions"]["KHR_materials_clearcoat"] =
        json!({"clearcoatFactor": 1, "clearcoatRoughnessFactor": "low"});
    assert_eq!(file.material(), File::triangle().material().with_clearcoat(Clearcoat::new(1.0, 0.0)));
    assert!(
        matches!(&file.warnings()[..], [only] if only.contains("KHR_materials_clearcoat.clearcoatRoughnessFactor"))
    );
}

#[test]
fn no_tangents_are_made_for_a_normal_map_that_is_turned() {
    for (rotation, tangents) in [(0.0, 3), (1.0, 0)] {
        let mut file = File::triangle();
        file.attribute("TEXCOORD_0", "VEC2", F32, &[0_f32, 0.0, 1.0, 0.0, 0.0, 1.0]);
        file.attribute("NORMAL", "VEC3", F32, &[0_f32, 0.0, 1.0].repeat(3));
        let transform = json!({"KHR_texture_transform": {"rotation": rotation, "scale": [2, 3]}});
        file.paint(json!({"normalTexture": {"index": 0, "extensions": transform}}));
        assert_eq!(file.mesh().tangents.len(), tangents);
    }
}

#[test]
fn a_material_that_is_slightly_wrong_costs_a_warning_unless_the_import_is_strict() {
    for (material, place) in [
        (json!({"normalTexture": {"index": 7}}), "normalTexture.index"),
        (json!({"alphaMode": "CLEAR"}), "alphaMode"),
        (json!({"emissiveFactor": [1e39, 0, 0]}), "materials[0]"),
    ] {
        let mut file = File::triangle();
        file.paint(material);
        assert!(file.warnings().iter().any(|warning| warning.contains(place)), "{place}");
        assert!(Model::from_gltf(&file.glb(), &strict()).is_err(), "{place}");
    }
}

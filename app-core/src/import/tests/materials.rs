//! Materials, textures and samplers.

use framewright_protocol::{AlphaMode, Color, Filter, Shading, Texels, Texture, UvSet, Wrap};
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
    let textures = framewright_protocol::standard_textures(material).map(|it| scene.get(it.unwrap().texture).unwrap());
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

//! Materials. Factors that exporters round to just outside their range are clamped.

use std::collections::BTreeMap;

use framewright_protocol::{AlphaMode, Color, Material, MaterialHandle, Shading, TextureRef, UvSet};
use glam::{Affine2, Vec3, Vec4};
use gltf::json::{self, extensions::texture::TextureTransform, material};

use super::{
    ImportError,
    document::Document,
    error::At,
    json::{extension, known, pick},
    texture::Textures,
    variants::Paints,
};
use crate::{images::ColorSpace, model::ModelBuilder};

/// The materials that primitives use, by index. `None` is glTF's default material.
pub(super) type Materials = BTreeMap<Option<usize>, (MaterialHandle, Needs)>;

/// What a material needs of the meshes that are drawn with it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Needs {
    /// Which of the file's sets of coordinates become a mesh's first and second.
    pub uv_sets: [u32; 2],
    /// The coordinates of its normal map, which tangents must follow.
    pub tangents: Option<UvSet>,
}

/// One use of a texture by a material.
#[derive(Clone, Copy)]
struct Slot {
    texture: usize,
    uv_set: u32,
    transform: Affine2,
}

/// Base colour, metallic-roughness, normal, occlusion and emissive.
type Slots = [Option<Slot>; 5];

pub(super) fn add_materials(document: &Document, model: &mut ModelBuilder) -> Result<Materials, ImportError> {
    let default = json::Material::default();
    let mut used = BTreeMap::new();
    for (mesh, source) in document.root.meshes.iter().enumerate() {
        for (number, primitive) in source.primitives.iter().enumerate() {
            let paints = Paints::of(document, primitive, &format!("meshes[{mesh}].primitives[{number}]"))?;
            used.extend(paints.all().map(|index| (index, index.map_or(&default, |it| &document.root.materials[it]))));
        }
    }
    let with_slots = used.into_iter().map(|(index, source)| {
        let place = index.map_or("the default material".into(), |index| format!("materials[{index}]"));
        Ok((index, source, slots(document, source, &place)?, place))
    });
    let used = with_slots.collect::<Result<Vec<_>, ImportError>>()?;
    let mut textures =
        Textures::decode(document, used.iter().flat_map(|(_, _, slots, _)| slots).flatten().map(|slot| slot.texture))?;

    let mut materials = Materials::new();
    for (index, source, slots, place) in used {
        let uv_sets = choose_uv_sets(document, &slots, &place);
        let mut add = |slot: Option<Slot>, space| {
            let Some(slot) = slot else { return Ok(None) };
            let used = textures.add(document, slot.texture, space, model)?.map(TextureRef::from);
            Ok::<_, ImportError>(used.map(|mut used| {
                used.uv_set = if slot.uv_set == uv_sets[1] { UvSet::Second } else { UvSet::First };
                used.transform = slot.transform;
                used
            }))
        };
        let [base_color, metallic_roughness, normal, occlusion, emissive] = slots;
        let mut material = factors(source, &place)?;
        material.base_color_texture = add(base_color, ColorSpace::Srgb)?;
        material.metallic_roughness_texture = add(metallic_roughness, ColorSpace::Linear)?;
        material.normal_texture = add(normal, ColorSpace::Linear)?;
        material.occlusion_texture = add(occlusion, ColorSpace::Linear)?;
        material.emissive_texture = add(emissive, ColorSpace::Srgb)?;
        let needs = Needs { uv_sets, tangents: material.normal_texture.map(|used| used.uv_set) };
        let material = model.add_material(material).at(&place)?;
        model.set_name(material, source.name.as_deref()).at(place)?;
        materials.insert(index, (material, needs));
    }
    Ok(materials)
}

fn is_unlit(source: &json::Material) -> bool {
    source.extensions.as_ref().is_some_and(|extensions| extensions.unlit.is_some())
}

fn factors(source: &json::Material, place: &str) -> Result<Material, ImportError> {
    let pbr = &source.pbr_metallic_roughness;
    let strength = source.extensions.as_ref().and_then(|extensions| extensions.emissive_strength.as_ref());
    let emissive = Vec3::from(source.emissive_factor.0) * strength.map_or(1.0, |it| it.emissive_strength.0);
    let base_color = Color::from(Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE));

    let mut material = if is_unlit(source) { Material::unlit(base_color) } else { Material::color(base_color) }
        .with_metallic(pbr.metallic_factor.0.clamp(0.0, 1.0))
        .with_roughness(pbr.roughness_factor.0.clamp(0.0, 1.0))
        .with_double_sided(source.double_sided)
        .with_alpha_mode(match known(&source.alpha_mode, format_args!("{place}.alphaMode"))? {
            material::AlphaMode::Opaque => AlphaMode::Opaque,
            material::AlphaMode::Mask => AlphaMode::Mask(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0.max(0.0))),
            material::AlphaMode::Blend => AlphaMode::Blend,
        });
    if material.shading == Shading::Lit {
        material.emissive = emissive.max(Vec3::ZERO).extend(1.0).into();
    }
    material.normal_scale = source.normal_texture.as_ref().map_or(1.0, |normal| normal.scale);
    material.occlusion_strength = source.occlusion_texture.as_ref().map_or(1.0, |it| it.strength.0.clamp(0.0, 1.0));
    Ok(material)
}

fn slots(document: &Document, source: &json::Material, place: &str) -> Result<Slots, ImportError> {
    let slot = |name: &str, index: json::Index<json::Texture>, uv_set: u32, transform: Option<TextureTransform>| {
        pick(&document.root.textures, index.value(), format_args!("{place}.{name}.index"))?;
        let TextureTransform { offset, rotation, scale, tex_coord, .. } = transform.unwrap_or_default();
        // The angle is counter-clockwise as the picture is seen, where V runs downwards.
        let transform = Affine2::from_scale_angle_translation(scale.0.into(), -rotation.0, offset.0.into());
        Ok(Slot { texture: index.value(), uv_set: tex_coord.unwrap_or(uv_set), transform })
    };
    let plain = |name, info: &Option<json::texture::Info>| {
        let transform = |info: &json::texture::Info| info.extensions.as_ref()?.texture_transform.clone();
        info.as_ref().map(|info| slot(name, info.index, info.tex_coord, transform(info))).transpose()
    };
    // The schema knows of no transform on the two textures that have a factor of their own.
    let scaled = |name, index, uv_set, extensions| {
        slot(name, index, uv_set, extension(extensions, "KHR_texture_transform", &format!("{place}.{name}"))?)
    };

    let pbr = &source.pbr_metallic_roughness;
    let base_color = plain("pbrMetallicRoughness.baseColorTexture", &pbr.base_color_texture)?;
    if is_unlit(source) {
        return Ok([base_color, None, None, None, None]);
    }
    let normal = source.normal_texture.as_ref().map(|it| {
        scaled("normalTexture", it.index, it.tex_coord, it.extensions.as_ref().map(|extensions| &extensions.others))
    });
    let occlusion = source.occlusion_texture.as_ref().map(|it| {
        scaled("occlusionTexture", it.index, it.tex_coord, it.extensions.as_ref().map(|extensions| &extensions.others))
    });
    Ok([
        base_color,
        plain("pbrMetallicRoughness.metallicRoughnessTexture", &pbr.metallic_roughness_texture)?,
        normal.transpose()?,
        occlusion.transpose()?,
        plain("emissiveTexture", &source.emissive_texture)?,
    ])
}

/// A mesh has two sets of coordinates, and a file any number, so a material can have any two of them.
fn choose_uv_sets(document: &Document, slots: &Slots, place: &str) -> [u32; 2] {
    let mut sets: Vec<u32> = Vec::new();
    for slot in slots.iter().flatten() {
        if !sets.contains(&slot.uv_set) {
            sets.push(slot.uv_set);
        }
    }
    if sets.len() > 2 {
        let (first, second) = (sets[0], sets[1]);
        document.warn(place, format_args!("only TEXCOORD_{first} and TEXCOORD_{second} of its sets are used"));
    }
    match sets[..] {
        [] | [0 | 1] | [0, 1] | [1, 0] => [0, 1],
        [only] => [only, 0],
        [first, second, ..] => [first, second],
    }
}

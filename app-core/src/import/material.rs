//! Materials. Factors that exporters round to just outside their range are clamped.

use std::collections::BTreeMap;

use framewright_protocol::{AlphaMode, Color, Material, MaterialHandle, Shading, TextureRef, UvSet};
use glam::{Vec3, Vec4};
use gltf::json::{self, material};

use super::{
    ImportError, Result,
    document::Document,
    error::At,
    json::{extension, known},
    layers::{add_layers, add_specular_glossiness},
    slot::{Info, MapSlot, MapSlots},
    texture::ImportedTextures,
    variants::Paints,
};
use crate::{
    images::ColorSpace::{Linear, Srgb},
    model::ModelBuilder,
};

/// The materials that primitives use, by index. `None` is glTF's default material.
pub(super) type ImportedMaterials = BTreeMap<Option<usize>, (MaterialHandle, Needs)>;

/// What a material needs of the meshes that are drawn with it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Needs {
    /// Which of the file's sets of coordinates become a mesh's first and second.
    pub uv_sets: [u32; 2],
    /// The coordinates of its normal map, which tangents must follow.
    pub tangents: Option<UvSet>,
}

pub(super) fn add_materials(document: &Document, model: &mut ModelBuilder) -> Result<ImportedMaterials> {
    let default = json::Material::default();
    let mut used = BTreeMap::new();
    for (mesh, source) in document.root.meshes.iter().enumerate() {
        for (number, primitive) in source.primitives.iter().enumerate() {
            let paints = Paints::of(document, primitive, &format!("meshes[{mesh}].primitives[{number}]"))?;
            used.extend(paints.all().map(|index| (index, index.map_or(&default, |it| &document.root.materials[it]))));
        }
    }
    let read = used.into_iter().map(|(index, source)| {
        let place = index.map_or("the default material".into(), |index| format!("materials[{index}]"));
        let (material, slots) = read(document, source, &place)?;
        Ok((index, source, material, slots, place))
    });
    let used = read.collect::<Result<Vec<_>>>()?;
    let mut textures =
        ImportedTextures::decode(document, used.iter().flat_map(|(.., slots, _)| slots).map(|slot| slot.texture))?;

    let mut materials = ImportedMaterials::new();
    for (index, source, mut material, slots, place) in used {
        let uv_sets = choose_uv_sets(document, &slots, &place);
        for slot in slots {
            let Some(field) = (slot.field)(&mut material) else { continue };
            *field = textures.add(document, slot.texture, slot.space, model)?.map(|texture| {
                let mut used = TextureRef::from(texture);
                used.uv_set = if slot.uv_set == uv_sets[1] { UvSet::Second } else { UvSet::First };
                used.transform = slot.transform;
                used
            });
        }
        let needs = Needs { uv_sets, tangents: tangents_for(&material) };
        let material = match document.tolerate_with(model.add_material(material).at(&place), "a plain one is used")? {
            Some(material) => material,
            None => model.add_material(Material::default()).at(&place)?,
        };
        model.set_name(material, source.name.as_deref()).at(place)?;
        materials.insert(index, (material, needs));
    }
    Ok(materials)
}

/// The coordinates to make tangents from, for a mesh that has none. Those that a texture's transform turns or mirrors will not
/// do, so then the renderer works tangents out for each pixel, from the transformed ones.
fn tangents_for(material: &Material) -> Option<UvSet> {
    let coat = material.clearcoat.as_ref().and_then(|coat| coat.normal_texture);
    let grain = material.anisotropy.as_ref().map(|grain| grain.texture);
    let Some(used) = material.normal_texture.or(coat).or(grain.flatten()) else { return grain.map(|_| UvSet::First) };
    let [u, across_u, across_v, v] = used.transform.matrix2.to_cols_array();
    (u > 0.0 && v > 0.0 && [across_u, across_v] == [0.0; 2]).then_some(used.uv_set)
}

fn is_unlit(source: &json::Material) -> bool {
    source.extensions.as_ref().is_some_and(|extensions| extensions.unlit.is_some())
}

fn factors(document: &Document, source: &json::Material, place: &str) -> Result<Material> {
    let pbr = &source.pbr_metallic_roughness;
    let strength = source.extensions.as_ref().and_then(|extensions| extensions.emissive_strength.as_ref());
    let emissive = Vec3::from(source.emissive_factor.0) * strength.map_or(1.0, |it| it.emissive_strength.0);
    let base_color = Color::from(Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE));
    let alpha_mode = document.tolerate(known(&source.alpha_mode, format_args!("{place}.alphaMode")))?;

    let mut material = if is_unlit(source) { Material::unlit(base_color) } else { Material::color(base_color) }
        .with_metallic(pbr.metallic_factor.0.clamp(0.0, 1.0))
        .with_roughness(pbr.roughness_factor.0.clamp(0.0, 1.0))
        .with_double_sided(source.double_sided)
        .with_alpha_mode(match alpha_mode.unwrap_or_default() {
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

/// A material without its textures, and the uses that it makes of them.
fn read(document: &Document, source: &json::Material, place: &str) -> Result<(Material, Vec<MapSlot>)> {
    let (mut material, mut slots) =
        (factors(document, source, place)?, MapSlots { document, place, found: Vec::new() });
    let pbr = &source.pbr_metallic_roughness;
    if is_unlit(source) || !add_specular_glossiness(source, &mut material, &mut slots)? {
        let base_color = pbr.base_color_texture.as_ref();
        slots.add("pbrMetallicRoughness.baseColorTexture", base_color, Srgb, |it| Some(&mut it.base_color_texture))?;
        let (name, info) = ("pbrMetallicRoughness.metallicRoughnessTexture", pbr.metallic_roughness_texture.as_ref());
        slots.add(name, info.filter(|_| !is_unlit(source)), Linear, |it| Some(&mut it.metallic_roughness_texture))?;
    }
    if is_unlit(source) {
        return Ok((material, slots.found));
    }

    // The schema knows of no transform on the two textures that have a factor of their own.
    let scaled = |name, index, uv_set, extensions| {
        let transform = extension(extensions, "KHR_texture_transform", &format!("{place}.{name}"));
        Ok::<_, ImportError>(Info { index, uv_set, transform: document.tolerate(transform)?.flatten() })
    };
    let normal = source.normal_texture.as_ref().map(|it| {
        scaled("normalTexture", it.index, it.tex_coord, it.extensions.as_ref().map(|extensions| &extensions.others))
    });
    let occlusion = source.occlusion_texture.as_ref().map(|it| {
        scaled("occlusionTexture", it.index, it.tex_coord, it.extensions.as_ref().map(|extensions| &extensions.others))
    });
    slots.add("normalTexture", normal.transpose()?, Linear, |it| Some(&mut it.normal_texture))?;
    slots.add("occlusionTexture", occlusion.transpose()?, Linear, |it| Some(&mut it.occlusion_texture))?;
    slots.add("emissiveTexture", source.emissive_texture.as_ref(), Srgb, |it| Some(&mut it.emissive_texture))?;
    add_layers(source, &mut material, &mut slots)?;
    Ok((material, slots.found))
}

/// A mesh has two sets of coordinates, and a file any number, so a material can have any two of them.
fn choose_uv_sets(document: &Document, slots: &[MapSlot], place: &str) -> [u32; 2] {
    let mut sets: Vec<u32> = Vec::new();
    for slot in slots {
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

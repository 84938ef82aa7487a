//! Textures and materials.

use framewright_protocol::{
    AlphaMode, CustomShading, Limits, Material, TexelFormat, Texels, Texture, custom_shading, is_identifier,
    material_textures,
};

use super::numbers::{Checked, color, finite, fraction, length, limit, non_negative, that};
use crate::scene::SceneError;

pub(crate) fn texture(texture: &Texture, limits: &Limits) -> Checked {
    let size = texture.size;
    that(size.min_element() > 0, "the texture's width and height", "at least 1")?;
    limit(
        "the texture's longer side",
        size.max_element().into(),
        "`Limits::max_texture_size`",
        limits.max_texture_size,
    )?;
    that((1..=16).contains(&texture.sampler.anisotropy), "the sampler's anisotropy", "from 1 to 16")?;
    that(texture.levels > 0, "the texture's number of levels", "at least 1")?;
    let most = size.max_element().ilog2() + 1;
    limit("the texture's number of levels", texture.levels.into(), "the number down to one texel", most)?;
    let format = texture.format;
    if let TexelFormat::Astc { width, height } = format {
        that(TexelFormat::ASTC_BLOCKS.contains(&[width, height]), "the size of a block", "one that ASTC has")?;
    }
    match &texture.texels {
        Texels::Rendered => {
            return that((format, texture.levels) == (TexelFormat::Rgba8, 1), "a render target", "one level of RGBA");
        }
        Texels::Srgb(_) => {
            that(format.decoded() == TexelFormat::Rgba8, "a texture of floats or of one or two channels", "linear")?;
        }
        _ => {}
    }
    texels(texture, ["the texture's RGBA bytes", "the texture's bytes"])
}

/// The bytes of a texture or of a part of one, which errors call by the first name if they are RGBA.
pub(crate) fn texels(texture: &Texture, names: [&'static str; 2]) -> Checked {
    let (format, bytes) = (texture.format, texture.texels.bytes().unwrap_or_default());
    let expected = texture.level_sizes().map(|size| format.level_bytes(size)).fold(0, u64::saturating_add);
    length(names[usize::from(format != TexelFormat::Rgba8)], bytes.len(), expected)?;
    let has_floats = matches!(format, TexelFormat::R16Float | TexelFormat::Rg16Float | TexelFormat::Rgba16Float);
    const EXPONENT: u8 = 0x7c;
    finite(!has_floats || bytes.as_chunks().0.iter().all(|&[_, high]| high & EXPONENT != EXPONENT), "a texel")
}

pub(crate) fn material(material: &Material) -> Checked {
    finite(material.sort_offset.is_finite(), "the material's sort offset")?;
    color(material.base_color, "the material's base colour")?;
    color(material.emissive, "the material's emissive colour")?;
    fraction(material.metallic, "the material's metalness")?;
    fraction(material.roughness, "the material's roughness")?;
    fraction(material.occlusion_strength, "the material's occlusion strength")?;
    non_negative(material.lightmap_intensity, "the lightmap's intensity")?;
    finite(material.normal_scale.is_finite(), "the material's normal scale")?;
    if let AlphaMode::Mask(cutoff) = material.alpha_mode {
        non_negative(cutoff, "the material's alpha cut-off")?;
    }
    finite(
        material_textures(material).iter().flatten().all(|used| used.transform.is_finite()),
        "a texture's transform",
    )?;
    layers(material)?;
    custom_shading(material).map_or(Ok(()), custom)
}

fn layers(material: &Material) -> Checked {
    finite(material.ior.is_finite(), "the material's index of refraction")?;
    that(material.ior >= 1.0 || material.ior == 0.0, "the material's index of refraction", "1 or more, or 0")?;
    if let Some(transmission) = &material.transmission {
        fraction(transmission.factor, "the transmission's factor")?;
        non_negative(transmission.thickness, "the transmission's thickness")?;
        color(transmission.attenuation_color, "the attenuation colour")?;
        that(transmission.attenuation_distance > 0.0, "the attenuation distance", "more than zero")?;
    }
    if let Some(specular) = &material.specular {
        fraction(specular.factor, "the specular factor")?;
        color(specular.color, "the specular colour")?;
    }
    if let Some(older) = &material.specular_glossiness {
        fraction(older.glossiness, "the glossiness")?;
        color(older.specular, "the specular colour")?;
    }
    if let Some(clearcoat) = &material.clearcoat {
        fraction(clearcoat.factor, "the clearcoat's factor")?;
        fraction(clearcoat.roughness, "the clearcoat's roughness")?;
        finite(clearcoat.normal_scale.is_finite(), "the clearcoat's normal scale")?;
    }
    if let Some(sheen) = &material.sheen {
        color(sheen.color, "the sheen's colour")?;
        fraction(sheen.roughness, "the sheen's roughness")?;
    }
    if let Some(film) = &material.iridescence {
        fraction(film.factor, "the iridescence's factor")?;
        that(film.ior >= 1.0 && film.ior.is_finite(), "the film's index of refraction", "1 or more")?;
        non_negative(film.min_thickness_nm, "the film's least thickness")?;
        non_negative(film.max_thickness_nm, "the film's greatest thickness")?;
    }
    if let Some(anisotropy) = &material.anisotropy {
        fraction(anisotropy.strength, "the anisotropy's strength")?;
        finite(anisotropy.rotation.is_finite(), "the anisotropy's rotation")?;
    }
    Ok(())
}

fn custom(custom: &CustomShading) -> Checked {
    let CustomShading { parameters, textures, texture_arrays: arrays, .. } = custom;
    let (max_parameters, max_textures) = (CustomShading::MAX_PARAMETERS as u64, CustomShading::MAX_TEXTURES as u64);
    limit("the number of parameters", parameters.len() as u64, "`CustomShading::MAX_PARAMETERS`", max_parameters)?;
    let texture_count = (textures.len() + arrays.len()) as u64;
    limit("the number of textures", texture_count, "`CustomShading::MAX_TEXTURES`", max_textures)?;
    names(parameters.iter().map(|(name, _)| name))?;
    names(textures.iter().map(|(name, _)| name).chain(arrays.iter().map(|(name, _)| name)))?;
    for (_, layers) in arrays {
        that(!layers.is_empty(), "a texture array's number of layers", "at least 1")?;
        let most = CustomShading::MAX_LAYERS as u64;
        limit("a texture array's number of layers", layers.len() as u64, "`CustomShading::MAX_LAYERS`", most)?;
    }
    finite(parameters.iter().all(|(_, value)| value.is_finite()), "a material's parameter")?;
    finite(custom.depth_bias_slope.is_finite(), "the material's depth bias")?;
    non_negative(custom.displacement, "the material's displacement")
}

fn names<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Checked {
    for (index, name) in names.clone().enumerate() {
        if !is_identifier(name) || names.clone().take(index).any(|earlier| earlier == name) {
            return Err(SceneError::BadName { name: name.clone() });
        }
    }
    Ok(())
}

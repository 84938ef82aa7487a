//! The `KHR_materials_` extensions that give a material more than core glTF does. A layer that does nothing is not added.

use framewright_protocol::{
    Anisotropy, Clearcoat, Color, Iridescence, Material, Sheen, Specular, SpecularGlossiness, Transmission,
};
use glam::{Vec3, Vec4};
use gltf::json::{self, texture};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{
    Result,
    json::extension,
    schema::deserialize,
    slot::{Field, MapSlots},
};
use crate::images::ColorSpace::{self, Linear, Srgb};

/// One extension of one material. A property that cannot be read counts as not given.
struct ExtensionProperties<'a, 'b> {
    name: String,
    json: Map<String, Value>,
    slots: &'a mut MapSlots<'b>,
}

impl<'a, 'b> ExtensionProperties<'a, 'b> {
    fn of(source: &json::Material, suffix: &str, slots: &'a mut MapSlots<'b>) -> Result<Option<Self>> {
        let name = format!("KHR_materials_{suffix}");
        let json = extension(source.extensions.as_ref().map(|extensions| &extensions.others), &name, slots.place);
        Ok(slots.document.tolerate(json)?.flatten().map(|json| Self {
            name: format!("extensions.{name}"),
            json,
            slots,
        }))
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let read = |json| deserialize(json, &format!("{}.{}.{key}", self.slots.place, self.name));
        Ok(self.slots.document.tolerate(self.json.get(key).map(read).transpose())?.flatten())
    }

    fn number(&self, key: &str, default: f32, least: f32) -> Result<f32> {
        Ok(self.get::<f32>(key)?.map_or(default, |number| number.clamp(least, f32::MAX)))
    }

    fn fraction(&self, key: &str, default: f32) -> Result<f32> {
        Ok(self.number(key, default, 0.0)?.min(1.0))
    }

    fn color(&self, key: &str, default: Color, most: f32) -> Result<Color> {
        let clamped = |rgb: [f32; 3]| Vec3::from(rgb).clamp(Vec3::ZERO, Vec3::splat(most)).extend(1.0).into();
        Ok(self.get(key)?.map_or(default, clamped))
    }

    fn texture(&mut self, key: &str, space: ColorSpace, field: Field) -> Result<()> {
        let info: Option<texture::Info> = self.get(key)?;
        self.slots.add(&format!("{}.{key}", self.name), info.as_ref(), space, field)
    }
}

type Read = fn(ExtensionProperties<'_, '_>, &mut Material) -> Result<()>;

pub(super) fn add_layers(source: &json::Material, material: &mut Material, slots: &mut MapSlots<'_>) -> Result<()> {
    let readers: [(&str, Read); 8] = [
        ("ior", ior),
        ("transmission", transmission),
        ("volume", volume),
        ("specular", specular),
        ("clearcoat", clearcoat),
        ("sheen", sheen),
        ("iridescence", iridescence),
        ("anisotropy", anisotropy),
    ];
    for (suffix, read) in readers {
        ExtensionProperties::of(source, suffix, slots)?.map_or(Ok(()), |properties| read(properties, material))?;
    }
    Ok(())
}

/// Returns whether the material has it. Its metallic-roughness part is then only a fallback.
pub(super) fn add_specular_glossiness(
    source: &json::Material,
    material: &mut Material,
    slots: &mut MapSlots<'_>,
) -> Result<bool> {
    let Some(mut it) = ExtensionProperties::of(source, "pbrSpecularGlossiness", slots)? else { return Ok(false) };
    let diffuse = it.get::<[f32; 4]>("diffuseFactor")?.map_or(Vec4::ONE, Vec4::from);
    material.base_color = diffuse.clamp(Vec4::ZERO, Vec4::ONE).into();
    let layer =
        SpecularGlossiness::new(it.color("specularFactor", Color::WHITE, 1.0)?, it.fraction("glossinessFactor", 1.0)?);
    material.specular_glossiness = Some(layer.into());
    it.texture("diffuseTexture", Srgb, |it| Some(&mut it.base_color_texture))?;
    it.texture("specularGlossinessTexture", Srgb, |it| Some(&mut it.specular_glossiness.as_mut()?.texture))?;
    Ok(true)
}

fn ior(it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let ior = it.number("ior", material.ior, 0.0)?;
    material.ior = if ior == 0.0 { ior } else { ior.max(1.0) };
    Ok(())
}

fn transmission(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let factor = it.fraction("transmissionFactor", 0.0)?;
    if factor == 0.0 {
        return Ok(());
    }
    material.transmission = Some(Transmission::new(factor).into());
    it.texture("transmissionTexture", Linear, |it| Some(&mut it.transmission.as_mut()?.texture))
}

fn volume(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let Some(layer) = &mut material.transmission else { return Ok(()) };
    layer.thickness = it.number("thicknessFactor", 0.0, 0.0)?;
    layer.attenuation_color = it.color("attenuationColor", Color::WHITE, 1.0)?;
    // Some exporters write zero for none.
    layer.attenuation_distance = it.get("attenuationDistance")?.filter(|&metres| metres > 0.0).unwrap_or(f32::INFINITY);
    it.texture("thicknessTexture", Linear, |it| Some(&mut it.transmission.as_mut()?.thickness_texture))
}

fn specular(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let layer =
        Specular::new(it.fraction("specularFactor", 1.0)?, it.color("specularColorFactor", Color::WHITE, f32::MAX)?);
    let known = it.slots.found.len();
    it.texture("specularTexture", Linear, |it| Some(&mut it.specular.as_mut()?.texture))?;
    it.texture("specularColorTexture", Srgb, |it| Some(&mut it.specular.as_mut()?.color_texture))?;
    let matters = layer != Specular::new(1.0, Color::WHITE) || it.slots.found.len() > known;
    material.specular = matters.then(|| layer.into());
    Ok(())
}

fn clearcoat(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let mut layer = Clearcoat::new(it.fraction("clearcoatFactor", 0.0)?, it.fraction("clearcoatRoughnessFactor", 0.0)?);
    if layer.factor == 0.0 {
        return Ok(());
    }
    let scale = it.json.get("clearcoatNormalTexture").and_then(|info| info.get("scale")?.as_f64());
    layer.normal_scale = scale.map_or(1.0, |scale| (scale as f32).clamp(f32::MIN, f32::MAX));
    material.clearcoat = Some(layer.into());
    it.texture("clearcoatTexture", Linear, |it| Some(&mut it.clearcoat.as_mut()?.texture))?;
    it.texture("clearcoatRoughnessTexture", Linear, |it| Some(&mut it.clearcoat.as_mut()?.roughness_texture))?;
    it.texture("clearcoatNormalTexture", Linear, |it| Some(&mut it.clearcoat.as_mut()?.normal_texture))
}

fn sheen(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let layer = Sheen::new(it.color("sheenColorFactor", Color::BLACK, 1.0)?, it.fraction("sheenRoughnessFactor", 0.0)?);
    if layer.color == Color::BLACK {
        return Ok(());
    }
    material.sheen = Some(layer.into());
    it.texture("sheenColorTexture", Srgb, |it| Some(&mut it.sheen.as_mut()?.color_texture))?;
    it.texture("sheenRoughnessTexture", Linear, |it| Some(&mut it.sheen.as_mut()?.roughness_texture))
}

fn iridescence(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let mut layer =
        Iridescence::new(it.fraction("iridescenceFactor", 0.0)?, it.number("iridescenceThicknessMaximum", 400.0, 0.0)?);
    if layer.factor == 0.0 {
        return Ok(());
    }
    layer.ior = it.number("iridescenceIor", layer.ior, 1.0)?;
    layer.min_thickness_nm = it.number("iridescenceThicknessMinimum", layer.min_thickness_nm, 0.0)?;
    material.iridescence = Some(layer.into());
    it.texture("iridescenceTexture", Linear, |it| Some(&mut it.iridescence.as_mut()?.texture))?;
    it.texture("iridescenceThicknessTexture", Linear, |it| Some(&mut it.iridescence.as_mut()?.thickness_texture))
}

fn anisotropy(mut it: ExtensionProperties<'_, '_>, material: &mut Material) -> Result<()> {
    let layer =
        Anisotropy::new(it.fraction("anisotropyStrength", 0.0)?, it.number("anisotropyRotation", 0.0, f32::MIN)?);
    if layer.strength == 0.0 {
        return Ok(());
    }
    material.anisotropy = Some(layer.into());
    it.texture("anisotropyTexture", Linear, |it| Some(&mut it.anisotropy.as_mut()?.texture))
}

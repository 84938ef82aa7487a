//! A material's numbers, as its shader reads them.

use framewright_protocol::{AlphaMode, Color, Material, Specular, TextureRef, UvSet, custom_shading};
use framewright_shaders::{GpuLayerFactors, GpuMaterial, GpuUvMap};
use glam::{Mat3, Vec2, Vec3, Vec4};

pub(super) fn pack(material: &Material) -> GpuMaterial {
    GpuMaterial {
        base_color: Vec4::from(material.base_color),
        emissive: material.emissive.rgb(),
        alpha_cutoff: if let AlphaMode::Mask(cutoff) = material.alpha_mode { cutoff } else { 0.0 },
        metallic: material.metallic,
        roughness: material.roughness,
        normal_scale: material.normal_scale,
        occlusion_strength: material.occlusion_strength,
        layers: layers(material),
    }
}

pub(super) fn uv_map(used: TextureRef, channels: u8, taps: u32) -> GpuUvMap {
    let matrix = Mat3::from(used.transform);
    let side = if used.uv_set == UvSet::Second { 1.0 } else { -1.0 };
    GpuUvMap { u: matrix.row(0).extend(side * taps as f32), v: matrix.row(1).extend(channels.into()) }
}

/// The most that it can blur what is seen through it, from 0 to 1.
pub(super) fn greatest_blur(material: &Material) -> f32 {
    if material.transmission.is_none() {
        return 0.0;
    }
    let goes_by_roughness = material.specular_glossiness.is_none() && custom_shading(material).is_none();
    blur(material.ior) * if goes_by_roughness { material.roughness } else { 1.0 }
}

/// Facets bend light less as the index nears that of air.
fn blur(ior: f32) -> f32 {
    if ior == 0.0 { 1.0 } else { (2.0 * ior - 2.0).min(1.0) }
}

fn layers(material: &Material) -> GpuLayerFactors {
    let ior = material.ior;
    let specular = material.specular.as_deref().copied().unwrap_or(Specular::new(1.0, Color::WHITE));
    let mut it = GpuLayerFactors {
        f0: specular.color.rgb() * ((ior - 1.0) / (ior + 1.0)).powi(2),
        specular: specular.factor,
        inverse_ior: if ior == 0.0 { 0.0 } else { ior.recip() },
        blur: blur(ior),
        lightmap: material.lightmap_intensity,
        ..Default::default()
    };
    if let Some(older) = &material.specular_glossiness {
        (it.f0, it.specular, it.glossiness) = (older.specular.rgb(), 1.0, older.glossiness);
    }
    if let Some(glass) = &material.transmission {
        let halvings = -glass.attenuation_color.rgb().clamp(Vec3::splat(1e-6), Vec3::ONE).log2();
        it.absorption = (halvings / glass.attenuation_distance).min(Vec3::splat(1e12));
        (it.transmission, it.thickness) = (glass.factor, glass.thickness);
    }
    if let Some(coat) = &material.clearcoat {
        (it.clearcoat, it.clearcoat_roughness, it.clearcoat_normal_scale) =
            (coat.factor, coat.roughness, coat.normal_scale);
    }
    if let Some(sheen) = &material.sheen {
        (it.sheen_color, it.sheen_roughness) = (sheen.color.rgb(), sheen.roughness);
    }
    if let Some(film) = &material.iridescence {
        (it.iridescence, it.film_ior) = (film.factor, film.ior);
        it.film_nm = Vec2::new(film.min_thickness_nm, film.max_thickness_nm);
    }
    if let Some(grain) = &material.anisotropy {
        (it.anisotropy, it.grain) = (grain.strength, Vec2::from_angle(grain.rotation));
    }
    it
}

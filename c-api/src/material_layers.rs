//! The layers of a material, as glTF's extensions have them

use framewright::{Anisotropy, Clearcoat, Color, Iridescence, Sheen, Specular, SpecularGlossiness, Transmission};

use crate::{boundary::Raw, material::fw_texture_ref, math::fw_color};

/// Light that passes through, as it does through glass: `KHR_materials_transmission` and `KHR_materials_volume`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_transmission {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// From 0 to 1, the share of the light that is not reflected which passes. The base colour tints it.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: fw_texture_ref,
    /// How far light travels inside, in the mesh's own units. Zero is a thin wall, which bends and absorbs none.
    pub thickness: f32,
    /// Multiplies `thickness` by its green channel.
    pub thickness_texture: fw_texture_ref,
    /// What white light has become after `attenuation_distance`.
    pub attenuation_color: fw_color,
    /// In metres. It can be infinite.
    pub attenuation_distance: f32,
}

optional!(
    fw_transmission = Transmission [factor, texture, thickness, thickness_texture, attenuation_color, attenuation_distance],
    Transmission::new(1.0)
);

/// How strongly, and in what colour, a surface that is no metal reflects: `KHR_materials_specular`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_specular {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// From 0, no reflection at any angle, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its alpha.
    pub texture: fw_texture_ref,
    /// Multiplies what is reflected head on.
    pub color: fw_color,
    /// Multiplies `color`.
    pub color_texture: fw_texture_ref,
}

optional!(
    fw_specular = Specular [factor, texture, color, color_texture],
    Specular::new(1.0, Color::WHITE)
);

/// The older way to describe a surface: `KHR_materials_pbrSpecularGlossiness`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_specular_glossiness {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// What is reflected head on.
    pub specular: fw_color,
    /// From 0, matt, to 1, a mirror.
    pub glossiness: f32,
    /// Multiplies `specular` by its colour, and `glossiness` by its alpha.
    pub texture: fw_texture_ref,
}

optional!(
    fw_specular_glossiness = SpecularGlossiness [specular, glossiness, texture],
    SpecularGlossiness::new(Color::WHITE, 1.0)
);

/// A varnish over all the rest: `KHR_materials_clearcoat`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_clearcoat {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// From 0, none, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: fw_texture_ref,
    /// From 0, a mirror, to 1, matt.
    pub roughness: f32,
    /// Multiplies `roughness` by its green channel.
    pub roughness_texture: fw_texture_ref,
    /// The coat's own normals.
    pub normal_texture: fw_texture_ref,
    /// Scales the slopes of `normal_texture`.
    pub normal_scale: f32,
}

optional!(
    fw_clearcoat = Clearcoat [factor, texture, roughness, roughness_texture, normal_texture, normal_scale],
    Clearcoat::new(1.0, 0.0)
);

/// The soft rim of light on cloth: `KHR_materials_sheen`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_sheen {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// The colour of the fibres.
    pub color: fw_color,
    /// Multiplies `color`.
    pub color_texture: fw_texture_ref,
    /// From 0, a thin rim, to 1, all over.
    pub roughness: f32,
    /// Multiplies `roughness` by its alpha.
    pub roughness_texture: fw_texture_ref,
}

optional!(
    fw_sheen = Sheen [color, color_texture, roughness, roughness_texture],
    Sheen::new(Color::WHITE, 0.5)
);

/// The shifting colours of a thin film, such as soap or oil: `KHR_materials_iridescence`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_iridescence {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// From 0, none, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: fw_texture_ref,
    /// The film's index of refraction, 1 or more.
    pub ior: f32,
    /// The film's thickness where `thickness_texture` is 0.
    pub min_thickness_nm: f32,
    /// The film's thickness where `thickness_texture` is 1, and without that texture.
    pub max_thickness_nm: f32,
    /// Its green channel goes from the least thickness to the greatest.
    pub thickness_texture: fw_texture_ref,
}

optional!(
    fw_iridescence = Iridescence [factor, texture, ior, min_thickness_nm, max_thickness_nm, thickness_texture],
    Iridescence::new(1.0, 400.0)
);

/// Highlights that are drawn out one way, as on brushed metal: `KHR_materials_anisotropy`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_anisotropy {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// From 0, round highlights, to 1.
    pub strength: f32,
    /// The way that they are drawn out, in radians from the tangent towards the bitangent.
    pub rotation: f32,
    /// The direction of the grain in red and green, and the strength in blue.
    pub texture: fw_texture_ref,
}

optional!(
    fw_anisotropy = Anisotropy [strength, rotation, texture],
    Anisotropy::new(1.0, 0.0)
);

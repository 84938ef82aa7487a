//! What a material can have besides a colour and a roughness. Each follows the glTF extension that it names.
//!
//! Factors multiply their textures. Those of colours are sRGB, and all others linear.

use super::{color::Color, texture_ref::TextureRef};

/// Light that passes through, as it does through glass: `KHR_materials_transmission` and `KHR_materials_volume`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transmission {
    /// From 0 to 1, the share of the light that is not reflected which passes. The base colour tints it.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: Option<TextureRef>,
    /// How far light travels inside, in the mesh's own units. Zero is a thin wall, which bends and absorbs none.
    pub thickness: f32,
    /// The thickness, in green.
    pub thickness_texture: Option<TextureRef>,
    /// What white light has become after `attenuation_distance`.
    pub attenuation_color: Color,
    /// In metres. It can be infinite.
    pub attenuation_distance: f32,
}

impl Transmission {
    /// A thin, clear wall that passes this share of the light.
    pub const fn new(factor: f32) -> Self {
        Self {
            factor,
            texture: None,
            thickness: 0.0,
            thickness_texture: None,
            attenuation_color: Color::WHITE,
            attenuation_distance: f32::INFINITY,
        }
    }

    /// Makes the material a solid, which bends light.
    #[must_use]
    pub const fn with_thickness(self, thickness: f32) -> Self {
        Self { thickness, ..self }
    }

    /// Makes the solid turn white light into `color` over `metres`.
    #[must_use]
    pub const fn with_attenuation(self, color: Color, metres: f32) -> Self {
        Self { attenuation_color: color, attenuation_distance: metres, ..self }
    }
}

/// How strongly, and in what colour, a surface that is no metal reflects: `KHR_materials_specular`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Specular {
    /// From 0, no reflection at any angle, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its alpha.
    pub texture: Option<TextureRef>,
    /// Multiplies what is reflected head on. It can pass 1.
    pub color: Color,
    /// Multiplies `color`.
    pub color_texture: Option<TextureRef>,
}

impl Specular {
    /// Reflections of this strength and colour.
    pub const fn new(factor: f32, color: Color) -> Self {
        Self { factor, texture: None, color, color_texture: None }
    }
}

/// The older way to describe a surface: `KHR_materials_pbrSpecularGlossiness`.
///
/// It takes the place of metalness, roughness, [`Specular`] and what the index of refraction reflects. The base colour
/// is then the diffuse colour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpecularGlossiness {
    /// What is reflected head on.
    pub specular: Color,
    /// From 0, matt, to 1, a mirror.
    pub glossiness: f32,
    /// Multiplies `specular` by its colour, and `glossiness` by its alpha.
    pub texture: Option<TextureRef>,
}

impl SpecularGlossiness {
    /// With no texture.
    pub const fn new(specular: Color, glossiness: f32) -> Self {
        Self { specular, glossiness, texture: None }
    }
}

/// A varnish over all the rest: `KHR_materials_clearcoat`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clearcoat {
    /// From 0, none, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: Option<TextureRef>,
    /// From 0, a mirror, to 1, matt.
    pub roughness: f32,
    /// Multiplies `roughness` by its green channel.
    pub roughness_texture: Option<TextureRef>,
    /// The coat's own normals. Without them it is smooth, whatever lies under it.
    pub normal_texture: Option<TextureRef>,
    /// Scales the slopes of `normal_texture`.
    pub normal_scale: f32,
}

impl Clearcoat {
    /// With no textures.
    pub const fn new(factor: f32, roughness: f32) -> Self {
        Self { factor, texture: None, roughness, roughness_texture: None, normal_texture: None, normal_scale: 1.0 }
    }
}

/// The soft rim of light on cloth: `KHR_materials_sheen`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sheen {
    /// The colour of the fibres.
    pub color: Color,
    /// Multiplies `color`.
    pub color_texture: Option<TextureRef>,
    /// From 0, a thin rim, to 1, all over.
    pub roughness: f32,
    /// Multiplies `roughness` by its alpha.
    pub roughness_texture: Option<TextureRef>,
}

impl Sheen {
    /// With no textures.
    pub const fn new(color: Color, roughness: f32) -> Self {
        Self { color, color_texture: None, roughness, roughness_texture: None }
    }
}

/// The shifting colours of a thin film, such as soap or oil: `KHR_materials_iridescence`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iridescence {
    /// From 0, none, to 1.
    pub factor: f32,
    /// Multiplies `factor` by its red channel.
    pub texture: Option<TextureRef>,
    /// The film's index of refraction, 1 or more.
    pub ior: f32,
    /// The film's thickness where its texture is 0, in nanometres.
    pub min_thickness_nm: f32,
    /// The film's thickness where `thickness_texture` is 1, and without that texture.
    pub max_thickness_nm: f32,
    /// Its green channel goes from the least thickness to the greatest.
    pub thickness_texture: Option<TextureRef>,
}

impl Iridescence {
    /// An even film, with an index of refraction of 1.3.
    pub const fn new(factor: f32, thickness_nm: f32) -> Self {
        Self {
            factor,
            texture: None,
            ior: 1.3,
            min_thickness_nm: 100.0,
            max_thickness_nm: thickness_nm,
            thickness_texture: None,
        }
    }
}

/// Highlights that are drawn out one way, as on brushed metal: `KHR_materials_anisotropy`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anisotropy {
    /// From 0, round highlights, to 1.
    pub strength: f32,
    /// The way that they are drawn out, in radians from the tangent towards the bitangent.
    pub rotation: f32,
    /// The direction of the grain in red and green, as in a normal map, and the strength in blue.
    pub texture: Option<TextureRef>,
}

impl Anisotropy {
    /// With no texture.
    pub const fn new(strength: f32, rotation: f32) -> Self {
        Self { strength, rotation, texture: None }
    }
}

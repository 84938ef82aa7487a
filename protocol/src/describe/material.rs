//! Surfaces: glTF's metallic-roughness model, unlit, or the user's own shader.

use glam::Affine2;

use super::{color::Color, custom::CustomShading, texture::TextureHandle};
use crate::handle::Handle;

/// Names a [`Material`].
pub type MaterialHandle = Handle<Material>;

/// How a surface looks. Factors multiply their textures, as in glTF.
///
/// ```
/// # use framewright_protocol::*;
/// let gold = Material::color(Color::srgb(255, 200, 80)).with_metallic(1.0).with_roughness(0.3);
/// let glass = Material::color(Color::BLUE.with_alpha(0.3));
/// assert_eq!(glass.alpha_mode, AlphaMode::Blend);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// What turns the rest into a colour.
    pub shading: Shading,
    /// What the alpha of the base colour does.
    pub alpha_mode: AlphaMode,
    /// Whether back faces are drawn, and lit as fronts.
    pub double_sided: bool,
    /// The surface's colour and opacity.
    pub base_color: Color,
    /// Colour and opacity.
    pub base_color_texture: Option<TextureRef>,
    /// From 0, a dielectric, to 1, a metal.
    pub metallic: f32,
    /// From 0, a mirror, to 1, matt.
    pub roughness: f32,
    /// Roughness in green and metalness in blue.
    pub metallic_roughness_texture: Option<TextureRef>,
    /// Normals in tangent space.
    pub normal_texture: Option<TextureRef>,
    /// Scales the normal texture's slopes.
    pub normal_scale: f32,
    /// In red, how much of the environment's light arrives.
    pub occlusion_texture: Option<TextureRef>,
    /// From 0, which ignores the occlusion texture, to 1.
    pub occlusion_strength: f32,
    /// Light given off, in nits. It can pass 1.
    pub emissive: Color,
    /// The colour of the light given off.
    pub emissive_texture: Option<TextureRef>,
}

/// What turns a material into a colour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shading {
    /// Lights and the environment, by glTF's metallic-roughness model.
    Lit,
    /// The base colour as it is, whatever the lights and the exposure.
    Unlit,
    /// The user's WGSL.
    Custom(Box<CustomShading>),
}

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// Cuts holes where it is below this value.
    Mask(f32),
    /// Blends with what lies behind. Such instances are sorted back to front and cast no shadow.
    Blend,
}

/// A texture, and how a mesh's coordinates map onto it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureRef {
    /// The texture.
    pub texture: TextureHandle,
    /// Which of the mesh's coordinates to use.
    pub uv_set: UvSet,
    /// Applied to those coordinates.
    pub transform: Affine2,
}

/// One of a mesh's two sets of texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UvSet {
    /// [`Mesh::uvs`](crate::Mesh::uvs).
    First,
    /// [`Mesh::second_uvs`](crate::Mesh::second_uvs).
    Second,
}

impl From<TextureHandle> for TextureRef {
    fn from(texture: TextureHandle) -> Self {
        Self { texture, uv_set: UvSet::First, transform: Affine2::IDENTITY }
    }
}

impl Default for Material {
    /// Opaque, white, half-rough plastic.
    fn default() -> Self {
        Self {
            shading: Shading::Lit,
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            base_color: Color::WHITE,
            base_color_texture: None,
            metallic: 0.0,
            roughness: 0.5,
            metallic_roughness_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
            occlusion_texture: None,
            occlusion_strength: 1.0,
            emissive: Color::BLACK,
            emissive_texture: None,
        }
    }
}

impl Material {
    /// Lit plastic of one colour, blended if that is not opaque.
    pub fn color(base_color: Color) -> Self {
        let alpha_mode = if base_color.a < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        Self { base_color, alpha_mode, ..Self::default() }
    }

    /// One colour that no light affects, blended if it is not opaque.
    pub fn unlit(base_color: Color) -> Self {
        Self { shading: Shading::Unlit, ..Self::color(base_color) }
    }

    /// A material drawn by the user's WGSL.
    pub fn custom(shading: CustomShading) -> Self {
        Self { shading: Shading::Custom(Box::new(shading)), ..Self::default() }
    }

    /// The same with a base colour texture.
    #[must_use]
    pub fn with_texture(self, texture: impl Into<TextureRef>) -> Self {
        Self { base_color_texture: Some(texture.into()), ..self }
    }

    /// The same with another metalness.
    #[must_use]
    pub fn with_metallic(self, metallic: f32) -> Self {
        Self { metallic, ..self }
    }

    /// The same with another roughness.
    #[must_use]
    pub fn with_roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// The same, giving off this light.
    #[must_use]
    pub fn with_emissive(self, emissive: Color) -> Self {
        Self { emissive, ..self }
    }

    /// The same with another alpha mode.
    #[must_use]
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        Self { alpha_mode, ..self }
    }

    /// The same with back faces drawn, or not.
    #[must_use]
    pub fn with_double_sided(self, double_sided: bool) -> Self {
        Self { double_sided, ..self }
    }
}

/// The five standard textures: base colour, metallic-roughness, normal, occlusion, emissive.
pub fn standard_textures(material: &Material) -> [Option<TextureRef>; 5] {
    [
        material.base_color_texture,
        material.metallic_roughness_texture,
        material.normal_texture,
        material.occlusion_texture,
        material.emissive_texture,
    ]
}

/// The material's custom shading, if it has any.
pub fn custom_shading(material: &Material) -> Option<&CustomShading> {
    match &material.shading {
        Shading::Custom(custom) => Some(custom),
        Shading::Lit | Shading::Unlit => None,
    }
}

/// Every texture that the material names, once for each time it does.
pub fn textures_of(material: &Material) -> impl Iterator<Item = TextureHandle> {
    let custom = custom_shading(material).into_iter().flat_map(|custom| &custom.textures);
    let standard = standard_textures(material).into_iter().flatten();
    standard.map(|used| used.texture).chain(custom.map(|(_, texture)| *texture))
}

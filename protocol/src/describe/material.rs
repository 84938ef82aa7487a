//! Surfaces: glTF's metallic-roughness model, unlit, or the user's own shader.

use super::{
    color::Color,
    custom::CustomShading,
    layers::{Anisotropy, Clearcoat, Iridescence, Sheen, Specular, SpecularGlossiness, Transmission},
    texture::TextureHandle,
    texture_ref::{TextureRef, UvSet},
};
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
    /// The index of refraction: 1.33 for water, 1.5 for glass and 2.42 for diamond. It is 1 or more, or 0 for infinite.
    pub ior: f32,
    /// Light that passes through.
    pub transmission: Option<Box<Transmission>>,
    /// Stronger, weaker or tinted reflections.
    pub specular: Option<Box<Specular>>,
    /// Replaces metalness and roughness.
    pub specular_glossiness: Option<Box<SpecularGlossiness>>,
    /// A varnish.
    pub clearcoat: Option<Box<Clearcoat>>,
    /// The rim of light on cloth.
    pub sheen: Option<Box<Sheen>>,
    /// A thin film.
    pub iridescence: Option<Box<Iridescence>>,
    /// Drawn-out highlights.
    pub anisotropy: Option<Box<Anisotropy>>,
    /// Baked light: the nits that a white, matt surface would give off. It replaces the environment's diffuse light.
    pub lightmap: Option<TextureRef>,
    /// Multiplies the lightmap.
    pub lightmap_intensity: f32,
    /// Whether it shows through any fog, as a sky's dome should.
    pub ignores_fog: bool,
    /// If it is blended, its instances take their turn as if they were this many metres nearer to the camera.
    pub sort_offset: f32,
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
            ior: Self::DEFAULT_IOR,
            transmission: None,
            specular: None,
            specular_glossiness: None,
            clearcoat: None,
            sheen: None,
            iridescence: None,
            anisotropy: None,
            lightmap: None,
            lightmap_intensity: 1.0,
            ignores_fog: false,
            sort_offset: 0.0,
        }
    }
}

impl Material {
    const DEFAULT_IOR: f32 = 1.5;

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

    /// Sets the base colour's texture.
    #[must_use]
    pub fn with_texture(self, texture: impl Into<TextureRef>) -> Self {
        Self { base_color_texture: Some(texture.into()), ..self }
    }

    /// Sets the metalness.
    #[must_use]
    pub fn with_metallic(self, metallic: f32) -> Self {
        Self { metallic, ..self }
    }

    /// Sets the roughness.
    #[must_use]
    pub fn with_roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// Makes the surface give off light.
    #[must_use]
    pub fn with_emissive(self, emissive: Color) -> Self {
        Self { emissive, ..self }
    }

    /// Sets the alpha mode.
    #[must_use]
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        Self { alpha_mode, ..self }
    }

    /// Sets whether back faces are drawn.
    #[must_use]
    pub fn with_double_sided(self, double_sided: bool) -> Self {
        Self { double_sided, ..self }
    }

    /// Adds baked light, on the mesh's second set of texture coordinates.
    #[must_use]
    pub fn with_lightmap(self, texture: TextureHandle, intensity: f32) -> Self {
        let lightmap = Some(TextureRef { uv_set: UvSet::Second, ..texture.into() });
        Self { lightmap, lightmap_intensity: intensity, ..self }
    }

    /// Sets the index of refraction.
    #[must_use]
    pub fn with_ior(self, ior: f32) -> Self {
        Self { ior, ..self }
    }

    /// Lets light through the surface.
    #[must_use]
    pub fn with_transmission(self, transmission: Transmission) -> Self {
        Self { transmission: Some(Box::new(transmission)), ..self }
    }

    /// Sets the strength and colour of reflections.
    #[must_use]
    pub fn with_specular(self, specular: Specular) -> Self {
        Self { specular: Some(Box::new(specular)), ..self }
    }

    /// Describes the surface by specular colour and glossiness.
    #[must_use]
    pub fn with_specular_glossiness(self, specular_glossiness: SpecularGlossiness) -> Self {
        Self { specular_glossiness: Some(Box::new(specular_glossiness)), ..self }
    }

    /// Adds a clear coat, like varnish.
    #[must_use]
    pub fn with_clearcoat(self, clearcoat: Clearcoat) -> Self {
        Self { clearcoat: Some(Box::new(clearcoat)), ..self }
    }

    /// Adds the sheen of cloth.
    #[must_use]
    pub fn with_sheen(self, sheen: Sheen) -> Self {
        Self { sheen: Some(Box::new(sheen)), ..self }
    }

    /// Adds a thin, iridescent film.
    #[must_use]
    pub fn with_iridescence(self, iridescence: Iridescence) -> Self {
        Self { iridescence: Some(Box::new(iridescence)), ..self }
    }

    /// Stretches highlights, as on brushed metal.
    #[must_use]
    pub fn with_anisotropy(self, anisotropy: Anisotropy) -> Self {
        Self { anisotropy: Some(Box::new(anisotropy)), ..self }
    }
}

/// How many things a material can have a texture for.
pub const TEXTURE_ROLES: usize = 19;

/// Whether it reflects what a plain dielectric does, 4% head on.
pub fn has_plain_reflections(material: &Material) -> bool {
    material.ior == Material::DEFAULT_IOR && material.specular.is_none() && material.specular_glossiness.is_none()
}

/// Its texture for each role. The five of core glTF lead, and the last are those that would be missed least.
pub fn material_textures(material: &Material) -> [Option<TextureRef>; TEXTURE_ROLES] {
    let Material { transmission, specular, specular_glossiness, clearcoat, sheen, iridescence, anisotropy, .. } =
        material;
    [
        material.base_color_texture,
        material.metallic_roughness_texture,
        material.normal_texture,
        material.occlusion_texture,
        material.emissive_texture,
        material.lightmap,
        specular_glossiness.as_ref().and_then(|it| it.texture),
        transmission.as_ref().and_then(|it| it.texture),
        clearcoat.as_ref().and_then(|it| it.texture),
        sheen.as_ref().and_then(|it| it.color_texture),
        iridescence.as_ref().and_then(|it| it.texture),
        anisotropy.as_ref().and_then(|it| it.texture),
        specular.as_ref().and_then(|it| it.color_texture),
        specular.as_ref().and_then(|it| it.texture),
        transmission.as_ref().and_then(|it| it.thickness_texture),
        iridescence.as_ref().and_then(|it| it.thickness_texture),
        clearcoat.as_ref().and_then(|it| it.normal_texture),
        clearcoat.as_ref().and_then(|it| it.roughness_texture),
        sheen.as_ref().and_then(|it| it.roughness_texture),
    ]
}

/// A material's texture fields, with those of the layers that it has, to be changed. They are in no order.
pub fn material_textures_mut(material: &mut Material) -> impl Iterator<Item = &mut Option<TextureRef>> {
    let it = material;
    [&mut it.base_color_texture, &mut it.metallic_roughness_texture, &mut it.normal_texture]
        .into_iter()
        .chain([&mut it.occlusion_texture, &mut it.emissive_texture, &mut it.lightmap])
        .chain(it.transmission.iter_mut().flat_map(|it| [&mut it.texture, &mut it.thickness_texture]))
        .chain(it.specular.iter_mut().flat_map(|it| [&mut it.texture, &mut it.color_texture]))
        .chain(it.specular_glossiness.iter_mut().map(|it| &mut it.texture))
        .chain(
            it.clearcoat.iter_mut().flat_map(|it| [&mut it.texture, &mut it.roughness_texture, &mut it.normal_texture]),
        )
        .chain(it.sheen.iter_mut().flat_map(|it| [&mut it.color_texture, &mut it.roughness_texture]))
        .chain(it.iridescence.iter_mut().flat_map(|it| [&mut it.texture, &mut it.thickness_texture]))
        .chain(it.anisotropy.iter_mut().map(|it| &mut it.texture))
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
    let custom = custom_shading(material).into_iter().flat_map(|custom| {
        let layers = custom.texture_arrays.iter().flat_map(|(_, layers)| layers);
        custom.textures.iter().map(|(_, texture)| texture).chain(layers)
    });
    let standard = material_textures(material).into_iter().flatten();
    standard.map(|used| used.texture).chain(custom.copied())
}

/// `new`, with each field that `edited` has changed since it was `old`.
pub fn material_with_edits(mut new: Material, old: &Material, edited: &Material) -> Material {
    macro_rules! carry_over {
        ($($field:ident)*) => {
            let Material { $($field,)* } = edited;
            $(if *$field != old.$field { new.$field.clone_from($field) })*
        };
    }
    carry_over!(
        shading alpha_mode double_sided base_color base_color_texture metallic roughness metallic_roughness_texture
        normal_texture normal_scale occlusion_texture occlusion_strength emissive emissive_texture ior transmission specular
        specular_glossiness clearcoat sheen iridescence anisotropy lightmap lightmap_intensity ignores_fog sort_offset
    );
    new
}

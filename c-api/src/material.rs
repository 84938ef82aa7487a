//! Materials

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{AlphaMode, Material, Shading, TextureHandle, TextureRef, UvSet, glam::Affine2};

use crate::{
    boundary::{Error, Id, In, Mirror, Out, Raw, Result},
    handle::{fw_material, fw_scene, fw_texture},
    material_layers::{
        fw_anisotropy, fw_clearcoat, fw_iridescence, fw_sheen, fw_specular, fw_specular_glossiness, fw_transmission,
    },
    math::{fw_affine2, fw_color},
    shader::fw_custom_shading_desc,
    status::fw_status,
};

/// One of a mesh's two sets of texture coordinates.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_uv_set {
    /// Its `uvs`.
    First,
    /// Its `second_uvs`.
    Second,
}

choices!(fw_uv_set = UvSet [First, Second]);

/// A texture, and how a mesh's coordinates map onto it. In a default descriptor, setting `texture` is enough.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_texture_ref {
    /// Zeroed for none.
    pub texture: fw_texture,
    /// Which of the mesh's coordinates to use.
    pub uv_set: Raw<fw_uv_set>,
    /// Applied to those coordinates.
    pub transform: fw_affine2,
}

impl Mirror<Option<TextureRef>> for fw_texture_ref {
    fn of(rust: &Option<TextureRef>) -> Self {
        Self {
            texture: rust.map_or(Id::NONE, |rust| Mirror::of(&rust.texture)),
            uv_set: Mirror::of(&rust.map_or(UvSet::First, |rust| rust.uv_set)),
            transform: Mirror::of(&rust.map_or(Affine2::IDENTITY, |rust| rust.transform)),
        }
    }

    fn read(&self) -> Result<Option<TextureRef>> {
        let Some(texture): Option<TextureHandle> = self.texture.read()? else { return Ok(None) };
        let mut rust = TextureRef::from(texture);
        (rust.uv_set, rust.transform) = (field!(self.uv_set), field!(self.transform));
        Ok(Some(rust))
    }
}

/// What turns a material into a colour.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_shading {
    /// Lights and the environment, by glTF's metallic-roughness model.
    Lit,
    /// The base colour as it is, whatever the lights and the exposure.
    Unlit,
}

/// What a material's alpha does.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_alpha_mode {
    /// Nothing.
    Opaque,
    /// Cuts holes where it is below the material's `alpha_cutoff`.
    Mask,
    /// Blends with what lies behind. Such instances are sorted back to front and cast no shadow.
    Blend,
}

/// How a surface looks: by default, opaque, white, half-rough plastic. Factors multiply their textures, as in glTF.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_material_desc {
    pub struct_size: usize,
    /// Your own WGSL, in place of `shading`. Null is none.
    pub custom: In<fw_custom_shading_desc>,
    /// What turns the rest into a colour.
    pub shading: Raw<fw_shading>,
    /// What the alpha of the base colour does.
    pub alpha_mode: Raw<fw_alpha_mode>,
    /// For `FW_ALPHA_MODE_MASK`, 0.5 by default.
    pub alpha_cutoff: f32,
    /// Whether back faces are drawn, and lit as fronts.
    pub double_sided: Raw<bool>,
    /// The surface's colour and opacity.
    pub base_color: fw_color,
    /// Colour and opacity.
    pub base_color_texture: fw_texture_ref,
    /// From 0, a dielectric, to 1, a metal.
    pub metallic: f32,
    /// From 0, a mirror, to 1, matt.
    pub roughness: f32,
    /// Roughness in green and metalness in blue.
    pub metallic_roughness_texture: fw_texture_ref,
    /// Normals in tangent space.
    pub normal_texture: fw_texture_ref,
    /// Scales the normal texture's slopes.
    pub normal_scale: f32,
    /// From 0, which ignores the occlusion texture, to 1.
    pub occlusion_strength: f32,
    /// In red, how much of the environment's light arrives.
    pub occlusion_texture: fw_texture_ref,
    /// Light given off, in nits. It can pass 1.
    pub emissive: fw_color,
    /// The colour of the light given off.
    pub emissive_texture: fw_texture_ref,
    /// Baked light: the nits that a white, matt surface would give off. It replaces the environment's diffuse light.
    pub lightmap: fw_texture_ref,
    /// Multiplies the lightmap.
    pub lightmap_intensity: f32,
    /// The index of refraction: 1.33 for water, and 1.5 for glass.
    pub ior: f32,
    /// Whether it shows through any fog, as a sky's dome should.
    pub ignores_fog: Raw<bool>,
    /// If it is blended, its instances take their turn as if they were this many metres nearer to the camera.
    pub sort_offset: f32,
    /// Light that passes through.
    pub transmission: fw_transmission,
    /// Stronger, weaker or tinted reflections.
    pub specular: fw_specular,
    /// Replaces metalness and roughness.
    pub specular_glossiness: fw_specular_glossiness,
    /// A varnish.
    pub clearcoat: fw_clearcoat,
    /// The rim of light on cloth.
    pub sheen: fw_sheen,
    /// A thin film.
    pub iridescence: fw_iridescence,
    /// Drawn-out highlights.
    pub anisotropy: fw_anisotropy,
}

mirror!(
    fw_material_desc = Material [
        double_sided, base_color, base_color_texture, metallic, roughness, metallic_roughness_texture, normal_texture,
        normal_scale, occlusion_strength, occlusion_texture, emissive, emissive_texture, lightmap, lightmap_intensity, ior,
        ignores_fog, sort_offset, transmission, specular, specular_glossiness, clearcoat, sheen, iridescence, anisotropy
    ],
    |material| {
        struct_size: size_of::<Self>(),
        custom: In::NULL,
        shading: if material.shading == Shading::Unlit { fw_shading::Unlit } else { fw_shading::Lit }.into(),
        alpha_mode: match material.alpha_mode {
            AlphaMode::Mask(_) => fw_alpha_mode::Mask,
            AlphaMode::Blend => fw_alpha_mode::Blend,
            _ => fw_alpha_mode::Opaque,
        }
        .into(),
        alpha_cutoff: if let AlphaMode::Mask(cutoff) = material.alpha_mode { cutoff } else { 0.5 },
    },
    |desc| desc.start()?
);
descriptor!(fw_material_desc = Self::of(&Material::default()));

impl fw_material_desc {
    fn start(&self) -> Result<Material> {
        let mut material = Material::default().with_alpha_mode(match field!(self.alpha_mode) {
            fw_alpha_mode::Opaque => AlphaMode::Opaque,
            fw_alpha_mode::Mask => AlphaMode::Mask(self.alpha_cutoff),
            fw_alpha_mode::Blend => AlphaMode::Blend,
        });
        material.shading = match field!(self.shading) {
            _ if !self.custom.is_null() => Shading::Custom(Box::new(self.custom.get()?.shading()?)),
            fw_shading::Lit => Shading::Lit,
            fw_shading::Unlit => Shading::Unlit,
        };
        Ok(material)
    }
}

/// Adds a material for instances to use.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_material(
    scene: fw_scene,
    desc: In<fw_material_desc>,
    material: Out<fw_material>,
) -> fw_status {
    scene.edit(|scene| material.put_from(|| Ok(scene.add_material(desc.read()?)?)))
}

/// Adds a material of lit plastic in one colour, which is blended if that is not opaque.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_color_material(
    scene: fw_scene,
    color: fw_color,
    material: Out<fw_material>,
) -> fw_status {
    scene.edit(|scene| material.put_from(|| Ok(scene.add_material(Material::color(color.into()))?)))
}

/// Replaces a material. Its instances follow.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_material(
    scene: fw_scene,
    material: fw_material,
    desc: In<fw_material_desc>,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set(material.read()?, desc.read::<Material>()?)?))
}

/// Describes a material, such as one of a model's. It fails for one with custom shading, whose lists are yours to keep.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_material(
    scene: fw_scene,
    material: fw_material,
    desc: Out<fw_material_desc>,
) -> fw_status {
    scene.edit(|scene| {
        desc.fill(|| match scene.get(material.handle()?)? {
            Material { shading: Shading::Custom(_), .. } => Err(Error::invalid("the material has custom shading")),
            material => Ok(Mirror::of(material)),
        })
    })
}

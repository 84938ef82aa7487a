//! What a material asks of a pipeline, and which of its textures are bound where.

use std::sync::Arc;

use arrayvec::ArrayVec;
use framewright_protocol::{
    AlphaMode, Blend, Cull, CustomShading, DepthTest, Material, ShaderHandle, Shading, TEXTURE_ROLES, TextureHandle,
    Topology, custom_shading, has_plain_reflections, material_textures,
};
use framewright_shaders::{CORE_TEXTURES, Layers, Shade};
use wgpu::ShaderStages;

use crate::gpu::{GroupInterface, bindings};

/// The user's shader, and the declarations of its parameters and textures.
pub(super) type CustomInterface = (ShaderHandle, Arc<str>);

/// All that a material contributes to its pipeline and its place in the draw list.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct MaterialProperties {
    pub shade: Shade,
    pub is_masked: bool,
    pub textures: [Option<u8>; TEXTURE_ROLES],
    pub takes_taps: bool,
    pub layers: Layers,
    pub ignores_fog: bool,
    pub reads_depth: bool,
    pub reads_color: bool,
    pub state: DrawState,
    pub topology: Option<Topology>,
    pub custom: Option<CustomInterface>,
    pub displacement: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DrawState {
    pub blend: Blend,
    pub cull: Cull,
    pub depth_test: DepthTest,
    pub depth_write: bool,
    /// The constant, and the bits of the slope's factor.
    pub depth_bias: (i32, u32),
}

/// The textures in a material's bind group.
pub(super) struct TextureSet {
    /// In order, and each once, with a custom material's own at the end. `None` is a blank.
    pub bound: ArrayVec<Option<TextureHandle>, { TEXTURE_ROLES + CustomShading::MAX_TEXTURES }>,
    /// By role, the place in `bound`.
    pub places: [Option<u8>; TEXTURE_ROLES],
    /// The roles for which there was no room.
    pub left_out: ArrayVec<usize, TEXTURE_ROLES>,
    /// One of the textures wants an anisotropy that the device lacks.
    pub takes_taps: bool,
}

impl TextureSet {
    /// For a device that can bind `room` textures to a material. Core glTF's and a custom material's own always fit.
    pub fn of(material: &Material, room: usize) -> Self {
        let own = custom_shading(material).map(|custom| custom.textures.iter().map(|&(_, texture)| Some(texture)));
        let room = room.saturating_sub(own.as_ref().map_or(0, ExactSizeIterator::len) + arrays_of(material).len());
        let mut set = Self { bound: ArrayVec::new(), places: [None; _], left_out: ArrayVec::new(), takes_taps: false };
        for (role, used) in material_textures(material).into_iter().enumerate() {
            let (is_core, texture) = (role < CORE_TEXTURES, used.map(|used| used.texture));
            // Each of a custom material's has a name in its shader.
            let is_named = is_core && own.is_some();
            if texture.is_none() && !is_named {
                continue;
            }
            let place = set.bound.iter().position(|&bound| bound == texture).filter(|_| !is_named);
            if place.is_none() && !is_core && set.bound.len() >= room {
                set.left_out.push(role);
                continue;
            }
            set.places[role] = texture.map(|_| place.unwrap_or(set.bound.len()) as u8);
            set.bound.extend(place.is_none().then_some(texture));
        }
        set.bound.extend(own.into_iter().flatten());
        set
    }

    /// The material's bind group: its factors, these textures, and for a custom one its arrays and `params`.
    pub fn interface(&self, material: &Material) -> GroupInterface {
        let custom = custom_shading(material);
        let roles = self.bound.len() - custom.map_or(0, |custom| custom.textures.len());
        let pairs = std::iter::repeat_n([bindings::TEXTURE, bindings::SAMPLER], roles).flatten();
        let stages = if custom.is_some() { ShaderStages::VERTEX_FRAGMENT } else { ShaderStages::FRAGMENT };
        let mut group = GroupInterface::new(2, stages, [bindings::UNIFORM].into_iter().chain(pairs));
        if let Some(custom) = custom {
            let array = (bindings::texture(wgpu::TextureViewDimension::D2Array), "texture_2d_array<f32>");
            group.declare_textures(&custom.textures);
            custom.texture_arrays.iter().for_each(|(name, _)| group.declare_sampled(name, array, bindings::SAMPLER));
            group.declare_params(&custom.parameters);
        }
        group
    }
}

impl MaterialProperties {
    pub fn of(material: &Material, textures: &TextureSet) -> Self {
        let declared = custom_shading(material).map(|custom| (custom.shader, textures.interface(material).wgsl.into()));
        Self::with(material, textures, declared)
    }

    /// For a material whose WGSL declarations are known, which saves writing them again.
    pub fn with(material: &Material, textures: &TextureSet, declared: Option<CustomInterface>) -> Self {
        let custom = custom_shading(material);
        let usual_blend = if material.alpha_mode == AlphaMode::Blend { Blend::Alpha } else { Blend::Replace };
        let blend = custom.and_then(|custom| custom.blend).unwrap_or(usual_blend);
        let displacement = custom.map_or(0.0, |custom| custom.displacement);
        Self {
            shade: match material.shading {
                Shading::Custom(_) if displacement > 0.0 => Shade::CustomDisplaced,
                Shading::Custom(_) => Shade::Custom,
                Shading::Unlit => Shade::Unlit,
                _ => Shade::Lit,
            },
            is_masked: matches!(material.alpha_mode, AlphaMode::Mask(_)),
            textures: textures.places,
            takes_taps: textures.takes_taps,
            layers: if material.shading == Shading::Unlit { Layers::default() } else { layers_of(material) },
            ignores_fog: material.ignores_fog,
            reads_depth: custom.is_some_and(|custom| custom.reads_depth),
            reads_color: custom.is_some_and(|custom| custom.reads_color),
            state: DrawState {
                blend,
                cull: custom.and_then(|custom| custom.cull).unwrap_or(if material.double_sided {
                    Cull::None
                } else {
                    Cull::Back
                }),
                depth_test: custom.map_or(DepthTest::Nearer, |custom| custom.depth_test),
                depth_write: custom.and_then(|custom| custom.depth_write).unwrap_or(blend == Blend::Replace),
                depth_bias: custom.map_or((0, 0), |custom| (custom.depth_bias, custom.depth_bias_slope.to_bits())),
            },
            topology: custom.and_then(|custom| custom.topology),
            custom: declared,
            displacement,
        }
    }
}

/// The texture arrays, which follow its [`TextureSet`] in the bind group.
pub(super) fn arrays_of(material: &Material) -> &[(String, Vec<TextureHandle>)] {
    custom_shading(material).map_or(&[], |custom| &custom.texture_arrays)
}

fn layers_of(material: &Material) -> Layers {
    Layers {
        specular: !has_plain_reflections(material),
        glossiness: material.specular_glossiness.is_some(),
        transmission: material.transmission.is_some(),
        clearcoat: material.clearcoat.is_some(),
        sheen: material.sheen.is_some(),
        iridescence: material.iridescence.is_some(),
        anisotropy: material.anisotropy.is_some(),
    }
}

//! Specialises the mesh shader, so that a material pays only for what it uses.
//!
//! There is no preprocessor: a header of constants is joined to the fixed text, and the driver drops the dead branches.

use std::fmt::Write;

use crate::{AFFINE, DEFORM, LIGHTING, VIEW};

/// The fixed text of every mesh shader, in any order after a [`MeshShader::header`].
pub const MESH: [&str; 6] =
    [VIEW, LIGHTING, AFFINE, DEFORM, include_str!("wgsl/mesh_vertex.wgsl"), include_str!("wgsl/mesh_fragment.wgsl")];

/// The attributes that a mesh may have besides positions, in the order of their locations from 1.
/// Joints and their weights take two.
pub const OPTIONAL_ATTRIBUTES: [&str; 7] = ["NORMALS", "TANGENTS", "UVS", "SECOND_UVS", "COLORS", "JOINTS", "MORPHS"];

const TEXTURES: [&str; 5] = ["BASE_COLOR", "METALLIC_ROUGHNESS", "NORMAL", "OCCLUSION", "EMISSIVE"];

/// The binding of a custom material's parameters in group 2. Its textures and samplers follow, in pairs.
const FIRST_CUSTOM_BINDING: usize = 1 + 2 * TEXTURES.len();

/// Where `shade` and `displace` come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shade {
    /// The standard material under the lights.
    Lit,
    /// Its base colour.
    Unlit,
    /// Its base colour, plus the light that it gives off.
    Glowing,
    /// The user's WGSL defines `shade`.
    Custom,
    /// It defines `displace` too.
    CustomDisplaced,
}

/// One specialisation of the mesh shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeshShader {
    /// Whether fragments below the alpha cut-off are dropped. It is first, so that sorting by this
    /// type draws such materials late, when the depth buffer can already reject most of them.
    pub is_masked: bool,
    /// Whether alpha reaches the colour buffer.
    pub is_blended: bool,
    /// What gives the colour.
    pub shade: Shade,
    /// Which of [`OPTIONAL_ATTRIBUTES`] the mesh has.
    pub attributes: [bool; 7],
    /// Which of the five standard textures the material has.
    pub textures: [bool; 5],
}

/// What a scene has, besides a sun. Code for the rest is left out of every shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SceneTraits {
    /// The sun casts shadows.
    pub shadows: bool,
    /// There are more lights than the sun.
    pub punctual: bool,
    /// The environment is not dark.
    pub environment: bool,
    /// The origin has been shifted, so instances have remainders.
    pub is_shifted: bool,
}

impl SceneTraits {
    /// Those that matter to a pass which lights nothing.
    pub fn unlit(self) -> Self {
        Self { is_shifted: self.is_shifted, ..Self::default() }
    }
}

impl MeshShader {
    /// Unlit and opaque, with nothing but positions.
    pub const BARE: Self =
        Self { is_masked: false, is_blended: false, shade: Shade::Unlit, attributes: [false; 7], textures: [false; 5] };

    /// Whether the user's WGSL is a part of it.
    pub fn is_custom(&self) -> bool {
        matches!(self.shade, Shade::Custom | Shade::CustomDisplaced)
    }

    /// The constants and hooks that [`MESH`] needs.
    pub fn header(&self, traits: SceneTraits) -> String {
        let traits = if matches!(self.shade, Shade::Unlit | Shade::Glowing) { traits.unlit() } else { traits };
        let mut wgsl = String::new();
        let mut constant = |name: &str, value: bool| _ = writeln!(wgsl, "const {name} = {value};");
        OPTIONAL_ATTRIBUTES.iter().zip(self.attributes).for_each(|(name, has)| constant(&format!("HAS_{name}"), has));
        TEXTURES.iter().zip(self.textures).for_each(|(name, has)| constant(&format!("HAS_{name}_TEXTURE"), has));
        constant("HAS_SHADOWS", traits.shadows);
        constant("HAS_PUNCTUAL_LIGHTS", traits.punctual);
        constant("HAS_ENVIRONMENT", traits.environment);
        constant("FW_IS_SHIFTED", traits.is_shifted);
        constant("IS_MASKED", self.is_masked);
        constant("IS_BLENDED", self.is_blended);
        let [.., has_colors, _, _] = self.attributes;
        constant("FW_IS_ONE_COLOR", self.shade == Shade::Unlit && !has_colors && !self.textures[0]);
        constant("IS_CUSTOM", self.is_custom());
        wgsl += match self.shade {
            Shade::CustomDisplaced => "fn displaced(v: Vertex) -> Vertex { return displace(v); }\n",
            _ => "fn displaced(v: Vertex) -> Vertex { return v; }\n",
        };
        wgsl + match self.shade {
            Shade::Lit => {
                "fn shade(surface: Surface) -> vec4f { return light(surface, standard_material(surface)); }\n"
            }
            Shade::Unlit => "fn shade(surface: Surface) -> vec4f { return standard_material(surface).base_color; }\n",
            Shade::Glowing => {
                "fn shade(surface: Surface) -> vec4f { return base_color_plus_emission(standard_material(surface)); }\n"
            }
            Shade::Custom | Shade::CustomDisplaced => "",
        }
    }
}

/// Declares a custom material's `params`, whose struct is declared elsewhere, and its textures.
pub fn custom_bindings<'a>(textures: impl IntoIterator<Item = &'a str>) -> String {
    let mut wgsl = format!("@group(2) @binding({FIRST_CUSTOM_BINDING}) var<uniform> params: Params;\n");
    for (binding, name) in (FIRST_CUSTOM_BINDING + 1..).step_by(2).zip(textures) {
        let _ = writeln!(wgsl, "@group(2) @binding({binding}) var {name}: texture_2d<f32>;");
        let _ = writeln!(wgsl, "@group(2) @binding({}) var {name}_sampler: sampler;", binding + 1);
    }
    wgsl
}

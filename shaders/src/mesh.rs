//! Specialises the mesh shader, so that a material pays only for what it uses.
//!
//! There is no preprocessor: a header of constants is joined to the fixed text, and the driver drops the dead branches.

use std::fmt::Write;

use crate::{
    AFFINE, Blending, DEFORM, FOG, LIGHTING, LIGHTS, VIEW,
    interpolated::{self, Carried},
};

/// The fixed text of every mesh shader, in any order after a [`MeshShader::header`].
pub const MESH: [&str; 11] = [
    VIEW,
    LIGHTS,
    LIGHTING,
    FOG,
    AFFINE,
    DEFORM,
    include_str!("wgsl/mesh_vertex.wgsl"),
    include_str!("wgsl/mesh_surface.wgsl"),
    include_str!("wgsl/mesh_material.wgsl"),
    include_str!("wgsl/mesh_fragment.wgsl"),
    include_str!("lighting/decals.wgsl"),
];

/// Follows [`MESH`], with the fragment stage of a camera's debug views. Its immediates are a `vec2u`.
pub const MESH_DEBUG: &str = include_str!("wgsl/mesh_debug.wgsl");

/// A constant for each attribute that a mesh may have besides positions, in the order of their locations from 1.
/// Joints and their weights take two.
pub const OPTIONAL_ATTRIBUTES: [&str; 9] = [
    "HAS_NORMALS",
    "HAS_TANGENTS",
    "HAS_UVS",
    "HAS_SECOND_UVS",
    "HAS_COLORS",
    "FW_HAS_VALUES",
    "FW_HAS_MORE_JOINTS",
    "HAS_JOINTS",
    "HAS_MORPHS",
];

/// What a material can have a texture for, in the order of the protocol's `material_textures`.
pub const TEXTURE_NAMES: [&str; 19] = [
    "base_color",
    "metallic_roughness",
    "normal",
    "occlusion",
    "emissive",
    "lightmap",
    "specular_glossiness",
    "transmission",
    "clearcoat",
    "sheen_color",
    "iridescence",
    "anisotropy",
    "specular_color",
    "specular",
    "thickness",
    "iridescence_thickness",
    "clearcoat_normal",
    "clearcoat_roughness",
    "sheen_roughness",
];
/// How many of [`TEXTURE_NAMES`] are core glTF's. A custom material has them all, if only as blanks.
pub const CORE_TEXTURES: usize = 5;

/// The base colour and the normals. Each has a loop, and with many loops llvmpipe takes a minute to compile a shader.
pub const TAPPED_ROLES: [usize; 2] = [0, 2];

/// In the slot that a double-sided, blended instance is drawn with: it shows only its back faces this time.
pub const BACKS_ONLY: u32 = 1 << 30;
/// In the slot that a double-sided, blended instance is drawn with: it shows only its front faces this time.
pub const FRONTS_ONLY: u32 = 1 << 31;

/// The parts of a material that core glTF lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct Layers {
    /// It reflects other than 4% head on.
    pub specular: bool,
    pub glossiness: bool,
    pub transmission: bool,
    pub clearcoat: bool,
    pub sheen: bool,
    pub iridescence: bool,
    pub anisotropy: bool,
}

/// Where `shade` and `displace` come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shade {
    /// The standard material under the lights.
    Lit,
    /// The material's base colour.
    #[default]
    Unlit,
    /// The material's base colour, plus the light that it gives off.
    Glowing,
    /// The user's WGSL defines `shade`.
    Custom,
    /// The user's WGSL defines `shade` and `displace`.
    CustomDisplaced,
}

/// One specialisation of the mesh shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeshShader {
    /// Whether fragments below the alpha cut-off are dropped. It is first, so that sorting by this
    /// type draws such materials late, when the depth buffer can already reject most of them.
    pub is_masked: bool,
    /// How it meets the colour buffer.
    pub blending: Blending,
    /// What gives the colour.
    pub shade: Shade,
    /// Which of [`OPTIONAL_ATTRIBUTES`] the mesh has.
    pub attributes: [bool; OPTIONAL_ATTRIBUTES.len()],
    /// For each of [`TEXTURE_NAMES`] that the material has, which of its bound textures that is. They count up in
    /// that order, and several can share one.
    pub textures: [Option<u8>; TEXTURE_NAMES.len()],
    /// Whether it filters those of [`TAPPED_ROLES`] anisotropically itself, for a device that does not.
    pub takes_taps: bool,
    /// What else it has.
    pub layers: Layers,
    /// Whether slots can have [`BACKS_ONLY`] or [`FRONTS_ONLY`] in them.
    pub splits_sides: bool,
    /// Points and lines have none, from which to work out the frame of a normal map.
    pub has_area: bool,
    /// It shows through any fog.
    pub ignores_fog: bool,
    /// The user's WGSL can read the copy of the scene's depth.
    pub reads_depth: bool,
    /// The user's WGSL can read the copy of the scene's colour.
    pub reads_color: bool,
    /// It stands in for any specialisation that has no more than it has, and reads from a buffer which that is.
    pub is_general: bool,
}

/// What a scene has, besides a sun. Code for the rest is left out of every shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SceneTraits {
    /// The sun casts shadows.
    pub shadows: bool,
    /// Another directional light casts shadows too.
    pub more_suns: bool,
    /// A point or spot light casts shadows.
    pub lamp_shadows: bool,
    /// There are more lights than the sun.
    pub punctual: bool,
    /// A light or a decal reaches some layers and not on others.
    pub light_layers: bool,
    /// Light bounces.
    pub bounce: bool,
    /// The environment is not dark, or light bounces.
    pub environment: bool,
    /// A camera has ambient occlusion.
    pub ambient_occlusion: bool,
    /// There are decals.
    pub decals: bool,
    /// The origin has been shifted, so instances have remainders.
    pub is_shifted: bool,
    /// An instance has been given a tint or values.
    pub instance_data: bool,
    /// A camera has fog.
    pub fog: bool,
    /// The graph has highlights roll off as they are shaded.
    pub rolls_off: bool,
    /// The pass only finds out where surfaces are, and so has no copies of the scene.
    pub is_colorless: bool,
}

impl SceneTraits {
    /// Those of a scene that has everything.
    pub const ALL: Self = Self {
        shadows: true,
        more_suns: true,
        lamp_shadows: true,
        punctual: true,
        light_layers: true,
        bounce: true,
        environment: true,
        ambient_occlusion: true,
        decals: true,
        is_shifted: true,
        instance_data: true,
        fog: true,
        rolls_off: true,
        is_colorless: false,
    };

    /// The traits that matter to a surface which no light affects.
    fn unlit(self) -> Self {
        let Self { fog, decals, is_colorless, .. } = self;
        Self { fog, decals, light_layers: decals && self.light_layers, is_colorless, ..self.colorless() }
    }

    /// The traits that matter to a pass which only finds out where surfaces are.
    pub fn colorless(self) -> Self {
        Self { instance_data: self.instance_data, is_colorless: true, ..self.bare() }
    }

    /// The traits that matter to a pass which only places vertices.
    pub fn bare(self) -> Self {
        Self { is_shifted: self.is_shifted, ..Self::default() }
    }
}

impl MeshShader {
    /// Unlit and opaque, with nothing but positions.
    pub fn bare() -> Self {
        Self { has_area: true, ..Self::default() }
    }

    /// Whether alpha reaches the colour buffer.
    pub fn is_blended(&self) -> bool {
        self.blending != Blending::Replace
    }

    /// Whether the user's WGSL is a part of it.
    pub fn is_custom(&self) -> bool {
        matches!(self.shade, Shade::Custom | Shade::CustomDisplaced)
    }

    fn has_texture(&self, role: &str) -> bool {
        TEXTURE_NAMES.iter().zip(self.textures).any(|(name, bound)| *name == role && bound.is_some())
    }

    /// Gives every role the functions `fw_ROLE_uv` and `fw_ROLE_texel`. One without a texture is white.
    fn declare_textures(&self, wgsl: &mut String) {
        let (mut bound, mut maps) = (Vec::new(), 0);
        for (role, (name, texture)) in TEXTURE_NAMES.iter().zip(self.textures).enumerate() {
            let is_core = role < CORE_TEXTURES;
            if texture.map_or(is_core && self.is_custom(), |texture| usize::from(texture) == bound.len()) {
                let variable = format!("{}{name}", if is_core { "" } else { "fw_" });
                // Group 2 has the material's uniform, and then its textures and their samplers in pairs.
                let binding = 1 + 2 * bound.len();
                let _ = writeln!(wgsl, "@group(2) @binding({binding}) var {variable}_texture: texture_2d<f32>;");
                let _ = writeln!(wgsl, "@group(2) @binding({}) var {variable}_sampler: sampler;", binding + 1);
                bound.push(variable);
            }
            let (uv, texel) = match texture.map(|texture| &bound[usize::from(texture)]) {
                None => ("s.uv".to_owned(), "vec4f(1.0)".to_owned()),
                Some(it) => {
                    let map = format!("material.uv_maps[{maps}]");
                    maps += 1;
                    let texel = match format!("{it}_texture, {it}_sampler, fw_{name}_uv(s)") {
                        source if self.takes_taps && TAPPED_ROLES.contains(&role) => {
                            format!("fw_tapped({source}, {map})")
                        }
                        source => format!("textureSample({source})"),
                    };
                    let read = if name.ends_with("normal") { "fw_with_z" } else { "fw_with_grey" };
                    (format!("mapped_uv(s, {map})"), format!("{read}({texel}, {map})"))
                }
            };
            let _ = writeln!(wgsl, "fn fw_{name}_uv(s: Surface) -> vec2f {{ return {uv}; }}");
            let _ = writeln!(wgsl, "fn fw_{name}_texel(s: Surface) -> vec4f {{ return {texel}; }}");
        }
        let _ = writeln!(wgsl, "alias Fw_UvMaps = array<UvMap, {}>;", maps.max(1));
    }

    /// The name and value of each boolean that [`MESH`] branches on.
    pub(crate) fn switches(&self, traits: SceneTraits) -> impl Iterator<Item = (&'static str, bool)> {
        let traits = if matches!(self.shade, Shade::Unlit | Shade::Glowing) { traits.unlit() } else { traits };
        let [has_normals, has_tangents, _, _, has_colors, ..] = self.attributes;
        let has_frame = self.has_area || (has_normals && has_tangents);
        let is_one_color = self.shade == Shade::Unlit && !has_colors && !self.has_texture("base_color");
        let Layers { specular, glossiness, transmission, clearcoat, sheen, iridescence, anisotropy } = self.layers;
        OPTIONAL_ATTRIBUTES.into_iter().zip(self.attributes).chain([
            ("HAS_NORMAL_TEXTURE", has_frame && self.has_texture("normal")),
            ("FW_HAS_CLEARCOAT_NORMAL_TEXTURE", has_frame && self.has_texture("clearcoat_normal")),
            ("FW_HAS_LIGHTMAP", self.has_texture("lightmap")),
            ("FW_HAS_ANISOTROPY_TEXTURE", self.has_texture("anisotropy")),
            ("FW_HAS_SPECULAR", specular),
            ("FW_HAS_GLOSSINESS", glossiness),
            ("FW_HAS_TRANSMISSION", transmission),
            ("FW_HAS_CLEARCOAT", clearcoat),
            ("FW_HAS_SHEEN", sheen),
            ("FW_HAS_IRIDESCENCE", iridescence),
            ("FW_HAS_ANISOTROPY", has_frame && anisotropy),
            ("FW_SPLITS_SIDES", self.splits_sides),
            ("HAS_SHADOWS", traits.shadows),
            ("FW_HAS_MORE_SUNS", traits.more_suns),
            ("FW_HAS_LAMP_SHADOWS", traits.lamp_shadows),
            ("HAS_PUNCTUAL_LIGHTS", traits.punctual),
            ("FW_HAS_LIGHT_LAYERS", traits.light_layers),
            ("FW_HAS_BOUNCE", traits.bounce),
            ("HAS_ENVIRONMENT", traits.environment),
            ("FW_HAS_AMBIENT_OCCLUSION", traits.ambient_occlusion),
            ("FW_HAS_DECALS", traits.decals),
            ("FW_IS_SHIFTED", traits.is_shifted),
            ("FW_HAS_INSTANCE_DATA", traits.instance_data),
            ("FW_ROLLS_OFF", traits.rolls_off),
            ("IS_MASKED", self.is_masked),
            ("IS_BLENDED", self.is_blended()),
            ("FW_HAS_FOG", traits.fog && !self.ignores_fog),
            ("FW_IS_ONE_COLOR", is_one_color || self.is_general),
            ("FW_IS_LIT", self.shade == Shade::Lit),
            ("FW_GLOWS", self.shade == Shade::Glowing || self.is_general),
            ("FW_TAKES_TAPS", self.takes_taps),
        ])
    }

    /// The constants and hooks that [`MESH`] needs, beside the WGSL of a custom material.
    pub fn header(&self, traits: SceneTraits, user_wgsl: &str) -> String {
        let (mut wgsl, [_, _, _, _, _, has_values, ..]) = (self.blending.declare(), self.attributes);
        let _ =
            writeln!(wgsl, "const FW_HAS_COPIES = {};\nconst IS_CUSTOM = {};", !traits.is_colorless, self.is_custom());
        if self.is_general {
            self.declare_general_switches(traits, &mut wgsl);
        } else {
            self.switches(traits).for_each(|(name, value)| _ = writeln!(wgsl, "const {name} = {value};"));
            // The pipeline's state has seen to mirroring and culling.
            wgsl += "fn fw_side(in: Interpolated, is_front: bool) -> bool { return is_front; }\n";
            wgsl += "fn fw_unculled_side(in: Interpolated, is_front: bool) -> bool { return is_front; }\n";
        }
        match self.is_general && !self.is_custom() {
            true => self.declare_general_textures(&mut wgsl),
            false => self.declare_textures(&mut wgsl),
        }
        if self.reads_depth {
            wgsl += include_str!("lighting/scene_position.wgsl");
        }
        if self.reads_color {
            wgsl += include_str!("lighting/scene_color.wgsl");
        }
        let carried = [
            (has_values && self.is_custom(), Carried::Smooth("fw_vertex_values")),
            (traits.instance_data && self.is_custom(), Carried::Flat("fw_instance_values")),
            (traits.instance_data, Carried::Flat("fw_tint")),
            (traits.light_layers, Carried::Bits("fw_lit_layers")),
            (self.is_general, Carried::Bits("fw_choices")),
            (self.is_general && !self.is_custom(), Carried::Bits("fw_places")),
            (user_wgsl.contains("fw_local_position"), Carried::Position("fw_local_position")),
            (user_wgsl.contains("fw_world_from_local"), Carried::Affine("fw_world_from_local")),
        ];
        wgsl += &interpolated::declare(carried.into_iter().filter_map(|(is_read, it)| is_read.then_some(it)));
        wgsl += match self.shade {
            Shade::CustomDisplaced => "fn displaced(v: Vertex) -> Vertex { return displace(v); }\n",
            _ => "fn displaced(v: Vertex) -> Vertex { return v; }\n",
        };
        wgsl + match self.shade {
            Shade::Lit if self.is_general => {
                "fn shade(surface: Surface) -> vec4f { return fw_general_shade(surface); }\n"
            }
            Shade::Lit => {
                "fn shade(surface: Surface) -> vec4f { return light(surface, standard_material(surface)); }\n"
            }
            Shade::Unlit => {
                "fn shade(surface: Surface) -> vec4f { return fw_painted(surface, standard_material(surface)).base_color; }\n"
            }
            Shade::Glowing => {
                "fn shade(surface: Surface) -> vec4f { return base_color_plus_emission(fw_painted(surface, standard_material(surface))); }\n"
            }
            Shade::Custom | Shade::CustomDisplaced => "",
        }
    }
}

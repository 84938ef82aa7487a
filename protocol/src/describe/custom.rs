//! Materials with the user's own WGSL.

use std::path::PathBuf;

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{color::Color, mesh::Topology, texture::TextureHandle};
use crate::handle::Handle;

/// Names a [`Shader`].
pub type ShaderHandle = Handle<Shader>;

/// WGSL for custom materials.
///
/// It defines `fn shade(surface: Surface) -> vec4f` and, for materials with a displacement,
/// `fn displace(v: Vertex) -> Vertex`. The page on custom drawing lists what else is in scope.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shader {
    /// What errors call it.
    pub name: String,
    /// The WGSL.
    pub source: String,
    /// The file to reload it from, if it came from one.
    pub file: Option<PathBuf>,
}

impl Shader {
    /// A shader from text. `name` stands in for the file's in errors.
    pub fn new(name: impl Into<String>, source: impl Into<String>) -> Self {
        Self { name: name.into(), source: source.into(), file: None }
    }
}

/// A typed value for a shader: a material's parameter, or an attribute of a render graph's stage.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `f32`.
    F32(f32),
    /// `u32`.
    U32(u32),
    /// `i32`.
    I32(i32),
    /// `vec2f`.
    Vec2(Vec2),
    /// `vec3f`.
    Vec3(Vec3),
    /// `vec4f`, which is also what a [`Color`] becomes.
    Vec4(Vec4),
    /// `mat4x4f`.
    Mat4(Mat4),
}

impl Value {
    /// The name of its type in WGSL.
    #[doc(hidden)]
    pub const fn wgsl_type(&self) -> &'static str {
        match self {
            Self::F32(_) => "f32",
            Self::U32(_) => "u32",
            Self::I32(_) => "i32",
            Self::Vec2(_) => "vec2f",
            Self::Vec3(_) => "vec3f",
            Self::Vec4(_) => "vec4f",
            Self::Mat4(_) => "mat4x4f",
        }
    }

    /// Whether no part of it is infinite or NaN.
    #[doc(hidden)]
    pub fn is_finite(&self) -> bool {
        match self {
            Self::U32(_) | Self::I32(_) => true,
            Self::F32(value) => value.is_finite(),
            Self::Vec2(value) => value.is_finite(),
            Self::Vec3(value) => value.is_finite(),
            Self::Vec4(value) => value.is_finite(),
            Self::Mat4(value) => value.is_finite(),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from!(f32 => F32, u32 => U32, i32 => I32, Vec2 => Vec2, Vec3 => Vec3, Vec4 => Vec4, Color => Vec4, Mat4 => Mat4);

/// Whether `name` can be pasted into WGSL as an identifier. Keywords are left for the compiler to refuse.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A shader, with the values that it reads and the state that it is drawn with.
///
/// The WGSL declarations are generated from the parameters and textures, so the two cannot disagree.
///
/// A material that blends, reads the scene, has a depth test other than `Nearer`, or writes no depth is drawn
/// after everything opaque, from back to front, and casts no shadow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CustomShading {
    /// The WGSL.
    pub shader: ShaderHandle,
    /// The shader reads each as `params.NAME`.
    pub parameters: Vec<(String, Value)>,
    /// The shader samples each as `NAME` with `NAME_sampler`.
    pub textures: Vec<(String, TextureHandle)>,
    /// The shader samples each as a `texture_2d_array` called `NAME`, with the size and the sampler of its first layer.
    pub texture_arrays: Vec<(String, Vec<TextureHandle>)>,
    /// How the result meets what is already drawn. `None` follows the material's alpha mode.
    pub blend: Option<Blend>,
    /// Which faces to leave out. `None` follows the material's `double_sided`.
    pub cull: Option<Cull>,
    /// Which fragments pass the depth test.
    pub depth_test: DepthTest,
    /// Whether they write their depth. `None` does so unless they are blended.
    pub depth_write: Option<bool>,
    /// Moves triangles towards the camera in the depth test, by this many steps of the depth buffer.
    pub depth_bias: i32,
    /// Moves them further, by this many times their slope in depth.
    pub depth_bias_slope: f32,
    /// How to read the mesh's indices. `None` leaves that to the mesh.
    pub topology: Option<Topology>,
    /// Above zero, the shader's `displace` is called, and may move a vertex this far in the mesh's units.
    pub displacement: f32,
    /// Whether the shader can call `fw_scene_depth` and `fw_scene_position`.
    pub reads_depth: bool,
    /// Whether it can call `fw_scene_color`.
    pub reads_color: bool,
}

impl CustomShading {
    /// The most parameters of one material.
    pub const MAX_PARAMETERS: usize = 128;
    /// The most textures of one material, besides the five standard ones. An array counts as one.
    pub const MAX_TEXTURES: usize = 6;
    /// The most layers of a texture array.
    pub const MAX_LAYERS: usize = 256;

    /// No parameters or textures, and the state of a built-in material.
    pub fn new(shader: ShaderHandle) -> Self {
        Self {
            shader,
            parameters: Vec::new(),
            textures: Vec::new(),
            texture_arrays: Vec::new(),
            blend: None,
            cull: None,
            depth_test: DepthTest::Nearer,
            depth_write: None,
            depth_bias: 0,
            depth_bias_slope: 0.0,
            topology: None,
            displacement: 0.0,
            reads_depth: false,
            reads_color: false,
        }
    }

    /// Whether the WGSL declarations of the two would be the same.
    #[doc(hidden)]
    pub fn has_interface_of(&self, other: &Self) -> bool {
        fn names(custom: &CustomShading) -> impl Iterator<Item = (&str, &str)> {
            let parameters = custom.parameters.iter().map(|(name, value)| (name.as_str(), value.wgsl_type()));
            let arrays = custom.texture_arrays.iter().map(|(name, _)| (name.as_str(), "array"));
            parameters.chain(custom.textures.iter().map(|(name, _)| (name.as_str(), "texture"))).chain(arrays)
        }
        self.shader == other.shader && names(self).eq(names(other))
    }

    /// Adds a parameter.
    #[must_use]
    pub fn with_parameter(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.parameters.push((name.into(), value.into()));
        self
    }

    /// Adds a texture.
    #[must_use]
    pub fn with_texture(mut self, name: impl Into<String>, texture: TextureHandle) -> Self {
        self.textures.push((name.into(), texture));
        self
    }

    /// Adds a texture array.
    #[must_use]
    pub fn with_texture_array(mut self, name: impl Into<String>, layers: impl Into<Vec<TextureHandle>>) -> Self {
        self.texture_arrays.push((name.into(), layers.into()));
        self
    }

    /// Declares that the shader moves vertices, by up to `distance`.
    #[must_use]
    pub fn with_displacement(self, distance: f32) -> Self {
        Self { displacement: distance, ..self }
    }

    /// Lets the shader read the depth of everything opaque.
    #[must_use]
    pub fn with_scene_depth(self) -> Self {
        Self { reads_depth: true, ..self }
    }

    /// Lets the shader read what has been drawn behind it.
    #[must_use]
    pub fn with_scene_color(self) -> Self {
        Self { reads_color: true, ..self }
    }

    /// Sets the blend mode.
    #[must_use]
    pub fn with_blend(self, blend: Blend) -> Self {
        Self { blend: Some(blend), ..self }
    }

    /// Sets which faces are culled.
    #[must_use]
    pub fn with_cull(self, cull: Cull) -> Self {
        Self { cull: Some(cull), ..self }
    }

    /// Sets the depth test.
    #[must_use]
    pub fn with_depth_test(self, depth_test: DepthTest) -> Self {
        Self { depth_test, ..self }
    }

    /// Sets whether depth is written.
    #[must_use]
    pub fn with_depth_write(self, depth_write: bool) -> Self {
        Self { depth_write: Some(depth_write), ..self }
    }

    /// Moves the surface towards the camera in the depth test, as a decal is.
    #[must_use]
    pub fn with_depth_bias(self, steps: i32, slope: f32) -> Self {
        Self { depth_bias: steps, depth_bias_slope: slope, ..self }
    }

    /// Overrides the mesh's topology.
    #[must_use]
    pub fn with_topology(self, topology: Topology) -> Self {
        Self { topology: Some(topology), ..self }
    }
}

/// How a fragment meets what is already drawn. All but `Replace` are sorted back to front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Blend {
    /// The new colour replaces the old.
    Replace,
    /// The new colour covers the old in proportion to its alpha.
    Alpha,
    /// Like `Alpha`, for a colour that has already been multiplied by its alpha.
    Premultiplied,
    /// Its colour, times its alpha, is added.
    Add,
    /// Its colour is multiplied in.
    Multiply,
}

/// Which faces are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cull {
    /// Neither.
    None,
    /// Culls the triangles that face the camera.
    Front,
    /// Culls the triangles that face away.
    Back,
}

/// Which fragments pass, by their depth against what is already drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DepthTest {
    /// Draws the fragments that are nearer than what is there, or as near.
    Nearer,
    /// Draws the fragments that are hidden.
    Farther,
    /// Draws the fragments at the depth of what is there.
    Equal,
    /// Draws every fragment.
    Always,
}

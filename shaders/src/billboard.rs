//! Specialises the shader of billboards.

use crate::{Blending, FOG, LIGHTS, SCENE_DEPTH};

/// One specialisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct BillboardShader {
    pub blending: Blending,
    pub has_texture: bool,
    /// The texture has more than one.
    pub has_frames: bool,
    /// It reads the scene's depth.
    pub is_soft: bool,
    pub is_lit: bool,
    /// It looks at each draw for whether that has a texture and frames, and is soft.
    pub is_general: bool,
}

impl BillboardShader {
    /// The one that can draw any unlit set which blends this way.
    pub fn general(blending: Blending) -> Self {
        let is_soft = blending != Blending::Replace;
        Self { blending, has_texture: true, has_frames: true, is_soft, is_lit: false, is_general: true }
    }

    /// Needs [`VIEW`](crate::VIEW), and a [`GpuQuadRun`](crate::GpuQuadRun) as its immediates.
    pub fn source(self) -> String {
        let Self { blending, has_texture, has_frames, is_soft, is_lit, is_general } = self;
        let header = format!(
            "const HAS_TEXTURE = {has_texture}; const HAS_FRAMES = {has_frames}; const IS_SOFT = {is_soft};
const IS_GENERAL = {is_general};\n"
        );
        let lighting = match is_lit {
            true => [LIGHTS, include_str!("lighting/particles.wgsl")].concat(),
            false => "fn lit(color: vec4f, place: vec3f) -> vec4f { return color; }\n".to_owned(),
        };
        [&header, &blending.declare(), &lighting, FOG, SCENE_DEPTH, include_str!("wgsl/billboard.wgsl")].concat()
    }
}

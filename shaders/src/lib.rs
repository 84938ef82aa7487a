//! Framewright's WGSL, and the structs that mirror it.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

mod billboard;
mod blending;
mod general_mesh;
mod interpolated;
mod layouts;
mod mesh;
pub mod post;
pub mod sprite;
#[cfg(test)]
mod tests;

pub use billboard::BillboardShader;
pub use blending::Blending;
pub use layouts::*;
pub use mesh::*;

/// Declares `view`, in bind group 0.
pub const VIEW: &str = include_str!("wgsl/view.wgsl");
/// Declares `Pbr` and `radiance_at`. Needs [`VIEW`] and [`LIGHTS`].
pub const LIGHTING: &str = concat!(
    include_str!("lighting/radiance.wgsl"),
    include_str!("lighting/reflectance.wgsl"),
    include_str!("lighting/film.wgsl"),
    include_str!("lighting/screen.wgsl"),
    include_str!("lighting/scene_depth.wgsl"),
    include_str!("lighting/transmission.wgsl"),
    include_str!("lighting/environment.wgsl"),
);
/// The lights, their shadows and the surroundings. Needs [`VIEW`], and a `Pbr` and its `reflectance` declared.
pub const LIGHTS: &str = concat!(
    include_str!("lighting/clusters.wgsl"),
    include_str!("lighting/shadows.wgsl"),
    include_str!("lighting/lamp_shadows.wgsl"),
    include_str!("lighting/surroundings.wgsl"),
);
/// Fog. Needs [`VIEW`], and a [`Blending`] declared.
const FOG: &str = concat!(include_str!("lighting/fog.wgsl"), include_str!("lighting/fogged.wgsl"));
/// Declares `fw_copied_depth`.
const SCENE_DEPTH: &str = include_str!("lighting/scene_depth.wgsl");
/// Declares the rows of the tables of instances, and unpacks transforms.
pub const AFFINE: &str = include_str!("wgsl/affine.wgsl");
/// Morphs and skins a `Vertex`. Needs [`AFFINE`], and the tables that it reads.
pub const DEFORM: &str = include_str!("wgsl/deform.wgsl");
/// Morphs and skins vertices in a compute shader. Needs [`DEFORM`].
pub const SKIN: &str = include_str!("wgsl/skin.wgsl");
/// What culling knows of a view.
pub const CULL_VIEW: &str = include_str!("wgsl/cull_view.wgsl");
/// Culling. Needs [`AFFINE`] and [`CULL_VIEW`].
pub const CULL: &str = include_str!("wgsl/cull.wgsl");
/// Looks up directions in an equirectangular picture.
pub const PANORAMA: &str = include_str!("wgsl/panorama.wgsl");
/// Blurs a panorama into a cube map. Needs [`FULLSCREEN`] and [`PANORAMA`].
pub const PREFILTER: &str = include_str!("wgsl/prefilter.wgsl");
/// Starts a camera's viewport. Needs [`VIEW`], [`FULLSCREEN`] and [`PANORAMA`].
pub const BACKGROUND: &str = concat!(include_str!("wgsl/background.wgsl"), include_str!("lighting/fog.wgsl"));
/// Fades bounced light. Needs [`FULLSCREEN`], and a [`GpuFade`] as its immediates.
pub const FADE: &str = include_str!("wgsl/fade.wgsl");
/// Puts a view's own picture on its canvas. Needs [`FULLSCREEN`].
pub const COMPOSITE: &str = include_str!("wgsl/composite.wgsl");
/// Copies what a view has drawn so far, and blurs that. Needs [`FULLSCREEN`].
pub const BEHIND: &str = include_str!("wgsl/behind.wgsl");
/// Works out ambient occlusion from a depth buffer. Needs [`FULLSCREEN`], and a [`GpuSight`] as its immediates.
pub const AMBIENT_OCCLUSION: &str = include_str!("wgsl/ambient_occlusion.wgsl");
/// A fragment stage that returns opaque black. Follows [`FULLSCREEN`].
pub const OPAQUE: &str = "@fragment fn fragment() -> @location(0) vec4f { return vec4f(0.0, 0.0, 0.0, 1.0); }";
/// Lines. Needs [`VIEW`], and a [`GpuLineView`] as its immediates.
pub const LINES: &str = concat!(include_str!("wgsl/lines.wgsl"), include_str!("lighting/scene_depth.wgsl"));
/// Outlines. Needs [`VIEW`], [`FULLSCREEN`], and a [`GpuBand`] as its immediates.
pub const OUTLINE: &str = concat!(include_str!("wgsl/outline.wgsl"), include_str!("lighting/scene_depth.wgsl"));
/// Copies a decal's texture. Needs [`FULLSCREEN`], and a `u32` as its immediates.
pub const DECAL_ATLAS: &str = include_str!("wgsl/decal_atlas.wgsl");
/// A vertex stage that covers the viewport with one triangle.
pub const FULLSCREEN: &str = include_str!("wgsl/fullscreen.wgsl");
/// Stretches a texture over the viewport. Follows [`FULLSCREEN`].
pub const BLIT: &str = include_str!("wgsl/blit.wgsl");
/// Moves packed rows to their places in a table.
pub const SCATTER: &str = include_str!("wgsl/scatter.wgsl");

/// Builds the depth pyramid that [`CULL`] reads, from a depth buffer of either kind.
pub fn pyramid(multisampled: bool) -> String {
    [&depth_buffer(multisampled), CULL_VIEW, include_str!("wgsl/pyramid.wgsl")].concat()
}

/// Copies a depth buffer of either kind. Needs [`FULLSCREEN`], and a [`GpuDepthPart`] as its immediates.
pub fn depth_copy(multisampled: bool) -> String {
    depth_buffer(multisampled) + include_str!("wgsl/depth_copy.wgsl")
}

fn depth_buffer(multisampled: bool) -> String {
    // Where a multisampled texture takes a sample's number, a plain one takes a level's.
    let (texture, samples) = match multisampled {
        true => ("texture_multisampled_2d", "i32(textureNumSamples(depth))"),
        false => ("texture_2d", "1"),
    };
    format!("alias DepthBuffer = {texture}<f32>;\nfn sample_count() -> i32 {{ return {samples}; }}\n")
}

/// Declares `Builtins` and `eye_of`, so that one vertex stage serves passes with and without multiview.
pub const fn builtins(multiview: bool) -> &'static str {
    if multiview { include_str!("wgsl/builtins_multiview.wgsl") } else { include_str!("wgsl/builtins.wgsl") }
}

/// Declares `fw_dither`, which does nothing unless the pass draws into 8-bit sRGB.
pub fn dither(is_8_bit: bool, decodes_roughly: bool) -> String {
    match is_8_bit {
        true => format!("const FW_DECODES_ROUGHLY = {decodes_roughly};\n{}", include_str!("wgsl/dither.wgsl")),
        false => "fn fw_dither(color: vec4f, pixel: vec2f) -> vec4f { return color; }".to_owned(),
    }
}

//! Effects

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::graph::{Effects, ToneMapper};

use crate::{
    boundary::{In, Mirror, Raw, Str},
    handle::fw_renderer,
    input::fw_value,
    status::fw_status,
};

/// A curve that fits light of any brightness into a display's range.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_tone_mapper {
    /// Light brighter than white is clipped.
    None,
    /// Khronos PBR Neutral: keeps a material's colours, and compresses only the highlights.
    Neutral,
    /// The ACES film curve: strong contrast.
    Aces,
    /// AgX: soft contrast, and bright colours fade to white.
    Agx,
    /// `c / (1 + c)` in each channel.
    Reinhard,
}

choices!(fw_tone_mapper = ToneMapper [Neutral, Aces, Agx, Reinhard] or None);

/// What is done to the scene's picture on its way to the window. By default, as in a new renderer, nothing is.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_effects_desc {
    pub struct_size: usize,
    /// The scene's samples per pixel. Every device has 1 and 4.
    pub msaa: u32,
    /// Whether bright light glows. The stage "bloom" has the floats "threshold", "knee", "intensity" and "spread".
    pub bloom: Raw<bool>,
    /// The stage "tonemap" has the float "exposure".
    pub tone_mapper: Raw<fw_tone_mapper>,
    /// Whether edges are smoothed in the finished picture. The stage "fxaa" has the floats "threshold" and "subpixel".
    pub fxaa: Raw<bool>,
    /// Whether the picture is tinted like an old photograph. The stage "sepia" has the "matrix" that colours are
    /// multiplied by.
    pub sepia: Raw<bool>,
}

mirror!(
    fw_effects_desc = Effects [msaa, bloom, tone_mapper, fxaa, sepia],
    |_| { struct_size: size_of::<Self>() },
    |_| Effects::default()
);
descriptor!(fw_effects_desc = Self::of(&Effects::default()));

/// Replaces the effects. Their attributes go back to their defaults.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_effects(renderer: fw_renderer, desc: In<fw_effects_desc>) -> fw_status {
    renderer.call(|state| Ok(state.renderer.set_graph(desc.read::<Effects>()?.graph()?)?))
}

/// Replaces the effects with those that suit most 3D games: smooth edges, and highlights that roll off.
/// Its only stage is "scene", whose float "shoulder" is the brightness from which they do.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_standard_effects(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| {
        state.renderer.set_standard_graph();
        Ok(())
    })
}

/// Tunes a stage that `fw_effects_desc` names. It is cheap enough for every frame.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_attribute(
    renderer: fw_renderer,
    stage: Str,
    attribute: Str,
    value: fw_value,
) -> fw_status {
    renderer.call(|state| {
        Ok(state.renderer.set_attribute(stage.read("stage")?, attribute.read("attribute")?, value.read()?)?)
    })
}

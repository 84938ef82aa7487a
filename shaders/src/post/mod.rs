//! The render graph's built-in stages.
//!
//! Each follows [`FULLSCREEN`](crate::FULLSCREEN). The graph declares a stage's `params` and inputs
//! from its description, so these are validated by the server's tests, where that is at hand.

/// Shows `color`.
pub const DISPLAY: &str = include_str!("display.wgsl");
/// Has a curve for each tone mapper, under its name. It needs `curve`, and one of the next two.
pub const TONE_MAP: &str = include_str!("tone_map.wgsl");
/// Maps `color`.
pub const TONE_MAP_PIXELS: &str = include_str!("tone_map_pixels.wgsl");
/// Maps `samples` one by one. It needs `SAMPLES` and `merged`.
pub const TONE_MAP_SAMPLES: &str = include_str!("tone_map_samples.wgsl");
/// Smooths edges.
pub const FXAA: &str = include_str!("fxaa.wgsl");
/// Has the fragment functions `extract`, `shrink`, `grow` and `combine`.
pub const BLOOM: &str = include_str!("bloom.wgsl");
/// Mixes the channels.
pub const COLOR_MATRIX: &str = include_str!("color_matrix.wgsl");
/// Looks colours up in the texture `lut`.
pub const COLOR_GRADE: &str = include_str!("color_grade.wgsl");
/// Reduces a multisampled depth buffer to one sample. It declares its own binding.
pub const RESOLVE_DEPTH: &str = include_str!("resolve_depth.wgsl");

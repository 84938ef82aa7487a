//! Framewright's WGSL, and the structs that mirror it.

/// A vertex stage that covers the viewport with one triangle.
pub const FULLSCREEN: &str = include_str!("wgsl/fullscreen.wgsl");
/// Stretches a texture over the viewport. Follows [`FULLSCREEN`].
pub const BLIT: &str = include_str!("wgsl/blit.wgsl");
/// Moves packed rows to their places in a table.
pub const SCATTER: &str = include_str!("wgsl/scatter.wgsl");

/// Declares `Builtins` and `eye_of`, so that one vertex stage serves passes with and without multiview.
pub const fn builtins(multiview: bool) -> &'static str {
    if multiview { include_str!("wgsl/builtins_multiview.wgsl") } else { include_str!("wgsl/builtins.wgsl") }
}

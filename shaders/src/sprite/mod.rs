//! Sprites. A shader is [`CORE`], one of [`FILTERS`], and one of the three sets of entry points.

/// Places a corner and filters a picture. Needs [`VIEW`](crate::VIEW), and a [`GpuSpriteRun`](crate::GpuSpriteRun) as its immediates.
pub const CORE: &str = include_str!("core.wgsl");
/// The constants for each variant: nearest, bilinear, mipmapped, distance fields alone, and all of those.
pub const FILTERS: [&str; 5] = [
    "const FW_ANY_PICTURE = true; const FW_ANY_SMOOTH = false; const FW_ANY_MINIFIED = false; const FW_ANY_FIELD = false;",
    "const FW_ANY_PICTURE = true; const FW_ANY_SMOOTH = true; const FW_ANY_MINIFIED = false; const FW_ANY_FIELD = false;",
    "const FW_ANY_PICTURE = true; const FW_ANY_SMOOTH = true; const FW_ANY_MINIFIED = true; const FW_ANY_FIELD = false;",
    "const FW_ANY_PICTURE = false; const FW_ANY_SMOOTH = false; const FW_ANY_MINIFIED = false; const FW_ANY_FIELD = true;",
    "const FW_ANY_PICTURE = true; const FW_ANY_SMOOTH = true; const FW_ANY_MINIFIED = true; const FW_ANY_FIELD = true;",
];
/// For sprites that have no style.
pub const PLAIN: &str = include_str!("plain.wgsl");
/// For sprites that may have one, but no material.
pub const STYLED: &str = concat!(include_str!("styled.wgsl"), include_str!("tinted.wgsl"));
/// For sprites that have a material. Needs the user's `shade`, and the declarations of what that reads.
pub const CUSTOM: &str = concat!(include_str!("styled.wgsl"), include_str!("custom.wgsl"));

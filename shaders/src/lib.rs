//! Framewright's WGSL, and the structs that mirror it.

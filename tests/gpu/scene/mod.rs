//! The render side's copy of the scene, and its assets on the GPU.

mod edits;
mod limits;
pub mod loading;
mod memory;
mod names;
mod origin;
#[cfg(target_os = "linux")]
mod out_of_memory;
mod parts;
mod rewriting;
mod streaming;
mod textures;

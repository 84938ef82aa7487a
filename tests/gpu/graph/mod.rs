//! The render graph.

pub mod built_in;
mod custom;
mod resolution;
pub mod textures;

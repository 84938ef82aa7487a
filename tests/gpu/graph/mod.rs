//! The render graph.

pub mod built_in;
mod custom;
mod resolution;
mod standard;
pub mod textures;

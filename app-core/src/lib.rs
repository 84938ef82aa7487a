//! Framewright's app side: the scene, pacing, timing analysis, models and captures. Nothing here touches a GPU.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

pub mod animation;
#[cfg(feature = "capture")]
pub mod capture;
#[cfg(feature = "image")]
pub mod images;
#[cfg(feature = "gltf")]
pub mod import;
pub mod model;
pub mod resolution;
pub mod scene;
#[cfg(feature = "simplify")]
pub mod simplify;
#[cfg(feature = "text")]
pub mod text;
pub mod timing;
#[cfg(feature = "image")]
pub mod watch;

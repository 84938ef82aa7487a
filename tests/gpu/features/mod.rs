//! What draws: the built-in features, and users' own.

mod billboards;
mod blend_order;
mod custom;
mod debug_views;
mod decals;
mod lines;
pub mod meshes;
mod outlines;
pub mod sprites;

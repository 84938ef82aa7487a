//! What draws: the built-in features, and users' own.

mod billboards;
mod custom;
pub mod meshes;
pub mod sprites;

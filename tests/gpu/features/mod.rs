//! What draws: the built-in features, and users' own.

mod custom;
pub mod meshes;
pub mod sprites;

//! What draws: the built-in features, and users' own.

mod custom;
mod meshes;
mod sprites;

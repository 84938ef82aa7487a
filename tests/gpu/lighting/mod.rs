//! Where light comes from, and what stops it.

mod ambient;
pub mod bounce;
mod clusters;
mod environment;
mod fog;
mod lamps;
mod layers;
mod lights;
mod shadows;
mod sky;

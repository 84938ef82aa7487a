//! The scene's rigid meshes, as rays see them.
//!
//! Points are in the fixed coordinates of instances, as `f64`. So neither the distance from the origin nor a shift of it
//! changes what a ray meets.

pub(crate) mod bvh;
mod shape;
mod surface;
mod thumbnail;
pub(crate) mod tracer;
pub(crate) mod world;

//! Meshes and their materials.

mod aliasing;
mod costs;
mod deformation;
mod drawing;
mod glass;
pub mod layers;
mod levels;
mod materials;
mod occlusion;
mod patching;
mod reading;
mod shading;
mod texturing;
mod values;

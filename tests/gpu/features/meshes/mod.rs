//! Meshes and their materials.

mod aliasing;
mod deformation;
mod drawing;
mod levels;
mod materials;
mod occlusion;
mod patching;
mod shading;
mod texturing;

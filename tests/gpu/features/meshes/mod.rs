//! Meshes and their materials.

mod deformation;
mod drawing;
mod levels;
mod materials;
mod occlusion;
mod patching;
mod shading;
mod texturing;

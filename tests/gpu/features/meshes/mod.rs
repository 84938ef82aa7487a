//! Meshes and their materials.

mod deformation;
mod drawing;
mod materials;
mod shading;
mod texturing;

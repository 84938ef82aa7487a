//! Everything that needs a device, in one binary so that it is linked once.
//!
//! These draw on Vulkan with the Khronos validation layer on, and some on OpenGL too. A missing
//! adapter or layer fails them.

mod capture;
mod costs;
mod editor;
mod edits;
mod faults;
mod graph;
mod graph_custom;
mod meshes;
mod models;
mod rig;
mod sameness;
mod sprites;

// The benchmark's own scenes.
#[path = "../../src/cli/characters.rs"]
mod characters;
mod deformation;
mod drawing_examples;
mod environment;
mod features;
mod lights;
mod materials;
mod picking;
mod reference;
mod shading;
mod shadows;
mod texturing;
mod views;
#[path = "../../src/cli/workloads.rs"]
mod workloads;

//! Everything that needs a device, in one binary so that it is linked once.
//!
//! These draw on Vulkan with the Khronos validation layer on, and some on OpenGL too. A missing
//! adapter or layer fails them.

mod capture;
mod costs;
mod deformation;
mod demo;
mod ecs;
mod editor;
mod edits;
mod environment;
mod faults;
mod game;
mod graph;
mod graph_custom;
mod gui;
mod host;
mod lights;
mod meshes;
mod models;
mod process;
mod reference;
mod replay;
mod rig;
mod sameness;
mod shading;
mod shadows;
mod sprites;
mod texturing;
mod timing;
mod window;
mod xvfb;

// The benchmark's own scenes.
#[path = "../../src/cli/characters.rs"]
mod characters;
mod drawing_examples;
mod features;
mod materials;
mod picking;
mod views;
#[path = "../../src/cli/workloads.rs"]
mod workloads;

//! Everything that needs a device, in one binary so that it is linked once.
//!
//! These draw on Vulkan with the Khronos validation layer on, and some on OpenGL too. A missing
//! adapter or layer fails them.
//!
//! The folders follow the code: the render server's, then the app side, then what is built on both.

mod support;

mod features;
mod frame_graph;
mod graph;
mod lighting;
mod output;
mod scene;
mod server;
mod shaders;
mod stages;
mod view;
mod whole;

mod app;

mod cli;
mod examples;
mod gui;
mod window;

//! The render side's copy of the scene, and its assets on the GPU.

mod edits;
mod limits;
mod loading;
mod names;
mod parts;
mod rewriting;
mod streaming;

//! The render graph.

mod built_in;
mod custom;
mod resolution;

//! Framewright's render side: the frame's stages, the render graph and GPU resources.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.
#![allow(dead_code, unused_imports)]

pub mod gpu;
pub mod graph;

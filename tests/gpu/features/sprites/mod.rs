//! Sprites, on Vulkan and OpenGL.

mod batching;
mod culling;
mod drawing;
mod picking;
mod regions;
pub mod styles;

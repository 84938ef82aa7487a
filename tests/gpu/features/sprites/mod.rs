//! Sprites, on Vulkan and OpenGL.

mod batching;
mod culling;
mod drawing;
mod hud;
mod picking;
mod regions;
pub mod styles;

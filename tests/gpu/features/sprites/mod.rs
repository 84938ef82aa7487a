//! Sprites, on Vulkan and OpenGL.

mod batching;
mod culling;
mod drawing;
mod hud;
mod picking;
mod pixel_art;
mod regions;
pub mod styles;

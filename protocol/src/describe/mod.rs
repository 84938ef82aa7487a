//! Descriptions of the things in a scene.
//!
//! Conventions are glTF's: right-handed, +Y up, metres, linear light, counter-clockwise front faces.
//! Descriptions are plain data; a scene checks each one as it is added.

mod billboard;
mod bounds;
mod camera;
mod color;
mod custom;
mod decal;
mod environment;
mod fog;
mod instance;
mod layers;
mod light;
mod lines;
mod material;
mod mesh;
mod outline;
mod ray;
mod shapes;
mod sprite;
mod texel_format;
mod texture;
mod texture_ref;
mod tiles;
mod transform;

pub use billboard::*;
pub use bounds::*;
pub use camera::*;
pub use color::*;
pub use custom::*;
pub use decal::*;
pub use environment::*;
pub use fog::*;
pub use instance::*;
pub use layers::*;
pub use light::*;
pub use lines::*;
pub use material::*;
pub use mesh::*;
pub use outline::*;
pub use ray::*;
pub use sprite::*;
pub use texel_format::*;
pub use texture::*;
pub use texture_ref::*;
pub use tiles::*;
pub use transform::*;

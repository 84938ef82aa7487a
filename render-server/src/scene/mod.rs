//! The render side's copy of the scene, and its meshes and textures on the GPU.

mod assets;
mod meshes;
mod mirror;
mod rig;
mod store;
mod textures;
mod vertices;

pub(crate) use assets::Assets;
pub(crate) use meshes::GpuMesh;
pub use mirror::SceneMirror;
pub(crate) use mirror::{changed_slots, grown_to};
pub(crate) use textures::GpuTexture;
pub(crate) use vertices::{Attributes, attributes_of, vertex_layout};

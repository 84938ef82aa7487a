//! The render side's copy of the scene, and its meshes and textures on the GPU.

mod assets;
mod holdback;
mod mesh_memory;
mod meshes;
mod mirror;
mod panorama;
mod rig;
mod stream;
mod textures;
mod version;
mod vertices;

pub(crate) use assets::{Assets, Pace, RETRY_FRAMES};
pub(crate) use holdback::Holdback;
pub(crate) use mesh_memory::MeshBuffers;
pub(crate) use meshes::GpuMesh;
pub use mirror::SceneMirror;
pub(crate) use mirror::{changed_slots, grown_to};
pub(crate) use panorama::{GpuPanorama, PANORAMA_FORMAT, WRAP_COLUMNS};
pub(crate) use textures::GpuTexture;
pub(crate) use vertices::{Attributes, attributes_of, has_rig, vertex_layouts};

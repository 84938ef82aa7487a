//! Reading glTF 2.0 files as models.
//!
//! The `gltf` crate supplies the JSON schema and nothing else: its validation, `.glb` reader and accessor
//! readers can panic on a broken file. Here every index is looked up with `json::pick`, every byte is
//! reached through `accessor` or `buffer`, and whatever a number in the file can inflate is paid for from
//! one `Budget` before it is allocated.
//!
//! A reader fails for any fault. Whoever can do without its result passes that through `Document::tolerate`, so that a
//! fault costs the smallest part that holds it.

mod accessor;
mod buffer;
mod camera;
mod clip;
mod container;
mod document;
#[cfg(feature = "gltf-compression")]
mod draco;
mod error;
mod geometry;
mod hierarchy;
mod json;
mod layers;
mod light;
mod material;
mod mesh;
#[cfg(feature = "gltf-compression")]
mod meshopt;
mod node;
mod options;
mod primitive;
mod schema;
mod slot;
mod tangents;
#[cfg(test)]
mod tests;
mod text;
mod texture;
mod uri;
mod variants;
mod vertices;
mod warnings;

use std::path::Path;

use document::Document;
pub use error::ImportError;
pub use options::ImportOptions;

use crate::{
    images,
    model::{Model, ModelBuilder},
};

type Result<T, E = ImportError> = std::result::Result<T, E>;

impl Model {
    /// Reads a `.gltf` or `.glb` file, whatever it is called, with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        Self::load_with(path, &ImportOptions::default())
    }

    /// Reads a `.gltf` or `.glb` file.
    pub fn load_with(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self, ImportError> {
        let path = path.as_ref();
        let bytes = images::read_at_most(path, options.max_bytes)
            .map_err(|cause| ImportError::Read { path: path.into(), cause })?;
        let own_folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        import(&bytes, Some(options.folder.as_deref().unwrap_or(own_folder)), options)
    }

    /// Reads the bytes of a `.gltf` or `.glb` file. It opens no other file unless [`ImportOptions::folder`] is set.
    pub fn from_gltf(bytes: &[u8], options: &ImportOptions) -> Result<Self, ImportError> {
        import(bytes, options.folder.as_deref(), options)
    }
}

fn import(bytes: &[u8], folder: Option<&Path>, options: &ImportOptions) -> Result<Model, ImportError> {
    let document = Document::open(bytes, folder, options)?;
    let mut model = ModelBuilder::new();
    let nodes = hierarchy::add_nodes(&document, &mut model)?;
    hierarchy::add_scenes(&document, &nodes, &mut model)?;
    let materials = material::add_materials(&document, &mut model)?;
    let meshes = mesh::add_meshes(&document, &materials, &mut model)?;
    node::attach_contents(&document, &nodes, &meshes, &mut model)?;
    clip::add_animations(&document, &nodes, &mut model)?;
    model.set_warnings(document.warnings.take());
    model.set_files(document.files());
    Ok(model.build())
}

//! One file while it is being imported: its JSON, its bytes, what is left to spend, and the warnings so far.

use std::{cell::RefCell, fmt::Display, path::Path};

use gltf::json::{Root, validation::Checked};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{
    ImportError, ImportOptions,
    buffer::Buffers,
    container,
    error::{invalid, one_line},
    options::Budget,
    uri::Resolver,
};

const SUPPORTED_EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    #[cfg(feature = "gltf-compression")]
    "EXT_meshopt_compression",
    #[cfg(feature = "gltf-compression")]
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    #[cfg(feature = "gltf-compression")]
    "KHR_meshopt_compression",
    "KHR_texture_transform",
];

/// Past this many, a file is broken in bulk and more lines would tell nothing new.
const MAX_WARNINGS: usize = 64;

pub(super) struct Document<'a> {
    pub root: Root,
    pub options: &'a ImportOptions,
    /// In bytes.
    pub budget: Budget,
    pub buffers: Buffers<'a>,
    pub resolver: Resolver,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Document<'a> {
    pub fn open(bytes: &'a [u8], folder: Option<&Path>, options: &'a ImportOptions) -> Result<Self, ImportError> {
        let budget = Budget::new("max_bytes", options.max_bytes);
        budget.spend(bytes.len(), 1, "the file")?;
        let (root, binary) = container::parse(bytes, &budget)?;
        let is_unknown = |name: &&String| !SUPPORTED_EXTENSIONS.contains(&name.as_str());
        if let Some(name) = root.extensions_required.iter().find(is_unknown) {
            return Err(ImportError::UnsupportedExtension { name: one_line(name) });
        }
        let (buffers, resolver) = (Buffers::new(&root, binary, bytes.len()), Resolver::new(folder, options));
        let document = Self { root, options, budget, buffers, resolver, warnings: RefCell::default() };
        for name in document.root.extensions_used.iter().filter(is_unknown) {
            document.warn("extensionsUsed", format_args!("{name:?} is not supported, and is ignored"));
        }
        Ok(document)
    }

    pub fn warn(&self, place: impl Display, what: impl Display) {
        let (mut warnings, warning) = (self.warnings.borrow_mut(), one_line(format_args!("{place}: {what}")));
        if warnings.len() == MAX_WARNINGS {
            warnings.push("further warnings are left out".into());
        } else if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }
}

/// The item that the index at `place` names.
pub(super) fn pick<T>(list: &[T], index: usize, place: impl Display) -> Result<&T, ImportError> {
    list.get(index).ok_or_else(|| invalid(place, format_args!("index {index} is past the {} there are", list.len())))
}

/// The value at `place`, if it is one of those that the format defines.
pub(super) fn known<T: Copy>(value: &Checked<T>, place: impl Display) -> Result<T, ImportError> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => Err(invalid(place, "this is not one of the values that glTF allows")),
    }
}

/// An extension of the object at `place` that the schema has no type for.
pub(super) fn extension<T: DeserializeOwned>(
    extensions: Option<&Map<String, Value>>,
    name: &str,
    place: &str,
) -> Result<Option<T>, ImportError> {
    let json = extensions.and_then(|extensions| extensions.get(name));
    json.map(|json| container::deserialize(json, &format!("{place}.extensions.{name}"))).transpose()
}

/// A size from the file. One too large for this platform stays too large for every check.
pub(super) fn size(number: gltf::json::validation::USize64) -> usize {
    usize::try_from(number.0).unwrap_or(usize::MAX)
}

//! One file while it is being imported: its JSON, its bytes, what is left to spend, and the warnings so far.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::BTreeSet,
    fmt::Display,
    path::{Path, PathBuf},
    rc::Rc,
};

use gltf::json::Root;
use serde_json::Value;

use super::{
    ImportError, ImportOptions, Result, container,
    error::{invalid, one_line},
    options::Budget,
    schema::{self, BrokenObjects},
    text,
    uri::Resolver,
    warnings::Warnings,
};

const SUPPORTED_EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    #[cfg(feature = "gltf-compression")]
    "EXT_meshopt_compression",
    #[cfg(feature = "webp")]
    "EXT_texture_webp",
    "KHR_animation_pointer",
    #[cfg(feature = "gltf-compression")]
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    #[cfg(feature = "gltf-compression")]
    "KHR_meshopt_compression",
    #[cfg(feature = "ktx2")]
    "KHR_texture_basisu",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

pub(super) struct Document<'a> {
    pub root: Root,
    /// The meshes as the file has them, like `raw_animations`, for what the schema's types drop.
    pub raw_meshes: Value,
    pub raw_animations: Value,
    pub options: &'a ImportOptions,
    /// In bytes.
    pub budget: Budget,
    pub binary_chunk: Option<&'a [u8]>,
    /// The bytes that have been fetched or decompressed so far.
    pub fetched_buffers: Vec<OnceCell<Vec<u8>>>,
    #[cfg(feature = "gltf-compression")]
    pub decompressed_views: Vec<OnceCell<Vec<u8>>>,
    /// The size of the file and of the buffers fetched so far.
    pub stored_bytes: Cell<usize>,
    pub resolver: Resolver,
    pub warnings: Rc<Warnings>,
    broken: RefCell<BrokenObjects>,
}

impl<'a> Document<'a> {
    pub fn open(bytes: &'a [u8], folder: Option<&Path>, options: &'a ImportOptions) -> Result<Self> {
        let budget = Budget::new("max_bytes", options.max_bytes);
        budget.spend(bytes.len(), 1, "the file")?;
        let warnings = Rc::new(Warnings::new(options.strict));
        let (text, binary_chunk) = container::split(bytes, &warnings)?;
        let mut json = text::parse(text, &budget, &warnings)?;
        let (root, broken) = schema::read(&mut json, &warnings)?;
        let is_unknown = |name: &&String| !SUPPORTED_EXTENSIONS.contains(&name.as_str());
        if let Some(name) = root.extensions_required.iter().find(is_unknown) {
            return Err(ImportError::UnsupportedExtension { name: one_line(name) });
        }
        let document = Self {
            binary_chunk,
            fetched_buffers: vec![OnceCell::new(); root.buffers.len()],
            #[cfg(feature = "gltf-compression")]
            decompressed_views: vec![OnceCell::new(); root.buffer_views.len()],
            stored_bytes: Cell::new(bytes.len()),
            resolver: Resolver::new(folder, options, Rc::clone(&warnings)),
            root,
            raw_meshes: json["meshes"].take(),
            raw_animations: json["animations"].take(),
            options,
            budget,
            warnings,
            broken: broken.into(),
        };
        for name in document.root.extensions_used.iter().filter(is_unknown) {
            document.warn("extensionsUsed", format_args!("{name:?} is not supported, and is ignored"));
        }
        Ok(document)
    }

    /// The files that its buffers and pictures name, within the folders that it may reach.
    pub fn files(&self) -> Vec<PathBuf> {
        let (buffers, images) = (self.root.buffers.iter(), self.root.images.iter());
        let uris = buffers.filter_map(|it| it.uri.as_deref()).chain(images.filter_map(|it| it.uri.as_deref()));
        BTreeSet::from_iter(uris).into_iter().filter_map(|uri| self.resolver.file_of(uri)).collect()
    }

    pub fn warn(&self, place: impl Display, what: impl Display) {
        self.warnings.add(format_args!("{place}: {what}"));
    }

    /// Carries on without a broken part: its error becomes a warning, and it `None`.
    ///
    /// The error stands if the import is strict, or if it is about a limit or a place that a URI may not reach.
    pub fn tolerate<T>(&self, result: Result<T>) -> Result<Option<T>> {
        self.tolerate_with(result, "it is left out")
    }

    /// Carries on without a broken part, with a warning that ends in what is done about it.
    pub fn tolerate_with<T>(&self, result: Result<T>, outcome: impl Display) -> Result<Option<T>> {
        result.map(Some).or_else(|fault| self.warnings.excuse(fault, outcome).map(|()| None))
    }

    /// Fails if the object at `place` is known to be of no use.
    pub fn check_usable(&self, place: &str) -> Result<()> {
        self.broken.borrow().get(place).map_or(Ok(()), |problem| Err(invalid(place, problem)))
    }

    /// Fetches or decodes the object at `place`, unless that has failed before. Thousands of others can name it.
    pub fn attempt<T>(&self, place: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check_usable(place)?;
        work().inspect_err(|_| drop(self.broken.borrow_mut().insert(place.into(), "its data cannot be read".into())))
    }
}

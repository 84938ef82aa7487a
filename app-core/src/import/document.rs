//! One file while it is being imported: its JSON, its bytes, what is left to spend, and the warnings so far.

use std::{
    cell::{Cell, OnceCell, RefCell},
    fmt::Display,
    path::Path,
};

use gltf::json::Root;

use super::{
    ImportError, ImportOptions, container,
    error::{line_of, one_line},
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
/// Room for a place, a long path and a cause.
const MAX_WARNING_CHARS: usize = 600;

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
        self.add_warning(format_args!("{place}: {what}"));
    }

    /// Carries on without a broken part: its error becomes a warning, and it `None`.
    ///
    /// The error stands if the import is strict, or if it is about a limit or a place that a URI may not reach.
    pub fn tolerate<T>(&self, result: Result<T, ImportError>) -> Result<Option<T>, ImportError> {
        self.tolerate_with(result, "it is left out")
    }

    /// The same, with a warning that ends in what is done about it.
    pub fn tolerate_with<T>(
        &self,
        result: Result<T, ImportError>,
        outcome: impl Display,
    ) -> Result<Option<T>, ImportError> {
        match result {
            Err(error) if !self.options.strict && !error.is_forbidden() => {
                self.add_warning(format_args!("{error}; {outcome}"));
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn add_warning(&self, text: impl Display) {
        let (mut warnings, warning) = (self.warnings.borrow_mut(), line_of(MAX_WARNING_CHARS, text));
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

/// The bytes that have been fetched or decompressed so far.
pub(super) struct Buffers<'a> {
    pub binary_chunk: Option<&'a [u8]>,
    pub fetched: Vec<OnceCell<Vec<u8>>>,
    #[cfg(feature = "gltf-compression")]
    pub decompressed_views: Vec<OnceCell<Vec<u8>>>,
    /// The size of the file and of the buffers fetched so far.
    pub stored_bytes: Cell<usize>,
}

impl<'a> Buffers<'a> {
    fn new(root: &Root, binary_chunk: Option<&'a [u8]>, file_bytes: usize) -> Self {
        Self {
            binary_chunk,
            fetched: vec![OnceCell::new(); root.buffers.len()],
            #[cfg(feature = "gltf-compression")]
            decompressed_views: vec![OnceCell::new(); root.buffer_views.len()],
            stored_bytes: Cell::new(file_bytes),
        }
    }
}

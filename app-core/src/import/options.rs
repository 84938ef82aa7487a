//! What an import may reach and spend.

use std::{cell::Cell, fmt::Display, path::PathBuf};

use super::{ImportError, Result};
use crate::images::MAX_IMAGE_SIZE;

/// What an import may reach and spend. The defaults lie well above real assets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Where relative URIs start. By default that is the model's own folder; a model from bytes has none.
    pub folder: Option<PathBuf>,
    /// More folders that URIs may reach into. The network is never reached.
    pub allowed_folders: Vec<PathBuf>,
    /// The most bytes that are read, plus all that they are decoded into. 4 GiB by default.
    pub max_bytes: u64,
    /// The most nodes. About a million by default.
    pub max_nodes: u32,
    /// The longest chain of parents and children. 4,096 by default.
    pub max_depth: u32,
    /// The most meshes placed, counting each primitive and each GPU instance. About two million by default.
    pub max_instances: u32,
    /// The longest side of a picture. 16,384 by default.
    pub max_image_size: u32,
    /// Whether a broken part refuses the whole model. By default the part is left out or mended, with one of
    /// [`Model::warnings`](crate::model::Model::warnings). The limits and the rules about folders hold either way.
    pub strict: bool,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            folder: None,
            allowed_folders: Vec::new(),
            max_bytes: 4 << 30,
            max_nodes: 1 << 20,
            max_depth: 4096,
            max_instances: 1 << 21,
            max_image_size: MAX_IMAGE_SIZE,
            strict: false,
        }
    }
}

impl ImportOptions {
    /// Makes relative URIs start in `folder`.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Also lets URIs reach the files under `folder`.
    #[must_use]
    pub fn with_allowed_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.allowed_folders.push(folder.into());
        self
    }

    /// Sets whether a model that has a broken part is refused.
    #[must_use]
    pub fn with_strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}

/// A running total that must stay within one of the options' limits.
pub(super) struct Budget {
    limit: &'static str,
    max: u64,
    spent: Cell<u64>,
}

impl Budget {
    pub fn new(limit: &'static str, max: impl Into<u64>) -> Self {
        Self { limit, max: max.into(), spent: Cell::new(0) }
    }

    #[cfg(feature = "gltf-compression")]
    pub fn left(&self) -> u64 {
        self.max - self.spent.get()
    }

    /// Pays for `count` things that cost `each`.
    pub fn spend(&self, count: usize, each: usize, place: impl Display) -> Result<()> {
        let found = self.spent.get().saturating_add((count as u64).saturating_mul(each as u64));
        if found > self.max {
            return Err(ImportError::OverLimit { place: place.to_string(), limit: self.limit, found, max: self.max });
        }
        self.spent.set(found);
        Ok(())
    }

    /// Pays for `items`, and only then makes them.
    pub fn collect<T>(&self, items: impl ExactSizeIterator<Item = T>, place: impl Display) -> Result<Vec<T>> {
        self.spend(items.len(), size_of::<T>(), place)?;
        Ok(items.collect())
    }
}

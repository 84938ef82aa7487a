//! Why a file could not be imported.

use std::{fmt::Display, io, path::PathBuf};

use super::Result;
use crate::images::ImageError;

/// Why a file could not be imported. Each message is one line.
///
/// A `place` is a path into the file's JSON, such as `meshes[2].primitives[0].indices`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The model's own file could not be read.
    #[error("cannot read {path:?}: {cause}")]
    Read {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// It is not glTF 2.
    #[error("not a glTF 2 file, since {reason}: export the model as glTF 2.0")]
    NotGltf {
        /// How that shows.
        reason: String,
    },
    /// It breaks a rule of the format.
    #[error("{place}: {problem}")]
    Invalid {
        /// Where.
        place: String,
        /// What is wrong there.
        problem: String,
    },
    /// It cannot be shown without an extension that is not supported.
    #[error("extensionsRequired: {name:?} is not supported: export the model without it")]
    UnsupportedExtension {
        /// The extension.
        name: String,
    },
    /// It is larger than the options allow.
    #[error("{place}: this brings the model to {found}, and `ImportOptions::{limit}` is {max}")]
    OverLimit {
        /// Where it passes the limit.
        place: String,
        /// The limit's name.
        limit: &'static str,
        /// What it would come to.
        found: u64,
        /// The limit's value.
        max: u64,
    },
    /// A URI names something other than a local file.
    #[error("{place}: {uri:?} is not a local file, and a model never reaches the network: save it beside the model")]
    Remote {
        /// Where.
        place: String,
        /// The URI, cut short if it is long.
        uri: String,
    },
    /// A URI leads to a folder that the options do not allow. A model read from bytes starts with none.
    #[error("{place}: {uri:?} lies outside the model's folder: move the file, or allow its folder")]
    OutsideFolder {
        /// Where.
        place: String,
        /// The URI, cut short if it is long.
        uri: String,
    },
    /// A file that the model names could not be read.
    #[error("{place}: cannot read {path:?}: {cause}")]
    Resource {
        /// Where it is named.
        place: String,
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// A picture could not be decoded.
    #[error("{place}: {cause}")]
    Image {
        /// Which.
        place: String,
        /// What is wrong with it.
        cause: ImageError,
    },
}

impl ImportError {
    /// Whether it enforces the options, which no file gets round by being broken.
    pub(super) fn is_forbidden(&self) -> bool {
        matches!(
            self,
            Self::OverLimit { .. }
                | Self::Remote { .. }
                | Self::OutsideFolder { .. }
                | Self::Image { cause: ImageError::TooLarge { .. }, .. }
        )
    }
}

pub(super) fn invalid(place: impl Display, problem: impl Display) -> ImportError {
    ImportError::Invalid { place: one_line(place), problem: one_line(problem) }
}

/// Text that can quote the file, cut to a length that fits a message, and with no control characters.
pub(super) fn one_line(text: impl Display) -> String {
    line_of(200, text)
}

pub(super) fn line_of(max_chars: usize, text: impl Display) -> String {
    let text = text.to_string();
    let kept = text.chars().take(max_chars).map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    kept.chain(text.chars().nth(max_chars).map(|_| '…')).collect()
}

/// Turns another layer's error into one that names a place in the file.
pub(super) trait At<T> {
    fn at(self, place: impl Display) -> Result<T>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|problem| invalid(place, problem))
    }
}

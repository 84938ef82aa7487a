//! Why text was refused.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
};

use crate::scene::SceneError;

/// Why a font or a text was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// A font's file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::ErrorKind,
    },
    /// A font is damaged, or is none. Damage to one glyph is only found when a text needs that.
    #[error("cannot use the font: {reason}")]
    BadFont {
        /// What is wrong with it.
        reason: String,
    },
    /// The text names a font that this typesetter was not given.
    #[error("the typesetter has no such font")]
    UnknownFont,
    /// The label has been removed, or is another typesetter's.
    #[error("the typesetter has no such label")]
    UnknownLabel,
    /// The glyphs of all labels together need more room than the cache may have.
    #[error(
        "the glyphs in use fill all {pages} page(s) of the cache: show fewer, or raise `Typesetter::with_max_pages`"
    )]
    CacheFull {
        /// How many pages it may have.
        pages: usize,
    },
    /// A value is out of range, or the scene refused what the text is made of.
    #[error(transparent)]
    Scene(#[from] SceneError),
}

pub(super) fn bad_font(reason: impl ToString) -> TextError {
    TextError::BadFont { reason: reason.to_string() }
}

pub(super) const PANICKED: &str = "its tables contradict each other";

/// Runs the font libraries on data that may be hostile, in case some damage that no check here knows of makes them panic.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T, TextError>) -> Result<T, TextError> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(bad_font(PANICKED)))
}

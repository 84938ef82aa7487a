//! Why a scene refused a call.

use std::{io, path::PathBuf};

/// Why a scene refused a call. The scene is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The handle's object has been removed.
    #[error("stale handle: that {kind} has been removed")]
    StaleHandle {
        /// The kind of object, such as `mesh`.
        kind: &'static str,
    },
    /// The handle was made by another scene.
    #[error("foreign handle: that {kind} belongs to another scene")]
    ForeignHandle {
        /// The kind of object.
        kind: &'static str,
    },
    /// Something in the scene still needs the object.
    #[error(
        "the {kind}{} is still in use by {user}{}: remove or change that first",
        name.as_ref().map(|name| format!(" {name:?}")).unwrap_or_default(),
        if *uses > 1 { format!(", and {} more time(s)", uses - 1) } else { String::new() },
    )]
    InUse {
        /// The kind of object.
        kind: &'static str,
        /// How many times other objects name it.
        uses: u32,
        /// Its name, if it has one.
        name: Option<String>,
        /// One of those objects: its kind and name, or its handle as that prints.
        user: String,
    },
    /// A number is infinite or NaN.
    #[error("{what} is not finite")]
    NotFinite {
        /// Which number.
        what: &'static str,
    },
    /// A value has no meaning where it was given.
    #[error("{what} must be {expected}")]
    OutOfRange {
        /// Which value.
        what: &'static str,
        /// What it may be.
        expected: &'static str,
    },
    /// A mesh's index names a vertex that it does not have.
    #[error("index {index}, at position {position}, is past the mesh's {vertices} vertices")]
    IndexOutOfRange {
        /// Where in the indices.
        position: usize,
        /// The index.
        index: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// A list is too long or too short.
    #[error("{what}: {found} given, {expected} needed")]
    WrongLength {
        /// Which list.
        what: &'static str,
        /// The length that it must have.
        expected: u64,
        /// The length that it has.
        found: u64,
    },
    /// Something is larger than the device or the renderer allows, or reaches past the asset that it edits.
    #[error("{what} would be {found}, and {limit} is {max}")]
    OverLimit {
        /// What is too large.
        what: &'static str,
        /// The limit's name.
        limit: &'static str,
        /// The size asked for.
        found: u64,
        /// The limit's value.
        max: u64,
    },
    /// A parameter or texture of a custom material has a name that WGSL cannot take, or one used twice.
    #[error("the name {name:?} must be unique, start with a letter, and hold only ASCII letters, digits and `_`")]
    BadName {
        /// The name.
        name: String,
    },
    /// A material has no parameter of that name and type.
    #[error("the material has no parameter {name:?} of type {wgsl_type}")]
    NoSuchParameter {
        /// The name given.
        name: String,
        /// The type of the value given.
        wgsl_type: &'static str,
    },
    /// A shader's file could not be read. A reload has still taken in the other files.
    #[error("cannot read {}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::ErrorKind,
    },
}

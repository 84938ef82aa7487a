//! Writing files without losing what they held. Every file that Framewright writes goes through a [`Replacement`].
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

mod destination;
mod replacement;
#[cfg(test)]
mod tests;

use std::{fs::File, io, path::Path};

pub use destination::Destination;
pub use replacement::Replacement;

/// Has `write` fill a new file, which takes the place of the one at `path` once it is whole.
///
/// After a failure the old file is as it was, and nothing is left beside it. A symbolic link is followed, and the new file
/// gets the permissions of the old. A device or a pipe, such as `/dev/stdout`, is written directly.
pub fn write_file(path: impl AsRef<Path>, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let (mut file, replacement) = Replacement::begin(path.as_ref())?;
    write(&mut file)?;
    if replacement.has_predecessor() {
        // Some file systems only find out here that they are full.
        file.sync_data()?;
    }
    drop(file);
    replacement.finish()
}

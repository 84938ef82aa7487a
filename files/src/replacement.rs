//! Putting a new file in the place of an old one.

use std::{
    fs::{self, File, Metadata},
    io, mem,
    path::{Path, PathBuf},
};

use tempfile::{Builder, TempPath};

use crate::destination::{Destination, folder_of, open_descriptor};

/// How much of a file's name its draft and its backup begin with. At four bytes each, the rest still fits in 255.
const NAME_CHARS: usize = 48;

/// A file on its way to its path. Dropped before [`finish`](Self::finish), it leaves or puts back the file that was there.
///
/// The default is for a stream, which has nothing to replace.
#[derive(Debug, Default)]
#[must_use]
pub struct Replacement(Stage);

#[derive(Debug, Default)]
enum Stage {
    /// The new file lies beside its path.
    Draft { draft: TempPath, path: PathBuf },
    /// The new file is at a path that was free, and is of no use yet.
    Reserved(TempPath),
    /// The new file is at its path, and the old one lies beside it.
    Published { backup: TempPath, path: PathBuf },
    #[default]
    Done,
}

impl Replacement {
    /// Opens the file that is to be at `path`, whether there is one now or not.
    pub fn begin(path: &Path) -> io::Result<(File, Self)> {
        let path = match Destination::of(path) {
            Destination::File(path) => std::path::absolute(path)?,
            Destination::Descriptor(path) => return Ok((open_descriptor(&path)?, Self::default())),
            Destination::Special(path) => return Ok((File::create(path)?, Self::default())),
        };
        // A rename would not mind that the old file is read-only.
        let old = match File::options().write(true).open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened?.metadata()?),
        };
        let (file, draft) = create_beside(&path, ".part")?;
        old.inspect(|old| inherit(&file, old));
        Ok((file, Self(Stage::Draft { draft, path })))
    }

    /// Opens a file that replaces none. It fails with `AlreadyExists` if `path` is taken.
    pub fn begin_new(path: &Path) -> io::Result<(File, Self)> {
        let path = std::path::absolute(path)?;
        Ok((File::create_new(&path)?, Self(Stage::Reserved(TempPath::try_from_path(path)?))))
    }

    pub(crate) fn has_predecessor(&self) -> bool {
        matches!(&self.0, Stage::Draft { path, .. } if path.exists())
    }

    /// Moves an unfinished file that is of use already to its path, where it outlives a crash. Later calls do nothing.
    ///
    /// An old file waits beside it, under a name that ends in `.old`. If there is none, the new one stays even after a failure.
    pub fn publish(&mut self) -> io::Result<()> {
        if matches!(self.0, Stage::Published { .. }) {
            return Ok(());
        } else if !self.has_predecessor() {
            return mem::take(self).finish();
        }
        let Stage::Draft { draft, path } = mem::take(&mut self.0) else { return Ok(()) };
        let (_, backup) = create_beside(&path, ".old")?;
        fs::rename(&path, &backup)?;
        self.0 = Stage::Published { backup, path: path.clone() };
        Ok(draft.persist(path)?)
    }

    /// Makes the new file the one at its path, for good.
    pub fn finish(mut self) -> io::Result<()> {
        match mem::take(&mut self.0) {
            Stage::Draft { draft, path } => draft.persist(path)?,
            Stage::Reserved(file) => drop(file.keep()?),
            Stage::Published { .. } | Stage::Done => {}
        }
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Stage::Published { backup, path } = &mut self.0 {
            // If it cannot go back, it is better beside its path than gone.
            backup.disable_cleanup(true);
            let _ = fs::rename(backup, path);
        }
    }
}

/// A new file in the folder of `path`, with the permissions that any new file gets.
fn create_beside(path: &Path, suffix: &str) -> io::Result<(File, TempPath)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let prefix: String = name.chars().take(NAME_CHARS).chain(['.']).collect();
    let made = Builder::new().prefix(&prefix).suffix(suffix).make_in(folder_of(path), |it| File::create_new(it))?;
    Ok(made.into_parts())
}

/// Gives `file` the owner and the permissions of `old`, as far as this user and this file system can.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let _ = file.set_permissions(old.permissions());
}

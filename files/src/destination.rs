//! Where a write to a path ends up.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

/// Where a write to a path ends up, once symbolic links are followed.
#[derive(Debug, PartialEq, Eq)]
pub enum Destination {
    /// An ordinary file, which need not exist yet. The path does not end in a link.
    File(PathBuf),
    /// A file descriptor of this process, as `/dev/stdout` names one. Others write to it too, even if it is an ordinary file.
    Descriptor(PathBuf),
    /// A device, a pipe or anything else that cannot be replaced.
    Special(PathBuf),
}

impl Destination {
    /// Follows `path` to its end.
    pub fn of(path: &Path) -> Self {
        let (mut end, descriptors) = (path.to_owned(), cfg!(unix).then(|| fs::canonicalize("/dev/fd").ok()).flatten());
        for _ in 0..=MAX_LINKS {
            if descriptors.is_some() && folder_of(&end).canonicalize().ok() == descriptors {
                return Self::Descriptor(end);
            }
            let Ok(target) = end.read_link() else {
                return match path.metadata() {
                    Ok(found) if found.is_file() => Self::File(end),
                    Err(error) if error.kind() == io::ErrorKind::NotFound => Self::File(end),
                    _ => Self::Special(path.into()),
                };
            };
            end = folder_of(&end).join(target);
        }
        Self::Special(path.into())
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Opens a descriptor so that writes go after what it has been sent.
pub(crate) fn open_descriptor(path: &Path) -> io::Result<File> {
    // Opened afresh it would have a position of its own, and whatever is printed later would land on what was written.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return io::stdout().as_fd().try_clone_to_owned().map(File::from);
        } else if path.ends_with("2") {
            return io::stderr().as_fd().try_clone_to_owned().map(File::from);
        }
    }
    File::options().append(true).open(path)
}

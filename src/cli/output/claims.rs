//! The files that a command reads and writes. It lists them before it starts, so that no output can be one of the others.

use std::{
    path::{self, Component, Path, PathBuf},
    ptr,
};

use anyhow::{bail, ensure};
use framewright_files::Destination;
use same_file::{Handle, is_same_file};

#[derive(Default)]
#[must_use]
pub struct Claims(Vec<Claim>);

struct Claim {
    /// What an input is, in words, or an output's flag.
    role: &'static str,
    /// As it was given.
    path: PathBuf,
    /// Where that leads, even if nothing is there yet.
    place: PathBuf,
    access: Access,
}

#[derive(Clone, Copy)]
enum Access {
    Read,
    Write,
    /// A folder, which is made if need be, and gets files whose names pass this test.
    Fill(fn(&str) -> bool),
}

impl Claims {
    /// Adds inputs. `what` completes "--png names".
    pub fn reads(self, what: &'static str, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        self.with(what, paths, Access::Read)
    }

    pub fn writes(self, flag: &'static str, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        self.with(flag, paths, Access::Write)
    }

    /// Adds a folder in which the command makes files under names of its own.
    pub fn fills(self, flag: &'static str, folder: &Option<PathBuf>, is_own_name: fn(&str) -> bool) -> Self {
        self.with(flag, folder, Access::Fill(is_own_name))
    }

    pub fn and(mut self, others: Self) -> Self {
        self.0.extend(others.0);
        self
    }

    fn with(mut self, role: &'static str, paths: impl IntoIterator<Item: AsRef<Path>>, access: Access) -> Self {
        for path in paths {
            let path = path.as_ref().to_owned();
            let end = match Destination::of(&path) {
                Destination::File(end) => end,
                _ if path.is_file() || path.is_dir() || matches!(access, Access::Fill(_)) => path.clone(),
                // A device or a pipe holds nothing that could be lost.
                _ => continue,
            };
            self.0.push(Claim { role, place: place_of(&end), path, access });
        }
        self
    }

    /// Fails if an output is an input or another output, by any spelling or link, or has no place to go.
    pub fn check(self) -> anyhow::Result<()> {
        for output in self.0.iter().filter(|claim| !matches!(claim.access, Access::Read)) {
            let (flag, path) = (output.role, output.path.display());
            ensure!(
                !output.would_replace_stdout(),
                "{flag} names the file that standard output goes to, {path}: give it another name"
            );
            match self.0.iter().find(|other| !ptr::eq(*other, output) && output.covers(other)) {
                Some(Claim { role, path, access: Access::Read, .. }) => {
                    bail!("{flag} names {role}, {}: give it another name", path.display())
                }
                Some(Claim { role, path, .. }) => {
                    bail!("{flag} and {role} would both write {}: give one another name", path.display())
                }
                None => {}
            }
            if matches!(output.access, Access::Write) {
                let is_made = |folder: &Path| self.0.iter().any(|it| it.place.starts_with(folder) && it.is_filled());
                let has_folder = output.place.parent().is_none_or(|folder| folder.is_dir() || is_made(folder));
                ensure!(has_folder, "cannot write {path}: its folder does not exist");
                ensure!(!output.path.is_dir(), "cannot write {path}: it is a folder");
            }
        }
        Ok(())
    }
}

impl Claim {
    fn is_filled(&self) -> bool {
        matches!(self.access, Access::Fill(_))
    }

    /// Whether making this output would touch the file `other`.
    fn covers(&self, other: &Self) -> bool {
        let is_other = |path: &Path| path.is_file() && is_same_file(path, &other.path).unwrap_or(false);
        match (self.access, other.access) {
            (_, Access::Fill(_)) | (Access::Read, _) => false,
            (Access::Write, _) => self.place == other.place || is_other(&self.path),
            (Access::Fill(is_own_name), _) => {
                let is_own = |path: &Path| path.file_name().and_then(|name| name.to_str()).is_some_and(is_own_name);
                let mut entries = self.path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
                self.place.starts_with(&other.place)
                    || (other.place.parent() == Some(&self.place) && is_own(&other.place))
                    || entries.any(|entry| is_own(&entry) && is_other(&entry))
            }
        }
    }

    /// Whether what is printed would go to a file that this output has replaced. Under the name `/dev/stdout` it is shared.
    fn would_replace_stdout(&self) -> bool {
        matches!(Destination::of(&self.path), Destination::File(_))
            && Handle::from_path(&self.path).is_ok_and(|file| Handle::stdout().is_ok_and(|stdout| stdout == file))
    }
}

/// The one spelling of a path whose last parts need not exist.
fn place_of(path: &Path) -> PathBuf {
    let mut place = PathBuf::new();
    for part in path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(place.pop()),
            named => place.push(named),
        }
        place = place.canonicalize().unwrap_or(place);
    }
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    if ignores_case { place.to_string_lossy().to_lowercase().into() } else { place }
}

//! Fetching what a URI names: embedded data, or a file in a folder that the model may reach.

use std::{
    io,
    path::{self, Component, Path, PathBuf},
    rc::Rc,
};

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use percent_encoding::percent_decode_str;

use super::{
    ImportError, ImportOptions, Result,
    error::{At, one_line},
    options::Budget,
    warnings::Warnings,
};
use crate::images;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Why a URI is not followed.
enum Forbidden {
    Remote,
    Outside,
}

/// Where a URI leads.
struct Found {
    named: PathBuf,
    /// The file that stands in, if that one does not exist.
    in_other_case: Option<PathBuf>,
}

pub(super) struct Resolver {
    base: Option<PathBuf>,
    /// Each both as it was given and with its links followed, since a URI can spell it either way.
    allowed: Vec<PathBuf>,
    warnings: Rc<Warnings>,
}

impl Resolver {
    pub fn new(folder: Option<&Path>, options: &ImportOptions, warnings: Rc<Warnings>) -> Self {
        let spellings = |folder: &Path| {
            let folder = Path::new(".").join(folder);
            [folder.canonicalize(), path::absolute(&folder).map(|path| without_dots(&path))].into_iter().flatten()
        };
        let folders = folder.into_iter().chain(options.allowed_folders.iter().map(PathBuf::as_path));
        Self {
            base: folder.and_then(|folder| spellings(folder).next()),
            allowed: folders.flat_map(spellings).collect(),
            warnings,
        }
    }

    pub fn fetch(&self, uri: &str, budget: &Budget, place: &str) -> Result<Vec<u8>> {
        let forbidden = |why| match why {
            Forbidden::Remote => ImportError::Remote { place: place.into(), uri: one_line(uri) },
            Forbidden::Outside => ImportError::OutsideFolder { place: place.into(), uri: one_line(uri) },
        };
        let bytes = match scheme(uri) {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("data") => decode_data(rest).at(place)?,
            _ => {
                let Found { named, in_other_case } = self.find(uri).map_err(forbidden)?;
                if let Some(found) = &in_other_case {
                    let cause = io::Error::new(io::ErrorKind::NotFound, "the file's name is in another letter case");
                    let fault = ImportError::Resource { place: place.into(), path: named.clone(), cause };
                    self.warnings.excuse(fault, format_args!("{found:?} is used"))?;
                }
                let path = in_other_case.unwrap_or(named);
                let unreadable = |cause| ImportError::Resource { place: place.into(), path: path.clone(), cause };
                let target = path.canonicalize().map_err(unreadable)?;
                if !self.allows(&target) {
                    return Err(forbidden(Forbidden::Outside));
                }
                // Opening a pipe would wait for ever.
                let metadata = target.metadata().map_err(unreadable)?;
                if !metadata.is_file() {
                    return Err(unreadable(io::Error::new(io::ErrorKind::InvalidInput, "it is not an ordinary file")));
                }
                budget.spend(usize::try_from(metadata.len()).unwrap_or(usize::MAX), 1, place)?;
                return images::read_at_most(&target, metadata.len()).map_err(unreadable);
            }
        };
        budget.spend(bytes.len(), 1, place).map(|()| bytes)
    }

    /// The file that a URI means, unless it means none or one that may not be reached.
    pub fn file_of(&self, uri: &str) -> Option<PathBuf> {
        self.find(uri).ok().map(|found| found.in_other_case.unwrap_or(found.named))
    }

    fn find(&self, uri: &str) -> Result<Found, Forbidden> {
        let written = match scheme(uri) {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => path_of_file_uri(rest),
            Some(_) => return Err(Forbidden::Remote),
            None => uri,
        };
        let named = self.locate(&percent_decode_str(written).decode_utf8_lossy())?;
        // Some exporters do not encode, and a file can have `%20` in its very name.
        let spellings = || [Some(named.clone()), self.locate(written).ok()].into_iter().flatten();
        Ok(match spellings().find(|path| path.exists()) {
            Some(exact) => Found { named: exact, in_other_case: None },
            None => Found { in_other_case: spellings().find_map(|path| self.in_any_case(&path)), named },
        })
    }

    /// The one path that differs only in letter case, which Windows and macOS do not mind. No folder is listed that a
    /// URI may not reach.
    fn in_any_case(&self, path: &Path) -> Option<PathBuf> {
        let start = self.allowed.iter().find(|folder| path.starts_with(folder))?;
        path.strip_prefix(start).ok()?.iter().try_fold(start.clone(), |folder, name| {
            if folder.join(name).exists() {
                return Some(folder.join(name));
            }
            let (listed, wanted) =
                (folder.canonicalize().ok().filter(|it| self.allows(it))?, name.to_str()?.to_lowercase());
            let names = listed.read_dir().ok()?.flatten().map(|entry| entry.file_name());
            let mut alike = names.filter(|name| name.to_str().is_some_and(|name| name.to_lowercase() == wanted));
            alike.next().filter(|_| alike.next().is_none()).map(|name| folder.join(name))
        })
    }

    /// Goes by the text alone, so that a forbidden path is never even looked up.
    fn locate(&self, written: &str) -> Result<PathBuf, Forbidden> {
        let written = written.replace('\\', "/");
        if written.starts_with("//") {
            return Err(Forbidden::Remote);
        }
        let path = without_dots(&self.base.as_ref().ok_or(Forbidden::Outside)?.join(written));
        if self.allows(&path) { Ok(path) } else { Err(Forbidden::Outside) }
    }

    fn allows(&self, path: &Path) -> bool {
        self.allowed.iter().any(|folder| path.starts_with(folder))
    }
}

/// Splits off a scheme such as `data`. One letter is a Windows drive instead.
fn scheme(uri: &str) -> Option<(&str, &str)> {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|c| c.is_ascii_alphanumeric() || b"+-.".contains(&c));
    uri.split_once(':').filter(|(scheme, _)| is_scheme(scheme))
}

/// What follows `file:`, without an empty host. Any other host stays, and is refused for its two slashes.
fn path_of_file_uri(rest: &str) -> &str {
    match rest.as_bytes() {
        [b'/', b'/', b'/', drive, b':', ..] if drive.is_ascii_alphabetic() && cfg!(windows) => &rest[3..],
        [b'/', b'/', b'/', ..] => &rest[2..],
        _ => rest,
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(plain.pop()),
            named => plain.push(named),
        }
    }
    plain
}

/// Decodes what follows `data:`.
fn decode_data(rest: &str) -> Result<Vec<u8>, String> {
    let (media_type, payload) = rest.split_once(',').ok_or("the data URI has no comma")?;
    let mut bytes: Vec<u8> = percent_decode_str(payload).collect();
    if !media_type.rsplit(';').next().is_some_and(|last| last.trim().eq_ignore_ascii_case("base64")) {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    BASE64.decode(bytes).map_err(|error| format!("the data URI is not valid base64: {error}"))
}

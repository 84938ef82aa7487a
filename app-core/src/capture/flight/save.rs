//! Writing what a ring held to a new file.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use framewright_files::Replacement;

use super::settings::{SaveCause, SavedFlight};
use crate::capture::{CaptureError, Origin, RecordedFrame, file::CaptureFile, watch::StallWatchdog};

pub(super) struct Save {
    pub cause: SaveCause,
    /// The frame that it is about, unless that is the last.
    pub frame: Option<u64>,
    pub frames: Vec<Arc<RecordedFrame>>,
}

impl Save {
    pub fn write(self, folder: &Path, origin: &Origin, watch: &StallWatchdog) -> Result<SavedFlight, CaptureError> {
        let Self { cause, frame: hitch, frames } = self;
        let (first, last) = frames.first().zip(frames.last()).ok_or(CaptureError::Empty { path: folder.into() })?;
        let frame = hitch.unwrap_or(last.snapshot.frame);
        if frame < first.snapshot.frame {
            return Err(CaptureError::Unrecordable {
                what: "a hitch that `FlightSettings::max_bytes` left no room for",
            });
        }
        let origin = Origin { size: first.snapshot.output.size, hitch, ..origin.clone() };
        let ((file, replacement), path) = watch.during(|| create(folder, &format!("{}-{frame}", cause.name())))?;
        let mut file = CaptureFile::begin((watch.over(file), replacement), path.clone(), &origin, watch.clone())?;
        frames.into_iter().try_for_each(|frame| file.frame(&frame))?;
        Ok(SavedFlight { path, cause, frame, summary: file.finish(&[])? })
    }
}

/// A file that did not exist, with a number after its `stem` if that takes one.
fn create(folder: &Path, stem: &str) -> Result<((File, Replacement), PathBuf), CaptureError> {
    let (mut path, mut number) = (folder.join(format!("{stem}.fwcap")), 1);
    loop {
        match Replacement::begin_new(&path) {
            Ok(file) => return Ok((file, path)),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(CaptureError::write(&path, &cause)),
        }
        path = folder.join(format!("{stem}-{number}.fwcap"));
    }
}

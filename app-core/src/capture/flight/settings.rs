//! What a flight recorder is asked to keep, and what it has saved.

use std::{path::PathBuf, time::Duration};

use crate::{capture::CaptureSummary, timing::SAVED_BY_DEFAULT};

/// What a flight recorder keeps, and when it saves that without being asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlightSettings {
    /// Where the files go. It is made if need be, and no file in it is ever overwritten.
    pub folder: PathBuf,
    /// How far back it reaches, if that is more than 64 frames. 5 seconds by default.
    pub length: Duration,
    /// The most memory for frames, and for the assets that only they still hold. It comes before `length`.
    /// 64 MiB by default. While frames are so heavy that it holds under 48, those around a possible hitch are kept besides.
    pub max_bytes: usize,
    /// The shortest hitch that is saved. 50 ms by default.
    pub min_hitch: Duration,
    /// The most hitches that are saved. 20 by default.
    pub max_hitches: u32,
}

impl FlightSettings {
    /// The defaults, for files in `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let (length, min_hitch) = (Duration::from_secs(5), SAVED_BY_DEFAULT);
        Self { folder: folder.into(), length, max_bytes: 64 << 20, min_hitch, max_hitches: 20 }
    }
}

/// Why a flight recorder saved a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SaveCause {
    /// A frame took far longer than its neighbours.
    Hitch,
    /// The renderer failed, or was dropped by a panic.
    Failure,
    /// The game asked.
    Request,
}

impl SaveCause {
    /// What the file's name begins with.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Hitch => "hitch",
            Self::Failure => "failure",
            Self::Request => "request",
        }
    }
}

/// A capture that a flight recorder has saved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedFlight {
    /// The file, such as `hitch-500.fwcap` in the settings' folder.
    pub path: PathBuf,
    /// Why it was saved.
    pub cause: SaveCause,
    /// The number of the hitch, or else of the file's last frame.
    pub frame: u64,
    /// What it holds.
    pub summary: CaptureSummary,
}

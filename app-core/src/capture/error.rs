//! Why a capture could not be recorded or replayed.

use std::{
    io,
    path::{Path, PathBuf},
};

use framewright_protocol::GraphError;

use super::format::VERSION;
use crate::scene::SceneError;

/// Why a capture could not be recorded or replayed.
///
/// When recording fails, the capture that was at its path is put back. If there was none, the new one stays, and replays up
/// to its last whole frame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// A capture was started while another was running. That one goes on.
    #[error("a capture is already being recorded: stop it first")]
    AlreadyRecording,
    /// A capture was stopped while none was running.
    #[error("no capture is being recorded")]
    NotRecording,
    /// The file could not be made or written, as on a full disk.
    #[error("cannot write {}: {message}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        kind: io::ErrorKind,
        /// What the system said.
        message: String,
    },
    /// The file stopped taking data, and recording was given up so that the game could go on.
    #[error("cannot write {}: it has stopped taking data", path.display())]
    Stalled {
        /// The file.
        path: PathBuf,
    },
    /// A flight recorder was to save while its earlier files still waited for the disk. It goes on recording.
    #[error("cannot save into {} yet: earlier captures are still being written", path.display())]
    Busy {
        /// Its folder.
        path: PathBuf,
    },
    /// A flight recorder has stopped, since keeping up would have held the game back.
    #[error("the flight recorder has stopped: its thread could not keep up with the game")]
    FellBehind,
    /// The scene holds something that the format has no room for.
    #[error("a capture cannot hold {what}")]
    Unrecordable {
        /// What it is.
        what: &'static str,
    },
    /// The file could not be opened or read.
    #[error("cannot read {}: {message}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        kind: io::ErrorKind,
        /// What the system said.
        message: String,
    },
    /// The file does not begin as a capture does.
    #[error("{} is not a Framewright capture", path.display())]
    NotACapture {
        /// The file.
        path: PathBuf,
    },
    /// A later release wrote the file.
    #[error(
        "{} is a version {version} capture, and this release reads up to version {VERSION}: use a newer Framewright",
        path.display()
    )]
    Newer {
        /// The file.
        path: PathBuf,
        /// The version of its format.
        version: u32,
    },
    /// The file ends before its first whole frame.
    #[error("{} holds no whole frame: it was cut short, or nothing was submitted while recording", path.display())]
    Empty {
        /// The file.
        path: PathBuf,
    },
    /// The file has been damaged.
    #[error("{} is corrupt at byte {offset}: {reason}", path.display())]
    Corrupt {
        /// The file.
        path: PathBuf,
        /// Where the damaged record begins.
        offset: u64,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A frame holds what a scene would refuse from a live call, such as more than this device can draw.
    #[error("frame {frame} of {} cannot be replayed: {cause}", path.display())]
    Refused {
        /// The file.
        path: PathBuf,
        /// The frame's number.
        frame: u64,
        /// What the scene said.
        cause: SceneError,
    },
    /// A frame's render graph is one that a live call would refuse, such as one that this device cannot run.
    #[error("the render graph of frame {frame} of {} cannot be replayed: {cause}", path.display())]
    GraphRefused {
        /// The file.
        path: PathBuf,
        /// The frame's number.
        frame: u64,
        /// What is wrong with the graph.
        cause: Box<GraphError>,
    },
}

impl CaptureError {
    pub(super) fn write(path: &Path, cause: &io::Error) -> Self {
        Self::Write { path: path.into(), kind: cause.kind(), message: cause.to_string() }
    }

    pub(super) fn read(path: &Path, cause: &io::Error) -> Self {
        Self::Read { path: path.into(), kind: cause.kind(), message: cause.to_string() }
    }
}

//! Recording a run to a file, and playing it back without the game.
//!
//! ```text
//! drawn snapshots -> Recorder -> Writer -> records -> Reader -> Player -> a Scene, ready to submit
//!                    queue and   items     LZ4 and    items     the checks
//!                    thread                checksums            of live calls
//! ```
//!
//! `docs/capture-format.md` specifies the file, and the types in `format` are its items. The `flight` recorder takes
//! the same snapshots, and only hands the last few seconds to a writer.

mod decoder;
mod default_camera;
mod error;
mod file;
mod flight;
mod format;
mod frame;
mod memory;
mod pace;
mod player;
mod reader;
mod recorder;
mod records;
mod schedule;
mod spans;
#[cfg(test)]
mod tests;
mod timeline;
mod watch;
mod writer;

pub use crate::scene::rewind::{Edit, Rewind};
pub use error::CaptureError;
pub use flight::{FlightRecorder, FlightSettings, SaveCause, SavedFlight};
pub use frame::{AppTime, Origin, RecordedFrame};
pub use pace::Pace;
pub use player::Player;
pub use reader::Reader;
pub use recorder::Recorder;
pub use schedule::Schedule;
pub use spans::RecordedSpans;
pub use timeline::RecordedTimes;
pub use writer::CaptureSummary;

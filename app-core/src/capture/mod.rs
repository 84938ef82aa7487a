//! Recording a run to a file, and playing it back without the game.
//!
//! ```text
//! drawn snapshots -> Recorder -> Writer -> records -> Reader -> Player -> a Scene, ready to submit
//!                    queue and   items     LZ4 and    items     the checks
//!                    thread                checksums            of live calls
//! ```
//!
//! `docs/captures.md` specifies the file. The types in `v1` are its items.

mod error;
mod frame;
mod player;
mod reader;
mod recorder;
mod records;
mod schedule;
#[cfg(test)]
mod tests;
mod v1;
mod writer;

pub use error::CaptureError;
pub use frame::{AppTime, Origin, RecordedFrame};
pub use player::Player;
pub use reader::Reader;
pub use recorder::{CaptureSummary, Recorder};
pub use schedule::Schedule;

//! The plain data that crosses between Framewright's app and render threads.
//!
//! | Way | What crosses | Carried by |
//! |---|---|---|
//! | app to render | [`FrameSnapshot`]: never dropped, never reordered | a bounded channel |
//! | render to app | [`Feedback`]: times, events and emptied snapshots | a bounded channel |
//! | any thread to render | late camera poses, where only the newest counts | a triple buffer |
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

#[macro_use]
mod tables;

mod channel;
mod chores;
mod describe;
mod display;
mod edited_tiles;
mod event;
mod feedback;
mod graph;
mod handle;
mod late_pose;
mod limits;
mod memory;
mod origin;
mod paged;
mod patch;
pub mod platform;
mod presentation;
mod snapshot;
mod still;
mod window;

pub use channel::*;
pub use chores::*;
pub use describe::*;
pub use display::*;
pub use edited_tiles::*;
pub use event::*;
pub use feedback::*;
pub use graph::*;
pub use handle::*;
pub use late_pose::*;
pub use limits::*;
pub use memory::*;
pub use origin::*;
pub use paged::*;
pub use patch::*;
pub use presentation::*;
pub use snapshot::*;
pub use still::Still;
pub use tables::*;
pub use window::*;

//! The six stages of a frame. Every mode runs these, and only the thread differs.
//!
//! ```text
//! | Extract | Prepare              | Queue | PhaseSort | Render           | Cleanup |
//!             ^ waits for the GPU                               ^ waits in present
//!                       ^ waits in acquire
//! ```
//!
//! A stage takes what it reads as `&`, and what it changes as `&mut`. `server/frame.rs` calls them in order.

pub(crate) mod cleanup;
pub(crate) mod extract;
pub(crate) mod phase_sort;
pub(crate) mod prepare;
pub(crate) mod queue;
pub(crate) mod render;
mod state;
mod stopwatch;

pub(crate) use state::{FrameMemory, FramePlan, Inputs, Purpose, Resources};
pub(crate) use stopwatch::Stopwatch;

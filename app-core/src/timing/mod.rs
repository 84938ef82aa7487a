//! When frames begin, what time it is in them, and what they cost.
//!
//! Everything here is a function of the instants that it is given. Nothing reads the clock or
//! sleeps, so whole frame loops are tested on simulated time.

#![expect(dead_code, reason = "the pacer and the report are to read the rest")]

mod clock;
mod fixed_step;
mod history;
mod pacer;
mod record;
mod report;
mod settings;
mod timekeeper;

pub use clock::Tick;
pub use fixed_step::FixedStep;
pub use pacer::Wake;
pub use report::*;
pub use settings::{Mode, TimingSettings};
pub use timekeeper::Timekeeper;

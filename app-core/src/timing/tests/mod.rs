//! The whole frame loop, on simulated time.

mod clock;
mod export;
mod pacing;
mod report;
mod simulation;

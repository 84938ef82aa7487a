//! The whole frame loop, on simulated time.

mod clock;
mod compare;
mod diagnosis;
mod export;
mod hitches;
mod pacing;
mod report;
mod simulation;
mod spans;

//! The whole frame loop, on simulated time.

mod advice;
mod clock;
mod compare;
mod diagnosis;
mod displays;
mod export;
mod harmless;
mod hitches;
mod latency;
mod machine;
mod pacing;
mod report;
mod simulation;
mod spans;

//! The render thread, its modes and its recovery. Faults are provoked for real, and a watchdog fails a hang.

mod devices;
mod hand_off;
mod pipeline_cache;
mod recovery;
mod sameness;
mod threads;

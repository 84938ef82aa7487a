//! Framewright's light transport on the CPU, so that it is the same on every device.
//!
//! | Module | Job |
//! |---|---|
//! | `atmosphere` | The sky, and what the air leaves of sunlight |
//! | `bounce` | Probes and a reflection map around each camera, and the texture that holds them |
//! | `trace` | The scene's rigid meshes, as rays see them |
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

pub mod atmosphere;
mod bounce;
mod trace;

pub use bounce::{
    Budget, MAX_SUNS, Request, Solver, Sunlight, Viewer,
    atlas::{self, Atlas, Placement, Solution},
    surroundings::Surroundings,
};
pub use trace::world::{Edits, Placed, Source};

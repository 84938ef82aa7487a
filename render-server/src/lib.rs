//! Framewright's render side: the frame's stages, the render graph and GPU resources.
//!
//! Start reading at `stages`, which has one module for each stage of a frame.
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

mod answers;
mod assets;
mod feature;
mod features;
pub mod gpu;
pub mod graph;
mod host;
mod lighting;
mod mirror;
mod outlet;
mod phase;
mod recovery;
mod scratch;
mod server;
mod session;
mod settings;
mod stages;
mod stopwatch;
pub mod swapchain;
pub mod thread;
mod view;
mod workers;

pub use feature::{Batch, DrawFunction, Feature, FeatureKind, FeatureSetup, Prepare, Queue, Sorted};
pub use features::Culling;
pub use host::{HostDevice, HostTexture};
pub use mirror::SceneMirror;
pub use outlet::Outlet;
pub use phase::{Phase, PhaseItem, SortKey};
pub use server::{POLL_INTERVAL, Server, Started};
pub use settings::Settings;
pub use view::{View, ViewKind};

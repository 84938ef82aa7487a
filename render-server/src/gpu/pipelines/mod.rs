//! Shaders, and the pipelines that are compiled from them.

pub(super) mod cache;
mod compiler;
pub(super) mod deferred;
pub(super) mod description;
pub(super) mod draw_inputs;
mod families;
pub(super) mod immediates;
pub(super) mod pipeline;
mod pool;
pub(super) mod shader;
mod stored;

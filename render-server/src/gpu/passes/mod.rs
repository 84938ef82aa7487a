//! Recording a frame's commands.

pub(super) mod attachments;
pub(super) mod blit;
mod bundle;
mod debug_groups;
mod fallback_immediates;
pub(super) mod quads;
pub(super) mod recorder;
pub(super) mod screen_pass;
pub(super) mod tracked_pass;
mod triangles;

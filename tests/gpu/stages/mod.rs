//! What a frame costs, in counts that no clock affects.

#[cfg(unix)]
mod allocations;
mod costs;
mod triangles;

//! What a frame costs, in counts that no clock affects.

mod allocations;
mod costs;
mod triangles;

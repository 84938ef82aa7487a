//! The frames on the GPU, and what they report of themselves.

pub(super) mod in_flight;
pub(super) mod measurements;
pub(super) mod timestamps;

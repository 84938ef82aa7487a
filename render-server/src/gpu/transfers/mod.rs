//! Mapped memory, on the way to the GPU and on the way back.

pub(super) mod download;
pub(super) mod staging;

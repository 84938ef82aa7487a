//! What a draw needs to have been given.
//!
//! wgpu answers a missing binding by dropping the whole frame, and only if no earlier draw left one
//! that happens to fit. Checking here costs one draw function its draws, and names its pipeline.

use std::{fmt, ops::BitOr};

use super::description::PipelineDesc;

/// A set of the things that are set on a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::gpu) struct DrawInputs(u64);

const FIRST_GROUP: u32 = 8;
const FIRST_VERTEX_BUFFER: u32 = 32;

impl DrawInputs {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);
    pub const PIPELINE: Self = Self(1);
    pub const IMMEDIATES: Self = Self(2);
    pub const INDEX_BUFFER: Self = Self(4);

    #[inline]
    pub fn bind_group(index: u32) -> Self {
        Self(if index < FIRST_VERTEX_BUFFER - FIRST_GROUP { 1 << (FIRST_GROUP + index) } else { 0 })
    }

    #[inline]
    pub fn vertex_buffer(slot: u32) -> Self {
        Self(if slot < u64::BITS - FIRST_VERTEX_BUFFER { 1 << (FIRST_VERTEX_BUFFER + slot) } else { 0 })
    }

    /// What every draw with this pipeline needs.
    pub fn of(desc: &PipelineDesc) -> Self {
        (0..desc.bind_groups.len() as u32)
            .map(Self::bind_group)
            .chain((0..desc.vertex_buffers.len() as u32).map(Self::vertex_buffer))
            .chain(desc.immediates.map(|_| Self::IMMEDIATES))
            .fold(Self::PIPELINE, Self::bitor)
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for DrawInputs {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Names the first of them.
impl fmt::Display for DrawInputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.trailing_zeros() {
            0 => f.write_str("a pipeline"),
            1 => f.write_str("immediates"),
            2..FIRST_GROUP => f.write_str("an index buffer"),
            bit @ FIRST_GROUP..FIRST_VERTEX_BUFFER => write!(f, "bind group {}", bit - FIRST_GROUP),
            bit => write!(f, "vertex buffer {}", bit - FIRST_VERTEX_BUFFER),
        }
    }
}

//! Decides when the next frame begins.

use std::time::Instant;

/// When `begin_frame` may return. The answer can change with each piece of feedback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    /// At once.
    Now,
    /// At this instant, which is still to come.
    At(Instant),
}

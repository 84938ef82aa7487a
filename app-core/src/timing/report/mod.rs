//! What a run's frames cost, and what limited them.

use std::fmt;

/// A summary of the frames so far.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) frames: u64,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} frames", self.frames)
    }
}

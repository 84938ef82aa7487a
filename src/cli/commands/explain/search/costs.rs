//! What the search is given, and what it finds of each suspect.

use super::{estimate::Estimate, timer::SuspectKind};

/// What costs less than this share of the frame is not worth a name, and no interval need be narrower.
pub const RESOLUTION: f64 = 0.02;

/// Beside a culprit, what costs less than this share of it is not worth a name either.
pub const MINOR: f64 = 0.25;

/// The suspects. Each is known by its place in its family.
#[derive(Clone, Debug, Default)]
pub struct SuspectCounts {
    pub settings: usize,
    pub materials: usize,
    pub objects: usize,
    /// The triangles that each draws, most first. They only steer the search.
    pub meshes: Vec<u64>,
}

/// What leaving out some suspects of one family saves.
#[derive(Clone, Debug)]
pub struct Cost {
    pub family: SuspectKind,
    pub suspects: Vec<usize>,
    /// `None` if the budget ran out first.
    pub estimate: Option<Estimate>,
}

/// The suspects of a family that were not singled out.
#[derive(Clone, Debug)]
pub struct Rest {
    pub together: Cost,
    /// About the most that one of them could cost, in milliseconds. `None` if some were in no group that was timed.
    pub each_at_most: Option<f64>,
}

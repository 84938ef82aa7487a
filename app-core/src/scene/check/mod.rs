//! What makes each description valid, apart from the handles in it.

mod flat;
mod geometry;
mod numbers;
mod surfaces;
mod viewing;

pub(crate) use self::{flat::*, geometry::*, numbers::*, surfaces::*, viewing::*};

//! Handing over quads in bulk.
//!
//! A list crosses to the render side by reference. It comes free a few frames after it is replaced, and is then filled again.

use std::sync::Arc;

use framewright_protocol::{Billboards, BillboardsHandle, Quad};

use super::{Scene, SceneError};

/// More than the snapshots and the render side hold. A recording can hold many, and then new lists are made.
const MAX_SPARES: usize = 6;

/// By slot, the lists that a set has had.
#[derive(Default)]
pub(super) struct SpareQuads(Vec<Vec<Arc<Vec<Quad>>>>);

impl SpareQuads {
    pub fn take(&mut self, slot: usize) -> Vec<Arc<Vec<Quad>>> {
        self.0.get_mut(slot).map(std::mem::take).unwrap_or_default()
    }
}

impl Scene {
    /// Adds a set of quads that face the camera.
    pub fn add_billboards(&mut self, billboards: Billboards) -> Result<BillboardsHandle, SceneError> {
        self.add(billboards)
    }

    /// Replaces all of a set's quads. Called on every frame, it soon allocates nothing.
    pub fn set_quads(
        &mut self,
        billboards: BillboardsHandle,
        quads: impl IntoIterator<Item = Quad>,
    ) -> Result<(), SceneError> {
        let (slot, mut set) = (self.billboards.slot(billboards)?, self.billboards.get(billboards)?.clone());
        let mut spares = self.spare_quads.take(slot);
        let free = spares.iter().position(|list| Arc::strong_count(list) == 1);
        let mut list = free.map(|index| spares.remove(index)).unwrap_or_default();
        let refilled = Arc::make_mut(&mut list);
        refilled.clear();
        refilled.extend(quads);
        spares.drain(..spares.len().saturating_sub(MAX_SPARES - 1));
        spares.push(std::mem::replace(&mut set.quads, list));
        self.set(billboards, set)?;
        self.spare_quads.0.resize_with(self.spare_quads.0.len().max(slot + 1), Vec::new);
        self.spare_quads.0[slot] = spares;
        Ok(())
    }
}

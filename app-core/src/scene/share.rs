//! What models need of a scene: each keeps its assets in a scene of its own, and shares them from there.

use std::sync::Arc;

use framewright_protocol::{Handle, MeshHandle, SceneId};

use super::{Scene, SceneError, SceneObject, check, object::Object};

impl Scene {
    pub(crate) fn id(&self) -> SceneId {
        self.id
    }

    /// Adds a mesh of `owner` without copying it or checking its vertices again.
    pub(crate) fn share_mesh(&mut self, owner: &Self, mesh: MeshHandle) -> Result<MeshHandle, SceneError> {
        let (slot, base) = owner.tables.meshes.stored(mesh)?;
        let mesh = owner.mesh_tiles.whole(slot).map_or_else(|| Arc::clone(base), |edited| Arc::new(edited.clone()));
        check::mesh_size(&mesh, &self.limits)?;
        mesh.settle(self, self.tables.meshes.next_slot(), None);
        Ok(self.tables.meshes.insert(mesh))
    }

    /// Whether `value` is one that the scene would take.
    pub(crate) fn check<T: SceneObject>(&self, value: &T) -> Result<(), SceneError> {
        value.check(self, None)
    }

    /// Whether no more than `expected` objects use the one that `handle` names.
    pub(crate) fn check_uses<T: SceneObject>(&self, handle: Handle<T>, expected: u32) -> Result<(), SceneError> {
        let table = T::table(self);
        match table.uses(table.slot(handle)?).saturating_sub(expected) {
            0 => Ok(()),
            uses => Err(SceneError::InUse { kind: T::NOUN, uses }),
        }
    }
}

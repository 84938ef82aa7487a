//! What models need of a scene: each keeps its assets in a scene of its own, and shares them from there.

use std::sync::Arc;

use framewright_protocol::{Handle, Mesh, MeshHandle, SceneId, Texture};

use super::{Scene, SceneError, SceneObject, check, object::Object};

impl Scene {
    pub(crate) fn id(&self) -> SceneId {
        self.id
    }

    /// Adds a mesh of `owner`, or puts it in the place of another, without copying it or checking its vertices again.
    pub(crate) fn share_mesh(
        &mut self,
        owner: &Self,
        mesh: MeshHandle,
        replacing: Option<MeshHandle>,
    ) -> Result<MeshHandle, SceneError> {
        let (slot, base) = owner.tables.meshes.stored(mesh)?;
        let mesh = owner.mesh_tiles.whole(slot).map_or_else(|| Arc::clone(base), |edited| Arc::new(edited.clone()));
        check::mesh_size(&mesh, &self.limits)?;
        let Some(handle) = replacing else {
            mesh.settle(self, self.tables.meshes.next_slot(), None);
            return Ok(self.tables.meshes.insert(mesh));
        };
        self.replace_stored::<Mesh>(self.tables.meshes.slot(handle)?, mesh);
        Ok(handle)
    }

    /// Whether all of `owner`'s meshes and textures are within this scene's limits.
    pub(crate) fn check_sizes_of(&self, owner: &Self) -> Result<(), SceneError> {
        owner.iter::<Mesh>().try_for_each(|(_, mesh)| mesh.check_size(&self.limits))?;
        owner.iter::<Texture>().try_for_each(|(_, texture)| texture.check_size(&self.limits))
    }

    /// Whether `handle` names a live object.
    pub(crate) fn check_handle<T: SceneObject>(&self, handle: Handle<T>) -> Result<(), SceneError> {
        T::table(self).slot(handle).map(drop)
    }

    /// Whether `value` is one that the scene would take.
    pub(crate) fn check<T: SceneObject>(&self, value: &T) -> Result<(), SceneError> {
        value.check(self, None)
    }
}

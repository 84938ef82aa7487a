//! Meshes and textures on the GPU.

use framewright_protocol::SceneChanges;

use super::{
    meshes::{GpuMesh, MeshMemory},
    mirror::SceneMirror,
    store::Store,
    textures::GpuTexture,
};
use crate::gpu::{Gpu, Recorder};

/// The scene's meshes and textures, as far as they have been uploaded.
pub(crate) struct Assets {
    pub meshes: Store<GpuMesh>,
    pub textures: Store<GpuTexture>,
    /// Stands in wherever a binding has no texture.
    pub blank: GpuTexture,
    /// Bytes to upload in a frame that need not be complete.
    budget: u64,
    /// The kinds take turns to go first, so that a stream of one cannot starve the other.
    meshes_first: bool,
}

impl Assets {
    pub fn new(gpu: &Gpu, budget: u64) -> Self {
        Self {
            meshes: Store::new(MeshMemory::new(gpu)),
            textures: Store::new(()),
            blank: GpuTexture::blank(gpu),
            budget,
            meshes_first: true,
        }
    }

    /// Takes note of the changes, and uploads whatever is waiting: all of it, or about as much as the budget.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        changes: &SceneChanges,
        must_be_complete: bool,
    ) {
        self.meshes.note_changes(scene, &scene.meshes, changes, &changes.meshes);
        self.textures.note_changes(scene, &scene.textures, changes, &changes.textures);

        let budget = if must_be_complete { u64::MAX } else { self.budget.max(1) };
        let limit = recorder.counters.upload_bytes.saturating_add(budget);
        if self.meshes_first {
            self.meshes.upload(gpu, recorder, scene, limit);
        }
        self.textures.upload(gpu, recorder, scene, limit);
        self.meshes.upload(gpu, recorder, scene, limit);
        self.meshes_first = !self.meshes_first;
        recorder.counters.pending_uploads = (self.meshes.pending() + self.textures.pending()) as u32;
    }
}

//! Meshes and textures on the GPU.

mod meshes;
mod rig;
mod store;
mod textures;
mod vertices;

use framewright_protocol::SceneChanges;

pub(crate) use meshes::GpuMesh;
use store::Store;
pub(crate) use textures::{COLOR_TEXTURE_FORMAT, GpuTexture};
pub(crate) use vertices::{Attributes, attributes_of, vertex_layout};

use crate::{
    SceneMirror,
    gpu::{Gpu, Recorder},
};

/// The scene's meshes and textures, as far as they have been uploaded.
pub(crate) struct Assets {
    pub meshes: Store<GpuMesh>,
    pub textures: Store<GpuTexture>,
    /// Stands in wherever a binding has no texture.
    pub blank: GpuTexture,
    /// The kinds take turns to go first, so that a stream of one cannot starve the other.
    meshes_first: bool,
}

impl Assets {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            meshes: Store::new(meshes::MeshMemory::new(gpu)),
            textures: Store::new(()),
            blank: GpuTexture::blank(gpu),
            meshes_first: true,
        }
    }

    /// Takes note of the changes, and uploads about `budget` bytes of whatever is waiting.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        changes: &SceneChanges,
        budget: u64,
    ) {
        self.meshes.note_changes(scene, &scene.meshes, changes, &changes.meshes);
        self.textures.note_changes(scene, &scene.textures, changes, &changes.textures);

        let limit = recorder.counters.upload_bytes.saturating_add(budget.max(1));
        if self.meshes_first {
            self.meshes.upload(gpu, recorder, limit);
        }
        self.textures.upload(gpu, recorder, limit);
        self.meshes.upload(gpu, recorder, limit);
        self.meshes_first = !self.meshes_first;
        recorder.counters.pending_uploads = (self.meshes.pending() + self.textures.pending()) as u32;
    }
}

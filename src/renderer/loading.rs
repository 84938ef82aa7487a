//! Preparing ahead of use, and how far that has come.

use std::{
    num::NonZeroU32,
    sync::{Arc, Weak},
};

use framewright_app::scene::{Scene, sync};
use framewright_protocol::{Counters, EnvironmentMap, FrameSnapshot, MaterialHandle, MeshHandle, ModelParts};

use super::Renderer;
use crate::error::Error;

#[derive(Default)]
pub(super) struct Loading {
    warm_up: Vec<ModelParts>,
    /// The last frame that carried a warm-up or an asset.
    last_load: u64,
    environment_map: Weak<EnvironmentMap>,
    has_bounced_light: bool,
    /// The generation of each slot's material. A game that animates one does not keep loading.
    materials: Vec<Option<NonZeroU32>>,
    /// How many uploads and pipelines the last frame left pending, and how many have ended since none was.
    pending: u32,
    done: u32,
    /// The highest share of them that has been done.
    progress: f32,
}

impl Loading {
    pub fn write(&mut self, scene: &mut Scene, snapshot: &mut FrameSnapshot) {
        snapshot.warm_up.extend(self.warm_up.drain(..).chain(sync::take_new_models(scene)));
        let changes = &snapshot.changes;
        let map = changes.environment.map.as_ref().map(Arc::downgrade).unwrap_or_default();
        let mut is_load = !std::mem::replace(&mut self.environment_map, map).ptr_eq(&self.environment_map);
        is_load |=
            !std::mem::replace(&mut self.has_bounced_light, changes.bounced_light.is_some()) && self.has_bounced_light;
        self.materials.resize(self.materials.len().max(changes.materials.end()), None);
        for (slot, row) in changes.materials.rows() {
            let generation = row.as_ref().map(|entry| entry.generation);
            is_load |= std::mem::replace(&mut self.materials[slot], generation) != generation;
        }
        is_load |= changes.is_full || !snapshot.warm_up.is_empty() || !changes.shaders.is_empty();
        is_load |= !changes.meshes.is_empty() || !changes.mesh_tiles.is_empty();
        if is_load || !changes.textures.is_empty() || !changes.texture_tiles.is_empty() {
            self.last_load = snapshot.frame;
        }
    }

    pub fn put_back(&mut self, snapshot: &mut FrameSnapshot) {
        self.warm_up.append(&mut snapshot.warm_up);
    }

    pub fn rendered(&mut self, counters: &Counters) {
        let pending = counters.pending_pipelines + counters.pending_uploads;
        self.done += std::mem::replace(&mut self.pending, pending).saturating_sub(pending);
        (self.done, self.progress) = match pending {
            0 => (0, 0.0),
            _ => (self.done, self.progress.max(self.done as f32 / (self.done + pending) as f32)),
        };
    }
}

impl Renderer {
    /// Starts compiling the pipelines that are specialised for `mesh` with `material`, with the next frame submitted.
    ///
    /// A window draws with slower, general ones until then. [`Scene::add_model`] does this for all of a model.
    pub fn warm_up(&mut self, scene: &Scene, mesh: MeshHandle, material: MaterialHandle) -> Result<(), Error> {
        scene.get(mesh)?;
        scene.get(material)?;
        self.loading.warm_up.push(ModelParts { pairs: [(mesh, material)].into(), lights: Vec::new() });
        Ok(())
    }

    /// Whether every mesh, texture, material, model and environment map submitted so far has been uploaded and compiled,
    /// and bounced light, if it is on, has begun to show.
    /// Whatever is then made of them shows in the frame that it is submitted in. It only changes as frames are submitted.
    pub fn is_ready(&self) -> bool {
        let Loading { warm_up, last_load, pending, .. } = &self.loading;
        warm_up.is_empty() && *pending == 0 && self.latest.is_some_and(|(frame, _)| frame >= *last_load)
    }

    /// How far loading has come, for a progress bar: the share of uploads and pipelines that are done.
    ///
    /// It starts at 0 when something is added, never falls, and is 1 when the renderer [is ready](Self::is_ready).
    pub fn progress(&self) -> f32 {
        if self.is_ready() { 1.0 } else { self.loading.progress }
    }
}

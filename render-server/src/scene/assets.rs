//! Meshes, textures and the panorama on the GPU, and each frame's share of the uploads.

use std::{num::NonZeroU32, sync::Arc};

use framewright_protocol::{Address, ObjectKind, Patch, Row, SceneChanges, SceneId, Tile};

use super::{
    mesh_memory::MeshMemory,
    meshes::GpuMesh,
    mirror::{SceneMirror, changed_slots},
    panorama::GpuPanorama,
    stream::{
        batch::{Load, UploadBatch},
        loader::{Garbage, Loader},
        mipmaps::StaleMipmaps,
        store::{Store, UploadRequest},
    },
    textures::{GpuTexture, TextureMemory, TexturePlan, TextureUses},
    version::Version,
};
use crate::gpu::{CHUNK_BYTES, Gpu, GrowingBuffer, Recorder};

/// The most that the render thread packs itself in a frame, so that small things show in the frame that brings them.
const SMALL: Load = Load { bytes: 2 << 20, commands: 1024 };
/// The most commands that a frame spends on uploads.
const MAX_COMMANDS: u64 = 4096;
/// In the backlog, a replacement is charged for this fraction of its size.
const URGENCY: u64 = 8;
/// What found no room on the device is tried again after this many frames.
pub(crate) const RETRY_FRAMES: u64 = 30;

/// How much of what waits a frame uploads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// What is small, and what the loader has ready, within the budget.
    Steady,
    /// The panorama and a whole budget, without the loader. The first frame on a device is long anyway.
    First,
    /// Everything.
    Complete,
}

/// The scene's assets, as far as they have been uploaded.
pub(crate) struct Assets {
    /// First, so that its thread has ended before the rest is dropped.
    loader: Loader,
    pub meshes: Store<GpuMesh>,
    pub textures: Store<GpuTexture>,
    /// It has one slot, which is empty for the built-in environment.
    pub panorama: Store<GpuPanorama>,
    pub morphs: GrowingBuffer,
    /// Stands in wherever a binding has no texture.
    pub blank: GpuTexture,
    uses: TextureUses,
    /// The slots of the textures that a frame must look at.
    concerned: Vec<usize>,
    budget: Load,
    /// This frame's uploads so far, and the part of them that the render thread packed.
    spent: Load,
    packed_here: Load,
    batch: UploadBatch,
    mipmaps: StaleMipmaps,
    requests: Vec<UploadRequest>,
    garbage: Garbage,
    frames: u64,
}

impl Assets {
    pub fn new(gpu: &Gpu, budget: u64) -> Self {
        let budget = Load { bytes: budget, commands: MAX_COMMANDS };
        let (morphs, memory) =
            (GrowingBuffer::new(gpu, "morph targets", wgpu::BufferUsages::STORAGE), TextureMemory::new(gpu));
        Self {
            loader: Loader::new(budget),
            meshes: Store::new(Arc::new(MeshMemory::new(gpu, morphs.max_bytes()))),
            blank: GpuTexture::blank(gpu),
            panorama: Store::new(memory.clone()),
            textures: Store::new(memory),
            morphs,
            uses: TextureUses::default(),
            concerned: Vec::new(),
            budget,
            spent: Load::default(),
            packed_here: Load::default(),
            batch: UploadBatch::new(CHUNK_BYTES),
            mipmaps: StaleMipmaps::default(),
            requests: Vec::new(),
            garbage: Garbage::new(),
            frames: 0,
        }
    }

    /// Takes note of the changes, and records this frame's uploads. Unless those are complete, what has been
    /// removed stays until [`Self::end_frame`], since an old look may need it.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        changes: &SceneChanges,
        pace: Pace,
    ) {
        self.note_changes(gpu, scene, changes, pace != Pace::Complete && !changes.is_full);
        // Nothing tells when memory comes free: the GPU lets go of ours later than we do, and others share it.
        self.frames += 1;
        if pace == Pace::Complete || self.frames.is_multiple_of(RETRY_FRAMES) {
            self.meshes.retry();
            self.textures.retry();
            self.panorama.retry();
        }
        if pace == Pace::First {
            self.panorama.request(|_| Some("environment".into()), &mut self.requests);
            self.dispatch(gpu, recorder, Load::ANY);
        }
        self.upload(gpu, recorder, scene, pace);
    }

    /// Lands these meshes and textures now, if they are late.
    pub fn hurry(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        [meshes, textures]: [Vec<usize>; 2],
    ) {
        meshes.into_iter().for_each(|slot| self.meshes.hurry(slot));
        textures.into_iter().for_each(|slot| self.textures.hurry(slot));
        self.request(scene);
        self.dispatch(gpu, recorder, Load::default());
        self.mipmaps.update(gpu, recorder);
    }

    /// Records as many uploads as a frame has room for at this pace.
    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &SceneMirror, pace: Pace) {
        (self.spent, self.packed_here) = Default::default();
        let small = Load { bytes: SMALL.bytes.min(self.budget.bytes / 4), ..SMALL };
        let (here, budget) = match pace {
            Pace::Steady => (small, self.budget),
            Pace::First => (Load { commands: u64::MAX, ..self.budget }, self.budget),
            Pace::Complete => (Load::ANY, Load::ANY),
        };
        // However small the budget, each frame makes some progress.
        let mut is_owed_one = pace == Pace::Steady;
        loop {
            // An upload that lands can leave its slot, or those that found no room, wanting another.
            while self.request(scene) {
                let left = budget.bytes.saturating_sub(self.spent.bytes);
                let bytes = here.bytes.min(self.packed_here.bytes.saturating_add(left));
                self.dispatch(gpu, recorder, Load { bytes, ..here });
            }
            let (waits, spent) = (pace == Pace::Complete && self.pending() > 0, self.spent);
            let fits = |load| {
                let is_due = waits || gpu.scheduler.get().is_none_or(|scheduler| scheduler.lands_batch());
                is_due && (std::mem::take(&mut is_owed_one) || (spent + load).is_within(budget))
            };
            let Some(mut batch) = self.loader.take(waits, fits) else { break };
            self.garbage.push(Box::new(batch.staging_buffers()));
            self.deliver(gpu, recorder, &mut batch);
        }
        self.mipmaps.update(gpu, recorder);
    }

    /// Frees what the `changes` that features will see remove.
    pub fn end_frame(&mut self, recorder: &mut Recorder, changes: &SceneChanges) {
        removed_slots(&changes.meshes).for_each(|slot| self.meshes.want(slot, None, &mut self.garbage));
        removed_slots(&changes.textures).for_each(|slot| self.textures.want(slot, None, &mut self.garbage));
        self.loader.free(recorder, &mut self.garbage);
        recorder.counters.pending_uploads = self.pending() as u32;
    }

    /// How many uploads are under way.
    pub fn pending(&self) -> usize {
        self.meshes.pending() + self.textures.pending() + self.panorama.pending()
    }

    fn note_changes(&mut self, gpu: &Gpu, scene: &SceneMirror, changes: &SceneChanges, keeps_removed: bool) {
        let Self { meshes, textures, panorama, uses, concerned, garbage, .. } = self;
        meshes.begin_frame();
        for slot in changed_slots(changes, &changes.meshes, meshes.slots()).chain(edited_slots(&changes.mesh_tiles)) {
            let (row, version) = (scene.row(&scene.meshes, slot), |base| Version::new(base, &scene.mesh_tiles, slot));
            if row.is_some() || !keeps_removed {
                meshes.want(slot, row.map(|(address, base)| (address, version(base))), garbage);
            }
        }
        textures.begin_frame();
        uses.follow(scene, changes, concerned);
        let changed = changed_slots(changes, &changes.textures, textures.slots());
        for slot in changed.chain(edited_slots(&changes.texture_tiles)).chain(concerned.drain(..)) {
            let plan = |texture: &_, is_edited| TexturePlan::new(texture, is_edited, uses.of(slot), gpu.caps.features);
            let version = |base| Version::new(base, &scene.texture_tiles, slot).planned(plan);
            let row = scene.row(&scene.textures, slot);
            if row.is_some() || !keeps_removed {
                textures.want(slot, row.map(|(address, base)| (address, version(base))), garbage);
            }
        }
        panorama.begin_frame();
        let only = Address { slot: 0, generation: NonZeroU32::MIN, scene: SceneId::default() };
        panorama.want(0, scene.environment.map.clone().map(|base| (only, Version::unedited(base))), garbage);
    }

    /// Returns whether anything needs a new upload.
    fn request(&mut self, scene: &SceneMirror) -> bool {
        self.meshes.request(|slot| scene.label(ObjectKind::Mesh, slot), &mut self.requests);
        self.textures.request(|slot| scene.label(ObjectKind::Texture, slot), &mut self.requests);
        self.panorama.request(|_| Some("environment".into()), &mut self.requests);
        !self.requests.is_empty()
    }

    /// Carries out the requests that keep `packed_here` within `limit`, and hands the loader the rest.
    fn dispatch(&mut self, gpu: &Gpu, recorder: &mut Recorder, limit: Load) {
        let charge = |request: &UploadRequest| request.load.bytes / if request.is_replacement { URGENCY } else { 1 };
        let (mut requests, mut batch) = (std::mem::take(&mut self.requests), std::mem::take(&mut self.batch));
        requests.sort_by_key(charge);
        let mut jobs = Vec::new();
        for mut request in requests.drain(..) {
            if !request.is_urgent && !(self.packed_here + request.load).is_within(limit) {
                jobs.push((charge(&request), request.job));
                continue;
            }
            self.packed_here = self.packed_here + request.load;
            while !request.job.pack(&mut batch, None) {
                self.deliver(gpu, recorder, &mut batch);
            }
            batch.finished.push(request.job);
        }
        self.deliver(gpu, recorder, &mut batch);
        (self.requests, self.batch) = (requests, batch);
        if !jobs.is_empty() {
            self.loader.add(gpu, jobs);
        }
    }

    /// Records a batch's copies, and makes resident what they complete.
    fn deliver(&mut self, gpu: &Gpu, recorder: &mut Recorder, batch: &mut UploadBatch) {
        self.spent = self.spent + batch.load;
        batch.record(gpu, recorder, &mut self.morphs, &mut self.mipmaps);
        let Self { meshes, textures, panorama, garbage, .. } = self;
        for job in batch.finished.drain(..) {
            let landed = (meshes.land(gpu, job, garbage))
                .or_else(|job| textures.land(gpu, job, garbage))
                .or_else(|job| panorama.land(gpu, job, garbage));
            debug_assert!(landed.is_ok(), "every upload comes from one of the stores");
        }
    }
}

fn removed_slots<T>(patch: &Patch<Row<T>>) -> impl Iterator<Item = usize> {
    patch.rows().filter_map(|(slot, row)| row.is_none().then_some(slot))
}

fn edited_slots<T>(tiles: &[Tile<T>]) -> impl Iterator<Item = usize> {
    tiles.chunk_by(|a, b| a.slot == b.slot).map(|of_one| of_one[0].slot as usize)
}

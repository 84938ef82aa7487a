//! Which assets are resident, and the queue of those that wait for the upload budget.
//!
//! An asset is uploaded beside the version that it replaces, over as many frames as it takes, and
//! the two change places once it is whole.

use std::{collections::VecDeque, sync::Arc};

use framewright_protocol::{Address, GpuError, ObjectKind, Patch, Row, SceneChanges};

use super::mirror::{SceneMirror, changed_slots, grown_to};
use crate::gpu::{Gpu, Recorder};

/// The GPU's version of a mesh or a texture.
pub(crate) trait Asset: Sized {
    /// What the scene holds.
    type Source;
    /// What assets of this kind share.
    type Memory;
    const KIND: ObjectKind;

    /// `None` if there is nothing to draw.
    fn allocate(
        gpu: &Gpu,
        recorder: &mut Recorder,
        memory: &mut Self::Memory,
        source: &Self::Source,
        label: Option<&str>,
    ) -> Result<Option<Self>, NoRoom>;

    /// Uploads the next piece: as much as fits in `bytes`, but at least one row or vertex.
    /// `progress` starts at zero. Returns whether that was the last piece.
    fn upload_piece(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        memory: &mut Self::Memory,
        source: &Self::Source,
        progress: &mut usize,
        bytes: usize,
    ) -> bool;

    fn free(self, memory: &mut Self::Memory);
}

/// An asset does not fit beside the others. It holds what to report, unless that has been done.
pub(crate) struct NoRoom(pub Option<GpuError>);

/// Keeps the scratch memory of one piece small.
const MAX_PIECE_BYTES: u64 = 4 << 20;

struct Slot<A: Asset> {
    /// The newest version in the scene.
    wanted: Option<(Address, Arc<A::Source>)>,
    resident: Option<A>,
    is_queued: bool,
}

impl<A: Asset> Default for Slot<A> {
    fn default() -> Self {
        Self { wanted: None, resident: None, is_queued: false }
    }
}

struct Upload<A: Asset> {
    slot: usize,
    source: Arc<A::Source>,
    asset: A,
    progress: usize,
}

pub(crate) struct Store<A: Asset> {
    pub memory: A::Memory,
    slots: Vec<Slot<A>>,
    queue: VecDeque<usize>,
    /// It is finished even if a newer version comes, or a stream of versions might never show one.
    current: Option<Upload<A>>,
    changed: Vec<usize>,
    /// The slots that found no room. They try again when an asset is freed.
    refused: Vec<usize>,
}

impl<A: Asset> Store<A> {
    pub fn new(memory: A::Memory) -> Self {
        Self {
            memory,
            slots: Vec::new(),
            queue: VecDeque::new(),
            current: None,
            changed: Vec::new(),
            refused: Vec::new(),
        }
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<&A> {
        self.slots.get(slot)?.resident.as_ref()
    }

    /// The slots whose resident asset came, went or was replaced in this frame.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    pub fn pending(&self) -> usize {
        self.queue.len() + usize::from(self.current.is_some())
    }

    pub fn note_changes(
        &mut self,
        scene: &SceneMirror,
        table: &[Row<Arc<A::Source>>],
        changes: &SceneChanges,
        patch: &Patch<Row<Arc<A::Source>>>,
    ) {
        self.changed.clear();
        for index in changed_slots(changes, patch, self.slots.len()) {
            let new = scene.row(table, index);
            let slot = grown_to(&mut self.slots, index);
            let (is_same_object, is_same_version) = match (&slot.wanted, new) {
                (Some((old_address, old)), Some((address, new))) if *old_address == address => {
                    (true, Arc::ptr_eq(old, new))
                }
                _ => (false, false),
            };
            if is_same_version {
                continue;
            }
            slot.wanted = new.map(|(address, source)| (address, Arc::clone(source)));
            if new.is_some() {
                self.enqueue(index);
            }
            if !is_same_object {
                self.settle(index, None);
                if let Some(upload) = self.current.take_if(|upload| upload.slot == index) {
                    upload.asset.free(&mut self.memory);
                }
            }
        }
    }

    /// Uploads until nothing waits, or the frame's count of uploaded bytes reaches `limit`.
    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &SceneMirror, limit: u64) {
        while let room @ 1.. = limit.saturating_sub(recorder.counters.upload_bytes) {
            let Some(mut upload) = self.current.take().or_else(|| self.start_next(gpu, recorder, scene)) else {
                return;
            };
            let bytes = room.min(MAX_PIECE_BYTES) as usize;
            if upload.asset.upload_piece(gpu, recorder, &mut self.memory, &upload.source, &mut upload.progress, bytes) {
                self.settle(upload.slot, Some(upload.asset));
            } else {
                self.current = Some(upload);
            }
        }
    }

    fn start_next(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &SceneMirror) -> Option<Upload<A>> {
        loop {
            let slot = self.queue.pop_front()?;
            self.slots[slot].is_queued = false;
            let Some((_, source)) = self.slots[slot].wanted.clone() else { continue };
            let label = scene.label(A::KIND, slot);
            let mut allocation = A::allocate(gpu, recorder, &mut self.memory, &source, label.as_deref());
            if allocation.is_err() && self.slots[slot].resident.is_some() {
                // There may be room for one version, if not for two.
                self.settle(slot, None);
                allocation = A::allocate(gpu, recorder, &mut self.memory, &source, label.as_deref());
            }
            match allocation {
                Ok(Some(asset)) => return Some(Upload { slot, source, asset, progress: 0 }),
                Ok(None) => self.settle(slot, None),
                Err(NoRoom(error)) => {
                    error.into_iter().for_each(|error| gpu.reports.gpu_error(error));
                    self.refused.retain(|&known| known != slot);
                    self.refused.push(slot);
                }
            }
        }
    }

    fn enqueue(&mut self, slot: usize) {
        if !std::mem::replace(&mut self.slots[slot].is_queued, true) {
            self.queue.push_back(slot);
        }
    }

    fn settle(&mut self, slot: usize, asset: Option<A>) {
        let old = std::mem::replace(&mut self.slots[slot].resident, asset);
        if old.is_some() || self.slots[slot].resident.is_some() {
            self.changed.push(slot);
        }
        if let Some(old) = old {
            old.free(&mut self.memory);
            while let Some(refused) = self.refused.pop() {
                self.enqueue(refused);
            }
        }
    }
}

//! Bringing one asset up to date, a piece at a time and on any thread.
//!
//! A change that one frame can carry is written over the resident asset. Anything larger is built
//! beside it, so no frame shows half of either.

use std::{any::Any, sync::Arc};

use framewright_protocol::Area;
use parking_lot::Mutex;

use super::batch::{Load, UploadBatch};
use crate::{
    gpu::{Gpu, OutOfMemory},
    scene::version::Version,
};

/// Smaller assets come in thousands, and their names would crowd a report.
const MIN_NAMED_BYTES: u64 = 256 << 10;

/// The GPU's version of a mesh, a texture or a panorama. Clones share its memory.
pub(crate) trait Asset: Clone + wgpu::WasmNotSend + 'static {
    /// What the scene holds.
    type Source: Send + Sync;
    /// What else decides what the GPU holds.
    type Plan: Copy + PartialEq + Send;
    /// What assets of this kind are allocated from.
    type Memory: Clone + wgpu::WasmNotSend;

    /// Whether it is never left for a later frame.
    fn is_urgent(_: &Self::Source) -> bool {
        false
    }

    /// The cost of uploading some areas, or all of it.
    fn load(version: &VersionOf<Self>, areas: Option<&[Area]>) -> Load;

    /// Where `new` differs from `old`. `None` if it is no edit of it, or if that takes reading both and `may_read` is not set.
    fn changes(_new: &VersionOf<Self>, _old: &VersionOf<Self>, _may_read: bool) -> Option<Vec<Area>> {
        None
    }

    /// The asset that an edit which leads to `version` is written to, if that can be this one's memory.
    fn edit_in_place(&self, _version: &VersionOf<Self>, _batch: &mut UploadBatch) -> Option<Self> {
        Some(self.clone())
    }

    /// An asset with nothing in it yet, and the area to fill. `None` if there is nothing to draw.
    fn allocate(memory: &Self::Memory, version: &VersionOf<Self>, label: Option<&str>) -> Allocation<(Self, Area)>;

    /// Has the GPU copy the contents of `old`. Returns whether it can.
    fn inherit(&self, _old: &Self, _batch: &mut UploadBatch) -> bool {
        false
    }

    /// Takes from the start of `area` as much as the batch has room for, and packs it. Returns whether that was all.
    fn pack(&self, version: &VersionOf<Self>, area: &mut Area, batch: &mut UploadBatch) -> bool;

    /// Works out what follows from the contents of these areas, such as bounds.
    fn update_derived(&mut self, _version: &VersionOf<Self>, _areas: &[Area]) {}

    /// On the render thread, once its copies are recorded. Returns whether whatever
    /// was made from `old` must be made again.
    fn finish(&mut self, _: &Gpu, _: &Self::Source, _old: Option<&Self>) -> bool {
        true
    }

    /// Gives its place to others at once, and returns what takes long to free.
    fn retire(self) -> impl wgpu::WasmNotSend + 'static {
        self
    }
}

pub(crate) type VersionOf<A> = Version<<A as Asset>::Source, <A as Asset>::Plan>;
pub(crate) type Allocation<T> = Result<Option<T>, NoRoom>;

/// Why an asset does not fit beside the others.
pub(crate) enum NoRoom {
    Limit(&'static str),
    Memory(OutOfMemory),
}

/// An asset, and what it holds.
pub(super) type ResidentAsset<A> = (A, VersionOf<A>);

/// Shared by an upload and the slot that waits for it.
pub(super) type Ticket = Arc<Mutex<UploadState>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum UploadState {
    Waiting,
    Begun,
    /// Before it began, so it can simply be dropped.
    Withdrawn,
    /// Its memory must stay its own until the copies that are on their way have been recorded.
    Abandoned,
}

pub(super) struct Upload<A: Asset> {
    pub slot: usize,
    pub ticket: Ticket,
    pub version: VersionOf<A>,
    pub old: Option<ResidentAsset<A>>,
    pub memory: A::Memory,
    pub label: Option<Arc<str>>,
    /// The store's count of assets freed, when it asked.
    pub freed: u64,
    /// `None` until it has begun.
    pub work: Option<Allocation<UploadWork<A>>>,
}

pub(super) struct UploadWork<A> {
    pub asset: A,
    areas: Vec<Area>,
    unpacked: Vec<Area>,
    pub is_in_place: bool,
}

/// An upload of any kind of asset.
pub(crate) trait UploadJob: Any + wgpu::WasmNotSend {
    /// Packs until the batch is full, or past that for a change of up to `in_place` that goes over the
    /// resident asset. Returns whether it has finished.
    fn pack(&mut self, batch: &mut UploadBatch, in_place: Option<Load>) -> bool;

    fn is_withdrawn(&self) -> bool;
}

impl<A: Asset> Upload<A> {
    fn begin(&self, batch: &mut UploadBatch, in_place: Load) -> Allocation<UploadWork<A>> {
        let work =
            |asset, areas: Vec<_>, is_in_place| UploadWork { asset, unpacked: areas.clone(), areas, is_in_place };
        let edit = self.old.as_ref().and_then(|(old, held)| Some((old, A::changes(&self.version, held, true)?)));
        if let Some((old, areas)) = &edit
            && A::load(&self.version, Some(areas)).is_within(in_place)
            && let Some(asset) = old.edit_in_place(&self.version, batch)
        {
            return Ok(Some(work(asset, areas.clone(), true)));
        }
        Ok(A::allocate(&self.memory, &self.version, self.label.as_deref())?.map(|(asset, whole)| {
            let edit = edit.filter(|(old, areas)| *areas != [whole] && asset.inherit(old, batch));
            work(asset, edit.map_or_else(|| vec![whole], |(_, areas)| areas), false)
        }))
    }
}

impl<A: Asset> UploadJob for Upload<A> {
    fn pack(&mut self, batch: &mut UploadBatch, in_place: Option<Load>) -> bool {
        match &mut *self.ticket.lock() {
            UploadState::Withdrawn | UploadState::Abandoned => return true,
            progress => *progress = UploadState::Begun,
        }
        let _span = tracing::debug_span!("pack upload", slot = self.slot).entered();
        let is_large = A::load(&self.version, None).bytes >= MIN_NAMED_BYTES;
        batch.set_owner(self.label.clone().filter(|_| is_large));
        if self.work.is_none() {
            self.work = Some(self.begin(batch, in_place.unwrap_or(Load::ANY)));
        }
        let Some(Ok(Some(work))) = &mut self.work else { return true };
        while let Some(area) = work.unpacked.last_mut() {
            if batch.is_full() && !(work.is_in_place && in_place.is_some()) {
                return false;
            }
            if work.asset.pack(&self.version, area, batch) {
                work.unpacked.pop();
            }
        }
        work.asset.update_derived(&self.version, &work.areas);
        // What it takes beside the copies, such as its mipmaps.
        batch.load.commands += A::load(&self.version, Some(&[])).commands;
        true
    }

    fn is_withdrawn(&self) -> bool {
        *self.ticket.lock() == UploadState::Withdrawn
    }
}

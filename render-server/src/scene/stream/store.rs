//! Which assets of one kind are resident, and which are out of date.
//!
//! A slot has one upload at a time. Once that has begun it is finished even if a newer version
//! comes, or a stream of versions might never show one.

use std::{any::Any, collections::BTreeSet, sync::Arc};

use framewright_protocol::{Address, GpuError};

use super::{
    batch::Load,
    loader::Garbage,
    upload::{Asset, NoRoom, ResidentAsset, Ticket, Upload, UploadJob, UploadState, VersionOf},
};
use crate::{gpu::Gpu, scene::mirror::grown_to};

/// An upload that has not been given to anyone.
pub(crate) struct UploadRequest {
    /// At most.
    pub load: Load,
    /// What it replaces is on screen, and out of date.
    pub is_replacement: bool,
    /// It is to land in this frame, whatever the budget.
    pub is_urgent: bool,
    pub job: Box<dyn UploadJob>,
}

struct AssetSlot<A: Asset> {
    /// The newest version in the scene.
    wanted: Option<(Address, VersionOf<A>)>,
    resident: Option<ResidentAsset<A>>,
    upload: Option<Ticket>,
}

impl<A: Asset> Default for AssetSlot<A> {
    fn default() -> Self {
        Self { wanted: None, resident: None, upload: None }
    }
}

pub(crate) struct Store<A: Asset> {
    pub memory: A::Memory,
    slots: Vec<AssetSlot<A>>,
    /// The slots that may need an upload.
    stale: Vec<usize>,
    uploads: usize,
    changed: Vec<usize>,
    rewritten: Vec<usize>,
    /// The slots that found no room. They try again when an asset is freed, and now and then.
    refused: BTreeSet<usize>,
    freed: u64,
    /// The slots whose next upload is urgent.
    hurried: BTreeSet<usize>,
}

impl<A: Asset> Store<A> {
    pub(in crate::scene) fn new(memory: A::Memory) -> Self {
        let (stale, changed, rewritten, refused, hurried) = Default::default();
        Self { memory, slots: Vec::new(), stale, uploads: 0, changed, rewritten, refused, freed: 0, hurried }
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<&A> {
        Some(&self.slots.get(slot)?.resident.as_ref()?.0)
    }

    /// Whether the asset in a slot is still on its way, with no older version to show.
    pub fn is_late(&self, slot: usize) -> bool {
        self.slots.get(slot).is_some_and(|slot| slot.resident.is_none() && slot.upload.is_some())
    }

    /// Whether any version of the asset in a slot is on its way.
    pub fn is_behind(&self, slot: usize) -> bool {
        self.slots.get(slot).is_some_and(|slot| slot.upload.is_some())
    }

    /// Takes a [late](Self::is_late) asset back from the loader, so that the next upload lands it.
    pub(in crate::scene) fn hurry(&mut self, index: usize) {
        if let Some(ticket) =
            self.slots.get_mut(index).filter(|it| it.resident.is_none()).and_then(|it| it.upload.take())
        {
            let mut progress = ticket.lock();
            *progress = if *progress == UploadState::Waiting { UploadState::Withdrawn } else { UploadState::Abandoned };
            self.uploads -= 1;
            self.stale.push(index);
            self.hurried.insert(index);
        }
    }

    /// The slots whose resident asset came, went or was replaced in this frame.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    /// The slots in which nothing changed in this frame but the contents of the same memory.
    pub fn rewritten(&self) -> &[usize] {
        &self.rewritten
    }

    /// How many uploads are under way.
    pub fn pending(&self) -> usize {
        self.uploads
    }

    pub(in crate::scene) fn slots(&self) -> usize {
        self.slots.len()
    }

    pub(in crate::scene) fn begin_frame(&mut self) {
        self.changed.clear();
        self.rewritten.clear();
    }

    /// Asks again for those that found no room.
    pub(in crate::scene) fn retry(&mut self) {
        self.stale.extend(std::mem::take(&mut self.refused));
    }

    /// Takes note of what the scene now has in a slot.
    pub(in crate::scene) fn want(&mut self, index: usize, new: Option<(Address, VersionOf<A>)>, garbage: &mut Garbage) {
        let slot = grown_to(&mut self.slots, index);
        let (is_same_object, is_same_base) = match (&slot.wanted, &new) {
            (None, None) => return,
            (Some((was, old)), Some((is, new))) if was == is && old.is(new) => return,
            (Some((was, old)), Some((is, new))) if was == is => (true, Arc::ptr_eq(&old.base, &new.base)),
            _ => (false, false),
        };
        garbage.extend(std::mem::replace(&mut slot.wanted, new).map(|old| Box::new(old) as _));
        let is_cancelled = |ticket: &mut Ticket| {
            let mut progress = ticket.lock();
            *progress = match *progress {
                UploadState::Waiting if !is_same_base => UploadState::Withdrawn,
                UploadState::Begun if !is_same_object => UploadState::Abandoned,
                _ => return false,
            };
            true
        };
        self.uploads -= usize::from(slot.upload.take_if(is_cancelled).is_some());
        self.stale.push(index);
        if !is_same_object {
            self.evict(index, garbage);
        }
    }

    /// Adds an upload for each slot that is out of date and has none.
    pub(in crate::scene) fn request(
        &mut self,
        label: impl Fn(usize) -> Option<Arc<str>>,
        requests: &mut Vec<UploadRequest>,
    ) {
        for index in self.stale.drain(..) {
            let AssetSlot { wanted: Some((_, version)), resident, upload: upload @ None } = &mut self.slots[index]
            else {
                continue;
            };
            let changes = resident.as_ref().and_then(|(_, held)| A::changes(version, held, false));
            let job = Box::new(Upload::<A> {
                slot: index,
                ticket: Arc::clone(upload.insert(Arc::new(UploadState::Waiting.into()))),
                version: version.clone(),
                old: resident.clone(),
                memory: self.memory.clone(),
                label: label(index),
                freed: self.freed,
                work: None,
            });
            requests.push(UploadRequest {
                load: A::load(version, changes.as_deref()),
                is_replacement: resident.is_some(),
                is_urgent: self.hurried.remove(&index) || A::is_urgent(&version.base),
                job,
            });
            self.uploads += 1;
        }
    }

    /// Takes in an upload whose copies have all been recorded, or hands it back if it is of another kind.
    pub(in crate::scene) fn land(
        &mut self,
        gpu: &Gpu,
        job: Box<dyn Any>,
        garbage: &mut Garbage,
    ) -> Result<(), Box<dyn Any>> {
        let Upload { slot: index, ticket, version, old, label, freed, work, .. } = *job.downcast::<Upload<A>>()?;
        garbage.extend(old.map(Self::garbage));
        let slot = &mut self.slots[index];
        if slot.upload.take_if(|known| Arc::ptr_eq(known, &ticket)).is_none() {
            if let Some(Ok(Some(work))) = work {
                self.free((work.asset, version), garbage);
            }
            return Ok(());
        }
        self.uploads -= 1;
        self.stale.extend(slot.wanted.as_ref().is_some_and(|(_, wanted)| !wanted.is(&version)).then_some(index));
        match work.unwrap_or(Ok(None)) {
            Ok(Some(mut work)) => {
                let old = slot.resident.as_ref().map(|(old, _)| old);
                let is_new = work.asset.finish(gpu, &version.base, old);
                if is_new { &mut self.changed } else { &mut self.rewritten }.push(index);
                match slot.resident.replace((work.asset, version)) {
                    Some(old) if !work.is_in_place => self.free(old, garbage),
                    old => garbage.extend(old.map(Self::garbage)),
                }
            }
            Err(_) if freed != self.freed => self.stale.push(index),
            Ok(None) => self.evict(index, garbage),
            // There may be room for one version, if not for two.
            Err(_) if slot.resident.is_some() => {
                self.stale.push(index);
                self.evict(index, garbage);
            }
            Err(why) => {
                let handle = slot.wanted.as_ref().map(|(address, _)| format!("{:?}", address.handle::<A::Source>()));
                let name = handle.unwrap_or_default() + &label.map(|name| format!(" {name:?}")).unwrap_or_default();
                gpu.reports.gpu_error(match why {
                    NoRoom::Limit(why) => GpuError::Limit(why.to_owned()),
                    NoRoom::Memory(size) => {
                        GpuError::OutOfMemory(format!("{name}, of {size}, is left out until there is room"))
                    }
                });
                self.refused.insert(index);
            }
        }
        Ok(())
    }

    fn evict(&mut self, index: usize, garbage: &mut Garbage) {
        if let Some(old) = self.slots[index].resident.take() {
            self.free(old, garbage);
            self.changed.push(index);
        }
    }

    fn free(&mut self, old: ResidentAsset<A>, garbage: &mut Garbage) {
        garbage.push(Self::garbage(old));
        self.freed += 1;
        self.retry();
    }

    fn garbage((asset, version): ResidentAsset<A>) -> Box<dyn wgpu::WasmNotSend> {
        Box::new((asset.retire(), version))
    }
}

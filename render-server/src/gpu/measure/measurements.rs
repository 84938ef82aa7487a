//! What only the GPU can tell of a frame: how long its nodes took, and how much it found in sight.
//!
//! Both come back once the frame has finished. Nothing is drawn from them, so nothing waits for them.

use std::sync::Arc;

use framewright_protocol::{Counters, GpuTiming, PassTimes};
use framewright_shaders::GpuTotals;
use parking_lot::Mutex;

use super::timestamps::Timestamps;
use crate::gpu::{device::Gpu, transfers::download::Download};

/// A frame with more counts than this has no total.
const MAX_COUNTS: usize = 1024;
const COUNT_BYTES: usize = size_of::<GpuTotals>();

/// Holds the newest totals of a view, for whoever culls it.
#[derive(Clone, Default)]
pub(crate) struct Inbox(Arc<Mutex<Option<GpuTotals>>>);

impl Inbox {
    pub fn take(&self) -> Option<GpuTotals> {
        self.0.lock().take()
    }
}

/// A view that the GPU culled for.
pub(crate) struct CountedView {
    /// Only what a camera sees is a visible instance.
    pub is_camera: bool,
    pub eyes: u64,
    pub inbox: Option<Inbox>,
}

/// The measurements of one frame. Each frame in flight has its own, so none is read under the wrong number.
pub(in crate::gpu) struct Measurements {
    pub timestamps: Option<Timestamps>,
    /// They are resolved once the frame has finished, and not with it.
    resolves_late: bool,
    download: Download,
    views: Vec<CountedView>,
    /// What the GPU's counts of instances and triangles are added to.
    counted_on_cpu: (Option<u32>, Option<u64>),
    /// Some of the frame's commands never ran, so the buffer may still hold an earlier frame's figures.
    pub is_void: bool,
}

impl Measurements {
    pub fn new(gpu: &Gpu) -> Self {
        let download = Download::new(gpu, "measurements", (MAX_COUNTS * COUNT_BYTES) as u64);
        Self {
            timestamps: Timestamps::new(gpu),
            resolves_late: gpu.caps.quirks.resolves_late,
            download,
            views: Vec::new(),
            counted_on_cpu: (None, None),
            is_void: false,
        }
    }

    /// Records a copy of the totals at `offset`.
    pub fn add_count(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        offset: u64,
        view: CountedView,
    ) {
        if self.views.len() < MAX_COUNTS {
            let target = (self.views.len() * COUNT_BYTES) as u64;
            encoder.copy_buffer_to_buffer(source, offset, &self.download.buffer, target, COUNT_BYTES as u64);
        }
        self.views.push(view);
    }

    /// Records the last commands of the frame. If the GPU counts too, the CPU's counts are taken, to come
    /// back in the totals.
    pub fn finish(&mut self, encoder: &mut wgpu::CommandEncoder, counters: &mut Counters) {
        self.prompt_timestamps().into_iter().for_each(|timestamps| timestamps.resolve(encoder));
        counters.triangles.get_or_insert(0);
        self.counted_on_cpu = (
            counters.visible_instances.take_if(|_| self.views.iter().any(|view| view.is_camera)),
            counters.triangles.take_if(|_| !self.views.is_empty()),
        );
    }

    fn prompt_timestamps(&self) -> Option<&Timestamps> {
        self.timestamps.as_ref().filter(|_| !self.resolves_late)
    }

    /// One download is always asked for, since its answer shows that the frame's callbacks have been run.
    fn counts(&self) -> Option<&Download> {
        (!self.views.is_empty() || self.prompt_timestamps().is_none()).then_some(&self.download)
    }

    fn downloads(&self) -> impl Iterator<Item = &Download> {
        self.counts().into_iter().chain(self.prompt_timestamps().map(|timestamps| &timestamps.download))
    }

    pub fn after_submit(&self) {
        self.downloads().for_each(Download::request);
    }

    pub fn is_settled(&self) -> bool {
        self.downloads().all(Download::is_settled)
    }

    /// Reads the settled figures into `timing`, and makes ready for another frame. Returns whether the times are still to come.
    pub fn take(&mut self, gpu: &Gpu, timing: &mut GpuTiming) -> bool {
        let totals = self.counts().and_then(|counts| counts.read(|bytes| self.totals(bytes))?);
        self.views.clear();
        let passes = self.timestamps.as_mut().filter(|_| !self.resolves_late).map(|timestamps| timestamps.take(gpu));
        if !self.is_void {
            (timing.visible_instances, timing.triangles) = totals.unwrap_or_default();
            timing.passes = passes.unwrap_or_default();
        }
        let late = self.timestamps.as_ref().filter(|_| self.resolves_late);
        self.is_void &= late.is_some();
        late.inspect(|timestamps| {
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            timestamps.resolve(&mut encoder);
            gpu.queue.submit([encoder.finish()]);
            timestamps.download.request();
        })
        .is_some()
    }

    /// The times that were still to come, once they have.
    pub fn take_late(&mut self, gpu: &Gpu) -> Option<PassTimes> {
        let passes = self.timestamps.as_mut().filter(|timestamps| timestamps.download.is_settled())?.take(gpu);
        Some(if std::mem::take(&mut self.is_void) { PassTimes::default() } else { passes })
    }

    fn totals(&self, bytes: &[u8]) -> Option<(Option<u32>, Option<u64>)> {
        let counts = bytes.get(..self.views.len() * COUNT_BYTES)?.chunks_exact(COUNT_BYTES);
        let (mut instances, mut triangles) = self.counted_on_cpu;
        for (view, count) in self.views.iter().zip(counts.map(bytemuck::pod_read_unaligned::<GpuTotals>)) {
            let survivors = count.instances_plus_one.checked_sub(1)?;
            view.inbox.iter().for_each(|inbox| *inbox.0.lock() = Some(count));
            let drawn = u64::from(count.triangles_high) << 32 | u64::from(count.triangles_low);
            instances = instances.and_then(|sum| sum.checked_add(if view.is_camera { survivors } else { 0 }));
            triangles = triangles.and_then(|sum| sum.checked_add(drawn * view.eyes));
        }
        Some((instances, triangles))
    }
}

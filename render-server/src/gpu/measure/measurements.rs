//! What only the GPU can tell of a frame: how long its passes took, and how much it found in sight.
//!
//! Both come back in one buffer once the frame has finished. Nothing is drawn from them, so nothing waits for them.

use std::sync::Arc;

use framewright_protocol::{Counters, GpuTiming};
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
    /// The timestamps, then the counts.
    download: Download,
    views: Vec<CountedView>,
    /// What the GPU's counts of instances and triangles are added to.
    counted_on_cpu: (Option<u32>, Option<u64>),
    /// Some of the frame's commands never ran, so the buffer may still hold an earlier frame's figures.
    pub is_void: bool,
}

impl Measurements {
    pub fn new(gpu: &Gpu) -> Self {
        let download = Download::new(gpu, "measurements", offset_of_count(MAX_COUNTS) as u64);
        Self {
            timestamps: Timestamps::new(gpu),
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
            let target = offset_of_count(self.views.len()) as u64;
            encoder.copy_buffer_to_buffer(source, offset, &self.download.buffer, target, COUNT_BYTES as u64);
        }
        self.views.push(view);
    }

    /// Records the last commands of the frame. If the GPU counts too, the CPU's counts are taken, to come
    /// back in the totals.
    pub fn finish(&mut self, encoder: &mut wgpu::CommandEncoder, counters: &mut Counters) {
        self.timestamps.iter().for_each(|timestamps| timestamps.resolve(encoder, &self.download.buffer));
        counters.triangles.get_or_insert(0);
        self.counted_on_cpu = (
            counters.visible_instances.take_if(|_| self.views.iter().any(|view| view.is_camera)),
            counters.triangles.take_if(|_| !self.views.is_empty()),
        );
    }

    pub fn after_submit(&self) {
        self.download.request();
    }

    pub fn is_settled(&self) -> bool {
        self.download.is_settled()
    }

    /// Reads the settled figures into `timing`, and makes ready for another frame.
    pub fn take(&mut self, gpu: &Gpu, timing: &mut GpuTiming) {
        self.download.read(|bytes| {
            if !self.is_void {
                timing.passes = self.timestamps.as_ref().map(|times| times.read(gpu, bytes)).unwrap_or_default();
                (timing.visible_instances, timing.triangles) = self.totals(bytes).unwrap_or_default();
            }
        });
        self.timestamps.iter_mut().for_each(Timestamps::clear);
        self.views.clear();
        self.is_void = false;
    }

    fn totals(&self, bytes: &[u8]) -> Option<(Option<u32>, Option<u64>)> {
        let counts = bytes.get(offset_of_count(0)..offset_of_count(self.views.len()))?.chunks_exact(COUNT_BYTES);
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

const fn offset_of_count(index: usize) -> usize {
    Timestamps::BYTES + index * COUNT_BYTES
}

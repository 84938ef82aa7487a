//! What only the GPU can tell of a frame: how long its passes took, and how many instances it found in sight.
//!
//! Both come back in one buffer once the frame has finished. Nothing is drawn from them, so nothing waits for them.

use framewright_protocol::GpuTiming;

use super::timestamps::Timestamps;
use crate::gpu::{device::Gpu, transfers::download::Download};

/// A frame with more counts than this has no total.
const MAX_COUNTS: usize = 256;
const COUNT_BYTES: usize = size_of::<u32>();

/// The measurements of one frame. Each frame in flight has its own, so none is read under the wrong number.
pub(in crate::gpu) struct Measurements {
    pub timestamps: Option<Timestamps>,
    /// The timestamps, then the counts.
    download: Download,
    counts: usize,
    /// What the GPU's counts are added to.
    counted_on_cpu: u32,
    /// Some of the frame's commands never ran, so the buffer may still hold an earlier frame's figures.
    pub is_void: bool,
}

impl Measurements {
    pub fn new(gpu: &Gpu) -> Self {
        let download = Download::new(gpu, "measurements", offset_of_count(MAX_COUNTS) as u64);
        Self { timestamps: Timestamps::new(gpu), download, counts: 0, counted_on_cpu: 0, is_void: false }
    }

    /// Records a copy of the word at `offset`: one more than a count of visible instances, or zero if no shader ran.
    pub fn add_count(&mut self, encoder: &mut wgpu::CommandEncoder, source: &wgpu::Buffer, offset: u64) {
        if self.counts < MAX_COUNTS {
            let target = offset_of_count(self.counts) as u64;
            encoder.copy_buffer_to_buffer(source, offset, &self.download.buffer, target, COUNT_BYTES as u64);
        }
        self.counts += 1;
    }

    /// Records the last commands of the frame. If the GPU counts too, the CPU's count of `visible` instances is
    /// taken, to come back in the total.
    pub fn finish(&mut self, encoder: &mut wgpu::CommandEncoder, visible: &mut Option<u32>) {
        self.timestamps.iter().for_each(|timestamps| timestamps.resolve(encoder, &self.download.buffer));
        self.counted_on_cpu = visible.take_if(|_| self.counts > 0).unwrap_or(0);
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
                timing.visible_instances = self.total(bytes);
            }
        });
        self.timestamps.iter_mut().for_each(Timestamps::clear);
        (self.counts, self.is_void) = (0, false);
    }

    fn total(&self, bytes: &[u8]) -> Option<u32> {
        let counts = bytes.get(offset_of_count(0)..offset_of_count(self.counts)).filter(|counts| !counts.is_empty())?;
        let mut counts = counts.chunks_exact(COUNT_BYTES).map(bytemuck::pod_read_unaligned::<u32>);
        counts.try_fold(self.counted_on_cpu, |total, count| total.checked_add(count.checked_sub(1)?))
    }
}

const fn offset_of_count(index: usize) -> usize {
    Timestamps::BYTES + index * COUNT_BYTES
}

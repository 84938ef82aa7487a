//! Times each pass on the GPU.

use std::{sync::Arc, time::Duration};

use arrayvec::ArrayVec;
use framewright_protocol::{MAX_TIMED_PASSES, PassTime};

use crate::gpu::device::Gpu;

const QUERIES: u32 = 2 * MAX_TIMED_PASSES as u32;
const LATER_PASSES: &str = "(later passes)";

/// The timestamps of one frame.
pub(in crate::gpu) struct Timestamps {
    pub queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    /// Kept between frames, since most repeat the passes of the last.
    names: Vec<Arc<str>>,
    passes: usize,
    has_overflowed: bool,
}

impl Timestamps {
    pub const BYTES: usize = (QUERIES * wgpu::QUERY_SIZE) as usize;

    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.caps.has_timestamps().then(|| {
            let (label, size) = ("timestamps", Self::BYTES as u64);
            let queries =
                wgpu::QuerySetDescriptor { label: Some(label), ty: wgpu::QueryType::Timestamp, count: QUERIES };
            Self {
                queries: gpu.device.create_query_set(&queries),
                resolved: gpu.buffer(label, size, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC),
                names: Vec::new(),
                passes: 0,
                has_overflowed: false,
            }
        })
    }

    /// The first of the two queries for the next pass. The last pair is written again by each pass that there is no other for.
    pub fn begin_pass(&mut self, mut name: &str) -> Option<u32> {
        if self.passes == MAX_TIMED_PASSES {
            (self.passes, self.has_overflowed, name) = (MAX_TIMED_PASSES - 1, true, LATER_PASSES);
        }
        match self.names.get_mut(self.passes) {
            Some(known) if **known == *name => {}
            Some(known) => *known = name.into(),
            None => self.names.push(name.into()),
        }
        self.passes += 1;
        Some(2 * (self.passes as u32 - 1))
    }

    /// Records a copy of the times to the start of `target`.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::Buffer) {
        if let queries @ 1.. = 2 * self.passes as u32 {
            encoder.resolve_query_set(&self.queries, 0..queries, &self.resolved, 0);
            encoder.copy_buffer_to_buffer(&self.resolved, 0, target, 0, u64::from(queries * wgpu::QUERY_SIZE));
        }
    }

    /// Makes sense of the bytes that were resolved.
    pub fn read(&self, gpu: &Gpu, bytes: &[u8]) -> ArrayVec<PassTime, MAX_TIMED_PASSES> {
        let nanoseconds_per_tick = f64::from(gpu.queue.get_timestamp_period());
        let duration = |ticks: u64| Duration::from_nanos((ticks as f64 * nanoseconds_per_tick) as u64);
        let mut pairs: [[u64; 2]; MAX_TIMED_PASSES] = bytemuck::pod_read_unaligned(&bytes[..Self::BYTES]);
        if let (true, [.., before, last]) = (self.has_overflowed, &mut pairs) {
            last[0] = before[1];
        }
        // A driver that did not time a pass leaves zeros.
        let timed = self.names[..self.passes].iter().zip(pairs).filter(|(_, [start, end])| 0 < *start && start <= end);
        let first = timed.clone().map(|(_, [start, _])| start).min().unwrap_or(0);
        timed
            .map(|(name, [start, end])| PassTime {
                name: Arc::clone(name),
                offset: duration(start - first),
                duration: duration(end - start),
            })
            .collect()
    }

    pub fn clear(&mut self) {
        (self.passes, self.has_overflowed) = (0, false);
    }
}

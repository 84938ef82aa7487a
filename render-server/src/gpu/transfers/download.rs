//! A buffer that the GPU fills and the CPU reads later, without waiting.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use crate::gpu::{
    device::Gpu,
    memory::{Charge, MemoryKind},
};

/// A buffer that can be mapped once the commands that use it have run.
pub(crate) struct Download {
    pub buffer: wgpu::Buffer,
    settled: Arc<AtomicBool>,
    _charge: Charge,
}

impl Download {
    pub fn new(gpu: &Gpu, label: &str, size: u64) -> Self {
        let buffer = gpu.buffer(label, size, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        Self { buffer, settled: Arc::default(), _charge: gpu.memory.charge(MemoryKind::Transfers, size) }
    }

    /// Call after submitting the commands that fill it.
    pub fn request(&self) {
        self.settled.store(false, Ordering::Relaxed);
        let settled = Arc::clone(&self.settled);
        self.buffer.map_async(wgpu::MapMode::Read, .., move |_| settled.store(true, Ordering::Release));
    }

    /// Whether the request has been answered, well or badly.
    pub fn is_settled(&self) -> bool {
        self.settled.load(Ordering::Acquire)
    }

    /// Whether a settled buffer can be read.
    pub fn is_readable(&self) -> bool {
        self.buffer.get_mapped_range(..).is_ok()
    }

    /// Reads a settled buffer and frees it for reuse. `None` if the commands were refused.
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let result = read(&self.buffer.get_mapped_range(..).ok()?);
        self.buffer.unmap();
        Some(result)
    }
}

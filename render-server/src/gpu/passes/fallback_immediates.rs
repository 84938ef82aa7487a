//! Per-draw data on devices without immediates: a slice of a uniform buffer for each draw.

use crate::gpu::{bindings, device::Gpu, pipelines::immediates::MAX_BYTES};

/// No device asks for a coarser alignment of uniform offsets.
const STRIDE: usize = 256;
const BLOCK_BYTES: usize = 256 * STRIDE;

/// This frame's per-draw data.
#[derive(Default)]
pub(super) struct FallbackImmediates {
    bytes: Vec<u8>,
    blocks: Vec<(wgpu::Buffer, wgpu::BindGroup)>,
}

impl FallbackImmediates {
    /// Keeps `data`, and returns the bind group and offset at which a shader will find it.
    pub fn push(&mut self, gpu: &Gpu, layout: &wgpu::BindGroupLayout, data: &[u8]) -> (wgpu::BindGroup, u32) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(data);
        self.bytes.resize(start + STRIDE, 0);
        if start / BLOCK_BYTES == self.blocks.len() {
            let buffer = gpu.buffer(
                "immediates",
                BLOCK_BYTES as u64,
                wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            );
            let group = gpu.bind_group("immediates", layout, &[bindings::window(&buffer, MAX_BYTES)]);
            self.blocks.push((buffer, group));
        }
        (self.blocks[start / BLOCK_BYTES].1.clone(), (start % BLOCK_BYTES) as u32)
    }

    /// Uploads through the queue, whose writes land before the commands that were recorded earlier.
    pub fn flush(&mut self, gpu: &Gpu) -> usize {
        for (bytes, (buffer, _)) in self.bytes.chunks(BLOCK_BYTES).zip(&self.blocks) {
            gpu.queue.write_buffer(buffer, 0, bytes);
        }
        self.bytes.drain(..).len()
    }
}

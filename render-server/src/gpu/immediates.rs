//! Per-draw data on devices without immediates: a slice of a uniform buffer for each draw.

use super::{Gpu, PipelineDesc, ShaderSource, bindings};

pub(super) const FALLBACK_GROUP: u32 = 3;
/// What Vulkan guarantees.
pub(super) const MAX_BYTES: usize = 128;
/// No device asks for a coarser alignment of uniform offsets.
const STRIDE: usize = 256;
const BLOCK_BYTES: usize = 256 * STRIDE;

/// The layout that stands in for immediates, unless the device has them.
pub(super) fn fallback_layout(device: &wgpu::Device) -> Option<wgpu::BindGroupLayout> {
    let native = device.features().contains(wgpu::Features::IMMEDIATES)
        && device.limits().max_immediate_size as usize >= MAX_BYTES;
    (!native).then(|| {
        bindings::layout(device, "immediates", &[(wgpu::ShaderStages::VERTEX_FRAGMENT, bindings::DYNAMIC_UNIFORM)])
    })
}

pub(super) fn declare(wgsl_type: &str, fallback: bool) -> String {
    if fallback {
        format!("@group({FALLBACK_GROUP}) @binding(0) var<uniform> immediates: {wgsl_type};")
    } else {
        format!("var<immediate> immediates: {wgsl_type};")
    }
}

/// Refuses on every device what would only work on some.
pub(super) fn check(desc: &PipelineDesc, source: &ShaderSource) -> Result<(), String> {
    let Some((wgsl_type, size)) = desc.immediates else { return Ok(()) };
    if size == 0 || size as usize > MAX_BYTES || !size.is_multiple_of(4) {
        return Err(format!("immediates take a multiple of 4 bytes, from 4 to {MAX_BYTES}, and not {size}"));
    }
    if desc.bind_groups.len() > FALLBACK_GROUP as usize {
        return Err(format!("a pipeline with immediates must leave bind group {FALLBACK_GROUP} free for them"));
    }
    match source.size_of_variable("immediates") {
        Some(found) if found != size => {
            Err(format!("`{wgsl_type}` takes {found} bytes in WGSL, and the pipeline's immediates {size}"))
        }
        _ => Ok(()),
    }
}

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

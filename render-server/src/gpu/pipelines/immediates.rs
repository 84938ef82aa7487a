//! How a pipeline declares its per-draw data: as immediates, or as a uniform on a device that has none.

use crate::gpu::bindings;

pub(in crate::gpu) const FALLBACK_GROUP: u32 = 3;
/// What Vulkan guarantees.
pub(in crate::gpu) const MAX_BYTES: usize = 128;

/// The layout that stands in for immediates.
pub(super) fn fallback_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    bindings::layout(device, "immediates", &[(wgpu::ShaderStages::VERTEX_FRAGMENT, bindings::DYNAMIC_UNIFORM)])
}

pub(super) fn declare(wgsl_type: &str, fallback: bool) -> String {
    if fallback {
        format!("@group({FALLBACK_GROUP}) @binding(0) var<uniform> immediates: {wgsl_type};")
    } else {
        format!("var<immediate> immediates: {wgsl_type};")
    }
}

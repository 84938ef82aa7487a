//! A device that draws nothing.

use bevy::{
    prelude::*,
    render::{
        renderer::{RenderAdapter, RenderAdapterInfo, RenderDevice, RenderInstance, RenderQueue, WgpuWrapper},
        settings::RenderCreation,
    },
};

use crate::args::flag;

/// wgpu's noop backend, with the features and limits that Bevy's GPU and occlusion culling need and, if asked,
/// those of its bindless materials, which a desktop GPU has.
pub fn device() -> RenderCreation {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = wgpu::Backends::NOOP;
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.backend_options.noop.enable = true;
    let instance = wgpu::Instance::new(descriptor);
    let adapter = pollster::block_on(instance.request_adapter(&default())).expect("noop adapter");
    let bindless = wgpu::Features::TEXTURE_BINDING_ARRAY
        | wgpu::Features::BUFFER_BINDING_ARRAY
        | wgpu::Features::STORAGE_RESOURCE_BINDING_ARRAY
        | wgpu::Features::PARTIALLY_BOUND_BINDING_ARRAY
        | wgpu::Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING;
    let (bindless, array_elements) =
        if flag("--bindless") { (bindless, 500_000) } else { (wgpu::Features::empty(), 0) };
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
        required_features: wgpu::Features::INDIRECT_FIRST_INSTANCE
            | wgpu::Features::IMMEDIATES
            | wgpu::Features::FLOAT32_FILTERABLE
            | wgpu::Features::MULTI_DRAW_INDIRECT_COUNT
            | bindless,
        required_limits: wgpu::Limits {
            max_immediate_size: 128,
            max_binding_array_elements_per_shader_stage: array_elements,
            max_binding_array_sampler_elements_per_shader_stage: array_elements,
            max_samplers_per_shader_stage: array_elements.max(16),
            max_storage_textures_per_shader_stage: 16,
            max_storage_buffers_per_shader_stage: 32,
            max_sampled_textures_per_shader_stage: array_elements.max(64),
            max_buffer_size: 1 << 30,
            max_storage_buffer_binding_size: 1 << 30,
            ..default()
        },
        ..default()
    }))
    .expect("noop device");
    RenderCreation::manual(
        RenderDevice::from(device),
        RenderQueue(WgpuWrapper::new(queue).into()),
        RenderAdapterInfo(WgpuWrapper::new(adapter.get_info())),
        RenderAdapter(WgpuWrapper::new(adapter).into()),
        RenderInstance(WgpuWrapper::new(instance).into()),
    )
}

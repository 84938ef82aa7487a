//! Bind groups whose bindings are numbered by their order, in one line each.

use wgpu::{BindingType, BufferBindingType, ShaderStages, TextureSampleType, TextureViewDimension};

/// A `var<uniform>`.
pub const UNIFORM: BindingType = buffer(BufferBindingType::Uniform, false);
/// A `var<uniform>` whose offset is given when the group is set.
pub const DYNAMIC_UNIFORM: BindingType = buffer(BufferBindingType::Uniform, true);
/// A `var<storage>`.
pub const STORAGE: BindingType = buffer(BufferBindingType::Storage { read_only: true }, false);
/// A `var<storage, read_write>`.
pub const WRITABLE_STORAGE: BindingType = buffer(BufferBindingType::Storage { read_only: false }, false);
/// A `texture_2d<f32>` that can be filtered.
pub const TEXTURE: BindingType = texture(TextureViewDimension::D2);
/// A texture of any format of floats, depth included, that is only loaded from.
pub(crate) const UNFILTERED_TEXTURE: BindingType = unfiltered(false);
/// A `sampler`.
pub const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);

const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

/// A texture of floats that can be filtered.
pub const fn texture(view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture {
        sample_type: TextureSampleType::Float { filterable: true },
        view_dimension,
        multisampled: false,
    }
}

pub(crate) const fn unfiltered(multisampled: bool) -> BindingType {
    let (sample_type, view_dimension) = (TextureSampleType::Float { filterable: false }, TextureViewDimension::D2);
    BindingType::Texture { sample_type, view_dimension, multisampled }
}

pub(super) fn layout(
    device: &wgpu::Device,
    label: &str,
    entries: &[(ShaderStages, BindingType)],
) -> wgpu::BindGroupLayout {
    let entry = |(binding, &(visibility, ty))| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(entries).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
}

/// The first `size` bytes of `buffer`, for a binding with a dynamic offset.
pub(crate) fn window(buffer: &wgpu::Buffer, size: usize) -> wgpu::BindingResource<'_> {
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size: wgpu::BufferSize::new(size as u64) })
}

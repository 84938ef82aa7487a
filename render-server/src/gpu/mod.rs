//! The device, and the tools that every stage uses to talk to it.

pub mod bindings;
mod blit;
mod bundle;
mod compute;
mod download;
mod draw_inputs;
mod errors;
mod immediates;
mod in_flight;
mod measurements;
mod open;
mod pipeline;
mod pipeline_cache;
mod recorder;
mod resident;
mod shader;
mod staging;
mod timestamps;
mod tracked_pass;

use framewright_protocol::{Filter, Limits, Sampler, Wrap};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub(crate) use blit::Blitter;
pub(crate) use download::Download;
pub(crate) use errors::{Reports, catch_errors, is_dead, one_line};
pub(crate) use in_flight::InFlight;
pub use open::{Backend, DeviceError, DeviceInfo, DeviceOptions};
pub(crate) use open::{DeviceSource, new_instance};
pub use pipeline::{DepthState, PassFormat, Pipeline, PipelineDesc, VertexLayout};
pub(crate) use pipeline_cache::PipelineCache;
pub use recorder::{Attachments, ColorAttachment, Recorder};
pub(crate) use resident::{GrowingBuffer, ResidentTable, Scatter};
pub use shader::ShaderSource;
pub(crate) use shader::{params_bytes, params_wgsl};
pub use tracked_pass::TrackedPass;

/// The format of every depth buffer. Depth is reversed: 1 is near and 0 is far.
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The format of object ids: an instance's slot plus one, and the bits of its distance along the view.
pub const ID_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg32Uint;

/// A device and its queue, with the caches that live exactly as long.
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) features: wgpu::Features,
    pub(crate) downlevel: wgpu::DownlevelFlags,
    pub(crate) limits: wgpu::Limits,
    /// Lavapipe's submit blocks until the one before has finished, which must not be reported as work.
    pub(crate) submit_waits: bool,
    pub(crate) reports: Reports,
    pub(crate) pipelines: PipelineCache,
    /// The error handler and the loss callback are the host's then, and tell us nothing.
    pub(crate) is_hosts: bool,
    samplers: Mutex<FxHashMap<Sampler, wgpu::Sampler>>,
}

impl Gpu {
    fn new(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue, reports: Reports) -> Self {
        Self {
            features: device.features(),
            downlevel: adapter.get_downlevel_capabilities().flags,
            limits: device.limits(),
            submit_waits: matches!(
                adapter.get_info(),
                wgpu::AdapterInfo { backend: wgpu::Backend::Vulkan, device_type: wgpu::DeviceType::Cpu, .. }
            ),
            pipelines: PipelineCache::new(&device, &reports),
            is_hosts: false,
            samplers: Mutex::default(),
            device,
            queue,
            adapter,
            reports,
        }
    }

    /// The device. It is replaced if it is lost, so keep nothing made from it past the next set-up.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The pipeline that `desc` describes. Equal descriptions share one, and nothing is compiled
    /// until a pass needs it.
    pub fn pipeline(&self, desc: PipelineDesc) -> Pipeline {
        self.pipelines.get(desc)
    }

    /// The wgpu sampler that does what `sampler` says. Equal descriptions share one.
    pub fn sampler(&self, sampler: Sampler) -> wgpu::Sampler {
        let filter = |filter| match filter {
            Filter::Nearest => wgpu::FilterMode::Nearest,
            Filter::Linear => wgpu::FilterMode::Linear,
        };
        let wrap = |wrap| match wrap {
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            _ => wgpu::AddressMode::Repeat,
        };
        let create = || {
            self.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wrap(sampler.wrap_u),
                address_mode_v: wrap(sampler.wrap_v),
                mag_filter: filter(sampler.magnify),
                min_filter: filter(sampler.minify),
                mipmap_filter: match sampler.mipmaps {
                    Some(Filter::Linear) => wgpu::MipmapFilterMode::Linear,
                    _ => wgpu::MipmapFilterMode::Nearest,
                },
                ..Default::default()
            })
        };
        self.samplers.lock().entry(sampler).or_insert_with(create).clone()
    }

    /// What a scene must keep within to be drawn here.
    pub(crate) fn scene_limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_texture_size = self.limits.max_texture_dimension_2d;
        // Offsets into a buffer are kept in 32 bits.
        limits.max_buffer_bytes = self.limits.max_buffer_size.min(1 << 31);
        limits.max_storage_bytes = self.limits.max_storage_buffer_binding_size.min(limits.max_buffer_bytes);
        limits
    }

    /// Asks the device whether it is lost. One that was destroyed only says so once it is idle.
    pub(crate) fn is_lost(&self) -> bool {
        if self.is_hosts && is_dead(&self.device) {
            self.reports.device_lost(wgpu::DeviceLostReason::Unknown, "it stopped taking commands".to_owned());
        } else if !self.is_hosts && self.reports.loss().is_none() {
            let _ = self.device.poll(wgpu::PollType::Poll);
        }
        self.reports.loss().is_some()
    }

    pub(crate) fn has_multiview(&self) -> bool {
        self.features.contains(wgpu::Features::MULTIVIEW) && self.limits.max_multiview_view_count >= 2
    }

    pub(crate) fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub(crate) fn texture(&self, label: &str, shape: TextureShape, usage: wgpu::TextureUsages) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: shape.size.x, height: shape.size.y, depth_or_array_layers: shape.layers },
            mip_level_count: shape.mip_levels,
            sample_count: shape.samples,
            dimension: wgpu::TextureDimension::D2,
            format: shape.format,
            usage,
            view_formats: &[],
        })
    }
}

/// The size and format of a 2D texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureShape {
    pub size: glam::UVec2,
    pub format: wgpu::TextureFormat,
    pub layers: u32,
    pub mip_levels: u32,
    pub samples: u32,
}

impl TextureShape {
    /// One layer, one level and one sample.
    pub fn new(size: glam::UVec2, format: wgpu::TextureFormat) -> Self {
        Self { size, format, layers: 1, mip_levels: 1, samples: 1 }
    }

    pub fn of(texture: &wgpu::Texture) -> Self {
        Self {
            size: glam::UVec2::new(texture.width(), texture.height()),
            format: texture.format(),
            layers: texture.depth_or_array_layers(),
            mip_levels: texture.mip_level_count(),
            samples: texture.sample_count(),
        }
    }

    /// The same with room for `layers`. OpenGL takes one layer for a plain texture and a multiple
    /// of six for cube maps, so the count is a power of two, and at least two.
    pub fn with_array_of(self, layers: u32) -> Self {
        Self { layers: layers.max(2).next_power_of_two(), ..self }
    }

    /// The same with every level down to one texel.
    pub fn with_mipmaps(self) -> Self {
        Self { mip_levels: self.size.max_element().ilog2() + 1, ..self }
    }
}

/// One level of one layer, as a plain 2D view.
pub(crate) fn slice_view(texture: &wgpu::Texture, layer: u32, mip_level: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: mip_level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// The whole texture, seen as `dimension`.
pub(crate) fn whole_view(texture: &wgpu::Texture, dimension: wgpu::TextureViewDimension) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(dimension), ..Default::default() })
}

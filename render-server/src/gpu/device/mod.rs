//! A device, and what is made on it.

pub(super) mod browser;
pub(super) mod capabilities;
pub(super) mod choice;
pub(super) mod compute;
pub(super) mod info;
pub(super) mod open;
pub(super) mod quirks;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use std::sync::{Arc, OnceLock};

use framewright_protocol::{Filter, Limits, Sampler, Wrap};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::quirks::Quirks;
use self::{capabilities::Capabilities, info::DeviceError};
use super::{
    bindings,
    errors::{self, Reports, is_dead, message_of},
    memory::{Charge, Memory, MemoryKind},
    pipelines::{cache::PipelineCache, description::PipelineDesc, pipeline::Pipeline},
    scheduler::Scheduler,
    texture::TextureShape,
};

/// A device and its queue, with the caches that live exactly as long.
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) caps: Capabilities,
    pub(crate) reports: Reports,
    pub(crate) memory: Memory,
    pub(crate) pipelines: PipelineCache,
    pub(crate) scheduler: OnceLock<Arc<dyn Scheduler>>,
    /// The error handler and the loss callback are the host's then, and tell us nothing.
    pub(crate) is_hosts: bool,
    samplers: Mutex<FxHashMap<Sampler, wgpu::Sampler>>,
}

impl Drop for Gpu {
    fn drop(&mut self) {
        if !self.is_hosts {
            super::threads::retire(&self.device, &self.queue);
        }
    }
}

impl Gpu {
    fn new(
        adapter: wgpu::Adapter,
        device: wgpu::Device,
        queue: wgpu::Queue,
        quirks: Quirks,
        reports: Reports,
    ) -> Result<Self, DeviceError> {
        let caps = Capabilities::new(&adapter, device.features(), device.limits(), quirks);
        if let Some(missing) = caps.lacks() {
            return Err(DeviceError::Unsupported { adapter: caps.adapter.name, missing });
        }
        let pipelines = PipelineCache::new(&device, &reports, caps.has_immediates(), caps.suits_threads());
        let memory = Memory::new(&device, &reports);
        Ok(Self {
            device,
            queue,
            adapter,
            caps,
            reports,
            memory,
            pipelines,
            scheduler: OnceLock::new(),
            is_hosts: false,
            samplers: Mutex::default(),
        })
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
    pub fn pipeline(&self, mut desc: PipelineDesc) -> Pipeline {
        desc.decodes_srgb_roughly = self.caps.quirks.decodes_srgb_roughly;
        self.pipelines.get(desc)
    }

    /// The wgpu sampler that does what `sampler` says, but for its anisotropy, which is for materials. Equal
    /// descriptions share one.
    pub fn sampler(&self, sampler: Sampler) -> wgpu::Sampler {
        self.anisotropic_sampler(sampler.with_anisotropy(1))
    }

    /// The wgpu sampler that does what `sampler` says, with its anisotropy if its filters and the device allow any.
    pub(crate) fn anisotropic_sampler(&self, sampler: Sampler) -> wgpu::Sampler {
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
                anisotropy_clamp: if self.caps.has_anisotropy() { anisotropy_of(sampler) as u16 } else { 1 },
                ..Default::default()
            })
        };
        self.samplers.lock().entry(sampler).or_insert_with(create).clone()
    }

    /// How many samples a material's shader may take itself, in place of a device's anisotropy.
    pub(crate) fn taps_for(&self, sampler: Sampler) -> u32 {
        if self.caps.has_anisotropy() { 1 } else { anisotropy_of(sampler) }
    }

    /// A layout with one binding for each entry, numbered from 0.
    pub fn bind_group_layout(
        &self,
        label: &str,
        entries: &[(wgpu::ShaderStages, wgpu::BindingType)],
    ) -> wgpu::BindGroupLayout {
        bindings::layout(&self.device, label, entries)
    }

    /// A bind group with one binding for each resource, numbered from 0.
    pub fn bind_group(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: &[wgpu::BindingResource<'_>],
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        // Some are made in every frame.
        let entries: SmallVec<[_; 12]> = (0..).zip(resources.iter().cloned()).map(entry).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: Some(label), layout, entries: &entries })
    }

    /// Runs `work`, and says whether it got through without an error of one class. Such an error is reported.
    pub(crate) fn attempt<T>(&self, class: wgpu::ErrorFilter, work: impl FnOnce() -> T) -> (T, bool) {
        let scope = errors::push(&self.device, class);
        let result = work();
        (result, errors::pop(scope).inspect(|error| self.reports.wgpu_error(error)).is_none())
    }

    /// What a scene must keep within to be drawn here.
    pub(crate) fn scene_limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_texture_size = self.caps.limits.max_texture_dimension_2d;
        // Offsets into a buffer are kept in 32 bits.
        limits.max_buffer_bytes = self.caps.limits.max_buffer_size.min(1 << 31);
        limits.max_storage_bytes = self.caps.limits.max_storage_buffer_binding_size.min(limits.max_buffer_bytes);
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

    /// Whether the device is lost, after giving a destroyed one of our own the time to finish its work.
    pub(crate) fn is_lost_after_waiting(&self) -> bool {
        if self.is_hosts {
            return self.is_lost();
        }
        let wait = wgpu::PollType::Wait { submission_index: None, timeout: Some(Duration::from_secs(1)) };
        if self.reports.loss().is_none()
            && let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.device.poll(wait)))
        {
            self.reports.device_lost(wgpu::DeviceLostReason::Unknown, message_of(&*panic));
        }
        self.reports.loss().is_some()
    }

    /// Whether this is a depth buffer that occlusion culling may want to read, and can.
    pub(crate) fn occludes_with(&self, shape: TextureShape) -> bool {
        shape.format.has_depth_aspect() && (shape.samples == 1 || self.caps.reads_samples())
    }

    pub(crate) fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.memory.needed(label, size, |device| device.create_buffer(&descriptor))
    }

    pub(crate) fn texture(&self, label: &str, shape: TextureShape, usage: wgpu::TextureUsages) -> wgpu::Texture {
        self.memory.needed(label, shape.bytes(), |device| device.create_texture(&shape.descriptor(label, usage)))
    }

    /// A texture to draw into, which counts for as long as its charge is kept.
    pub(crate) fn target(
        &self,
        label: &str,
        shape: TextureShape,
        usage: wgpu::TextureUsages,
    ) -> (wgpu::Texture, Charge) {
        let bytes = if usage.contains(wgpu::TextureUsages::TRANSIENT_ATTACHMENT) { 0 } else { shape.bytes() };
        (self.texture(label, shape, usage), self.memory.charge(MemoryKind::Targets, bytes))
    }
}

fn anisotropy_of(sampler: Sampler) -> u32 {
    let is_trilinear = [Some(sampler.magnify), Some(sampler.minify), sampler.mipmaps] == [Some(Filter::Linear); 3];
    if is_trilinear { sampler.anisotropy } else { 1 }
}

//! Starting an API, and opening a device on one of its adapters.

use std::sync::Arc;

use framewright_protocol::platform::CAN_BLOCK;

use super::{
    Gpu,
    browser::{DeviceAnswer, Grant},
    capabilities::{COMPRESSED_TEXTURES, Capabilities},
    choice::Ranking,
    info::{Backend, DeviceError},
    quirks::Quirks,
};
use crate::gpu::{
    COLOR_TEXTURE_FORMAT, DEPTH_FORMAT,
    errors::{Reports, is_dead},
};

/// What to ask of a device that the renderer opens itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// Features to require, for custom drawing.
    pub extra_features: wgpu::Features,
    /// Features to go without, as a lesser device would have to.
    pub without_features: wgpu::Features,
    /// Limits to use in place of the adapter's own.
    pub limits: Option<wgpu::Limits>,
    /// Turns on the driver's validation, such as the Khronos layer, which reports through the `log` crate.
    pub validation: bool,
    /// Passes labels, debug groups and shader sources to the driver, for a debugger such as RenderDoc. `WGPU_DEBUG=1`
    /// in the environment does the same. Direct3D 12 then leaves shaders unoptimised, and older Khronos layers
    /// complain of each shader's source language.
    pub debug: bool,
    /// Changes what the renderer takes the driver's quirks to be, so that a test can take another's paths.
    #[doc(hidden)]
    pub edit_quirks: Option<fn(&mut Quirks)>,
}

/// A device that the host opened, for the renderer to share.
///
/// It needs no optional features and only the default limits. The renderer uses what more it has.
///
/// The device's error handler and loss callback stay the host's: the renderer's own errors arrive as
/// events. If the device is lost, the renderer stops with an error, and a new one can draw the same
/// scene. The render side polls the device, so the host's wgpu callbacks may run on the render thread.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HostDevice {
    /// The adapter that the device came from.
    pub adapter: wgpu::Adapter,
    /// The device.
    pub device: wgpu::Device,
    /// The device's queue.
    pub queue: wgpu::Queue,
}

impl HostDevice {
    /// An adapter, and what its `request_device` returned.
    pub fn new(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { adapter, device, queue }
    }
}

/// Each of these has a fallback.
const OPTIONAL_FEATURES: wgpu::Features = wgpu::Features::INDIRECT_FIRST_INSTANCE
    .union(wgpu::Features::TIMESTAMP_QUERY)
    .union(wgpu::Features::TIMESTAMP_QUERY_INSIDE_ENCODERS)
    .union(wgpu::Features::TIMESTAMP_QUERY_INSIDE_PASSES)
    .union(wgpu::Features::IMMEDIATES)
    .union(wgpu::Features::PIPELINE_CACHE)
    .union(wgpu::Features::MULTIVIEW)
    .union(COMPRESSED_TEXTURES);

impl DeviceOptions {
    /// What a device would have that was opened with these.
    pub(crate) fn capabilities_on(&self, adapter: &wgpu::Adapter) -> Capabilities {
        let (mut quirks, mut optional) = (Quirks::of(&adapter.get_info()), OPTIONAL_FEATURES);
        self.edit_quirks.inspect(|edit| edit(&mut quirks));
        // Sample counts other than 4 need this. But it holds a device to its own list of formats, and those of the noop
        // adapter and of Wine's Direct3D 12 lack even what WebGPU guarantees.
        let has_msaa = |format| adapter.get_texture_format_features(format).flags.sample_count_supported(4);
        let has_list = [COLOR_TEXTURE_FORMAT, DEPTH_FORMAT].into_iter().all(has_msaa);
        optional.set(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES, has_list);
        optional.set(wgpu::Features::MULTIVIEW, !quirks.clips_into_the_wrong_eye);
        let features = ((adapter.features() & optional) - self.without_features) | self.extra_features;
        Capabilities::new(adapter, features, self.limits.clone().unwrap_or_else(|| adapter.limits()), quirks)
    }
}

/// One API, started.
#[derive(Clone)]
pub struct Api {
    pub(crate) instance: wgpu::Instance,
    pub(super) backend: Backend,
    pub(super) options: Box<DeviceOptions>,
    /// What a browser is asked for. Elsewhere the adapters are listed, and ranked.
    pub(super) power: wgpu::PowerPreference,
    pub(super) grant: Grant,
}

impl Api {
    pub(crate) fn start(
        backend: Backend,
        options: &DeviceOptions,
        display: Option<Box<dyn wgpu::wgt::WgpuHasDisplayHandle>>,
    ) -> Self {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.backends = backend.apis();
        descriptor.display = display;
        // wgpu's default checks every indirect draw in a compute pass of its own. Ours are written by
        // our own shader, from numbers that the scene has checked.
        descriptor.flags =
            if options.validation { wgpu::InstanceFlags::VALIDATION } else { wgpu::InstanceFlags::empty() };
        // Vulkan drops every label without it, since it is what enables `VK_EXT_debug_utils`.
        let from_environment = wgpu::InstanceFlags::empty().with_env().contains(wgpu::InstanceFlags::DEBUG);
        descriptor.flags.set(wgpu::InstanceFlags::DEBUG, options.debug || from_environment);
        descriptor.backend_options.noop.enable = backend == Backend::Noop;
        // Left alone, the noop adapter has no limits at all. These are a modest desktop GPU's.
        descriptor.backend_options.noop.limits = Some(wgpu::Limits {
            max_buffer_size: 1 << 30,
            max_storage_buffer_binding_size: 1 << 30,
            max_immediate_size: 128,
            max_multiview_view_count: 2,
            ..wgpu::Limits::default()
        });
        let (instance, options) = (wgpu::Instance::new(descriptor), Box::new(options.clone()));
        Self { instance, backend, options, power: Default::default(), grant: Grant::default() }
    }

    pub(crate) fn adapters(&self) -> impl Iterator<Item = (wgpu::AdapterInfo, wgpu::Adapter)> {
        let adapters = match CAN_BLOCK {
            true => pollster::block_on(self.instance.enumerate_adapters(self.backend.apis())),
            false => Vec::from_iter(self.grant.adapter()),
        };
        adapters.into_iter().map(|adapter| (adapter.get_info(), adapter))
    }

    pub(super) async fn request_device(&self, adapter: &wgpu::Adapter) -> DeviceAnswer {
        let Capabilities { features: required_features, limits: required_limits, .. } =
            self.options.capabilities_on(adapter);
        let label = Some("framewright");
        adapter
            .request_device(&wgpu::DeviceDescriptor { label, required_features, required_limits, ..Default::default() })
            .await
    }

    pub(crate) fn open(&self, adapter: &wgpu::Adapter, reports: &Reports) -> Result<Gpu, DeviceError> {
        let (wanted, reports) = (self.options.capabilities_on(adapter), reports.for_new_device());
        let answer = match CAN_BLOCK {
            true => pollster::block_on(self.request_device(adapter)),
            false => self.grant.take_device().ok_or(DeviceError::NoWebGpu)?,
        };
        let (device, queue) = answer.map_err(|error| DeviceError::Refused(error.to_string()))?;
        let (on_error, on_loss) = (reports.clone(), reports.clone());
        device.on_uncaptured_error(Arc::new(move |error| on_error.wgpu_error(&error)));
        device.set_device_lost_callback(move |reason, message| on_loss.device_lost(reason, message));
        Gpu::new(adapter.clone(), device, queue, wanted.quirks, reports)
    }
}

/// Where devices come from.
pub(crate) enum DeviceSource {
    /// The renderer opens its own, and another if that is lost.
    Own(Api),
    /// The host lends its own, and keeps its error and loss callbacks.
    Host(HostDevice),
}

impl DeviceSource {
    pub fn noop() -> Self {
        Self::Own(Api::start(Backend::Noop, &DeviceOptions::default(), None))
    }

    /// A device on which things take no memory: the one that draws nothing, or in a browser `lost` itself.
    pub fn stand_in_for(lost: &Gpu) -> Result<Gpu, DeviceError> {
        if CAN_BLOCK {
            return Self::noop().open_best(&lost.reports);
        }
        Gpu::new(lost.adapter.clone(), lost.device.clone(), lost.queue.clone(), lost.caps.quirks, lost.reports.clone())
    }

    /// Whether a device to replace a lost one has been asked for, and is still to come.
    pub fn is_pending(&self) -> bool {
        matches!(self, Self::Own(api) if api.awaits_another_device())
    }

    pub fn open_best(&self, reports: &Reports) -> Result<Gpu, DeviceError> {
        self.open_first(|_| true, reports)
    }

    /// Opens an adapter again. It is known to suit the target and what the app has been told.
    pub fn open_like(&self, old: &wgpu::AdapterInfo, reports: &Reports) -> Result<Gpu, DeviceError> {
        self.open_first(|new| (&new.name, new.vendor, new.device) == (&old.name, old.vendor, old.device), reports)
    }

    fn open_first(&self, suits: impl Fn(&wgpu::AdapterInfo) -> bool, reports: &Reports) -> Result<Gpu, DeviceError> {
        match self {
            Self::Host(host) if is_dead(&host.device) => Err(DeviceError::Lost),
            Self::Host(HostDevice { adapter, device, queue }) => {
                let mut gpu = Gpu::new(
                    adapter.clone(),
                    device.clone(),
                    queue.clone(),
                    Quirks::of(&adapter.get_info()),
                    reports.for_new_device(),
                )?;
                gpu.is_hosts = true;
                Ok(gpu)
            }
            Self::Own(api) => {
                let ranking = Ranking::of(api.backend);
                let found = ranking.adapters(|_| api.adapters().collect()).find(|(info, _)| suits(info));
                api.open(&found.ok_or(DeviceError::NoAdapter(api.backend))?.1, reports)
            }
        }
    }
}

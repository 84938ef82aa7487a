//! Choosing an adapter and opening a device on it.

use std::{fmt, sync::Arc};

use super::Gpu;
use crate::gpu::errors::{Reports, is_dead};

/// Which graphics API to draw with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The platform's native one, or OpenGL where that is all there is.
    #[default]
    Auto,
    /// Vulkan.
    Vulkan,
    /// Metal.
    Metal,
    /// Direct3D 12.
    Dx12,
    /// OpenGL 4.3 or OpenGL ES 3.1.
    Gl,
    /// Validates every command and draws nothing. It shows the CPU cost that remains when a GPU does the drawing.
    Noop,
}

impl Backend {
    /// The sets of APIs to try, in order. OpenGL is only started if it is needed, since that is slow.
    pub(crate) fn candidates(self) -> &'static [wgpu::Backends] {
        match self {
            Self::Auto => &[wgpu::Backends::PRIMARY, wgpu::Backends::GL],
            Self::Vulkan => &[wgpu::Backends::VULKAN],
            Self::Metal => &[wgpu::Backends::METAL],
            Self::Dx12 => &[wgpu::Backends::DX12],
            Self::Gl => &[wgpu::Backends::GL],
            Self::Noop => &[wgpu::Backends::NOOP],
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Vulkan => "vulkan",
            Self::Metal => "metal",
            Self::Dx12 => "dx12",
            Self::Gl => "gl",
            Self::Noop => "noop",
        })
    }
}

/// The device that a renderer draws with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// What its driver calls it.
    pub name: String,
    /// The API in use, which is never `Auto`.
    pub backend: Backend,
    /// Whether the drawing is done by the CPU.
    pub is_software: bool,
}

/// Why no device could be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    /// No driver offered an adapter.
    #[error(
        "no graphics adapter found (backend: {0}): install a GPU driver, or Mesa's software one (Debian: mesa-vulkan-drivers)"
    )]
    NoAdapter(Backend),
    /// The adapter lacks something that the renderer cannot do without.
    #[error("{adapter} lacks {missing}: use a driver for Vulkan, Metal, Direct3D 12, OpenGL 4.3 or OpenGL ES 3.1")]
    Unsupported {
        /// The adapter's name.
        adapter: String,
        /// What it lacks.
        missing: &'static str,
    },
    /// The driver refused to open a device.
    #[error("the graphics driver refused to open a device: {0}")]
    Refused(String),
    /// The host's device has been lost or destroyed.
    #[error("only the host can replace its lost device")]
    Lost,
    /// The target cannot be drawn to.
    #[error("cannot draw to that target: {0}")]
    Target(String),
}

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
    /// Its queue.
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
    .union(wgpu::Features::IMMEDIATES)
    .union(wgpu::Features::MULTIVIEW);

pub(crate) fn new_instance(
    backends: wgpu::Backends,
    options: &DeviceOptions,
    display: Option<Box<dyn wgpu::wgt::WgpuHasDisplayHandle>>,
) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = backends;
    descriptor.display = display;
    // wgpu's default checks every indirect draw in a compute pass of its own. Ours are written by
    // our own shader, from numbers that the scene has checked.
    descriptor.flags = if options.validation { wgpu::InstanceFlags::VALIDATION } else { wgpu::InstanceFlags::empty() };
    // Vulkan drops every label without it, since it is what enables `VK_EXT_debug_utils`.
    let from_environment = wgpu::InstanceFlags::empty().with_env().contains(wgpu::InstanceFlags::DEBUG);
    descriptor.flags.set(wgpu::InstanceFlags::DEBUG, options.debug || from_environment);
    descriptor.backend_options.noop.enable = backends == wgpu::Backends::NOOP;
    // Left alone, the noop adapter has no limits at all. These are a modest desktop GPU's.
    descriptor.backend_options.noop.limits = Some(wgpu::Limits {
        max_buffer_size: 1 << 30,
        max_storage_buffer_binding_size: 1 << 30,
        max_immediate_size: 128,
        max_multiview_view_count: 2,
        ..wgpu::Limits::default()
    });
    wgpu::Instance::new(descriptor)
}

/// Where devices come from.
pub(crate) enum DeviceSource {
    /// The renderer opens its own, and another if that is lost.
    Own { instance: wgpu::Instance, backend: Backend, options: Box<DeviceOptions> },
    /// The host lends its own, and keeps its error and loss callbacks.
    Host(HostDevice),
}

impl DeviceSource {
    pub fn noop() -> Self {
        let options = Box::<DeviceOptions>::default();
        Self::Own { instance: new_instance(wgpu::Backends::NOOP, &options, None), backend: Backend::Noop, options }
    }

    /// Opens the most powerful adapter that can present to `surface`.
    pub fn open(&self, surface: Option<&wgpu::Surface<'_>>, reports: &Reports) -> Result<Gpu, DeviceError> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface: surface,
            ..Default::default()
        };
        self.open_on(|instance| pollster::block_on(instance.request_adapter(&options)).ok(), reports)
    }

    /// Opens an adapter again. It is known to suit the target and what the app has been told.
    pub fn open_like(&self, old: &wgpu::AdapterInfo, reports: &Reports) -> Result<Gpu, DeviceError> {
        let is_same =
            |new: wgpu::AdapterInfo| (&new.name, new.vendor, new.device) == (&old.name, old.vendor, old.device);
        let find = |instance: &wgpu::Instance| {
            let adapters = pollster::block_on(instance.enumerate_adapters(old.backend.into()));
            adapters.into_iter().find(|adapter| is_same(adapter.get_info()))
        };
        self.open_on(find, reports)
    }

    fn open_on(
        &self,
        choose: impl FnOnce(&wgpu::Instance) -> Option<wgpu::Adapter>,
        reports: &Reports,
    ) -> Result<Gpu, DeviceError> {
        let reports = reports.for_new_device();
        let gpu = match self {
            Self::Host(host) if is_dead(&host.device) => return Err(DeviceError::Lost),
            Self::Host(HostDevice { adapter, device, queue }) => {
                Gpu { is_hosts: true, ..Gpu::new(adapter.clone(), device.clone(), queue.clone(), reports) }
            }
            Self::Own { instance, backend, options } => {
                let adapter = choose(instance).ok_or(DeviceError::NoAdapter(*backend))?;
                // Sample counts other than 4 need this. The noop adapter offers it, but describes no formats.
                let mut optional = OPTIONAL_FEATURES;
                optional.set(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES, *backend != Backend::Noop);
                // Mesa 22's software driver draws the clipped triangles of a multiview pass into the
                // wrong eye, and has nothing to gain over two passes.
                optional.set(wgpu::Features::MULTIVIEW, !adapter.get_info().name.contains("llvmpipe"));
                let request = adapter.request_device(&wgpu::DeviceDescriptor {
                    label: Some("framewright"),
                    required_features: ((adapter.features() & optional) - options.without_features)
                        | options.extra_features,
                    required_limits: options.limits.clone().unwrap_or_else(|| adapter.limits()),
                    ..Default::default()
                });
                let (device, queue) =
                    pollster::block_on(request).map_err(|error| DeviceError::Refused(error.to_string()))?;
                let (on_error, on_loss) = (reports.clone(), reports.clone());
                device.on_uncaptured_error(Arc::new(move |error| on_error.wgpu_error(&error)));
                device.set_device_lost_callback(move |reason, message| on_loss.device_lost(reason, message));
                Gpu::new(adapter, device, queue, reports)
            }
        };
        match gpu.missing() {
            Some(missing) => Err(DeviceError::Unsupported { adapter: gpu.info().name, missing }),
            None => Ok(gpu),
        }
    }
}

impl Gpu {
    fn missing(&self) -> Option<&'static str> {
        use wgpu::DownlevelFlags as Has;
        let needs = [
            (
                self.downlevel.contains(Has::VERTEX_STORAGE | Has::FRAGMENT_STORAGE),
                "storage buffers in vertex and fragment shaders",
            ),
            (self.limits.max_storage_buffers_per_shader_stage >= 4, "four storage buffers a shader"),
            (self.limits.max_storage_buffer_binding_size >= 1 << 20, "storage bindings of 1 MiB"),
            (self.limits.max_buffer_size >= 1 << 20, "buffers of 1 MiB"),
            (self.limits.max_texture_dimension_2d >= 256, "textures of 256 texels a side"),
            (self.limits.max_texture_array_layers >= 8, "texture arrays of 8 layers"),
        ];
        needs.into_iter().find_map(|(has, what)| (!has).then_some(what))
    }

    pub(crate) fn info(&self) -> DeviceInfo {
        let info = self.adapter.get_info();
        let backend = match info.backend {
            wgpu::Backend::Vulkan => Backend::Vulkan,
            wgpu::Backend::Metal => Backend::Metal,
            wgpu::Backend::Dx12 => Backend::Dx12,
            wgpu::Backend::Gl | wgpu::Backend::BrowserWebGpu => Backend::Gl,
            wgpu::Backend::Noop => Backend::Noop,
        };
        let is_software = info.device_type == wgpu::DeviceType::Cpu && backend != Backend::Noop;
        DeviceInfo { name: info.name, backend, is_software }
    }
}

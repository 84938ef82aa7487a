//! What a game is told of a device, or of why it has none.

use std::fmt;

/// Which graphics API to draw with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The best adapter of any that works: hardware before software, and OpenGL last. `WGPU_BACKEND` narrows it.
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
    /// A browser's WebGPU, which is the only one in a page.
    WebGpu,
}

impl Backend {
    pub(crate) fn of(backend: wgpu::Backend) -> Self {
        match backend {
            wgpu::Backend::Vulkan => Self::Vulkan,
            wgpu::Backend::Metal => Self::Metal,
            wgpu::Backend::Dx12 => Self::Dx12,
            wgpu::Backend::Gl => Self::Gl,
            wgpu::Backend::BrowserWebGpu => Self::WebGpu,
            wgpu::Backend::Noop => Self::Noop,
        }
    }

    pub(crate) fn apis(self) -> wgpu::Backends {
        use wgpu::Backends;
        match self {
            Self::Auto => Backends::VULKAN | Backends::METAL | Backends::DX12 | Backends::GL | Backends::BROWSER_WEBGPU,
            Self::Vulkan => Backends::VULKAN,
            Self::Metal => Backends::METAL,
            Self::Dx12 => Backends::DX12,
            Self::Gl => Backends::GL,
            Self::Noop => Backends::NOOP,
            Self::WebGpu => Backends::BROWSER_WEBGPU,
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
            Self::WebGpu => "webgpu",
        })
    }
}

/// A device that a renderer draws with, or could.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// What its driver calls it.
    pub name: String,
    /// The API in use, which is never `Auto`.
    pub backend: Backend,
    /// Whether the drawing is done by the CPU.
    pub is_software: bool,
    /// All that wgpu knows of its adapter, such as its kind, its vendor and its driver's version.
    pub adapter: wgpu::AdapterInfo,
    /// The fast paths that it gets, in words for a bug report.
    pub fast_paths: Vec<&'static str>,
    /// What it gets in place of the fast paths that it lacks.
    pub fallbacks: Vec<&'static str>,
    /// Something that it lacks, and that the renderer cannot do without.
    pub lacks: Option<&'static str>,
}

/// Shows the device's name and its API.
impl fmt::Display for DeviceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.backend)
    }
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

    /// The browser has no WebGPU, or offers this page no adapter.
    #[error("this browser offers no WebGPU: use one that has it turned on, and load the page from https or localhost")]
    NoWebGpu,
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
    /// The device opens, but cannot build the renderer's own pipelines.
    #[error("the driver cannot build the built-in pipelines: {0}")]
    Pipelines(String),
    /// No adapter has the name that the game or `WGPU_ADAPTER_NAME` asks for.
    #[error("no graphics adapter has {name:?} in its name, of these: {}", listed(found.iter()))]
    #[non_exhaustive]
    NoSuchAdapter {
        /// What was asked for.
        name: String,
        /// The adapters that there are.
        found: Vec<DeviceInfo>,
    },
    /// One of wgpu's environment variables has a value that means nothing.
    #[error("{name} is {value:?}, and must be {expected}")]
    #[non_exhaustive]
    Variable {
        /// The variable.
        name: &'static str,
        /// The variable's value.
        value: String,
        /// What it may be.
        expected: &'static str,
    },
    /// Each adapter that was tried, in order, with why it failed.
    #[error("no graphics adapter that was tried works: {}", listed(.0.iter().map(|(device, error)| format!("{device}: {error}"))))]
    NoneWorks(Vec<(DeviceInfo, DeviceError)>),
}

impl DeviceError {
    /// One error that tells of every attempt. Where all failed in one way it is of that kind, for a game to match on.
    pub(crate) fn of_all(failures: Vec<(DeviceInfo, Self)>) -> Self {
        let all = |reason: fn(&Self) -> Option<&String>| {
            let each = failures.iter().map(|(device, error)| Some(format!("{device}: {}", reason(error)?)));
            Some(listed(each.collect::<Option<Vec<_>>>()?.into_iter()))
        };
        if let Some(reasons) = all(|error| if let Self::Refused(why) = error { Some(why) } else { None }) {
            return Self::Refused(reasons);
        }
        if let Some(reasons) = all(|error| if let Self::Target(why) = error { Some(why) } else { None }) {
            return Self::Target(reasons);
        }
        match &failures[..] {
            [(_, only @ Self::Unsupported { .. })] => only.clone(),
            [(first, Self::Unsupported { missing, .. }), rest @ ..]
                if rest.iter().all(|(device, _)| device.lacks == Some(missing)) =>
            {
                let adapter = format!("{first}, like {},", listed(rest.iter().map(|(device, _)| device)));
                Self::Unsupported { adapter, missing }
            }
            _ => Self::NoneWorks(failures),
        }
    }
}

fn listed(items: impl Iterator<Item: ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join("; ")
}

//! How a renderer starts out.

use std::{fmt, path::PathBuf, time::Duration};

use framewright_app::{
    resolution::Resolution,
    timing::{Mode, Profiler},
};
use framewright_protocol::PresentMode;
use framewright_server::{
    features::{Culling, Feature, FeatureKind, FeatureSetup},
    gpu::{Backend, DeviceError, DeviceInfo, DeviceOptions, HostDevice},
    graph::StageKind,
    server::Settings,
};

/// How a renderer starts out. The mode, pacing and presentation can also be changed as it runs.
///
/// ```
/// use framewright::{Config, Mode, PresentMode};
///
/// let config = Config::default().with_mode(Mode::Serial).with_present_mode(PresentMode::Mailbox);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Config {
    pub(crate) server: Settings,
    pub(crate) mode: Mode,
    pub(crate) pacing: bool,
    pub(crate) present_mode: PresentMode,
    pub(crate) frame_latency: u32,
    pub(crate) resolution: Resolution,
    pub(crate) history: usize,
    pub(crate) profiler: Option<Profiler>,
    pub(crate) timeout: Option<Duration>,
}

impl Default for Config {
    fn default() -> Self {
        let timing = framewright_app::timing::TimingSettings::default();
        let built_in = [
            #[cfg(feature = "egui")]
            FeatureKind::new(|_| crate::gui::GuiFeature::default()),
        ];
        Self {
            server: Settings { features: built_in.into(), ..Settings::default() },
            mode: timing.mode,
            pacing: timing.pacing,
            present_mode: PresentMode::default(),
            frame_latency: timing.frame_latency,
            resolution: Resolution::Full,
            history: timing.history,
            profiler: None,
            timeout: Some(Duration::from_secs(60)),
        }
    }
}

impl Config {
    /// The graphics API. By default any, or those that `WGPU_BACKEND` lists.
    pub fn with_backend(mut self, backend: Backend) -> Self {
        self.server.adapter.backend = backend;
        self
    }

    /// Draws with an adapter that has this in its [name](DeviceInfo::name), in any letter case. By default any, or
    /// one that `WGPU_ADAPTER_NAME` names.
    pub fn with_adapter(mut self, name: impl Into<String>) -> Self {
        self.server.adapter.name = Some(name.into());
        self
    }

    /// Which to take of a discrete and an integrated GPU. By default the discrete one, or as `WGPU_POWER_PREF` says.
    pub fn with_power_preference(mut self, preference: wgpu::PowerPreference) -> Self {
        self.server.adapter.power = Some(preference);
        self
    }

    /// The adapters of the chosen APIs, in the order in which a renderer would try them. It opens none.
    pub fn devices(&self) -> Result<Vec<DeviceInfo>, DeviceError> {
        self.server.devices()
    }

    /// A folder of the game's own in which Vulkan drivers keep compiled pipelines, for a quicker start the next time.
    ///
    /// It is made if need be, and gets one file of at most 128 MiB for each GPU. One that is damaged, or from another
    /// driver, is ignored and replaced.
    pub fn with_pipeline_cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.server.pipeline_cache = Some(folder.into());
        self
    }

    /// How the app and the render side share a frame. Pipelined by default.
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Whether frames begin as late as is safe, so that none queues, which they do by default.
    pub fn with_pacing(self, pacing: bool) -> Self {
        Self { pacing, ..self }
    }

    /// How frames reach the display. With vsync by default.
    pub fn with_present_mode(self, present_mode: PresentMode) -> Self {
        Self { present_mode, ..self }
    }

    /// How many frames may wait for the GPU or the display, from 1 to 3. Two by default.
    pub fn with_frame_latency(self, frame_latency: u32) -> Self {
        Self { frame_latency, ..self }
    }

    /// How many pixels the 3D scene is drawn with. All of them by default.
    pub fn with_resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// How many of the latest frames a report keeps whole for its exports, from 64 to 100,000. A thousand by default.
    pub fn with_history(self, frames: usize) -> Self {
        Self { history: frames, ..self }
    }

    /// Takes the game's spans from a profiler that was made earlier, as for a `tracing` subscriber. A profiler serves
    /// one renderer at a time.
    pub fn with_profiler(self, profiler: Profiler) -> Self {
        Self { profiler: Some(profiler), ..self }
    }

    /// How long a call may wait for the render side. A minute by default, and `None` is for ever.
    ///
    /// In serial mode `submit` does the drawing itself. A call into the driver cannot be given up from its own thread,
    /// so nothing bounds that.
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// How many threads share the culling and sorting of large scenes, from 1 to 256. By default one a core, up to 8.
    pub fn with_workers(mut self, workers: usize) -> Self {
        self.server.workers = workers;
        self
    }

    /// Where opaque instances are culled.
    pub fn with_culling(mut self, culling: Culling) -> Self {
        self.server.culling = culling;
        self
    }

    /// Draws all opaque meshes through render bundles, or none. By default bundles are used where
    /// they are faster: for many materials that the GPU culls, each with few meshes.
    pub fn with_render_bundles(mut self, render_bundles: bool) -> Self {
        self.server.render_bundles = Some(render_bundles);
        self
    }

    /// How many bytes of meshes, textures and environment maps a frame in a window uploads at most. 16 MiB by default.
    pub fn with_upload_budget(mut self, bytes: u64) -> Self {
        self.server.upload_budget = bytes;
        self
    }

    /// Has `scheduler` decide when each compile and upload of a live target ends.
    #[doc(hidden)]
    pub fn with_scheduler(mut self, scheduler: std::sync::Arc<dyn framewright_server::gpu::Scheduler>) -> Self {
        self.server.scheduler = Some(scheduler);
        self
    }

    /// Adds a feature of your own. `set_up` runs as the renderer starts, and again after a lost device.
    pub fn with_feature<F: Feature>(mut self, set_up: impl Fn(&FeatureSetup<'_>) -> F + Send + Sync + 'static) -> Self {
        self.server.features.push(FeatureKind::of_the_game(set_up));
        self
    }

    /// Adds a kind of stage that render graphs can name.
    pub fn with_stage(mut self, kind: StageKind) -> Self {
        self.server.stages.push(kind);
        self
    }

    /// What to ask of the device that the renderer opens.
    pub fn with_device_options(mut self, options: DeviceOptions) -> Self {
        self.server.device_options = options;
        self
    }

    /// Draws on the host's device, in place of opening one. [`Target::host_texture`](crate::Target::host_texture) implies it.
    pub fn with_host_device(mut self, device: HostDevice) -> Self {
        self.server.host_device = Some(device);
        self
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config")
            .field("backend", &self.server.adapter.backend)
            .field("mode", &self.mode)
            .field("pacing", &self.pacing)
            .field("present_mode", &self.present_mode)
            .field("workers", &self.server.workers)
            .field("culling", &self.server.culling)
            .finish_non_exhaustive()
    }
}

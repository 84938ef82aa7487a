//! What is fixed when a server starts.

use std::{path::PathBuf, sync::Arc};

use crate::{
    features::{Culling, FeatureKind},
    gpu::{AdapterChoice, Api, DeviceOptions, Gpu, HostDevice, Scheduler},
    graph::StageKind,
};

/// What is fixed when a server starts.
#[derive(Clone)]
pub struct Settings {
    /// Which adapter to draw with.
    pub adapter: AdapterChoice,
    /// What to ask of the device.
    pub device_options: DeviceOptions,
    /// The host's device, to use in place of opening one.
    pub host_device: Option<HostDevice>,
    /// What [`Settings::ask_browser`] was granted.
    pub browser: Option<Api>,
    /// Where the driver keeps compiled pipelines between runs.
    pub pipeline_cache: Option<PathBuf>,
    /// Threads for Queue and PhaseSort.
    pub workers: usize,
    /// Where opaque instances are culled.
    pub culling: Culling,
    /// Whether opaque meshes are drawn through render bundles. `None` is where that is known to be faster.
    pub render_bundles: Option<bool>,
    /// Bytes of meshes and textures to upload in one frame of a live target.
    pub upload_budget: u64,
    /// Drawn after the built-in features where keys are equal.
    pub features: Vec<FeatureKind>,
    /// The kinds of custom stage that a graph can name.
    pub stages: Vec<StageKind>,
    /// Decides when background work ends, in place of the threads that do it.
    pub scheduler: Option<Arc<dyn Scheduler>>,
}

impl Settings {
    /// Makes a copy on another thread. That has no device, since a browser's stays where it was granted.
    pub fn for_another_thread(&self) -> impl FnOnce() -> Self + Send + use<> {
        let copy = self.clone();
        move || Self { host_device: None, browser: None, ..copy }
    }

    pub(super) fn apply_to(&self, gpu: &Gpu) {
        self.pipeline_cache.iter().for_each(|folder| gpu.pipelines.store_in(folder, &gpu.caps.adapter));
        if let Some(scheduler) = &self.scheduler {
            gpu.scheduler.get_or_init(|| Arc::clone(scheduler));
            gpu.pipelines.run_chosen(|_| None);
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            adapter: AdapterChoice::default(),
            device_options: DeviceOptions::default(),
            host_device: None,
            browser: None,
            pipeline_cache: None,
            workers: std::thread::available_parallelism().map_or(1, usize::from).min(8),
            culling: Culling::Auto,
            render_bundles: None,
            upload_budget: 16 << 20,
            features: Vec::new(),
            stages: Vec::new(),
            scheduler: None,
        }
    }
}

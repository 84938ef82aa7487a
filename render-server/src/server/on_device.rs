//! All that is made from one device. It is dropped as a whole when that is lost, and made again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use framewright_protocol::Event;

use super::settings::Settings;
use crate::{
    features::{FeatureSetup, Features, built_in, probe_pipeline},
    gpu::{DeviceError, Gpu, Recorder, message_of},
    stages::{FrameMemory, Resources},
    view::ViewBindings,
};

pub(super) struct OnDevice {
    pub features: Features,
    pub resources: Resources,
    pub memory: FrameMemory,
    pub recorder: Recorder,
}

impl OnDevice {
    /// With the built-in features alone.
    pub fn new(gpu: &Gpu, settings: &Settings) -> Self {
        settings.apply_to(gpu);
        let mut recorder = Recorder::new(gpu);
        let resources = Resources::new(gpu, &mut recorder, settings.upload_budget);
        recorder.seal(gpu);
        recorder.counters = Default::default();
        let features =
            Features::new(&resources.feature_setup(gpu), &built_in(settings.culling, settings.render_bundles));
        Self { features, resources, memory: FrameMemory::default(), recorder }
    }

    /// Sets up the built-in features, and fails if the device refuses any of it. That takes in the environment's filters and the culling shader.
    /// A `thorough` trial also compiles a lit mesh, which may never be drawn.
    pub fn on_trial(gpu: &Gpu, settings: &Settings, thorough: bool) -> Result<Self, DeviceError> {
        let set_up = || {
            settings.apply_to(gpu);
            let probe_pipeline =
                thorough.then(|| probe_pipeline(&FeatureSetup { gpu, view_layout: &ViewBindings::layout(gpu) }));
            probe_pipeline.iter().for_each(|(pipeline, format)| gpu.pipelines.start(pipeline, *format));
            let on_device = Self::new(gpu, settings);
            probe_pipeline.iter().for_each(|(pipeline, format)| gpu.pipelines.compile_now(pipeline, *format));
            on_device
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| gpu.reports.watch(&gpu.device, set_up)));
        let on_device = outcome.map_err(|panic| DeviceError::Pipelines(message_of(&*panic)))?;
        let refusal = gpu.reports.take().into_iter().find_map(|event| match event {
            Event::ShaderError(error) => Some(error.to_string()),
            Event::GpuError(error) => Some(error.to_string()),
            _ => None,
        });
        refusal.or(gpu.reports.loss().map(str::to_owned)).map_or(Ok(on_device), |why| Err(DeviceError::Pipelines(why)))
    }

    pub fn add_users_features(&mut self, gpu: &Gpu, settings: &Settings) {
        let setup = self.resources.feature_setup(gpu);
        self.features.installed.extend(settings.features.iter().map(|kind| kind.make(&setup)));
    }
}

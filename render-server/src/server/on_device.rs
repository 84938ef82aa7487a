//! All that is made from one device. It is dropped as a whole when that is lost, and made again.

use super::settings::Settings;
use crate::{
    features::{Features, built_in},
    gpu::{Gpu, Recorder, Scratch},
    stages::Resources,
};

pub(super) struct OnDevice {
    pub features: Features,
    pub resources: Resources,
    pub scratch: Scratch,
    pub recorder: Recorder,
}

impl OnDevice {
    pub fn new(gpu: &Gpu, settings: &Settings) -> Self {
        let mut recorder = Recorder::new(gpu);
        let resources = Resources::new(gpu, &mut recorder, settings.upload_budget);
        recorder.seal(gpu);
        recorder.counters = Default::default();
        let built_in = built_in(settings.culling, settings.render_bundles);
        let features = Features::new(&resources.feature_setup(gpu), built_in.iter().chain(&settings.features));
        Self { features, resources, scratch: Scratch::default(), recorder }
    }
}

//! All that is made from one device. It is dropped as a whole when that is lost, and made again.

use crate::{
    FeatureSetup, Settings,
    answers::Answers,
    assets::Assets,
    feature::{AnyFeature, Formats},
    features,
    gpu::{Gpu, InFlight, Recorder, Scatter},
    lighting::Lighting,
    scratch::Scratch,
    view::{Backdrops, ViewBindings},
};

pub(crate) struct Session {
    pub features: Vec<Box<dyn AnyFeature>>,
    pub assets: Assets,
    pub lighting: Lighting,
    pub view_bindings: ViewBindings,
    pub backdrops: Backdrops,
    pub scatter: Scatter,
    pub scratch: Scratch,
    pub answers: Answers,
    pub in_flight: InFlight,
    pub recorder: Recorder,
    /// The last frame's. `None` before the first.
    pub formats: Option<Formats>,
}

impl Session {
    pub fn new(gpu: &Gpu, settings: &Settings) -> Self {
        let mut recorder = Recorder::new(gpu);
        let view_bindings = ViewBindings::new(gpu);
        let setup = FeatureSetup { gpu, view_layout: &view_bindings.layout };
        let lighting = Lighting::new(gpu, &mut recorder);
        recorder.seal(gpu);
        recorder.counters = Default::default();
        Self {
            features: features::built_in(settings)
                .iter()
                .chain(&settings.features)
                .map(|kind| kind.make(&setup))
                .collect(),
            assets: Assets::new(gpu),
            lighting,
            backdrops: Backdrops::new(&setup),
            view_bindings,
            scatter: Scatter::new(gpu),
            scratch: Scratch::default(),
            answers: Answers::default(),
            in_flight: InFlight::default(),
            recorder,
            formats: None,
        }
    }
}

//! Queue: each feature culls for each view, and emits phase items.

use framewright_protocol::Counters;

use super::state::Inputs;
use crate::{
    features::{Features, QueueFrame},
    phase::Phases,
    view::ViewPlan,
};

pub(crate) fn run(
    inputs: Inputs<'_>,
    views: &ViewPlan,
    features: &mut Features,
    phases: &mut Phases,
    counters: &mut Counters,
) {
    let Inputs { scene, workers, .. } = inputs;
    counters.scale_percent = views.scale_percent;
    let mut frame = QueueFrame { scene, phases, workers, visible_instances: counters.visible_instances.insert(0) };
    for view in &views.views {
        frame.phases.panes.clear();
        for (index, feature) in features.installed.iter_mut().enumerate() {
            feature.queue(index, view, &mut frame);
        }
    }
}

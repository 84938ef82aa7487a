//! PhaseSort: put the items in order, batch them, and let features upload what depends on that order.

use super::state::{Inputs, Resources};
use crate::{
    features::{Features, Prepare},
    gpu::Recorder,
    phase::Phases,
    view::ViewPlan,
};

pub(crate) fn run(
    Inputs { gpu, scene, snapshot, workers }: Inputs<'_>,
    resources: &Resources,
    views: &ViewPlan,
    Features { installed, scatter, formats, .. }: &mut Features,
    phases: &mut Phases,
    recorder: &mut Recorder,
) {
    let Some(formats) = formats.filter(|_| !views.views.is_empty()) else { return };
    phases.sort(workers);

    let (assets, view_layout, changes) = (&resources.assets, &resources.view_bindings.layout, &snapshot.changes);
    let mut frame = Prepare {
        gpu,
        recorder,
        view_layout,
        scatter,
        workers,
        scene,
        assets,
        holdback: &resources.holdback,
        snapshot,
        changes,
        formats,
    };
    for (index, feature) in installed.iter_mut().enumerate() {
        feature.phase_sort(index, &mut frame, &views.views, phases);
    }
    // A mistake in a pass must not take these uploads with it.
    recorder.seal(gpu);
}

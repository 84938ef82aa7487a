//! PhaseSort: put the items in order, batch them, and let features upload what depends on that order.

use framewright_protocol::FrameSnapshot;

use crate::{Prepare, Server, session::Session};

pub(super) fn run(server: &mut Server, snapshot: &FrameSnapshot) {
    let Server { gpu, scene, views, phases, workers, session, .. } = server;
    let Session { features, assets, view_bindings, scatter, recorder, formats, .. } = session;
    let Some(formats) = formats.filter(|_| !views.views.is_empty()) else { return };
    phases.sort(workers);

    let (view_layout, changes) = (&view_bindings.layout, &snapshot.changes);
    let mut frame = Prepare { gpu, recorder, view_layout, scatter, workers, scene, assets, snapshot, changes, formats };
    for (index, feature) in features.iter_mut().enumerate() {
        feature.phase_sort(index, &mut frame, &views.views, phases);
    }
    // The built-in features upload all of this again on every frame, but a user's may not.
    if features.len() > crate::features::BUILT_IN {
        recorder.seal(gpu);
    }
}

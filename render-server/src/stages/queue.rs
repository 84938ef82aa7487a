//! Queue: each feature culls for each view, and emits phase items.

use crate::{Server, feature::QueueFrame, view::Backdrop};

pub(super) fn run(server: &mut Server) {
    let Server { scene, views, phases, workers, session, .. } = server;
    let visible_instances = session.recorder.counters.visible_instances.insert(0);
    let mut frame = QueueFrame { scene, phases, workers, visible_instances };
    for view in views.views.iter().filter(|view| !matches!(view.backdrop, Backdrop::SideBySide(_))) {
        for (index, feature) in session.features.iter_mut().enumerate() {
            feature.queue(index, view, &mut frame);
        }
    }
}

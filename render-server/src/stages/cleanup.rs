//! Cleanup: clear per-frame data, keeping its capacity, and gather the frame's feedback.

use crate::{Server, stopwatch::Stopwatch};

pub(super) fn run(server: &mut Server, stopwatch: &mut Stopwatch) {
    server.views.clear();
    server.phases.clear();
    server.session.scratch.end_frame();
    server.session.features.iter_mut().for_each(|feature| feature.cleanup());

    let timing = &mut stopwatch.timing;
    timing.vsync = server.presenter.swapchain.has_vsync();
    timing.counters = std::mem::take(&mut server.session.recorder.counters);
    timing.counters.pending_pipelines = server.gpu.pipelines.pending();
    server.send_reports();
}

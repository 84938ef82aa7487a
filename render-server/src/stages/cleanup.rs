//! Cleanup: clear per-frame data, keeping its capacity, and gather the frame's feedback.

use framewright_protocol::RenderTiming;

use super::state::Plan;
use crate::{
    features::Features,
    gpu::{Gpu, Recorder, Scratch},
    target::Target,
};

pub(crate) fn run(
    gpu: &Gpu,
    plan: &mut Plan,
    features: &mut Features,
    recorder: &mut Recorder,
    scratch: &mut Scratch,
    target: &mut Target,
    timing: &mut RenderTiming,
) {
    plan.clear();
    scratch.end_frame();
    features.installed.iter_mut().for_each(|feature| feature.cleanup());

    timing.vsync = target.presenter.swapchain.has_vsync();
    timing.counters = std::mem::take(&mut recorder.counters);
    timing.counters.pending_pipelines = gpu.pipelines.pending();
    timing.chores = gpu.reports.take_chores();
    target.send_reports(gpu);
}

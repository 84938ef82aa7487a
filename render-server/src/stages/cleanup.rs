//! Cleanup: clear per-frame data, keeping its capacity, and gather the frame's feedback.

use framewright_protocol::RenderTiming;

use super::state::{FrameMemory, FramePlan};
use crate::{
    features::Features,
    gpu::{Gpu, Recorder},
    output::Outputs,
};

pub(crate) fn run(
    gpu: &Gpu,
    plan: &mut FramePlan,
    features: &mut Features,
    recorder: &mut Recorder,
    memory: &mut FrameMemory,
    outputs: &mut Outputs,
    timing: &mut RenderTiming,
) {
    plan.clear();
    memory.arena.reset();
    memory.pool.end_frame();
    features.installed.iter_mut().for_each(|feature| feature.cleanup());

    timing.vsync = outputs.windows.pacing().is_some_and(|presenter| presenter.swapchain.has_vsync());
    timing.counters = std::mem::take(&mut recorder.counters);
    timing.counters.pending_pipelines = gpu.pipelines.pending();
    timing.chores = gpu.reports.take_chores();
    outputs.send_reports(gpu);
}

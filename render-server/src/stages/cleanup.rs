//! Cleanup: clear per-frame data, keeping its capacity, and gather the frame's feedback.

use framewright_protocol::RenderTiming;

use super::state::{FrameMemory, FramePlan};
use crate::{
    features::Features,
    gpu::{Gpu, Recorder},
    output::Outputs,
};

#[expect(clippy::too_many_arguments, reason = "each part of the server has something to clear or to tell")]
pub(crate) fn run(
    gpu: &Gpu,
    plan: &mut FramePlan,
    features: &mut Features,
    recorder: &mut Recorder,
    memory: &mut FrameMemory,
    is_anything_late: bool,
    outputs: &mut Outputs,
    timing: &mut RenderTiming,
) {
    plan.clear();
    memory.arena.reset();
    memory.pool.end_frame();
    let slowest = features.installed.iter_mut().filter_map(|feature| feature.cleanup()).max_by_key(|&(_, time)| time);
    if let Some(formats) = features.formats.filter(|formats| formats.is_live) {
        features.scatter.warm_up(gpu);
        features.reserve.start(gpu, formats);
    }

    timing.vsync = outputs.windows.pacing().is_some_and(|presenter| presenter.swapchain.has_vsync());
    timing.counters = std::mem::take(&mut recorder.counters);
    // What this frame found late may have been compiled since, and is still to be shown.
    timing.counters.pending_pipelines =
        gpu.pipelines.pending().max((is_anything_late && timing.counters.pending_uploads == 0).into());
    timing.counters.awaited_pipelines = gpu.pipelines.end_frame();
    timing.chores = gpu.reports.take_chores();
    timing.chores.feature = slowest;
    outputs.send_reports(gpu);
}

//! Render: declare the frame's graph, record it, submit and present.

use framewright_protocol::RenderWait;
use web_time::Instant;

use super::{
    state::{FrameMemory, FramePlan, Inputs, Resources},
    stopwatch::Stopwatch,
};
use crate::{
    features::Features,
    frame_graph::FrameGraph,
    gpu::{Gpu, Recorder},
    graph::RenderGraph,
    output::Outputs,
    passes::{self, FrameInputs},
};

/// Records every pass of the frame, and the copies that answer the app's questions.
#[expect(clippy::too_many_arguments, reason = "it is where every part of the frame comes together")]
pub(crate) fn record(
    gpu: &Gpu,
    FramePlan { views: plan, phases }: &FramePlan,
    Resources { assets, lighting, view_bindings: bindings, pass_pipelines: pipelines, .. }: &Resources,
    features: &Features,
    render_graph: &mut RenderGraph,
    Outputs { windows, requests, read_backs, .. }: &mut Outputs,
    FrameMemory { arena, pool }: &mut FrameMemory,
    recorder: &mut Recorder,
) {
    read_backs.begin(
        gpu,
        requests,
        windows,
        plan.views.iter().filter(|it| it.id.is_for_normals).map(|it| it.pick_lens()),
    );
    let blitter = &*recorder.blitter();
    let frame = FrameInputs {
        gpu,
        plan,
        phases,
        features,
        assets,
        lighting,
        bindings,
        pipelines,
        blitter,
        windows,
        read_backs,
    };
    let mut graph = FrameGraph::new(gpu, arena);
    passes::declare(&frame, render_graph, &mut graph);
    graph.run(recorder, pool);
}

/// Sends the commands to the GPU, and presents. A frame that is not drawn still has its uploads.
pub(crate) fn submit(
    Inputs { gpu, scene, snapshot, .. }: Inputs<'_>,
    is_drawn: bool,
    outputs: &mut Outputs,
    recorder: &mut Recorder,
    stopwatch: &mut Stopwatch,
) {
    recorder.finish(gpu);
    if gpu.caps.quirks.submit_waits {
        stopwatch.wait(RenderWait::Gpu, || outputs.wait_for_fewer_frames_than(1, gpu, scene));
    }
    recorder.submit(gpu, is_drawn.then_some(snapshot.frame), &mut outputs.in_flight);
    stopwatch.timing.submitted = is_drawn.then(Instant::now);
    outputs.read_backs.after_submit();
    outputs.stills.after_submit();
    if outputs.windows.has_images() {
        stopwatch.wait(RenderWait::Present, || outputs.windows.present(gpu, snapshot.frame));
        stopwatch.timing.presented = stopwatch.last_switch();
    }
}

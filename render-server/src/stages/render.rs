//! Render: draw what the graph needs first, run the graph, submit and present.

use std::time::Instant;

use framewright_protocol::RenderWait;
use wgpu::LoadOp;

use super::{
    painter::Painter,
    state::{Inputs, Plan, Resources},
    stopwatch::Stopwatch,
};
use crate::{
    gpu::{Attachments, Recorder},
    graph::RenderGraph,
    scene::GpuTexture,
    target::{Target, TargetImage},
    view::Destination,
};

/// Records every pass of the frame, and the copies that answer the app's questions.
pub(crate) fn record(
    mut painter: Painter<'_>,
    image: &TargetImage,
    graph: &mut RenderGraph,
    Target { requests, read_backs, .. }: &mut Target,
    recorder: &mut Recorder,
) {
    let Painter { gpu, plan: Plan { views, phases }, resources: Resources { assets, view_bindings, .. }, .. } = painter;
    views.standing_by.iter().for_each(|&view| painter.stand_by(&views.views[view]));
    read_backs.begin_picks(gpu, &mut requests.picks);
    for canvas in &views.canvases {
        match canvas.destination {
            Destination::Shadow(layer) => {
                painter.paint_depth(recorder, "shadows", canvas, view_bindings.shadow_map(layer))
            }
            Destination::LampMap { layer, corner } => {
                painter.paint_lamp_map(recorder, canvas, view_bindings.shadow_map(layer), corner);
            }
            Destination::Eyes(pair) => {
                let eyes = painter.scratch_color(canvas, pair);
                painter.paint_onto(recorder, "stereo", canvas, &eyes);
            }
            Destination::Texture(slot) => {
                let Some(GpuTexture { attachment: Some(view), filtering: Some(weighting), .. }) =
                    assets.textures.get(slot)
                else {
                    continue;
                };
                if canvas.clear.w == 1.0 {
                    painter.paint_onto(recorder, "render to texture", canvas, view);
                } else {
                    // The number sets it apart from a target of the same shape that is drawn through scratch.
                    let drawn = painter.scratch_color(canvas, 1);
                    painter.paint_onto(recorder, "render to texture", canvas, &drawn);
                    recorder.straighten(gpu, &drawn, Attachments::cleared(view));
                }
                recorder.generate_mipmaps(gpu, view.texture(), *weighting);
            }
            Destination::Pick { of_sprites, corner } => {
                let ids = painter.scratch_color(canvas, 0);
                painter.paint_onto(recorder, "pick", canvas, &ids);
                read_backs.copy_ids(recorder, of_sprites, corner, ids.texture());
            }
            Destination::Reduced(view) => {
                painter.paint_reduced(recorder, "scaled scene", canvas.destination, &views.views[view])
            }
            Destination::Coarse(view) => {
                painter.paint_reduced(recorder, "pixel art", canvas.destination, &views.views[view])
            }
            Destination::SceneColor | Destination::SceneIds | Destination::Gui => {}
        }
    }

    graph.run(gpu, recorder, &image.view, &mut |recorder, targets| {
        targets.color.into_iter().for_each(|color| painter.paint(recorder, "scene", Destination::SceneColor, color));
        targets.ids.into_iter().for_each(|ids| painter.paint(recorder, "object ids", Destination::SceneIds, ids));
    });
    if views.views.iter().any(|view| view.destination == Destination::Gui && !phases.runs(view.index).is_empty()) {
        painter.paint(recorder, "gui", Destination::Gui, Attachments::color(&image.view, LoadOp::Load));
    }

    requests.images.drain(..).for_each(|frame| read_backs.copy_image(gpu, recorder, frame, image.view.texture()));
    if let Some(copy) = &image.copy_to {
        // The view is sRGB even where its texture is not.
        let format = Attachments::cleared(&image.view).format;
        recorder.blit(gpu, &image.view, Attachments { format, ..Attachments::cleared(copy) });
    }
}

/// Sends the commands to the GPU, and presents. A frame without an image still has its uploads.
pub(crate) fn submit(
    Inputs { gpu, scene, snapshot, .. }: Inputs<'_>,
    image: Option<TargetImage>,
    target: &mut Target,
    recorder: &mut Recorder,
    stopwatch: &mut Stopwatch,
) {
    recorder.finish(gpu);
    if gpu.caps.submit_waits() {
        stopwatch.wait(RenderWait::Gpu, || target.wait_for_fewer_frames_than(1, gpu, scene));
    }
    recorder.submit(gpu, image.is_some().then_some(snapshot.frame), &mut target.in_flight);
    stopwatch.timing.submitted = image.is_some().then(Instant::now);
    target.read_backs.after_submit();
    if image.is_some_and(|image| image.is_presented) {
        stopwatch.wait(RenderWait::Present, || target.presenter.swapchain.present(gpu, snapshot.frame));
        stopwatch.timing.presented = stopwatch.last_switch();
    }
}

//! Prepare: apply and upload the changes, acquire the windows' images, and only then read the late camera poses.
//!
//! Its steps are in the order of this file.

use framewright_protocol::{FrameSnapshot, GraphPlan, LatePose, LatePoses, RenderWait, slot_of};
use framewright_shaders::SceneTraits;

use super::{
    state::{Inputs, Purpose, Resources},
    stopwatch::Stopwatch,
};
use crate::{
    features::{Features, Formats, Prepare, Reserve},
    frame_graph::TexturePool,
    gpu::{Gpu, NodeName, Recorder, Waiting},
    graph::{RenderGraph, SceneSetup},
    output::Outputs,
    phase::Workers,
    scene::{Assets, Holdback, Pace, SceneMirror},
    view::{ChangedCasters, ViewKind, ViewPlan, ViewSources, cluster_lights, other_color_formats},
};

/// Brings the copy of the scene up to date, and waits until the GPU has room for another frame.
pub(crate) fn apply(
    gpu: &Gpu,
    snapshot: &FrameSnapshot,
    scene: &mut SceneMirror,
    Resources { assets, holdback, lighting, .. }: &mut Resources,
    outputs: &mut Outputs,
    stopwatch: &mut Stopwatch,
) {
    outputs.windows.apply(snapshot);
    holdback.reveal(scene);
    if outputs.windows.is_live() {
        holdback.remember(scene, &snapshot.changes, assets);
    }
    outputs.read_backs.remember_objects(scene, &snapshot.changes);
    scene.apply(&snapshot.changes);
    // Offscreen, an exposure must not depend on how soon its reading comes back.
    let waits_for_meter = lighting.exposures.is_reading() && !outputs.windows.is_live() && !gpu.is_hosts;
    let frames = if waits_for_meter { 1 } else { snapshot.output.frame_latency.max(1) };
    stopwatch.wait(RenderWait::Gpu, || outputs.wait_for_fewer_frames_than(frames, gpu, scene));
}

/// Takes the assets to the GPU, and settles what the frame is drawn with and how much of it may be late.
#[expect(clippy::too_many_arguments, reason = "each part of the server has something to upload")]
pub(crate) fn upload(
    Inputs { gpu, scene, snapshot, workers }: Inputs<'_>,
    purpose: Purpose,
    Outputs { windows, requests, .. }: &Outputs,
    Resources { assets, holdback, lighting, view_bindings, pass_pipelines, .. }: &mut Resources,
    graph: &mut RenderGraph,
    pool: &mut TexturePool,
    features: &mut Features,
    recorder: &mut Recorder,
) -> SceneSetup {
    let Features { installed, scatter, reserve, formats: last_formats } = features;
    let (changes, is_live) = (&snapshot.changes, windows.is_live());
    let must_be_settled = !is_live || !requests.images.is_empty();
    gpu.pipelines.set_waiting(if must_be_settled || last_formats.is_none() { Waiting::Always } else { Waiting::Never });
    match gpu.scheduler.get() {
        Some(scheduler) => gpu.pipelines.run_chosen(|waiting| scheduler.next_compile(waiting)),
        None => gpu.pipelines.catch_up(),
    }

    let mut pace = match last_formats {
        _ if must_be_settled || purpose == Purpose::FinishTextures => Pace::Complete,
        None => Pace::First,
        Some(_) => Pace::Steady,
    };
    assets.prepare(gpu, recorder, scene, changes, pace);
    graph.apply(snapshot);
    let can_take_over = |plan: &GraphPlan, format: Option<_>| {
        let mut textures = plan.graph.stages().iter().flat_map(|stage| stage.textures());
        !textures.any(|(_, texture)| assets.textures.is_late(slot_of(*texture)))
            && (must_be_settled || format.is_none_or(|format| reserve.is_ready_for(gpu, format)))
    };
    let setup = graph.prepare(gpu, recorder, pool, windows.iter().map(|it| it.size), windows.format, can_take_over);

    let formats = Formats {
        scene: setup.format,
        other_colors: other_color_formats(gpu, scene, &setup),
        next: graph.next_format(windows.format),
        target: windows.format,
        // The rest follows from the lights that are shown, which is not settled yet.
        traits: SceneTraits { rolls_off: setup.shoulder < 1.0, ..last_formats.map(|it| it.traits).unwrap_or_default() },
        is_live,
    };
    // A user's feature has no pipelines at all for a new kind of pass, and one long frame is better than several
    // without it. A pick that left something out would be a wrong answer.
    let is_new_pass = last_formats.replace(formats).is_some_and(|last| last.scene != formats.scene);
    if gpu.pipelines.waiting() == Waiting::Never
        && (is_new_pass || !requests.picks.is_empty() || pace == Pace::Complete)
    {
        gpu.pipelines.set_waiting(Waiting::WithoutStandIn);
    }
    let (view_layout, blitter) = (&view_bindings.layout, recorder.blitter());
    let frame =
        Prepare { gpu, recorder, view_layout, scatter, workers, scene, assets, holdback, snapshot, changes, formats };
    installed.iter_mut().for_each(|feature| feature.look_ahead(&frame));
    reserve.prepare(&frame, installed, |stand_ins| pass_pipelines.add_stand_ins(gpu, &blitter, lighting, stand_ins));

    let can_hold = |assets: &Assets, reserve: &Reserve, holdback: &mut Holdback, models| {
        holdback.choose(scene, changes, models, assets, |material| reserve.is_late(material)).is_ok()
    };
    if pace != Pace::Complete && !can_hold(assets, reserve, holdback, &snapshot.warm_up) {
        assets.hurry(gpu, recorder, scene, holdback.awaited_assets(scene));
        reserve.give_up_waiting();
        pace = if can_hold(assets, reserve, holdback, &[]) { pace } else { Pace::Complete };
    }
    if pace == Pace::Complete {
        assets.upload(gpu, recorder, scene, pace);
        reserve.give_up_waiting();
        holdback.release();
    }
    graph.follow_textures(gpu, scene, assets);
    setup
}

/// Puts off the edits that are late, and has each feature upload the rest. `is_kept` if the app will keep a picture of the frame.
#[expect(clippy::too_many_arguments, reason = "the light and every feature follow the scene's changes")]
pub(crate) fn features(
    gpu: &Gpu,
    scene: &mut SceneMirror,
    snapshot: &mut FrameSnapshot,
    workers: &Workers,
    Resources { assets, holdback, lighting, lamp_maps, view_bindings, .. }: &mut Resources,
    Features { installed, scatter, formats, .. }: &mut Features,
    recorder: &mut Recorder,
    is_kept: bool,
) {
    holdback.hold(scene, &mut snapshot.changes);
    let (Some(formats), changes) = (formats, &snapshot.changes) else { return };
    assets.end_frame(recorder, changes);
    // Offscreen, what a meter reads must not depend on how far the bounced light has come.
    let is_metered = || scene.cameras.iter().flatten().any(|camera| camera.value.auto_exposure.is_some());
    let must_settle = is_kept || (!formats.is_live && !gpu.is_hosts && is_metered());
    if lighting.prepare(gpu, recorder, scene, snapshot, assets, must_settle) {
        view_bindings.invalidate();
    }
    formats.traits = SceneTraits { rolls_off: formats.traits.rolls_off, ..lighting.traits(scene) };
    let (formats, view_layout) = (*formats, &view_bindings.layout);
    let mut frame =
        Prepare { gpu, recorder, view_layout, scatter, workers, scene, assets, holdback, snapshot, changes, formats };
    installed.iter_mut().for_each(|feature| feature.prepare(&mut frame));
    recorder.begin_node(NodeName::UPLOADS);

    lamp_maps.prepare(gpu, scene, lighting);
    lamp_maps.note_setbacks(gpu.pipelines.postponed().wrapping_add(recorder.refusals));
    let mut changed = ChangedCasters { maps: lamp_maps, origin: scene.origin.unwrap_or_default() };
    match changes.is_full {
        true => changed.everywhere(),
        false => installed.iter().for_each(|feature| feature.changed_casters(&mut changed)),
    }
}

/// Returns whether the frame is to be drawn. Its changes have been applied either way.
pub(crate) fn acquire(
    gpu: &Gpu,
    snapshot: &FrameSnapshot,
    Outputs { windows, requests, feedback, .. }: &mut Outputs,
) -> bool {
    feedback.extend(requests.answer_for_empty(windows));
    // A question is answered even while nobody can see its window.
    let is_drawn = windows.acquire(gpu, snapshot) || !requests.is_empty();
    if !is_drawn {
        windows.idle();
    }
    is_drawn
}

/// Adds the newest poses to the snapshot's, so that a capture has those that were drawn.
pub(crate) fn read_late_poses(scene: &SceneMirror, published: &mut LatePoses, poses: &mut Vec<LatePose>) {
    let newest = published.newest(scene.origin.unwrap_or_default());
    poses.extend(newest.filter(|pose| scene.get(&scene.cameras, pose.camera).is_some()));
}

/// Works out the views, and uploads their uniforms and the lights that they see.
#[expect(clippy::too_many_arguments, reason = "views follow from the scene, the graph and the windows alike")]
pub(crate) fn plan_views(
    Inputs { gpu, scene, snapshot, .. }: Inputs<'_>,
    setup: &SceneSetup,
    graph: &mut RenderGraph,
    Outputs { windows, requests, .. }: &Outputs,
    features: &Features,
    Resources { assets, lighting, lamp_maps, view_bindings, .. }: &mut Resources,
    views: &mut ViewPlan,
    recorder: &mut Recorder,
) {
    let sources = ViewSources {
        gpu,
        scene,
        assets,
        lighting,
        late_poses: &snapshot.late_poses,
        setup,
        scale_percent: snapshot.output.scale_percent,
        window_format: windows.format,
        reads_scene: features.read_scene(),
        has_hud: features.draw_in(ViewKind::Hud),
        has_gui: features.draw_in(ViewKind::Gui),
        receivers: &|outlook| features.receivers(scene, assets, outlook),
    };
    views.begin(&sources, lamp_maps);
    for (window, stages) in windows.iter().zip(graph.per_window()) {
        if window.image.is_some() || requests.images.iter().any(|(id, _)| *id == window.id) {
            views.add_window(&sources, window.id, window.size, stages.scene_size());
        }
        views.add_picks(&sources, window.id, window.size, &requests.picks);
    }
    if view_bindings.fit_shadow_maps(gpu, views) {
        lamp_maps.forget();
    }
    views.add_lamp_maps(scene, lighting, lamp_maps);
    for view in views.views.iter_mut().filter(|view| view.kind() == ViewKind::Color) {
        view.is_metered = view.camera().is_some_and(|camera| lighting.exposures.ask(camera));
    }
    recorder.counters.is_light_settling |= lighting.exposures.is_searching();
    cluster_lights(gpu, views, lighting, lamp_maps);
    if lighting.clusters.upload(gpu, recorder) {
        view_bindings.invalidate();
    }
    view_bindings.prepare(gpu, recorder, views, lighting);
}

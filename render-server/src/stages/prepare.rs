//! Prepare: apply and upload the changes, acquire the target, and only then read the late camera poses.
//!
//! It has five steps, in the order of this file.

use framewright_protocol::{FrameSnapshot, LatePose, LatePoses, Output, RenderWait, SceneChanges};
use framewright_shaders::SceneTraits;
use glam::UVec2;

use super::{
    state::{Inputs, Resources},
    stopwatch::Stopwatch,
};
use crate::{
    features::{BUILT_IN, Features, Formats, Prepare},
    gpu::{Gpu, Recorder, Scratch},
    graph::{RenderGraph, SceneSetup},
    scene::{Pace, SceneMirror},
    target::{Target, TargetImage},
    view::{ViewPlan, ViewSources, cluster_lights, other_color_formats},
};

/// Brings the copy of the scene up to date, and waits until the GPU has room for another frame.
pub(crate) fn apply(
    gpu: &Gpu,
    snapshot: &FrameSnapshot,
    scene: &mut SceneMirror,
    target: &mut Target,
    stopwatch: &mut Stopwatch,
) {
    target.read_backs.remember_objects(scene, &snapshot.changes);
    scene.apply(&snapshot.changes);
    let frames = snapshot.output.frame_latency.max(1);
    stopwatch.wait(RenderWait::Gpu, || target.wait_for_fewer_frames_than(frames, gpu, scene));
}

/// Takes `changes` to the GPU: the snapshot's own, or everything after a lost device.
pub(crate) fn upload(
    Inputs { gpu, scene, snapshot, workers }: Inputs<'_>,
    changes: &SceneChanges,
    Target { presenter, requests, .. }: &Target,
    Resources { assets, lighting, lamp_maps, view_bindings, .. }: &mut Resources,
    graph: &mut RenderGraph,
    features: &mut Features,
    recorder: &mut Recorder,
) -> SceneSetup {
    let Features { installed, scatter, formats: last_formats } = features;
    let is_live = presenter.swapchain.is_live();
    let must_be_complete = !is_live || !requests.images.is_empty();
    gpu.pipelines.set_waiting(must_be_complete || last_formats.is_none());

    let pace = match last_formats {
        _ if must_be_complete => Pace::Complete,
        None => Pace::First,
        Some(_) => Pace::Steady,
    };
    assets.prepare(gpu, recorder, scene, changes, pace);
    if lighting.prepare(gpu, recorder, scene, changes, assets) {
        view_bindings.invalidate();
    }
    let target = presenter.swapchain.format();
    graph.apply(snapshot);
    let setup = graph.prepare(gpu, recorder, snapshot.output.size.max(UVec2::ONE), target);
    graph.follow_textures(gpu, scene, assets);

    let formats = Formats {
        scene: setup.format,
        other_colors: other_color_formats(gpu, scene, &setup),
        target,
        traits: SceneTraits { rolls_off: setup.shoulder < 1.0, ..lighting.traits(scene) },
        is_live,
    };
    // A new kind of pass has no pipelines at all, and one long frame is better than several empty
    // ones. A pick that left something out would be a wrong answer.
    if last_formats.replace(formats).is_some_and(|last| last.scene != formats.scene) || !requests.picks.is_empty() {
        gpu.pipelines.set_waiting(true);
    }
    let view_layout = &view_bindings.layout;
    let mut frame = Prepare { gpu, recorder, view_layout, scatter, workers, scene, assets, snapshot, changes, formats };
    for (index, feature) in installed.iter_mut().enumerate() {
        feature.prepare(&mut frame);
        // The built-in features upload each change once, so they could never make up for a refusal.
        frame.recorder.has_lost_uploads |= !frame.recorder.seal(gpu) && index < BUILT_IN;
    }
    lamp_maps.prepare(gpu, scene, lighting);
    lamp_maps.note_setbacks(gpu.pipelines.postponed().wrapping_add(recorder.refusals));
    match features.moved_casters().filter(|_| !changes.is_full) {
        Some(boxes) => lamp_maps.disturb(boxes),
        None => lamp_maps.forget(),
    }
    setup
}

/// `None` if the frame is not to be drawn. Its changes have been applied all the same.
pub(crate) fn acquire(gpu: &Gpu, output: Output, target: &mut Target, scratch: &mut Scratch) -> Option<TargetImage> {
    let Target { presenter, requests, feedback, .. } = target;
    let image = presenter.acquire(gpu, output);
    if output.size.min_element() == 0 {
        feedback.extend(requests.answer_with_nothing());
    }
    // A question is answered even while nobody can see the target.
    if image.is_none() && requests.is_empty() {
        presenter.swapchain.idle();
        return None;
    }
    Some(TargetImage::new(gpu, scratch, image, output.size, presenter.swapchain.format(), !requests.images.is_empty()))
}

/// Adds the newest poses to the snapshot's, so that a capture has those that were drawn.
pub(crate) fn read_late_poses(scene: &SceneMirror, published: &mut LatePoses, poses: &mut Vec<LatePose>) {
    let newest = published.newest(scene.origin.unwrap_or_default());
    poses.extend(newest.filter(|pose| scene.get(&scene.cameras, pose.camera).is_some()));
}

/// Works out the views, and uploads their uniforms and the lights that they see.
pub(crate) fn plan_views(
    Inputs { gpu, scene, snapshot, .. }: Inputs<'_>,
    setup: &SceneSetup,
    target: &Target,
    features: &Features,
    Resources { assets, lighting, lamp_maps, view_bindings, behind, depth_copier, .. }: &mut Resources,
    views: &mut ViewPlan,
    recorder: &mut Recorder,
) {
    let sources = ViewSources {
        gpu,
        scene,
        assets,
        lighting,
        late_poses: &snapshot.late_poses,
        picks: &target.requests.picks,
        setup,
        target_size: snapshot.output.size,
        scale_percent: snapshot.output.scale_percent,
        target_format: target.presenter.swapchain.format(),
        reads_scene: features.reads_scene(),
        has_hud: features.has_hud(),
        receivers: &|outlook| features.receivers(scene, assets, outlook),
    };
    views.build(&sources, lamp_maps);
    if view_bindings.fit_shadow_maps(gpu, views) {
        lamp_maps.forget();
    }
    views.add_lamp_maps(scene, lighting, lamp_maps);
    if features.reads_scene() {
        behind.warm_up(gpu);
        depth_copier.warm_up(gpu, setup.format.samples);
    }
    cluster_lights(gpu, views, lighting, lamp_maps);
    if lighting.clusters.upload(gpu, recorder) {
        view_bindings.invalidate();
    }
    view_bindings.prepare(gpu, recorder, views, lighting);
}

//! Prepare: apply and upload the changes, acquire the target, and only then read the late camera poses.

use framewright_protocol::{Failure, Feedback, FrameSnapshot, Output, RenderWait, SceneChanges};
use glam::UVec2;

use super::render::Target;
use crate::{
    Prepare, Server,
    feature::Formats,
    features,
    graph::SceneSetup,
    session::Session,
    stopwatch::Stopwatch,
    view::{self, ViewSources},
};

/// Returns `None` if the frame is not to be drawn. Its changes have been applied all the same.
pub(super) fn run(
    server: &mut Server,
    snapshot: &mut FrameSnapshot,
    stopwatch: &mut Stopwatch,
) -> Result<Option<Target>, Failure> {
    server.session.answers.remember_instances(&server.scene, &snapshot.changes);
    server.scene.apply(&snapshot.changes);
    stopwatch.wait(RenderWait::Gpu, || server.wait_for_fewer_frames_than(snapshot.output.frame_latency.max(1)));

    let setup = if server.recover()? {
        let everything = server.scene.describe();
        server.session.features.iter_mut().for_each(|feature| feature.extract(&everything.feature_data));
        upload(server, snapshot, &everything)
    } else {
        upload(server, snapshot, &snapshot.changes)
    };

    let Some(target) = stopwatch.wait(RenderWait::Acquire, || acquire(server, snapshot.output)) else {
        return Ok(None);
    };
    let Server { gpu, scene, views, requests, late_poses, session, presenter, .. } = server;
    snapshot
        .late_poses
        .extend(late_poses.newest().iter().filter(|pose| scene.get(&scene.cameras, pose.camera).is_some()));
    views.build(&ViewSources {
        gpu,
        scene,
        assets: &session.assets,
        lighting: &session.lighting,
        late_poses: &snapshot.late_poses,
        picks: &requests.picks,
        setup: &setup,
        target_size: snapshot.output.size,
        target_format: presenter.swapchain.format(),
    });
    session.view_bindings.prepare(gpu, &mut session.recorder, views, &session.lighting);
    Ok(Some(target))
}

fn upload(server: &mut Server, snapshot: &FrameSnapshot, changes: &SceneChanges) -> SceneSetup {
    let Server { gpu, scene, graph, workers, presenter, requests, settings, session, .. } = server;
    let Session { features, assets, lighting, view_bindings, scatter, recorder, formats: last_formats, .. } = session;
    let is_live = presenter.swapchain.is_live();
    let must_be_complete = !is_live || !requests.images.is_empty();
    gpu.pipelines.set_waiting(must_be_complete || last_formats.is_none());

    assets.prepare(gpu, recorder, scene, changes, if must_be_complete { u64::MAX } else { settings.upload_budget });
    if lighting.prepare(gpu, recorder, scene, changes) {
        view_bindings.invalidate();
    }
    let target = presenter.swapchain.format();
    graph.apply(snapshot);
    let setup = graph.prepare(gpu, recorder, snapshot.output.size.max(UVec2::ONE), target);

    let formats = Formats {
        scene: setup.format,
        other_colors: view::other_color_formats(gpu, scene, &setup),
        target,
        lights: lighting.kinds(scene),
        is_live,
    };
    // A new kind of pass has no pipelines at all, and one long frame is better than several empty
    // ones. A pick that left something out would be a wrong answer.
    if last_formats.replace(formats).is_some_and(|last| last.scene != formats.scene) || !requests.picks.is_empty() {
        gpu.pipelines.set_waiting(true);
    }
    let view_layout = &view_bindings.layout;
    let mut frame = Prepare { gpu, recorder, view_layout, scatter, workers, scene, assets, snapshot, changes, formats };
    for (index, feature) in features.iter_mut().enumerate() {
        feature.prepare(&mut frame);
        // The built-in features upload each change once, so they could never make up for a refusal.
        frame.recorder.has_lost_uploads |= !frame.recorder.seal(gpu) && index < features::BUILT_IN;
    }
    setup
}

fn acquire(server: &mut Server, output: Output) -> Option<Target> {
    let Server { gpu, presenter, requests, outbox, session, .. } = server;
    let image = presenter.acquire(gpu, output);
    if output.size.min_element() == 0 {
        requests.answer_with_nothing(|event| outbox.push_back(Feedback::Event(event)));
    }
    // A question is answered even while nobody can see the target.
    if image.is_none() && requests.is_empty() {
        presenter.swapchain.idle();
        return None;
    }
    Some(Target::new(
        gpu,
        &mut session.scratch,
        image,
        output.size,
        presenter.swapchain.format(),
        !requests.images.is_empty(),
    ))
}

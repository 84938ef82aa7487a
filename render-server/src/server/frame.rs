//! One frame: the six stages in order, each with the parts of the server that it needs.

use framewright_protocol::{Camera, Failure, FrameSnapshot, FrameStage, RenderWait, Row, WindowState};

use super::{Server, on_device::OnDevice};
use crate::stages::{Inputs, Purpose, Resources, Stopwatch, cleanup, extract, phase_sort, prepare, queue, render};

/// Runs `work` on the stage's clock, and in a `tracing` span of its name.
macro_rules! stage {
    ($stopwatch:ident, $stage:ident, $work:expr) => {{
        $stopwatch.enter(FrameStage::$stage);
        let _span = tracing::info_span!(stringify!($stage), frame = $stopwatch.timing.frame).entered();
        $work
    }};
}

impl Server {
    pub(super) fn run_stages(
        &mut self,
        snapshot: &mut FrameSnapshot,
        purpose: Purpose,
        watch: &mut Stopwatch,
    ) -> Result<(), Failure> {
        let Self { gpu, outputs, on_device: OnDevice { features, resources, .. }, .. } = self;
        stage!(watch, Extract, extract::run(snapshot, &resources.feature_setup(gpu), features, &mut outputs.requests));
        let is_drawn = stage!(watch, Prepare, self.prepare(snapshot, purpose, watch))?;

        let Self { gpu, scene, workers, plan, graph, outputs, on_device, .. } = self;
        let OnDevice { features, resources, memory, recorder } = on_device;
        let inputs = Inputs { gpu, scene, snapshot, workers };
        stage!(watch, Queue, queue::run(inputs, &plan.views, features, &mut plan.phases, &mut recorder.counters));
        stage!(watch, PhaseSort, phase_sort::run(inputs, resources, &plan.views, features, &mut plan.phases, recorder));
        stage!(watch, Render, {
            if is_drawn {
                render::record(gpu, plan, resources, features, graph, outputs, memory, recorder);
            }
            render::submit(inputs, is_drawn && purpose == Purpose::Show, outputs, recorder, watch);
            resources.lighting.exposures.after_submit();
            // A frame that is not drawn is in no hurry: once its uploads are done, the next can reuse their memory.
            // A full snapshot goes back with all that its textures held.
            if (!is_drawn && !gpu.is_hosts) || (snapshot.changes.is_full && outputs.stills.are_pending()) {
                watch.wait(RenderWait::Gpu, || outputs.wait_for_fewer_frames_than(1, gpu, scene));
            }
        });
        let is_late = resources.holdback.is_holding() || features.formats.is_some_and(|formats| formats.next.is_some());
        self.has_left_out_draws = gpu.pipelines.take_left_out() || !is_drawn || recorder.counters.is_light_settling;
        stage!(
            watch,
            Cleanup,
            cleanup::run(gpu, plan, features, recorder, memory, is_late, outputs, &mut watch.timing)
        );
        Ok(())
    }

    /// If `next` may end a camera's drawing into a texture, and the last frame left anything out, draws that again in full.
    pub(super) fn finish_textures(&mut self, next: &FrameSnapshot, watch: &mut Stopwatch) -> Result<(), Failure> {
        let target = |row: &Row<Camera>| row.as_ref()?.value.target;
        let ends =
            |(slot, new)| self.scene.cameras.get(slot).and_then(target).is_some_and(|old| target(new) != Some(old));
        let Resources { holdback, assets, .. } = &self.on_device.resources;
        let may_be_late = holdback.is_holding() || assets.pending() > 0;
        let lacks_anything =
            || self.has_left_out_draws || (may_be_late && holdback.is_anything_placed_late(&self.scene, assets));
        let ends_any = match next.changes.is_full {
            true => self.scene.cameras.iter().any(|row| target(row).is_some()),
            false => next.changes.cameras.rows().any(ends),
        };
        if !ends_any || !lacks_anything() {
            return Ok(());
        }
        let FrameSnapshot { frame, time, output, pacing_window, .. } = *next;
        let (changes, graph) = (self.scene.no_changes(), next.graph.clone());
        let other_windows = next.other_windows.iter().map(|&it| WindowState { read_back: false, ..it }).collect();
        let mut again =
            FrameSnapshot { frame, time, changes, graph, output, other_windows, pacing_window, ..Default::default() };
        // It counts as a part of the next frame's Extract.
        watch.enter(FrameStage::Extract);
        let outcome = self.run_stages(&mut again, Purpose::FinishTextures, &mut Stopwatch::new(frame));
        self.end_snapshot(&mut again);
        outcome
    }

    /// Leaves a snapshot as the app sent it.
    pub(super) fn end_snapshot(&mut self, snapshot: &mut FrameSnapshot) {
        self.on_device.resources.holdback.give_back(&mut snapshot.changes);
        self.recovery.sent.take().into_iter().for_each(|sent| snapshot.changes = sent);
    }

    /// Prepare's steps. Between the first two, a lost device is replaced. Returns whether the frame is to be drawn.
    fn prepare(
        &mut self,
        snapshot: &mut FrameSnapshot,
        purpose: Purpose,
        watch: &mut Stopwatch,
    ) -> Result<bool, Failure> {
        prepare::apply(&self.gpu, snapshot, &mut self.scene, &mut self.on_device.resources, &mut self.outputs, watch);
        self.outputs.windows.check()?;
        self.recover(&mut snapshot.changes)?;

        let Self { gpu, scene, workers, late_poses, plan, graph, outputs, on_device, .. } = self;
        let OnDevice { features, resources, memory, recorder } = on_device;
        let inputs = Inputs { gpu, scene, snapshot, workers };
        let setup = prepare::upload(inputs, purpose, outputs, resources, graph, &mut memory.pool, features, recorder);
        outputs.stills.prepare(gpu, recorder, scene, &resources.assets, &snapshot.changes);
        let is_kept = purpose == Purpose::FinishTextures || !outputs.requests.images.is_empty();
        prepare::features(gpu, scene, snapshot, workers, resources, features, recorder, is_kept);
        let is_drawn = purpose == Purpose::FinishTextures
            || watch.wait(RenderWait::Acquire, || prepare::acquire(gpu, snapshot, outputs));
        if is_drawn {
            prepare::read_late_poses(scene, late_poses, &mut snapshot.late_poses);
            resources.lighting.expose(gpu, scene, snapshot, setup.shoulder);
            let inputs = Inputs { gpu, scene, snapshot, workers };
            prepare::plan_views(inputs, &setup, graph, outputs, features, resources, &mut plan.views, recorder);
            let slots = plan.views.textures.iter().map(|(slot, _)| *slot);
            outputs.stills.follow(gpu, recorder, scene, &resources.assets, slots);
        }
        Ok(is_drawn)
    }
}

//! One frame: the six stages in order, each with the parts of the server that it needs.

use framewright_protocol::{Failure, FrameSnapshot, FrameStage, RenderWait};

use super::{Server, on_device::OnDevice};
use crate::{
    stages::{Inputs, Painter, Stopwatch, cleanup, extract, phase_sort, prepare, queue, render},
    target::TargetImage,
};

/// Runs `work` on the stage's clock, and in a `tracing` span of its name.
macro_rules! stage {
    ($stopwatch:ident, $stage:ident, $work:expr) => {{
        $stopwatch.enter(FrameStage::$stage);
        let _span = tracing::info_span!(stringify!($stage), frame = $stopwatch.timing.frame).entered();
        $work
    }};
}

impl Server {
    pub(super) fn run_stages(&mut self, snapshot: &mut FrameSnapshot, watch: &mut Stopwatch) -> Result<(), Failure> {
        let Self { gpu, target, on_device: OnDevice { features, resources, .. }, .. } = self;
        stage!(watch, Extract, extract::run(snapshot, &resources.feature_setup(gpu), features, &mut target.requests));
        let image = stage!(watch, Prepare, self.prepare(snapshot, watch))?;

        let Self { gpu, scene, workers, plan, graph, target, on_device, .. } = self;
        let OnDevice { features, resources, scratch, recorder } = on_device;
        let inputs = Inputs { gpu, scene, snapshot, workers };
        stage!(watch, Queue, queue::run(inputs, &plan.views, features, &mut plan.phases, &mut recorder.counters));
        stage!(watch, PhaseSort, phase_sort::run(inputs, resources, &plan.views, features, &mut plan.phases, recorder));
        stage!(watch, Render, {
            if let Some(image) = &image {
                render::record(Painter { gpu, plan, resources, features, scratch }, image, graph, target, recorder);
            }
            render::submit(inputs, image, target, recorder, watch);
        });
        stage!(watch, Cleanup, cleanup::run(gpu, plan, features, recorder, scratch, target, &mut watch.timing));
        Ok(())
    }

    /// Prepare's steps. Between the first two, a lost device is replaced.
    fn prepare(&mut self, snapshot: &mut FrameSnapshot, watch: &mut Stopwatch) -> Result<Option<TargetImage>, Failure> {
        prepare::apply(&self.gpu, snapshot, &mut self.scene, &mut self.target, watch);
        self.target.presenter.check()?;
        let everything = self.recover()?;

        let Self { gpu, scene, workers, late_poses, plan, graph, target, on_device, .. } = self;
        let OnDevice { features, resources, scratch, recorder } = on_device;
        let (inputs, changes) =
            (Inputs { gpu, scene, snapshot, workers }, everything.as_ref().unwrap_or(&snapshot.changes));
        let setup = prepare::upload(inputs, changes, target, resources, graph, features, recorder);
        let image = watch.wait(RenderWait::Acquire, || prepare::acquire(gpu, snapshot.output, target, scratch));
        if image.is_some() {
            prepare::read_late_poses(scene, late_poses, &mut snapshot.late_poses);
            let inputs = Inputs { gpu, scene, snapshot, workers };
            prepare::plan_views(inputs, &setup, target, features, resources, &mut plan.views, recorder);
        }
        Ok(image)
    }
}

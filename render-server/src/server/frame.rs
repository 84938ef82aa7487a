//! One frame: the six stages in order, each with the parts of the server that it needs.

use framewright_protocol::{Failure, FrameSnapshot, FrameStage, RenderWait};

use super::{Server, on_device::OnDevice};
use crate::stages::{Inputs, Stopwatch, cleanup, extract, phase_sort, prepare, queue, render};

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
        let Self { gpu, outputs, on_device: OnDevice { features, resources, .. }, .. } = self;
        stage!(watch, Extract, extract::run(snapshot, &resources.feature_setup(gpu), features, &mut outputs.requests));
        let is_drawn = stage!(watch, Prepare, self.prepare(snapshot, watch))?;

        let Self { gpu, scene, workers, plan, graph, outputs, on_device, .. } = self;
        let OnDevice { features, resources, memory, recorder } = on_device;
        let inputs = Inputs { gpu, scene, snapshot, workers };
        stage!(watch, Queue, queue::run(inputs, &plan.views, features, &mut plan.phases, &mut recorder.counters));
        stage!(watch, PhaseSort, phase_sort::run(inputs, resources, &plan.views, features, &mut plan.phases, recorder));
        stage!(watch, Render, {
            if is_drawn {
                render::record(gpu, plan, resources, features, graph, outputs, memory, recorder);
            }
            render::submit(inputs, is_drawn, outputs, recorder, watch);
        });
        stage!(watch, Cleanup, cleanup::run(gpu, plan, features, recorder, memory, outputs, &mut watch.timing));
        Ok(())
    }

    /// Prepare's steps. Between the first two, a lost device is replaced. Returns whether the frame is to be drawn.
    fn prepare(&mut self, snapshot: &mut FrameSnapshot, watch: &mut Stopwatch) -> Result<bool, Failure> {
        prepare::apply(&self.gpu, snapshot, &mut self.scene, &mut self.outputs, watch);
        self.outputs.windows.check()?;
        let everything = self.recover()?;

        let Self { gpu, scene, workers, late_poses, plan, graph, outputs, on_device, .. } = self;
        let OnDevice { features, resources, memory, recorder } = on_device;
        let (inputs, changes) =
            (Inputs { gpu, scene, snapshot, workers }, everything.as_ref().unwrap_or(&snapshot.changes));
        let setup = prepare::upload(inputs, changes, outputs, resources, graph, &mut memory.pool, features, recorder);
        let is_drawn = watch.wait(RenderWait::Acquire, || prepare::acquire(gpu, snapshot, outputs));
        if is_drawn {
            prepare::read_late_poses(scene, late_poses, &mut snapshot.late_poses);
            let inputs = Inputs { gpu, scene, snapshot, workers };
            prepare::plan_views(inputs, &setup, graph, outputs, features, resources, &mut plan.views, recorder);
        }
        Ok(is_drawn)
    }
}

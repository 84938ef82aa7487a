//! A standard workload on the device that draws nothing.

use framewright::*;
use framewright_workloads::{Animation, Workload};

use crate::support::rig::*;

pub struct Run {
    rig: Rig,
    animation: Box<dyn Animation>,
    frame: u64,
}

impl Run {
    pub fn new(workload: Workload, count: usize, config: Config) -> Self {
        let mut rig = Rig::onto(Target::offscreen(framewright_workloads::SIZE), config.with_backend(Backend::Noop));
        rig.scene = Scene::with_limits(rig.renderer.limits());
        if let Some(effects) = workload.effects() {
            rig.renderer.set_graph(effects.graph().unwrap()).unwrap();
        }
        Self { animation: workload.populate(&mut rig.scene, count, None).unwrap(), rig, frame: 0 }
    }

    /// Begins, updates and submits the next frame.
    pub fn submit(&mut self) {
        let Rig { renderer, scene, .. } = &mut self.rig;
        renderer.begin_frame().unwrap();
        self.animation.update(scene, self.frame).unwrap();
        renderer.submit(scene).unwrap();
        self.frame += 1;
    }

    /// Waits for every frame, in which nothing may have gone wrong, and returns what the last one did.
    pub fn finish(mut self) -> timing::Counters {
        let renderer = &mut self.rig.renderer;
        renderer.flush().unwrap();
        assert_eq!(renderer.events().next(), None);
        renderer.counters().unwrap()
    }
}

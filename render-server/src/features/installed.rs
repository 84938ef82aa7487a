//! Features of any type behind one trait, as the stages see them.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use framewright_protocol::FeatureData;
use web_time::Instant;

use super::{
    feature::{Batch, DrawFunction, Feature, FeatureSetup, Prepare, Prepass, Queue, Receivers, Sorted},
    stand_ins::StandIns,
};
use crate::{
    gpu::{Gpu, NodeName, Recorder, TrackedPass},
    phase::{Phases, Workers},
    scene::SceneMirror,
    view::{ChangedCasters, View, ViewKind},
};

/// What every feature is given in Queue.
pub(crate) struct QueueFrame<'a> {
    pub scene: &'a SceneMirror,
    pub phases: &'a mut Phases,
    pub workers: &'a Workers,
    pub visible_instances: &'a mut u32,
}

/// A feature of any type. `index` is its place among the renderer's features.
pub(crate) trait AnyFeature: wgpu::WasmNotSend {
    fn draws_in(&self, kind: ViewKind) -> bool;
    fn reads_scene(&self) -> bool;
    fn changed_casters(&self, changed: &mut ChangedCasters<'_>);
    fn add_receivers(&self, receivers: &mut Receivers<'_>);
    fn extract(&mut self, data: &[FeatureData]);
    /// Starts afresh if it holds data, and `all_data` has none to replace that.
    fn drop_stale_data(&mut self, all_data: &[FeatureData], setup: &FeatureSetup<'_>);
    fn look_ahead(&mut self, frame: &Prepare<'_>);
    fn add_stand_ins(&mut self, frame: &Prepare<'_>, stand_ins: &mut StandIns<'_>);
    fn prepare(&mut self, frame: &mut Prepare<'_>);
    fn queue(&mut self, index: usize, view: &View, frame: &mut QueueFrame<'_>);
    fn phase_sort(&mut self, index: usize, frame: &mut Prepare<'_>, views: &[View], phases: &mut Phases);
    fn draw(&self, draw_function: usize, pass: &mut TrackedPass<'_>, batch: Batch<'_>);
    fn before_lamp_map(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View);
    fn after_prepass(&self, gpu: &Gpu, recorder: &mut Recorder, prepass: Prepass<'_>);
    /// Returns its name and its time in this frame, if it is the game's.
    fn cleanup(&mut self) -> Option<(&'static str, Duration)>;
}

/// The time that one of the game's features has taken in this frame. Others have no name, and are not timed.
struct FeatureClock {
    name: Option<&'static str>,
    nanos: AtomicU64,
}

impl FeatureClock {
    fn time(&self, work: impl FnOnce()) {
        let start = self.name.map(|_| Instant::now());
        work();
        start.into_iter().for_each(|start| _ = self.nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed));
    }
}

struct Installed<F> {
    feature: F,
    set_up: Arc<dyn Fn(&FeatureSetup<'_>) -> F + Send + Sync>,
    has_data: bool,
    clock: FeatureClock,
    draw_functions: Vec<DrawFunction<F>>,
}

impl<F: Feature> AnyFeature for Installed<F> {
    fn draws_in(&self, kind: ViewKind) -> bool {
        self.feature.draws_in(kind)
    }

    fn reads_scene(&self) -> bool {
        self.feature.reads_scene()
    }

    fn changed_casters(&self, changed: &mut ChangedCasters<'_>) {
        if F::VIEWS.contains(&ViewKind::Shadow) {
            self.feature.changed_casters(changed);
        }
    }

    fn add_receivers(&self, receivers: &mut Receivers<'_>) {
        self.feature.add_receivers(receivers);
    }

    fn extract(&mut self, data: &[FeatureData]) {
        if let Some(data) = data.iter().find_map(|data| Arc::clone(&data.value).downcast().ok()) {
            self.has_data = true;
            self.clock.time(|| self.feature.extract(data));
        }
    }

    fn drop_stale_data(&mut self, all_data: &[FeatureData], setup: &FeatureSetup<'_>) {
        if self.has_data && !all_data.iter().any(|data| data.value.is::<F::Data>()) {
            (self.feature, self.has_data) = ((self.set_up)(setup), false);
        }
    }

    fn look_ahead(&mut self, frame: &Prepare<'_>) {
        self.feature.look_ahead(frame);
    }

    fn add_stand_ins(&mut self, frame: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        self.feature.add_stand_ins(frame, stand_ins);
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        frame.recorder.begin_node(NodeName::UPLOADS);
        self.clock.time(|| self.feature.prepare(frame));
        frame.recorder.has_lost_uploads |= !frame.recorder.seal(frame.gpu) && F::UPLOADS_ONCE;
    }

    fn queue(&mut self, index: usize, view: &View, frame: &mut QueueFrame<'_>) {
        if !self.feature.draws_in(view.kind()) {
            return;
        }
        let mut queue = Queue {
            scene: frame.scene,
            visible_instances: frame.visible_instances,
            first_list: frame.phases.lists.len(),
            phases: frame.phases,
            workers: frame.workers,
            draw_functions: &mut self.draw_functions,
            view: view.index,
            feature: index,
        };
        self.clock.time(|| self.feature.queue(view, &mut queue));
    }

    fn phase_sort(&mut self, index: usize, frame: &mut Prepare<'_>, views: &[View], phases: &mut Phases) {
        let mut count = 0;
        for list in phases.lists.iter_mut().filter(|list| list.key.feature == index && list.retained.is_none()) {
            list.first = count;
            count += list.items.len() as u32;
        }
        self.clock.time(|| self.feature.phase_sort(frame, Sorted { views, phases, feature: index }));
    }

    fn draw(&self, draw_function: usize, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        self.clock.time(|| self.draw_functions[draw_function](&self.feature, pass, batch));
    }

    fn before_lamp_map(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View) {
        self.feature.before_lamp_map(gpu, recorder, view);
    }

    fn after_prepass(&self, gpu: &Gpu, recorder: &mut Recorder, prepass: Prepass<'_>) {
        self.feature.after_prepass(gpu, recorder, prepass);
    }

    fn cleanup(&mut self) -> Option<(&'static str, Duration)> {
        self.clock.time(|| self.feature.cleanup());
        Some((self.clock.name?, Duration::from_nanos(std::mem::take(self.clock.nanos.get_mut()))))
    }
}

/// Makes a feature, once for each device.
#[derive(Clone)]
pub struct FeatureKind(Arc<MakeFeature>);

type MakeFeature = dyn Fn(&FeatureSetup<'_>) -> Box<dyn AnyFeature> + Send + Sync;

impl FeatureKind {
    /// Wraps a feature's set-up.
    pub fn new<F: Feature>(set_up: impl Fn(&FeatureSetup<'_>) -> F + Send + Sync + 'static) -> Self {
        Self::with_name(None, set_up)
    }

    /// Wraps the set-up of one of the game's features, which reports call by the name of its type.
    pub fn of_the_game<F: Feature>(set_up: impl Fn(&FeatureSetup<'_>) -> F + Send + Sync + 'static) -> Self {
        let path = std::any::type_name::<F>().split('<').next();
        Self::with_name(path.and_then(|path| path.rsplit("::").next()), set_up)
    }

    fn with_name<F: Feature>(
        name: Option<&'static str>,
        set_up: impl Fn(&FeatureSetup<'_>) -> F + Send + Sync + 'static,
    ) -> Self {
        let set_up = Arc::new(set_up);
        Self(Arc::new(move |setup| {
            let (feature, set_up) = (set_up(setup), Arc::clone(&set_up));
            let clock = FeatureClock { name, nanos: AtomicU64::new(0) };
            Box::new(Installed { feature, set_up, has_data: false, clock, draw_functions: Vec::new() })
        }))
    }

    pub(crate) fn make(&self, setup: &FeatureSetup<'_>) -> Box<dyn AnyFeature> {
        (self.0)(setup)
    }
}

//! Finds what each view draws, on the CPU or on the GPU.
//!
//! Both keep instances in the order of their slots, and neither drops one that would show. So they give the same picture.

mod blended;
mod bounds;
mod costs;
mod cpu;
mod gpu;
mod heuristic;
mod resting;
mod tables;

use std::ops::Range;

use glam::Vec3A;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::{
    blended::Blended,
    costs::CullingCosts,
    gpu::{CullJob, GpuCuller},
    heuristic::{PrepassHeuristic, VisibilityStats},
    resting::RestingBounds,
};
pub(super) use self::{bounds::to_world, cpu::CpuCuller, gpu::Culled};
use super::{
    list::{Class, Draw, DrawList},
    materials::MeshMaterials,
    poses::Poses,
};
use crate::{
    features::feature::{DrawFunction, Prepare, Prepass, Queue},
    gpu::{Gpu, GrowingBuffer, Quirks, Recorder},
    phase::{Cells, Glass, Pane, Phase, PhaseItem, SortKey},
    scene::SceneMirror,
    view::{View, ViewId, ViewKind},
};

/// How opaque instances are culled. The picture is the same whichever it is.
///
/// Blended instances are always tested on the CPU, and only against the frustum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Culling {
    /// For each view, wherever that costs the render side less. That is the CPU if there are few instances, if few of
    /// many materials are in sight, or if the GPU is really the CPU. Views in which a depth pre-pass and occlusion
    /// culling pay get them, and are culled on the GPU unless that would cost far more.
    #[default]
    Auto,
    /// On the CPU, and only against the frustum.
    Cpu,
    /// On the GPU, if it has compute shaders and indirect draws. Occlusion culling is used where it pays.
    Gpu,
    /// On the GPU if it can, with a depth pre-pass and occlusion culling whether they pay or not.
    Occlusion,
}

/// Below this, culling on the CPU takes less time than recording the compute pass does.
const MIN_INSTANCES_FOR_GPU: usize = 256;

/// What draws each kind of item.
pub(super) struct DrawFunctions<F> {
    /// An item is a run that the GPU has culled: see [`run_of`].
    pub prepass_runs: DrawFunction<F>,
    pub runs: DrawFunction<F>,
    /// An item is an instance. Its id is its slot, and its draw key the id of its draw.
    pub opaque: DrawFunction<F>,
    pub prepass: DrawFunction<F>,
    pub blended: DrawFunction<F>,
}

/// The positions of the draws that an item stands for.
pub(super) fn run_of(item: &PhaseItem) -> Range<u32> {
    item.sort_key.id()..item.draw_key
}

#[derive(Default)]
pub(super) struct Culler {
    culling: Culling,
    quirks: Quirks,
    may_use_gpu: bool,
    /// `None` unless the kind of culling is to be chosen by its cost.
    costs: Option<CullingCosts>,
    /// The list's count, until the list changes.
    depth_runs: Option<u32>,
    gpu: Option<GpuCuller>,
    /// Whether the GPU can cull in this frame, and whether it does so for views without a pre-pass too.
    is_gpu_ready: bool,
    prefers_gpu: bool,
    heuristics: FxHashMap<ViewId, PrepassHeuristic>,
    /// Whether a pre-pass paid in any view of the last frame that was drawn.
    has_paid: bool,
    resting: RestingBounds,
    /// How many transforms changed in this frame.
    moved: usize,
    sightings: Vec<PhaseItem>,
    found_panes: Vec<Pane>,
    /// The blended instances in one view: the key, the centre and half extents, and the glass of each.
    footprints: Vec<(SortKey, (Vec3A, Vec3A), Option<Glass>)>,
}

impl Culler {
    pub fn new(gpu: &Gpu, culling: Culling) -> Self {
        let (may_use_gpu, is_software) = (culling != Culling::Cpu && gpu.caps.can_cull(), gpu.caps.quirks.is_software);
        let is_likely_used = may_use_gpu && (culling != Culling::Auto || !is_software);
        // Compiling it now has a device that refuses it passed over.
        let culler = is_likely_used.then(|| GpuCuller::new(gpu)).inspect(|it| _ = it.shader.pipelines.wait(gpu));
        Self { culling, quirks: gpu.caps.quirks, may_use_gpu, gpu: culler, ..Self::default() }
    }

    pub fn prepare(&mut self, frame: &mut Prepare<'_>, list: &DrawList) {
        let quirks = self.quirks;
        let is_faster = !quirks.is_software && list.clusters(Class::Opaque).instances() >= MIN_INSTANCES_FOR_GPU;
        let prefers_gpu = self.culling != Culling::Auto || is_faster;
        let wanted = self.may_use_gpu && (prefers_gpu || self.has_paid);
        if wanted {
            self.gpu.get_or_insert_with(|| GpuCuller::new(frame.gpu));
        }
        self.is_gpu_ready = self.gpu.as_mut().is_some_and(|gpu| gpu.prepare(frame, list, wanted));
        self.prefers_gpu = prefers_gpu && self.is_gpu_ready;

        self.moved = frame.changes.transforms.len();
        let is_chosen = self.is_gpu_ready && self.culling == Culling::Auto;
        self.depth_runs.take_if(|_| !list.changed().is_empty());
        let depth_runs = is_chosen.then(|| *self.depth_runs.get_or_insert_with(|| list.depth_run_count()));
        let costs = depth_runs.map(|depth_runs| CullingCosts::of(list, depth_runs, self.moved, quirks));
        self.costs = costs.filter(|costs| costs.may_favour_cpu());

        let on_cpu: &[_] =
            if self.prefers_gpu && self.costs.is_none() { &[Class::Blended] } else { &[Class::Opaque, Class::Blended] };
        self.resting.update(frame.changes, &frame.scene.transforms, list, on_cpu);
    }

    pub fn queue<F>(
        &mut self,
        view: &View,
        list: &DrawList,
        poses: &Poses,
        queue: &mut Queue<'_, F>,
        draw: DrawFunctions<F>,
    ) {
        let mut heuristic = (self.may_use_gpu && view.allows_prepass())
            .then(|| self.heuristics.entry(view.id).or_insert_with(|| PrepassHeuristic::new(self.quirks)));
        heuristic.iter_mut().for_each(|heuristic| heuristic.collect(view));
        let estimator = heuristic.as_ref().map(|heuristic| heuristic.estimator(view));
        let seen_runs = || list.opaque_runs().filter(|(_, first)| first.is_seen_by(view));
        let item = |run: Range<u32>| PhaseItem { sort_key: SortKey::by_state(run.start, run.start), draw_key: run.end };
        let cpu = CpuCuller { view, list, transforms: &queue.scene.transforms, poses, resting: &self.resting };
        let pays = heuristic.as_ref().is_some_and(|heuristic| heuristic.pays || self.culling == Culling::Occlusion);
        let costs = self.costs.filter(|_| self.prefers_gpu || pays);
        let [is_cheaper, is_affordable] = costs.map_or([true; 2], |costs| costs.favour_gpu(&cpu, &mut self.sightings));

        let gpu = self.gpu.as_mut().filter(|_| self.is_gpu_ready);
        let has_prepass = (pays && is_affordable)
            && gpu.as_ref().is_some_and(|gpu| gpu.has_room_for_pyramid(view))
            && seen_runs().any(|(_, first)| first.can_occlude);
        if has_prepass {
            let occludes = |first: &Draw| first.can_occlude && first.is_seen_by(view);
            queue.extend(Phase::Prepass, draw.prepass_runs, list.depth_runs(view, occludes).map(item));
        }

        // An instance at rest takes about a quarter of the time to rule out.
        let effort = |instances: usize| instances.min(instances / 4 + self.moved);
        let mut visible = 0;
        if let Some(gpu) = gpu.filter(|_| has_prepass || (self.prefers_gpu && is_cheaper)) {
            match view.kind() {
                ViewKind::Shadow => {
                    queue.extend(
                        Phase::Opaque,
                        draw.runs,
                        list.depth_runs(view, |first| first.is_seen_by(view)).map(item),
                    );
                }
                _ => queue.extend(Phase::Opaque, draw.runs, seen_runs().map(|(run, _)| item(run))),
            }
            let stats = estimator.zip(heuristic.map(|heuristic| heuristic.inbox.clone()));
            gpu.add(CullJob { view: view.index, has_prepass, stats });
        } else {
            let (clusters, whole) = (list.clusters(Class::Opaque), Mutex::new(VisibilityStats::default()));
            let (rows, effort) = (clusters.fewest_rows(), effort(clusters.instances()));
            let by_state = |clusters: &_, items: &mut _| {
                let mut part = VisibilityStats::default();
                cpu.cull(clusters, items, |draw, slot, bounds| {
                    estimator.iter().for_each(|estimator| part.merge(estimator.stats(draw, bounds)));
                    SortKey::by_state(
                        if view.kind() == ViewKind::Shadow { draw.depth_order() } else { draw.position },
                        slot,
                    )
                });
                whole.lock().merge(part);
            };
            visible += queue.extend_parallel(Phase::Opaque, draw.opaque, rows, effort, by_state);
            // Where the GPU's culling costs too much, a pre-pass still saves the shading of what is hidden.
            if !is_affordable && heuristic.as_ref().is_some_and(|heuristic| heuristic.saves_shading()) {
                let by_buffers = |clusters: &_, items: &mut _| {
                    cpu.cull(clusters, items, |draw, slot, _| SortKey::by_state(draw.depth_order(), slot));
                };
                queue.extend_parallel(Phase::Prepass, draw.prepass, rows, effort, by_buffers);
            }
            heuristic.into_iter().for_each(|heuristic| heuristic.weigh(*whole.lock(), heuristic::pixels(view)));
        }

        if view.kind() != ViewKind::Shadow {
            let effort = effort(list.clusters(Class::Blended).instances());
            visible += blended::queue(&cpu, queue, draw.blended, effort, &mut self.found_panes);
        }
        if view.kind() == ViewKind::Color {
            *queue.visible_instances += visible as u32;
        }
    }

    /// For culling any of the instances for a view on the CPU.
    pub fn on_cpu<'a>(
        &'a self,
        view: &'a View,
        scene: &'a SceneMirror,
        list: &'a DrawList,
        poses: &'a Poses,
    ) -> CpuCuller<'a> {
        CpuCuller { view, list, transforms: &scene.transforms, poses, resting: &self.resting }
    }

    /// Says where the view's glass is among its blended instances, and whether any of them reads its depth.
    pub fn queue_copies<F>(
        &mut self,
        view: &View,
        list: &DrawList,
        poses: &Poses,
        materials: &MeshMaterials,
        queue: &mut Queue<'_, F>,
    ) {
        if !list.reads_scene() || view.kind() != ViewKind::Color {
            return;
        }
        let (scene, blended) = (queue.scene, &mut self.footprints);
        let cpu = CpuCuller { view, list, transforms: &scene.transforms, poses, resting: &self.resting };
        let mut reads_depth = false;
        blended.clear();
        self.sightings.clear();
        cpu.cull(list.clusters(Class::Blended).fewest_rows(), &mut self.sightings, |draw, slot, bounds| {
            reads_depth |= draw.reads_depth;
            let glass = materials.get(draw.material()).filter(|_| draw.is_glass).map(|material| material.glass());
            blended
                .push_mut((Blended::new(view, scene, draw, slot, bounds).key_among(&queue.phases.panes), bounds, glass))
                .0
        });
        if blended.iter().any(|(.., glass)| glass.is_some()) {
            let clip = view.clip_from_fixed();
            blended
                .iter()
                .for_each(|&(key, bounds, glass)| queue.add_footprint(key, Cells::around(&clip, bounds), glass));
        }
        if reads_depth {
            queue.copy_depth();
        }
    }

    /// The instances that can be posed, and that several views have in their frustum at full detail, each with its slot.
    ///
    /// Picks do not count, so that they cannot change how a frame is drawn.
    pub fn seen_twice<'a>(
        &'a mut self,
        views: &[View],
        scene: &SceneMirror,
        list: &'a DrawList,
        poses: &Poses,
    ) -> impl Iterator<Item = (usize, &'a Draw)> + use<'a> {
        let counts = |view: &&View| view.id.pick.is_none() && !matches!(view.kind(), ViewKind::Gui | ViewKind::Hud);
        let views = views.iter().filter(counts);
        self.sightings.clear();
        for view in views.clone().take_while(|_| views.clone().nth(1).is_some()) {
            let cpu = CpuCuller { view, list, transforms: &scene.transforms, poses, resting: &self.resting };
            for clusters in list.rigged() {
                cpu.cull(clusters, &mut self.sightings, |_, slot, _| SortKey::by_state(0, slot));
            }
        }
        self.sightings.sort_unstable();
        let repeated = self.sightings.chunk_by(|a, b| a == b).filter_map(|same| same.get(1));
        repeated.filter_map(|item| {
            Some((item.sort_key.id() as usize, list.draw(item.draw_key).filter(|draw| draw.level == 0)?))
        })
    }

    /// Call once every view is queued. `instances` are the tables of transforms, of where poses start, and of poses.
    pub fn dispatch(&mut self, frame: &mut Prepare<'_>, views: &[View], instances: [&GrowingBuffer; 3]) {
        self.heuristics.retain(|id, _| views.iter().any(|view| view.id == *id && view.allows_prepass()));
        self.has_paid = self.heuristics.values().any(|heuristic| heuristic.pays);
        self.gpu.iter_mut().for_each(|gpu| gpu.dispatch(frame, views, instances));
    }

    pub fn before_lamp_map(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View) {
        self.gpu.iter().for_each(|culler| culler.dispatch_lamp_map(gpu, recorder, view));
    }

    pub fn after_prepass(&self, gpu: &Gpu, recorder: &mut Recorder, prepass: Prepass<'_>) {
        self.gpu.iter().for_each(|culler| culler.dispatch_late(gpu, recorder, prepass));
    }

    /// What the GPU has found for a view, if it culls for that.
    pub fn output(&self, view: &View) -> Option<&Culled> {
        self.gpu.as_ref()?.output(view)
    }
}

//! Instances of meshes.
//!
//! ```text
//! instances --> bins --> draw list --> culling --------------> draws
//!               retained, and only     GPU: opaque and rigid   one multi-draw for each material
//!               touched by a change    CPU: all the rest       one instanced draw for each run
//! ```
//!
//! Both kinds of culling keep instances in the order of their slots, so they give the same picture.

mod bins;
mod bounds;
mod cpu_cull;
mod draw_list;
mod gpu_cull;
mod materials;
mod poses;
mod resting;
mod variants;

use framewright_protocol::{GpuError, ObjectKind};

use self::{
    bins::Bins,
    cpu_cull::CpuCuller,
    draw_list::{Class, DrawList, Run},
    gpu_cull::GpuCuller,
    materials::Materials,
    poses::Poses,
    resting::RestingBounds,
    variants::Variants,
};
use super::feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue, Sorted};
use crate::{
    gpu::{GrowingBuffer, ResidentTable, TrackedPass, bindings},
    phase::{Phase, PhaseItem, SortKey},
    scene::attributes_of,
    view::{View, ViewKind},
};

/// Where opaque instances are tested against the frustum. The picture is the same either way.
///
/// Blended, skinned and morphed instances are always tested on the CPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Culling {
    /// On the GPU, unless there are few instances or the GPU is really the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On the GPU, if it has compute shaders and indirect draws.
    Gpu,
}

/// Below this, culling on the CPU takes less time than recording the compute pass does.
const MIN_INSTANCES_FOR_GPU: usize = 256;
/// With fewer runs than this, a bundle saves too little.
const MIN_RUNS_FOR_BUNDLE: usize = 16;

pub(super) struct Meshes {
    culling: Culling,
    use_bundles: Option<bool>,
    transforms: ResidentTable,
    poses: Poses,
    materials: Materials,
    variants: Variants,
    bins: Bins,
    draw_list: DrawList,
    gpu_culler: Option<GpuCuller>,
    /// The classes before this one are culled on the GPU.
    first_on_cpu: Class,
    resting: RestingBounds,
    /// How many transforms changed in this frame.
    moved: usize,
    instance_layout: wgpu::BindGroupLayout,
    /// With the buffers that it was made from.
    instance_group: Option<(wgpu::BindGroup, [wgpu::Buffer; 4])>,
    /// The slots of the instances that were culled on the CPU, in drawing order.
    visible: GrowingBuffer,
    visible_slots: Vec<u32>,
}

impl Meshes {
    pub fn new(setup: &FeatureSetup<'_>, culling: Culling, use_bundles: Option<bool>) -> Self {
        let gpu = setup.gpu();
        let wants_gpu = culling == Culling::Gpu || (culling == Culling::Auto && !gpu.info().is_software);
        Self {
            culling,
            use_bundles,
            transforms: ResidentTable::new(gpu, "transforms"),
            poses: Poses::new(gpu),
            materials: Materials::new(gpu),
            variants: Variants::default(),
            bins: Bins::default(),
            draw_list: DrawList::default(),
            gpu_culler: wants_gpu.then(|| GpuCuller::new(gpu)).flatten(),
            first_on_cpu: Class::Rigid,
            resting: RestingBounds::default(),
            moved: 0,
            instance_layout: gpu.bind_group_layout("instances", &[(wgpu::ShaderStages::VERTEX, bindings::STORAGE); 4]),
            instance_group: None,
            visible: GrowingBuffer::new(gpu, "visible instances", wgpu::BufferUsages::VERTEX),
            visible_slots: Vec::new(),
        }
    }

    fn bind_instances(&mut self, frame: &Prepare<'_>) {
        let tables = [&self.transforms.rows, &self.poses.starts.rows, &self.poses.table.rows, &frame.assets.morphs];
        if self.instance_group.as_ref().is_none_or(|(_, known)| !known.iter().eq(tables.map(|table| &table.buffer))) {
            let group = frame.gpu.bind_group("instances", &self.instance_layout, &tables.map(GrowingBuffer::binding));
            self.instance_group = Some((group, tables.map(|table| table.buffer.clone())));
        }
    }

    fn warm_up_requested(&mut self, frame: &Prepare<'_>) {
        let scene = frame.scene;
        for &(mesh, material) in &frame.snapshot.warm_up {
            if let (Some(mesh), Some(description)) =
                (scene.get(&scene.meshes, mesh), scene.get(&scene.materials, material))
            {
                let key = variants::VariantKey::new(
                    &materials::look_of(description),
                    attributes_of(mesh),
                    mesh.topology,
                    false,
                );
                self.variants.warm_up(frame, &key, [&self.instance_layout, self.materials.layout(description)]);
            }
        }
    }

    /// Sets everything that a run needs but its instances. Returns `false` if the view must not draw it.
    fn set_state(&self, pass: &mut TrackedPass<'_>, view: &View, run: &Run) -> bool {
        let (Some((instances, _)), Some(material)) = (&self.instance_group, self.materials.get(run.material)) else {
            return false;
        };
        if view.target_texture.is_some_and(|target| material.shows(target)) {
            return false;
        }
        pass.set_debug_group(material.label.as_deref());
        pass.set_pipeline(self.variants.pipeline(run.variant, view.kind));
        pass.set_bind_group(1, instances, &[]);
        pass.set_bind_group(2, &material.bind_group, &[]);
        pass.set_vertex_buffer(0, &run.vertices, 0);
        pass.set_index_buffer(&run.indices, wgpu::IndexFormat::Uint32);
        true
    }

    fn bundled(&self, pass: &mut TrackedPass<'_>, is_faster: bool, draw: impl FnOnce(&mut TrackedPass<'_>)) {
        if self.use_bundles.unwrap_or(is_faster) { pass.bundle(draw) } else { draw(pass) }
    }

    /// Each item is a run, whose instances the GPU has culled.
    fn draw_indirect(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        let Some(culled) = self.gpu_culler.as_ref().and_then(|culler| culler.output(batch.view)) else { return };
        // A bundle saves wgpu's checks of each change of state, but has no multi-draw.
        let draws =
            || batch.items.iter().map(|item| self.draw_list.runs[item.draw_key as usize].draws.len()).sum::<usize>();
        let is_faster = batch.items.len() >= MIN_RUNS_FOR_BUNDLE && draws() <= 2 * batch.items.len();
        self.bundled(pass, is_faster, |pass| {
            for item in batch.items {
                let run = &self.draw_list.runs[item.draw_key as usize];
                if self.set_state(pass, batch.view, run) {
                    culled.draw(pass, run.draws.clone());
                }
            }
        });
    }

    fn draw_opaque(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        // These commands change whenever something comes into sight or leaves it.
        self.bundled(pass, false, |pass| self.draw_instances(pass, batch));
    }

    /// Each item is an instance. Neighbours of one bin become one instanced draw.
    fn draw_instances(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        let (mut first, mut current) = (batch.first, None);
        for neighbours in batch.items.chunk_by(|a, b| a.draw_key == b.draw_key) {
            let draw = &self.draw_list.draws[neighbours[0].draw_key as usize];
            let instances = first..first + neighbours.len() as u32;
            first = instances.end;
            if current == Some(draw.run) || self.set_state(pass, batch.view, &self.draw_list.runs[draw.run]) {
                current = Some(draw.run);
                pass.set_vertex_buffer(1, &self.visible.buffer, 0);
                let uploaded = instances.end.min(self.visible_slots.len() as u32);
                pass.mark(draw.label.as_deref());
                pass.draw_indexed(draw.indices.clone(), 0, instances.start.min(uploaded)..uploaded);
            }
        }
    }
}

impl Feature for Meshes {
    type Data = NoData;

    const VIEWS: &[ViewKind] = &[ViewKind::Color, ViewKind::Shadow, ViewKind::ObjectId];

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let transforms = &frame.changes.transforms;
        self.transforms.update(frame.gpu, frame.recorder, frame.scatter, transforms.ranges(), transforms.values());
        self.poses.prepare(frame);
        self.bind_instances(frame);

        let looks_changed = self.materials.prepare(frame);
        self.bins.note_changes(frame.scene, frame.changes);
        let variants_before = self.variants.len();
        self.variants.relight(frame);
        self.warm_up_requested(frame);
        self.variants.reload_shaders(frame);

        let bounds_changed = looks_changed || !frame.assets.meshes.changed().is_empty();
        let is_renamed = frame.changes.names.iter().any(|naming| naming.kind == ObjectKind::Mesh);
        let rebuild =
            bounds_changed || is_renamed || self.bins.needs_rebuild() || self.variants.len() != variants_before;
        if rebuild {
            self.draw_list.rebuild(frame, &mut self.bins, &self.materials, &mut self.variants, &self.instance_layout);
        } else {
            self.draw_list.patch(&mut self.bins);
        }
        self.variants.keep_warm(frame, rebuild);

        let enough = self.culling == Culling::Gpu || self.draw_list.instances(Class::Rigid) >= MIN_INSTANCES_FOR_GPU;
        let on_gpu = self
            .gpu_culler
            .as_mut()
            .is_some_and(|culler| culler.prepare(frame, &self.draw_list, &self.variants, rebuild, enough));
        let first_on_cpu = if on_gpu { Class::Deformed } else { Class::Rigid };
        if std::mem::replace(&mut self.first_on_cpu, first_on_cpu) != first_on_cpu
            || bounds_changed
            || frame.changes.is_full
        {
            self.resting.forget_all();
        }
        let (on_cpu, _) = self.draw_list.clusters_of(first_on_cpu..=Class::Blended);
        self.resting.update(frame.changes, &frame.scene.transforms, &self.draw_list, on_cpu);
        self.moved = transforms.values().len();
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        let list = &self.draw_list;
        if let Some(culler) = self.gpu_culler.as_mut().filter(|_| self.first_on_cpu > Class::Rigid) {
            let seen = (0..).zip(list.runs_of(Class::Rigid)).filter(|(_, run)| run.is_seen_by(view));
            let item =
                |(draw_key, run): (u32, &Run)| PhaseItem { sort_key: SortKey::by_state(run.draws.start, 0), draw_key };
            queue.extend(Phase::Opaque, Self::draw_indirect, seen.map(item));
            culler.add_view(view);
        }

        let culler =
            CpuCuller { view, list, transforms: &queue.scene.transforms, poses: &self.poses, resting: &self.resting };
        // An instance at rest takes about a quarter of the time to rule out.
        let effort = |instances: usize| instances.min(instances / 4 + self.moved);
        let (clusters, instances) = list.clusters_of(self.first_on_cpu..=Class::Deformed);
        let by_state =
            |clusters: &_, items: &mut _| culler.cull(clusters, items, |draw, slot, _| SortKey::by_state(draw, slot));
        let mut visible =
            queue.extend_parallel(Phase::Opaque, Self::draw_opaque, clusters, effort(instances), by_state);
        if view.kind != ViewKind::Shadow {
            let (clusters, instances) = list.clusters_of(Class::Blended..=Class::Blended);
            let by_depth = |clusters: &_, items: &mut _| {
                culler.cull(clusters, items, |_, slot, center| {
                    SortKey::back_to_front(view.depth_of(center.into()), slot)
                });
            };
            visible +=
                queue.extend_parallel(Phase::Transparent, Self::draw_instances, clusters, effort(instances), by_depth);
        }
        if view.kind == ViewKind::Color {
            *queue.visible_instances += visible as u32;
        }
    }

    fn phase_sort(&mut self, frame: &mut Prepare<'_>, sorted: Sorted<'_>) {
        self.visible_slots.clear();
        sorted.items().for_each(|item| self.visible_slots.push(item.sort_key.id()));
        let max_slots = self.visible.max_bytes() as usize / size_of::<u32>();
        if self.visible_slots.len() > max_slots {
            self.visible_slots.truncate(max_slots);
            let why = "some instances are not drawn, since those in sight of all views together would pass `Limits::max_buffer_bytes`";
            frame.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        self.visible.fill(frame.gpu, frame.recorder, &self.visible_slots);
        if let Some(culler) = &mut self.gpu_culler {
            culler.dispatch(frame, sorted.views, &self.transforms.rows);
        }
    }
}

//! Frustum culling in a compute shader, whose results feed indirect draws without leaving the GPU.

use std::ops::Range;

use framewright_shaders::{AFFINE, CULL, FIRST_BLOCK, GpuCluster, GpuCull, GpuDraw, TOTAL};
use wgpu::BufferUsages;

use super::{
    draw_list::{Class, DrawList},
    variants::Variants,
};
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, GrowingBuffer, ResidentTable, TrackedPass, bindings},
    view::{View, ViewKind},
};

const WORKGROUP: u32 = 64;
const ARGS_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

/// One view's results.
pub(super) struct Culled {
    uniform: wgpu::Buffer,
    tally: GrowingBuffer,
    visible: GrowingBuffer,
    args: GrowingBuffer,
    bind_group: Option<wgpu::BindGroup>,
}

impl Culled {
    fn new(gpu: &Gpu) -> Self {
        Self {
            uniform: gpu.buffer("cull", size_of::<GpuCull>() as u64, BufferUsages::UNIFORM | BufferUsages::COPY_DST),
            tally: GrowingBuffer::new(gpu, "cull tally", BufferUsages::STORAGE),
            visible: GrowingBuffer::new(gpu, "visible instances", BufferUsages::STORAGE | BufferUsages::VERTEX),
            args: GrowingBuffer::new(gpu, "indirect draws", BufferUsages::STORAGE | BufferUsages::INDIRECT),
            bind_group: None,
        }
    }

    pub fn draw(&self, pass: &mut TrackedPass<'_>, draws: Range<u32>) {
        pass.set_vertex_buffer(1, &self.visible.buffer, 0);
        pass.multi_draw_indexed_indirect(&self.args.buffer, u64::from(draws.start) * ARGS_BYTES, draws.len() as u32);
    }
}

#[derive(Clone, Copy, Default)]
struct Counts {
    instances: u32,
    clusters: u32,
    draws: u32,
}

pub(super) struct GpuCuller {
    layout: wgpu::BindGroupLayout,
    pipelines: [wgpu::ComputePipeline; 2],
    clusters: ResidentTable,
    draws: GrowingBuffer,
    packed_draws: Vec<GpuDraw>,
    /// Whether the two tables above hold the draw list.
    is_uploaded: bool,
    counts: Counts,
    /// The buffers that the outputs' bind groups were made from.
    inputs: Option<[wgpu::Buffer; 3]>,
    /// The index of the view that each output is for.
    views: Vec<usize>,
    outputs: Vec<Culled>,
}

impl GpuCuller {
    /// `None` on a device that cannot do it.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let is_able = gpu.has_compute()
            && gpu.downlevel.contains(wgpu::DownlevelFlags::INDIRECT_EXECUTION)
            && gpu.features.contains(wgpu::Features::INDIRECT_FIRST_INSTANCE)
            && gpu.limits.max_storage_buffers_per_shader_stage >= 6;
        is_able.then(|| {
            let (read, write) = (bindings::STORAGE, bindings::WRITABLE_STORAGE);
            let entries =
                [bindings::UNIFORM, read, read, read, write, write, write].map(|ty| (wgpu::ShaderStages::COMPUTE, ty));
            let layout = gpu.bind_group_layout("cull", &entries);
            Self {
                pipelines: gpu.compute_pipelines(&layout, &[AFFINE, CULL].concat(), ["test", "pack"]),
                layout,
                clusters: ResidentTable::new(gpu, "clusters"),
                draws: GrowingBuffer::new(gpu, "draws", BufferUsages::STORAGE),
                packed_draws: Vec::new(),
                is_uploaded: false,
                counts: Counts::default(),
                inputs: None,
                views: Vec::new(),
                outputs: Vec::new(),
            }
        })
    }

    /// Brings the GPU's copy of the list up to date if it is `wanted`. Returns whether the GPU culls this frame.
    pub fn prepare(
        &mut self,
        frame: &mut Prepare<'_>,
        list: &DrawList,
        variants: &Variants,
        rebuilt: bool,
        wanted: bool,
    ) -> bool {
        self.views.clear();
        let (clusters, instances) = list.clusters_of(Class::Rigid..=Class::Rigid);
        let draws = &list.draws[..list.runs_of(Class::Rigid).last().map_or(0, |run| run.draws.end as usize)];
        self.counts =
            Counts { instances: instances as u32, clusters: clusters.len() as u32, draws: draws.len() as u32 };
        let max_groups = frame.gpu.limits.max_compute_workgroups_per_dimension.min(TOTAL * 64);
        let fits = self.counts.clusters.div_ceil(WORKGROUP) <= max_groups
            && (size_of_val(clusters).max(draws.len() * size_of::<GpuDraw>()) as u64) <= self.draws.max_bytes();
        let is_current = std::mem::replace(&mut self.is_uploaded, wanted && fits && instances > 0) && !rebuilt;
        if !self.is_uploaded {
            return false;
        }

        if is_current {
            self.clusters.update(
                frame.gpu,
                frame.recorder,
                frame.scatter,
                list.patched.ranges(),
                list.patched.values(),
            );
        } else {
            self.clusters.rows.fill::<GpuCluster>(frame.gpu, frame.recorder, clusters);
            self.packed_draws.clear();
            self.packed_draws.extend(draws.iter().map(|draw| GpuDraw {
                center: draw.bounds.center(),
                half_extents: draw.bounds.half_extents(),
                first_index: draw.indices.start,
                index_count: draw.indices.len() as u32,
                first_cluster: draw.first_cluster,
                mask: list.runs[draw.run].mask.0,
                shadow_mask: list.runs[draw.run].shadow_mask.0,
                triangles:
                    variants.pipeline(list.runs[draw.run].variant, ViewKind::Color).triangles(draw.indices.len()),
            }));
            self.draws.fill(frame.gpu, frame.recorder, &self.packed_draws);
        }
        true
    }

    pub fn add_view(&mut self, view: &View) {
        self.views.push(view.index);
    }

    pub fn output(&self, view: &View) -> Option<&Culled> {
        self.outputs.get(self.views.binary_search(&view.index).ok()?)
    }

    /// Culls for every view that was added, in one compute pass.
    pub fn dispatch(&mut self, frame: &mut Prepare<'_>, views: &[View], transforms: &GrowingBuffer) {
        let (gpu, counts) = (frame.gpu, self.counts);
        // A few are kept in hand, since picks add views that last one frame.
        self.outputs.truncate(self.views.len() + 2);
        if self.views.is_empty() {
            return;
        }
        self.outputs.resize_with(self.outputs.len().max(self.views.len()), || Culled::new(gpu));
        let inputs = [transforms, &self.clusters.rows, &self.draws];
        if self.inputs.as_ref().is_none_or(|known| !known.iter().eq(inputs.map(|input| &input.buffer))) {
            self.inputs = Some(inputs.map(|input| input.buffer.clone()));
            self.outputs.iter_mut().for_each(|output| output.bind_group = None);
        }

        let groups = counts.clusters.div_ceil(WORKGROUP);
        let first_mask = FIRST_BLOCK + groups;
        for (&view, output) in self.views.iter().zip(&mut self.outputs) {
            let replaced = output.tally.reserve(gpu, 4 * u64::from(first_mask + counts.clusters)).is_some()
                | output.visible.reserve(gpu, 4 * u64::from(counts.instances)).is_some()
                | output.args.reserve(gpu, ARGS_BYTES * u64::from(counts.draws)).is_some();
            if replaced || output.bind_group.is_none() {
                let [transforms, clusters, draws] = inputs.map(GrowingBuffer::binding);
                let [tally, visible, args] = [&output.tally, &output.visible, &output.args].map(GrowingBuffer::binding);
                let resources = [output.uniform.as_entire_binding(), transforms, clusters, draws, tally, visible, args];
                output.bind_group = Some(gpu.bind_group("cull", &self.layout, &resources));
            }
            let view = &views[view];
            let is_shadow = u32::from(view.kind == ViewKind::Shadow);
            let uniform = GpuCull {
                planes: view.frustum.planes,
                cluster_count: counts.clusters,
                mask: view.mask().0,
                is_shadow,
                first_mask,
            };
            frame.recorder.write_buffer(gpu, &output.uniform, 0, &[uniform]);
            frame.recorder.encoder().clear_buffer(&output.tally.buffer, 0, Some(4 * u64::from(first_mask)));
        }

        let mut pass = frame.recorder.compute_pass("cull");
        for pipeline in &self.pipelines {
            pass.set_pipeline(pipeline);
            for output in &self.outputs[..self.views.len()] {
                pass.set_bind_group(0, &output.bind_group, &[]);
                pass.dispatch_workgroups(groups, 1, 1);
            }
        }
        drop(pass);
        for (&view, output) in self.views.iter().zip(&self.outputs) {
            let View { format, kind, .. } = views[view];
            frame.recorder.count_culled(&output.tally.buffer, 4 * u64::from(TOTAL), format, kind == ViewKind::Color);
        }
    }
}

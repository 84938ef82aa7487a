//! Culling in compute shaders, whose results feed indirect draws without leaving the GPU.
//!
//! ```text
//! plain:      frustum ------------------------------------------------------------------> draws
//! occlusion:  frustum, occluders not hidden last frame --> pre-pass --> pyramid --> frustum, pyramid --> draws
//! ```
//!
//! Each view has buffers with room for every instance. Lamps' maps can be dozens, so they take turns with one set.
//! The last frame only chooses the occluders. What is drawn is tested against this frame's depth, so nothing pops.

use std::{cell::RefCell, ops::Range};

use framewright_shaders::{
    AFFINE, CULL, CULL_ALL, CULL_EARLY, CULL_LATE, CULL_VIEW, FIRST_BLOCK, GpuCull, PYRAMID_TILE, TOTAL, pyramid,
};
use glam::UVec2;
use wgpu::BufferUsages;

use super::{heuristic::StatsEstimator, tables::Tables};
use crate::{
    features::{
        feature::{Prepare, Prepass},
        meshes::list::{Class, DrawList},
    },
    gpu::{ComputeShader, CountedView, Gpu, GrowingBuffer, Inbox, Recorder, TrackedPass, bindings},
    view::{View, ViewKind},
};

const WORKGROUP: u32 = 64;
const MAX_SPARE_FRAMES: u32 = 120;
const ARGS_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

/// What is asked for one view.
pub(super) struct CullJob {
    pub view: usize,
    pub has_prepass: bool,
    /// With where the statistics are to go.
    pub stats: Option<(StatsEstimator, Inbox)>,
}

/// One view's results.
pub(in crate::features::meshes) struct Culled {
    settings: GpuCull,
    uniform: wgpu::Buffer,
    tally: GrowingBuffer,
    visible: GrowingBuffer,
    args: GrowingBuffer,
    bind_group: Option<wgpu::BindGroup>,
    /// With the depth buffer that it was made for, which is not known until Render.
    pyramid_group: RefCell<Option<(wgpu::BindGroup, wgpu::TextureView)>>,
}

impl Culled {
    fn new(gpu: &Gpu) -> Self {
        Self {
            settings: GpuCull::default(),
            uniform: gpu.buffer("cull", size_of::<GpuCull>() as u64, BufferUsages::UNIFORM | BufferUsages::COPY_DST),
            tally: GrowingBuffer::new(gpu, "cull tally", BufferUsages::STORAGE),
            visible: GrowingBuffer::new(gpu, "visible instances", BufferUsages::STORAGE | BufferUsages::VERTEX),
            args: GrowingBuffer::new(gpu, "indirect draws", BufferUsages::STORAGE | BufferUsages::INDIRECT),
            bind_group: None,
            pyramid_group: RefCell::default(),
        }
    }

    /// Empties the sums, ahead of a cull with these settings.
    fn reset(&self, gpu: &Gpu, recorder: &mut Recorder, settings: GpuCull) {
        recorder.write_buffer(gpu, &self.uniform, 0, &[settings]);
        recorder.encoder().clear_buffer(&self.tally.buffer, 0, Some(4 * u64::from(settings.first_mask)));
    }

    /// The slots of the survivors, in the order of their draws' instances.
    pub fn slots(&self) -> &wgpu::Buffer {
        &self.visible.buffer
    }

    pub fn draw(&self, pass: &mut TrackedPass<'_>, positions: Range<u32>) {
        let offset = u64::from(positions.start) * ARGS_BYTES;
        pass.multi_draw_indexed_indirect(&self.args.buffer, offset, positions.len() as u32);
    }
}

#[derive(Clone, Copy, Default)]
struct Counts {
    instances: u32,
    clusters: u32,
    levels: u32,
    positions: u32,
}

impl Counts {
    /// A thread takes one level of one cluster.
    fn threads(self) -> u32 {
        self.clusters * self.levels
    }

    /// The occlusion test gives a thread about one instance, however full the clusters are.
    fn members_per_thread(self) -> u32 {
        32 / (2 * self.instances / self.clusters.max(1)).next_power_of_two().min(32)
    }

    /// Where the parts of `tally` start that follow the sums: each thread's masks, and the pyramid.
    fn tally_parts(self) -> [u32; 2] {
        let first_mask = FIRST_BLOCK + self.threads().div_ceil(WORKGROUP);
        [first_mask, first_mask + 2 * self.threads()]
    }
}

pub(super) struct GpuCuller {
    pub shader: ComputeShader<3>,
    /// For depth buffers with one sample, and with more. Each is made when it is first needed.
    pyramids: [Option<ComputeShader<1>>; 2],
    tables: Tables,
    counts: Counts,
    /// The buffers that the outputs' bind groups were made from.
    inputs: Option<[wgpu::Buffer; 5]>,
    /// In the order of their views, each with the output at its index. Lamps' maps are last, and share the first's.
    jobs: Vec<CullJob>,
    /// How many of the jobs are not for lamps' maps.
    first_lamp_map: usize,
    outputs: Vec<Culled>,
    /// For how long there have been more than two to spare.
    spare_frames: u32,
}

impl GpuCuller {
    pub fn new(gpu: &Gpu) -> Self {
        let (read, write) = (bindings::STORAGE, bindings::WRITABLE_STORAGE);
        let entries = [bindings::UNIFORM, write, write, write, read, read, read, read, read];
        Self {
            shader: ComputeShader::new(gpu, &entries, [AFFINE, CULL_VIEW, CULL].concat(), ["occlude", "test", "pack"]),
            pyramids: [None, None],
            tables: Tables::new(gpu),
            counts: Counts::default(),
            inputs: None,
            jobs: Vec::new(),
            first_lamp_map: 0,
            outputs: Vec::new(),
            spare_frames: 0,
        }
    }

    /// Brings the GPU's copy of the list up to date if it is `wanted`. Returns whether the GPU can cull this frame.
    pub fn prepare(&mut self, frame: &mut Prepare<'_>, list: &DrawList, wanted: bool) -> bool {
        self.jobs.clear();
        let clusters = list.clusters(Class::Opaque);
        self.counts = Counts {
            instances: clusters.instances() as u32,
            clusters: clusters.rows().len() as u32,
            levels: list.levels(),
            positions: list.positions() as u32,
        };
        let max_groups = frame.gpu.caps.limits.max_compute_workgroups_per_dimension.min(TOTAL * 64);
        let bytes = (4 * u64::from(self.counts.tally_parts()[1])).max(ARGS_BYTES * u64::from(self.counts.positions));
        let is_ready = wanted
            && (1..=max_groups).contains(&self.counts.threads().div_ceil(WORKGROUP))
            && bytes <= self.tables.draws.rows.max_bytes()
            && self.tables.can_hold(list)
            && self.shader.pipelines.get(frame.gpu).is_some();
        self.tables.are_current &= is_ready;
        if is_ready {
            self.tables.update(frame, list);
        }
        is_ready
    }

    /// Whether a pyramid for `view` fits beside the rest of its tally.
    pub fn has_room_for_pyramid(&self, view: &View) -> bool {
        4 * u64::from(self.counts.tally_parts()[1] + pyramid_words(view.size)) <= self.tables.draws.rows.max_bytes()
    }

    pub fn add(&mut self, job: CullJob) {
        self.jobs.push(job);
    }

    fn job(&self, view: &View) -> Option<(&CullJob, &Culled)> {
        let index = self.jobs.binary_search_by_key(&view.index, |job| job.view).ok()?;
        Some((&self.jobs[index], self.outputs.get(index.min(self.first_lamp_map))?))
    }

    pub fn output(&self, view: &View) -> Option<&Culled> {
        self.job(view).map(|(_, output)| output)
    }

    /// Culls for every view but lamps' maps, in one compute pass. For those with a pre-pass, it picks the occluders.
    ///
    /// `instances` are the tables of transforms, of where poses start, and of poses.
    pub fn dispatch(&mut self, frame: &mut Prepare<'_>, views: &[View], instances: [&GrowingBuffer; 3]) {
        let (gpu, counts) = (frame.gpu, self.counts);
        self.first_lamp_map = self.jobs.partition_point(|job| !views[job.view].is_lamp_map);
        let needed = self.jobs.len().min(self.first_lamp_map + 1);
        // Picks and lamps' maps add views that last one frame.
        self.spare_frames = if self.outputs.len() > needed + 2 { self.spare_frames + 1 } else { 0 };
        if self.spare_frames > MAX_SPARE_FRAMES {
            self.outputs.truncate(needed + 2);
        }
        self.outputs.iter().skip(needed).for_each(|spare| drop(spare.pyramid_group.take()));
        if needed == 0 {
            return;
        }
        self.outputs.resize_with(self.outputs.len().max(needed), || Culled::new(gpu));
        let inputs = [&self.tables.clusters.rows, &self.tables.draws.rows, instances[0], instances[1], instances[2]];
        if self.inputs.as_ref().is_none_or(|known| !known.iter().eq(inputs.map(|input| &input.buffer))) {
            self.inputs = Some(inputs.map(|input| input.buffer.clone()));
            self.outputs.iter_mut().for_each(|output| output.bind_group = None);
        }

        for (job, output) in self.jobs[..needed].iter().zip(&mut self.outputs) {
            let view = &views[job.view];
            output.settings = settings(view, job, counts);
            let words = output.settings.first_texel + if job.has_prepass { pyramid_words(view.size) } else { 0 };
            let replaced = output.tally.reserve(gpu, 4 * u64::from(words)).is_some()
                | output.visible.reserve(gpu, 4 * u64::from(counts.instances)).is_some()
                | output.args.reserve(gpu, ARGS_BYTES * u64::from(counts.positions)).is_some();
            output.pyramid_group.get_mut().take_if(|_| replaced || !job.has_prepass);
            if replaced || output.bind_group.is_none() {
                let [tally, visible, args] = [&output.tally, &output.visible, &output.args].map(GrowingBuffer::binding);
                let [a, b, c, d, e] = inputs.map(GrowingBuffer::binding);
                let resources = [output.uniform.as_entire_binding(), tally, visible, args, a, b, c, d, e];
                output.bind_group = Some(gpu.bind_group("cull", &self.shader.layout, &resources));
            }
            if job.has_prepass {
                let is_multisampled = view.format.samples > 1;
                let entries = [bindings::UNIFORM, bindings::WRITABLE_STORAGE, bindings::unfiltered(is_multisampled)];
                let new = || ComputeShader::new(gpu, &entries, pyramid(is_multisampled), ["reduce"]);
                self.pyramids[usize::from(is_multisampled)].get_or_insert_with(new);
            }
        }

        let outputs = &self.outputs[..self.first_lamp_map];
        outputs.iter().for_each(|output| output.reset(gpu, frame.recorder, output.settings));
        if !outputs.is_empty() {
            self.cull(gpu, &mut frame.recorder.compute_pass("cull"), outputs);
        }
        for (job, output) in self.jobs.iter().zip(outputs) {
            count(frame.recorder, &views[job.view], output, Some(job).filter(|job| !job.has_prepass));
        }
    }

    /// Culls for a lamp's map, which must be drawn before the next is culled.
    pub fn dispatch_lamp_map(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View) {
        let Some((job, output)) = self.job(view) else { return };
        output.reset(gpu, recorder, settings(view, job, self.counts));
        self.cull(gpu, &mut recorder.compute_pass("cull"), std::slice::from_ref(output));
        count(recorder, view, output, Some(job));
    }

    /// Culls again for a view whose occluders have been drawn, and now also against their depth.
    pub fn dispatch_late(&self, gpu: &Gpu, recorder: &mut Recorder, prepass: Prepass<'_>) {
        let Some((job, output)) = self.job(prepass.view).filter(|(job, _)| job.has_prepass) else { return };
        let settings = GpuCull { step: CULL_LATE, origin: prepass.origin, size: prepass.size, ..output.settings };
        output.reset(gpu, recorder, settings);
        let texels = 4 * u64::from(pyramid_words(prepass.size));
        recorder.encoder().clear_buffer(&output.tally.buffer, 4 * u64::from(settings.first_texel), Some(texels));

        let depth = prepass.depth.texture();
        let pyramid = self.pyramids[usize::from(depth.sample_count() > 1)].as_ref();
        let pyramid = pyramid.and_then(|shader| Some((&shader.layout, shader.pipelines.get(gpu)?)));
        let mut pass = recorder.compute_pass("occlusion");
        // An empty pyramid hides nothing.
        if let Some((layout, [pipeline])) =
            pyramid.filter(|_| depth.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING))
        {
            let mut known = output.pyramid_group.borrow_mut();
            known.take_if(|(_, depth)| depth != prepass.depth);
            let (group, _) = known.get_or_insert_with(|| {
                let depth = wgpu::BindingResource::TextureView(prepass.depth);
                let resources = [output.uniform.as_entire_binding(), output.tally.binding(), depth];
                (gpu.bind_group("pyramid", layout, &resources), prepass.depth.clone())
            });
            let groups = prepass.size.map(|side| side.div_ceil(8 * PYRAMID_TILE));
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &*group, &[]);
            pass.dispatch_workgroups(groups.x, groups.y, 1);
        }
        let [occlude, ..] = self.shader.pipelines.wait(gpu);
        pass.set_pipeline(occlude);
        pass.set_bind_group(0, &output.bind_group, &[]);
        pass.dispatch_workgroups(self.counts.threads().div_ceil(WORKGROUP), 32 / settings.members_per_thread, 1);
        self.cull(gpu, &mut pass, std::slice::from_ref(output));
        drop(pass);
        count(recorder, prepass.view, output, Some(job));
    }

    fn cull(&self, gpu: &Gpu, pass: &mut wgpu::ComputePass<'_>, outputs: &[Culled]) {
        for pipeline in &self.shader.pipelines.wait(gpu)[1..] {
            pass.set_pipeline(pipeline);
            for output in outputs {
                pass.set_bind_group(0, &output.bind_group, &[]);
                pass.dispatch_workgroups(self.counts.threads().div_ceil(WORKGROUP), 1, 1);
            }
        }
    }
}

fn settings(view: &View, job: &CullJob, counts: Counts) -> GpuCull {
    let ([first_mask, first_texel], estimator) =
        (counts.tally_parts(), job.stats.as_ref().map(|(estimator, _)| estimator));
    GpuCull {
        planes: view.fixed_frustum.planes,
        clip_from_world: view.clip_from_fixed(),
        viewer: view.viewer.position,
        half_height: view.viewer.half_height,
        forward: view.uniform.forward,
        half_height_per_metre: view.viewer.half_height_per_metre,
        origin: UVec2::ZERO,
        size: UVec2::ZERO,
        cluster_count: counts.clusters,
        thread_count: counts.threads(),
        position_count: counts.positions,
        last_instance: counts.instances.saturating_sub(1),
        mask: view.mask().0,
        is_shadow: u32::from(view.kind() == ViewKind::Shadow),
        step: if job.has_prepass { CULL_EARLY } else { CULL_ALL },
        first_mask,
        first_texel,
        screens_per_area: estimator.map_or(0.0, |estimator| estimator.screens_per_area),
        triangles_per_screen: estimator.map_or(0.0, |estimator| estimator.triangles_per_screen),
        members_per_thread: counts.members_per_thread(),
    }
}

/// Adds the survivors to the frame's counters. `finished` is the job, unless they were only its occluders.
fn count(recorder: &mut Recorder, view: &View, output: &Culled, finished: Option<&CullJob>) {
    let counted = CountedView {
        is_camera: finished.is_some() && view.kind() == ViewKind::Color,
        eyes: view.format.eyes(),
        inbox: finished.and_then(|job| job.stats.as_ref()).map(|(_, inbox)| inbox.clone()),
    };
    recorder.count_culled(&output.tally.buffer, 4 * u64::from(TOTAL), counted);
}

/// Every level, down to one texel.
fn pyramid_words(pixels: UVec2) -> u32 {
    let halved = |size: &UVec2| (*size != UVec2::ONE).then(|| (size + 1) / 2);
    std::iter::successors(Some(pixels.map(|side| side.div_ceil(PYRAMID_TILE))), halved)
        .map(UVec2::element_product)
        .sum()
}

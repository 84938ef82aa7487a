//! Deforms a posed instance once, in a compute shader, when several views will draw it.
//!
//! The vertices go after the poses in their table, and last one frame. The shader stamps the pose with the frame, and the
//! vertex stage deforms for itself whatever lacks that stamp: what one view draws, what finds no room here, and all
//! while this shader compiles.

use std::sync::Arc;

use framewright_shaders::{AFFINE, DEFORM, GpuSkinJob, SKIN};
use wgpu::BufferUsages;

use super::poses::{Poses, ROW_BYTES, STAMP_ROW};
use crate::{
    features::feature::Prepare,
    gpu::{ComputeShader, Gpu, GrowingBuffer, bindings},
    scene::{GpuMesh, MeshBuffers},
};

/// One workgroup takes this many vertices.
const JOB_VERTICES: u32 = 1024;
/// 64 MiB.
const MAX_ROWS: u32 = 1 << 22;
/// The table holds floats, which are whole numbers up to here.
const EXACT: u32 = 1 << 24;

/// The jobs that read one of the buffers that meshes share.
struct SkinSource {
    buffers: Arc<MeshBuffers>,
    jobs: Vec<GpuSkinJob>,
    uploaded: GrowingBuffer,
    /// With the jobs, poses and morph targets that it was made from.
    bind_group: Option<(wgpu::BindGroup, [wgpu::Buffer; 3])>,
    idle_frames: u32,
}

#[derive(Default)]
pub(super) struct Skinning {
    shader: Option<ComputeShader<1>>,
    sources: Vec<SkinSource>,
    frame: u64,
    /// Whether any pose has the stamp that the table says is current.
    has_stamped: bool,
}

impl Skinning {
    /// Deforms the instances in these slots, each of which has this mesh. The pose table may become a new buffer.
    pub fn run<'a>(
        &mut self,
        frame: &mut Prepare<'_>,
        poses: &mut Poses,
        instances: impl Iterator<Item = (usize, &'a GpuMesh)>,
    ) {
        let (gpu, first_row) = (frame.gpu, poses.end());
        let max_bytes = poses.table.rows.max_bytes();
        let (mut next_row, last_row) =
            (first_row, (first_row + MAX_ROWS).min(EXACT).min((max_bytes / ROW_BYTES) as u32));
        for (slot, mesh) in instances.take_while(|_| gpu.caps.has_compute()) {
            let Some(pose) = poses.start(slot) else { continue };
            if self.shader.get_or_insert_with(|| skin_shader(gpu)).pipelines.get(gpu).is_none() {
                break;
            }
            let (job, vertices) = (first_job(mesh, pose, next_row), mesh.place.vertices.clone());
            let end = u64::from(next_row) + u64::from(job.rows_per_vertex) * vertices.len() as u64;
            if end > last_row.into() || vertices.end > EXACT || mesh.place.buffers.vertices.size() > max_bytes {
                continue;
            }
            let jobs = &mut self.source(gpu, &mesh.place.buffers).jobs;
            let starts = vertices.clone().step_by(JOB_VERTICES as usize);
            if jobs.len() + starts.len() <= gpu.caps.limits.max_compute_workgroups_per_dimension as usize {
                jobs.extend(starts.map(|start| GpuSkinJob {
                    start,
                    end: vertices.end.min(start + JOB_VERTICES),
                    ..job
                }));
                next_row = end as u32;
            }
        }

        if std::mem::replace(&mut self.has_stamped, next_row > first_row) || self.has_stamped {
            self.frame += 1;
            poses.table.extend_to(gpu, frame.recorder, u64::from(next_row) * ROW_BYTES);
            let stamp = [self.frame % u64::from(EXACT), self.frame / u64::from(EXACT)].map(|part| part as f32);
            frame.recorder.write_buffer(gpu, &poses.table.rows.buffer, STAMP_ROW * ROW_BYTES, &stamp);
        }
        if self.has_stamped {
            self.dispatch(frame, &poses.table.rows);
        }
        // A source is kept for a while, unless that alone keeps its memory alive.
        self.sources.retain_mut(|source| {
            source.idle_frames = if source.jobs.is_empty() { source.idle_frames + 1 } else { 0 };
            source.jobs.clear();
            source.idle_frames < 600 && Arc::strong_count(&source.buffers) > 1
        });
    }

    fn source(&mut self, gpu: &Gpu, buffers: &Arc<MeshBuffers>) -> &mut SkinSource {
        match self.sources.iter().position(|source| Arc::ptr_eq(&source.buffers, buffers)) {
            Some(index) => &mut self.sources[index],
            None => self.sources.push_mut(SkinSource {
                buffers: Arc::clone(buffers),
                jobs: Vec::new(),
                uploaded: GrowingBuffer::new(gpu, "skinning jobs", BufferUsages::STORAGE),
                bind_group: None,
                idle_frames: 0,
            }),
        }
    }

    fn dispatch(&mut self, frame: &mut Prepare<'_>, poses: &GrowingBuffer) {
        let gpu = frame.gpu;
        let Some(ComputeShader { layout, pipelines }) = &self.shader else { return };
        let [pipeline] = pipelines.wait(gpu);
        for source in self.sources.iter_mut().filter(|source| !source.jobs.is_empty()) {
            source.uploaded.fill(gpu, frame.recorder, &source.jobs);
            let tables = [&source.uploaded, poses, &frame.assets.morphs];
            if source.bind_group.as_ref().is_none_or(|(_, known)| !known.iter().eq(tables.map(|table| &table.buffer))) {
                let [jobs, poses, morphs] = tables.map(GrowingBuffer::binding);
                let group =
                    gpu.bind_group("skin", layout, &[jobs, poses, morphs, source.buffers.vertices.as_entire_binding()]);
                source.bind_group = Some((group, tables.map(|table| table.buffer.clone())));
            }
        }
        let mut pass = frame.recorder.compute_pass("skin");
        pass.set_pipeline(pipeline);
        for source in self.sources.iter().filter(|source| !source.jobs.is_empty()) {
            pass.set_bind_group(0, source.bind_group.as_ref().map(|(group, _)| group), &[]);
            pass.dispatch_workgroups(source.jobs.len() as u32, 1, 1);
        }
    }
}

fn skin_shader(gpu: &Gpu) -> ComputeShader<1> {
    let entries = [bindings::STORAGE, bindings::WRITABLE_STORAGE, bindings::STORAGE, bindings::STORAGE];
    ComputeShader::new(gpu, &entries, [AFFINE, DEFORM, SKIN].concat(), ["skin"])
}

/// All of a job but which vertices it takes.
fn first_job(mesh: &GpuMesh, pose: u32, first_row: u32) -> GpuSkinJob {
    let (buffers, [has_normals, has_tangents, ..]) = (&mesh.place.buffers, mesh.attributes);
    let [normal, tangent, more_joints, joints, morphs] =
        [1, 2, 7, 9, 11].map(|location| buffers.word_of(location).unwrap_or(0));
    GpuSkinJob {
        pose,
        first_vertex: mesh.place.vertices.start,
        first_row,
        rows_per_vertex: 1 + u32::from(has_normals) + u32::from(has_tangents),
        stride: buffers.stride() as u32 / 4,
        normal,
        tangent,
        joints,
        more_joints,
        morphs,
        ..GpuSkinJob::default()
    }
}

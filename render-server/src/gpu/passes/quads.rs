//! Drawing many quads that a vertex shader makes from their numbers.

use super::{recorder::Recorder, tracked_pass::TrackedPass};
use crate::gpu::device::Gpu;

const CORNERS: [u16; 6] = [0, 2, 1, 1, 2, 3];
/// An instance is up to this many quads. One for each would waste most of a GPU's wave.
const PER_INSTANCE: u16 = 1024;

/// The indices of one instance. A vertex's index is four times its quad's place in that, plus its corner.
pub(crate) struct QuadIndices(wgpu::Buffer);

impl QuadIndices {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        let indices: Vec<_> = (0..PER_INSTANCE).map(|quad| CORNERS.map(|corner| 4 * quad + corner)).collect();
        let usage = wgpu::BufferUsages::INDEX | wgpu::BufferUsages::COPY_DST;
        let buffer = gpu.buffer("quad indices", size_of_val(&*indices) as u64, usage);
        recorder.write_buffer(gpu, &buffer, 0, &indices);
        Self(buffer)
    }

    /// Draws at least `count`, with the immediates that are made for so many quads to an instance.
    pub fn draw<T: bytemuck::NoUninit>(
        &self,
        pass: &mut TrackedPass<'_>,
        count: u32,
        immediates: impl FnOnce(u32) -> T,
    ) {
        let instances = count.div_ceil(PER_INSTANCE.into()).max(1);
        let per_instance = count.div_ceil(instances);
        pass.set_index_buffer(&self.0, wgpu::IndexFormat::Uint16);
        pass.set_immediates(&immediates(per_instance));
        pass.draw_indexed(0..6 * per_instance, 0, 0..instances);
    }
}

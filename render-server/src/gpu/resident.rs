//! Buffers that stay on the GPU and grow, and the sparse uploads that keep them up to date.

use std::ops::Range;

use bytemuck::Pod;
use framewright_protocol::Patch;
use wgpu::BufferUsages;

use super::{
    bindings,
    device::{Gpu, compute::ComputeShader},
    memory::{Charge, MemoryKind},
    passes::recorder::Recorder,
};

/// A buffer that is replaced by a larger one when it must be.
pub(crate) struct GrowingBuffer {
    label: &'static str,
    pub buffer: wgpu::Buffer,
    max_bytes: u64,
    charge: Charge,
}

/// Enough to bind any one row of a buffer that nothing has been put in.
const FIRST_BYTES: u64 = size_of::<framewright_shaders::GpuView>().next_power_of_two() as u64;

impl GrowingBuffer {
    pub fn new(gpu: &Gpu, label: &'static str, usage: BufferUsages) -> Self {
        let limits = gpu.scene_limits();
        let max_bytes =
            if usage.contains(BufferUsages::STORAGE) { limits.max_storage_bytes } else { limits.max_buffer_bytes };
        let buffer = gpu.buffer(label, FIRST_BYTES, usage | BufferUsages::COPY_DST | BufferUsages::COPY_SRC);
        Self { label, charge: gpu.memory.charge(MemoryKind::Tables, buffer.size()), buffer, max_bytes: max_bytes & !3 }
    }

    /// The most that it can grow to.
    pub fn max_bytes(&self) -> u64 {
        self.max_bytes
    }

    /// Makes room for `bytes`, or for as many as the device allows. If that takes a new buffer,
    /// it starts out zeroed and the old one is returned.
    pub fn reserve(&mut self, gpu: &Gpu, bytes: u64) -> Option<wgpu::Buffer> {
        let size = self.buffer.size();
        (bytes.min(self.max_bytes) > size).then(|| {
            let grown = bytes.max(size + size / 2).next_multiple_of(256).min(self.max_bytes);
            let buffer = gpu.buffer(self.label, grown, self.buffer.usage());
            self.charge = gpu.memory.charge(MemoryKind::Tables, grown);
            std::mem::replace(&mut self.buffer, buffer)
        })
    }

    /// Like [`Self::reserve`], but keeps the contents. Returns whether the buffer is a new one.
    pub fn extend_to(&mut self, gpu: &Gpu, recorder: &mut Recorder, bytes: u64) -> bool {
        let old = self.reserve(gpu, bytes);
        old.map(|old| recorder.encoder().copy_buffer_to_buffer(&old, 0, &self.buffer, 0, old.size())).is_some()
    }

    /// Replaces the contents, as far as they fit. Returns whether the buffer is a new one.
    pub fn fill<T: Pod>(&mut self, gpu: &Gpu, recorder: &mut Recorder, data: &[T]) -> bool {
        let data = &data[..data.len().min(self.max_bytes as usize / size_of::<T>())];
        let replaced = self.reserve(gpu, size_of_val(data) as u64).is_some();
        recorder.write_buffer(gpu, &self.buffer, 0, data);
        replaced
    }

    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        self.buffer.as_entire_binding()
    }
}

/// Sorts ranges of rows, and joins those that touch.
pub(crate) fn join_ranges(ranges: &mut Vec<Range<u32>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, joined| {
        let touches = next.start <= joined.end;
        joined.end = if touches { joined.end.max(next.end) } else { joined.end };
        touches
    });
}

/// Up to this many separate runs of rows are each copied into place. A copy command costs the CPU
/// about as much as packing a few dozen rows does, so more than that go through [`Scatter`].
const MAX_COPIES: usize = 16;
/// A run this long is copied into place whatever else changed.
const LONG_RUN_BYTES: usize = 4096;

/// A storage buffer that mirrors a table.
pub(crate) struct ResidentTable {
    pub rows: GrowingBuffer,
    /// The short runs of one update, row by row: its number, then its words.
    packed: Vec<u32>,
    scatter: Option<(GrowingBuffer, wgpu::BindGroup)>,
}

impl ResidentTable {
    pub fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self { rows: GrowingBuffer::new(gpu, label, BufferUsages::STORAGE), packed: Vec::new(), scatter: None }
    }

    /// Makes room for `bytes`. Returns whether the buffer is a new one.
    pub fn extend_to(&mut self, gpu: &Gpu, recorder: &mut Recorder, bytes: u64) -> bool {
        let replaced = self.rows.extend_to(gpu, recorder, bytes);
        self.scatter.take_if(|_| replaced);
        replaced
    }

    /// Uploads the `changed` rows, whose values follow one another in `values`. Returns whether
    /// the buffer is a new one, which bind groups must be made again for.
    pub fn update<T: Pod>(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scatter: &Scatter,
        changed: &[Range<u32>],
        mut values: &[T],
    ) -> bool {
        self.upload(gpu, recorder, scatter, changed, changed.iter().filter_map(|rows| values.split_off(..rows.len())))
    }

    /// Uploads the rows of a patch. Returns whether the buffer is a new one.
    pub fn apply<T: Pod>(&mut self, gpu: &Gpu, recorder: &mut Recorder, scatter: &Scatter, patch: &Patch<T>) -> bool {
        self.apply_and(gpu, recorder, scatter, patch, |_, _| {})
    }

    /// Uploads a patch, and shows each run to `visit` while it is in the cache, which saves a pass over memory.
    pub fn apply_and<T: Pod>(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scatter: &Scatter,
        patch: &Patch<T>,
        mut visit: impl FnMut(usize, &[T]),
    ) -> bool {
        let mut copied = None;
        let pieces = patch.runs().map(|run| {
            copied.replace(run).into_iter().for_each(|(first, values)| visit(first, values));
            run.1
        });
        let replaced = self.upload(gpu, recorder, scatter, patch.ranges(), pieces);
        copied.into_iter().for_each(|(first, values)| visit(first, values));
        replaced
    }

    /// One or more of `pieces` make up each range.
    fn upload<'a, T: Pod>(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scatter: &Scatter,
        changed: &[Range<u32>],
        mut pieces: impl Iterator<Item = &'a [T]>,
    ) -> bool {
        let Some(last) = changed.last() else { return false };
        let stride = size_of::<T>();
        let replaced = self.extend_to(gpu, recorder, u64::from(last.end) * stride as u64);
        // A scene is within the device's limits, but the free slots at the end of its tables need not be.
        let capacity = self.rows.buffer.size() as usize / stride;
        let scatter = scatter.0.as_ref().filter(|_| changed.len() > MAX_COPIES);
        let scatter = scatter.and_then(|shader| Some((&shader.layout, shader.pipelines.get(gpu)?)));
        self.packed.clear();
        self.packed.extend([0, stride as u32 / 4]);
        for range in changed {
            let (first, mut left) = (range.start as usize, range.len());
            let mut own =
                std::iter::from_fn(|| (left > 0).then(|| pieces.next())?.inspect(|piece| left -= piece.len()));
            let count = range.len().min(capacity.saturating_sub(first));
            let packed_bytes = 4 * self.packed.len() + count * (stride + 4);
            if scatter.is_some() && count * stride < LONG_RUN_BYTES && packed_bytes as u64 <= self.rows.max_bytes {
                for (row, value) in (range.start..).zip(own.by_ref().flatten()).take(count) {
                    self.packed.push(row);
                    self.packed.extend_from_slice(bytemuck::cast_slice(std::slice::from_ref(value)));
                }
                self.packed[0] += count as u32;
            } else {
                let bytes = (first * stride) as u64..((first + count) * stride) as u64;
                recorder.write_pieces(gpu, &self.rows.buffer, bytes, own.by_ref().map(bytemuck::cast_slice));
            }
            own.for_each(drop);
        }
        if let Some((layout, [pipeline])) = scatter.filter(|_| self.packed[0] > 0) {
            self.scatter_packed(gpu, recorder, layout, pipeline);
        }
        replaced
    }

    fn scatter_packed(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        layout: &wgpu::BindGroupLayout,
        pipeline: &wgpu::ComputePipeline,
    ) {
        let (mut source, group) = match self.scatter.take() {
            Some((source, group)) => (source, Some(group)),
            None => (GrowingBuffer::new(gpu, "scattered rows", BufferUsages::STORAGE), None),
        };
        let replaced = source.fill(gpu, recorder, &self.packed);
        let group = group
            .filter(|_| !replaced)
            .unwrap_or_else(|| gpu.bind_group("scatter", layout, &[source.binding(), self.rows.binding()]));
        let mut pass = recorder.compute_pass("scatter");
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(
            self.packed[0].div_ceil(64).min(gpu.caps.limits.max_compute_workgroups_per_dimension),
            1,
            1,
        );
        self.scatter = Some((source, group));
    }
}

/// The compute shader that moves packed rows to their places, if the device can run it.
pub(crate) struct Scatter(Option<ComputeShader<1>>);

impl Scatter {
    pub fn new(gpu: &Gpu) -> Self {
        let (entries, wgsl) = ([bindings::STORAGE, bindings::WRITABLE_STORAGE], framewright_shaders::SCATTER);
        Self(gpu.caps.has_compute().then(|| ComputeShader::new(gpu, &entries, wgsl.to_owned(), ["scatter"])))
    }

    /// Until it is compiled, each run of rows takes a copy.
    pub fn warm_up(&self, gpu: &Gpu) {
        self.0.iter().for_each(|shader| shader.pipelines.start(gpu));
    }
}

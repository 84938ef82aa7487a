//! Records one frame's commands. Each belongs to a named node, which is timed.

use std::{ops::Range, sync::Arc};

use framewright_protocol::Counters;

use super::{
    attachments::{Attachments, ColorAttachment, DepthAttachment},
    blit::Blitter,
    bundle::Bundles,
    fallback_immediates::FallbackImmediates,
    tracked_pass::TrackedPass,
};
use crate::gpu::{
    device::Gpu,
    measure::{
        in_flight::InFlight,
        measurements::{CountedView, Measurements},
        timestamps::{Command, Queries},
    },
    texture::TextureShape,
    transfers::staging::Staging,
};

/// wgpu makes up to three command buffers of a pass, and loses a Metal device past 4,096 that are not submitted.
const MAX_PASSES_PER_SUBMISSION: u32 = 1024;

/// What reports, traces and debuggers call a node of the frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct NodeName<'a> {
    /// The name that the game gave the camera, light or asset that it is for.
    pub owner: Option<&'a str>,
    pub what: &'a str,
}

impl<'a> NodeName<'a> {
    pub const UPLOADS: Self = Self::unowned("uploads");

    pub const fn unowned(what: &'a str) -> Self {
        Self { owner: None, what }
    }

    pub fn parts(self) -> impl Iterator<Item = &'a str> {
        self.owner.into_iter().flat_map(|owner| [owner, ": "]).chain([self.what])
    }
}

/// Records the frame's commands, which run in the order given.
pub struct Recorder {
    commands: Commands,
    staging: Staging,
    pub(super) blitter: Arc<Blitter>,
    passes: PassState,
    pub(crate) counters: Counters,
    /// The commands that are not yet submitted, apart from those still in the encoder.
    sealed: Vec<wgpu::CommandBuffer>,
    unsubmitted_passes: u32,
    /// What is on the GPU can no longer be trusted to match the scene.
    pub(crate) has_lost_uploads: bool,
    /// How many command buffers wgpu has refused, and how many it had when [`Self::seal`] was last called.
    pub(crate) refusals: u32,
    refusals_when_sealed: u32,
}

/// What outlasts a render pass, and is lent to each.
#[derive(Default)]
pub(super) struct PassState {
    pub immediates: FallbackImmediates,
    pub bundles: Bundles,
}

/// The encoder, and the node that what it records belongs to.
pub(super) struct Commands {
    device: wgpu::Device,
    encoder: Option<wgpu::CommandEncoder>,
    measurements: Measurements,
    /// The node's name, and the length of its owner's part.
    name: (String, usize),
    /// The name of the pass being recorded, which can be another.
    label: String,
    /// The node is being timed, and its last command was outside a pass.
    is_copying: bool,
    times_copies: bool,
}

impl Commands {
    pub fn note_draws(&mut self) {
        self.measurements.timestamps.iter_mut().for_each(|timestamps| timestamps.nodes.note_draws());
    }

    fn begin_node(&mut self, name: NodeName<'_>) {
        self.name.0.clear();
        self.name.0.extend(name.parts());
        (self.name.1, self.is_copying) = (self.name.0.len() - name.what.len(), false);
    }

    /// Starts a node in the middle of a render pass.
    pub fn begin_node_in(&mut self, pass: &mut wgpu::RenderPass<'_>, name: NodeName<'_>) {
        self.begin_node(name);
        if let Some(timestamps) = &mut self.measurements.timestamps
            && let Queries { set, start: Some(start), .. } = timestamps.enter(&self.name.0, Command::Draws)
        {
            pass.write_timestamp(set, start);
        }
    }

    fn for_copies(&mut self) -> &mut wgpu::CommandEncoder {
        let encoder = started(&mut self.encoder, &self.device);
        if !std::mem::replace(&mut self.is_copying, true)
            && let Some(timestamps) = &mut self.measurements.timestamps
            && let Queries { set, start: Some(start), .. } = timestamps.enter(&self.name.0, Command::Copy)
        {
            write_timestamp(encoder, set, start, self.times_copies);
        }
        encoder
    }

    /// A pass with a name of its own keeps the node's owner.
    fn for_pass(&mut self, what: Option<&str>) -> (&mut wgpu::CommandEncoder, &str, Option<Queries<'_>>) {
        let (owner, usual) = self.name.0.split_at(self.name.1);
        self.label.clear();
        self.label.extend([owner, what.unwrap_or(usual)]);
        self.is_copying = false;
        let queries = self.measurements.timestamps.as_mut().map(|it| it.enter(&self.label, Command::Pass));
        (started(&mut self.encoder, &self.device), &self.label, queries)
    }
}

impl Recorder {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let mut commands = Commands {
            device: gpu.device.clone(),
            encoder: None,
            measurements: Measurements::new(gpu),
            name: Default::default(),
            label: String::new(),
            is_copying: false,
            times_copies: gpu.caps.features.contains(wgpu::Features::TIMESTAMP_QUERY_INSIDE_ENCODERS),
        };
        commands.begin_node(NodeName::UPLOADS);
        Self {
            commands,
            staging: Staging::default(),
            blitter: Arc::new(Blitter::new(gpu)),
            passes: PassState::default(),
            counters: Counters::default(),
            sealed: Vec::new(),
            unsubmitted_passes: 0,
            has_lost_uploads: false,
            refusals: 0,
            refusals_when_sealed: 0,
        }
    }

    /// Files what is recorded from here on under `name`. A node that records nothing costs nothing.
    pub(crate) fn begin_node(&mut self, name: NodeName<'_>) {
        self.commands.begin_node(name);
    }

    /// The names of the frame's nodes so far, on a device that times them.
    pub(crate) fn node_names(&self) -> impl Iterator<Item = &str> {
        self.commands.measurements.timestamps.iter().flat_map(|timestamps| timestamps.nodes.names())
    }

    /// wgpu's encoder, for whatever has no method here. What it records is timed as `uploads`, or in a stage of the
    /// render graph under the stage's name.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.commands.for_copies()
    }

    /// Writes `data` at a byte `offset`, ahead of the commands recorded after it. The offset and
    /// the size are multiples of 4, and the buffer has `COPY_DST`.
    pub fn write_buffer<T: bytemuck::NoUninit>(&mut self, gpu: &Gpu, buffer: &wgpu::Buffer, offset: u64, data: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        if bytes.len().is_multiple_of(4) {
            self.write_pieces(gpu, buffer, offset..offset.saturating_add(bytes.len() as u64), [bytes].into_iter());
        } else {
            let message = format!("a write of {} bytes to a buffer is not a multiple of 4", bytes.len());
            gpu.reports.gpu_error(framewright_protocol::GpuError::Validation(message));
        }
    }

    /// Fills a range of a buffer from as many of `pieces` as that takes, with no more commands than for one.
    pub(crate) fn write_pieces<'a>(
        &mut self,
        gpu: &Gpu,
        buffer: &wgpu::Buffer,
        bytes: Range<u64>,
        pieces: impl Iterator<Item = &'a [u8]>,
    ) {
        if !bytes.is_empty() {
            self.counters.upload_bytes += bytes.end - bytes.start;
            self.staging.write(gpu, self.commands.for_copies(), buffer, bytes, pieces);
        }
    }

    /// Puts up to a chunk of bytes where this frame's copies can read them: a buffer, and an offset. They are not counted.
    pub(crate) fn stage(&mut self, gpu: &Gpu, bytes: &[u8]) -> (wgpu::Buffer, u64) {
        self.staging.stage(gpu, bytes)
    }

    /// Writes whole rows of a texture's first level, from `first_row` on, ahead of all the frame's commands.
    pub(crate) fn write_rows(&mut self, gpu: &Gpu, texture: &wgpu::Texture, first_row: u32, bytes: &[u8]) {
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let origin = wgpu::Origin3d { y: first_row, ..wgpu::Origin3d::ZERO };
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None },
            wgpu::Extent3d {
                width: texture.width(),
                height: (bytes.len() / row_bytes as usize) as u32,
                depth_or_array_layers: 1,
            },
        );
        self.counters.upload_bytes += bytes.len() as u64;
    }

    /// Copies a texture into the corner of another, with the levels that both have.
    pub(crate) fn copy_levels(&mut self, from: &wgpu::Texture, to: &wgpu::Texture) {
        self.copy_into_layer(from, to, 0);
    }

    /// Copies a texture into the corner of one layer of an array, with the levels that both have.
    pub(crate) fn copy_into_layer(&mut self, from: &wgpu::Texture, to: &wgpu::Texture, layer: u32) {
        let origin = wgpu::Origin3d { z: layer, ..wgpu::Origin3d::ZERO };
        for mip_level in 0..from.mip_level_count().min(to.mip_level_count()) {
            self.encoder().copy_texture_to_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..from.as_image_copy() },
                wgpu::TexelCopyTextureInfo { mip_level, origin, ..to.as_image_copy() },
                from.size().mip_level_size(mip_level, wgpu::TextureDimension::D2).physical_size(from.format()),
            );
        }
    }

    /// Begins a render pass, which reports show under `name`.
    pub fn render_pass<'a>(&'a mut self, gpu: &'a Gpu, name: &str, attachments: Attachments<'_>) -> TrackedPass<'a> {
        self.begin_render_pass(gpu, Some(name), attachments)
    }

    /// Begins a render pass of the current node.
    pub(crate) fn pass<'a>(&'a mut self, gpu: &'a Gpu, attachments: Attachments<'_>) -> TrackedPass<'a> {
        self.begin_render_pass(gpu, None, attachments)
    }

    fn begin_render_pass<'a>(
        &'a mut self,
        gpu: &'a Gpu,
        name: Option<&str>,
        Attachments { format, color, depth }: Attachments<'_>,
    ) -> TrackedPass<'a> {
        if self.unsubmitted_passes >= MAX_PASSES_PER_SUBMISSION {
            self.close(gpu);
            self.submit_sealed(gpu);
        }
        self.unsubmitted_passes += 1;
        self.counters.render_passes += 1;
        let resolved_size = color.filter(|it| it.resolve.is_some()).map(|it| TextureShape::of(it.view.texture()).size);
        let color = color.map(|ColorAttachment { view, resolve, ops }| {
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: resolve, ops })
        });
        let (encoder, label, queries) = self.commands.for_pass(name);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(label),
            color_attachments: color.as_slice(),
            depth_stencil_attachment: depth.map(|DepthAttachment { view, ops }| {
                wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(ops), stencil_ops: None }
            }),
            timestamp_writes: queries.map(|Queries { set, start, end }| wgpu::RenderPassTimestampWrites {
                query_set: set,
                beginning_of_pass_write_index: start,
                end_of_pass_write_index: Some(end),
            }),
            occlusion_query_set: None,
            multiview_mask: format.multiview_mask(),
        });
        let (pass, Self { commands, passes, counters, .. }) = (pass.forget_lifetime(), self);
        TrackedPass::new(gpu, pass, format, resolved_size, commands, passes, counters)
    }

    /// Begins a compute pass, which reports show under `name`.
    pub fn compute_pass(&mut self, name: &str) -> wgpu::ComputePass<'_> {
        self.unsubmitted_passes += 1;
        let (encoder, label, queries) = self.commands.for_pass(Some(name));
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some(label),
            timestamp_writes: queries.map(|Queries { set, start, end }| wgpu::ComputePassTimestampWrites {
                query_set: set,
                beginning_of_pass_write_index: start,
                end_of_pass_write_index: Some(end),
            }),
        })
    }

    /// Adds to the frame's counters the [`GpuTotals`](framewright_shaders::GpuTotals) that a shader has left at `offset`.
    pub(crate) fn count_culled(&mut self, buffer: &wgpu::Buffer, offset: u64, view: CountedView) {
        let Commands { encoder, device, measurements, .. } = &mut self.commands;
        measurements.add_count(started(encoder, device), buffer, offset, view);
    }

    /// Ends a command buffer. wgpu refuses one as a whole, so this keeps a later mistake from
    /// taking what is recorded so far, such as uploads, with it.
    /// Returns whether all since the last call was accepted.
    pub(crate) fn seal(&mut self, gpu: &Gpu) -> bool {
        self.close(gpu);
        std::mem::replace(&mut self.refusals_when_sealed, self.refusals) == self.refusals
    }

    fn close(&mut self, gpu: &Gpu) {
        let Some(encoder) = self.commands.encoder.take() else { return };
        // wgpu checks the commands as it finishes them. Submitting what it refused would be a second error.
        let (commands, is_accepted) = gpu.attempt(wgpu::ErrorFilter::Validation, || encoder.finish());
        self.passes.bundles.judge(is_accepted);
        self.refusals = self.refusals.wrapping_add(u32::from(!is_accepted));
        self.commands.measurements.is_void |= !is_accepted;
        self.sealed.extend(is_accepted.then_some(commands));
    }

    /// Records the last of the frame's commands.
    pub(crate) fn finish(&mut self, gpu: &Gpu) {
        let Commands { encoder, device, measurements, times_copies, .. } = &mut self.commands;
        let encoder = started(encoder, device);
        if let Some(Queries { set, end, .. }) = measurements.timestamps.as_mut().and_then(|it| it.end_frame(gpu)) {
            write_timestamp(encoder, set, end, *times_copies);
        }
        measurements.finish(encoder, &mut self.counters);
        self.seal(gpu);
        self.passes.bundles.end_frame();
        self.begin_node(NodeName::UPLOADS);
    }

    /// Sends the rest of the finished frame to the GPU. `frame` is `None` if no picture was drawn.
    pub(crate) fn submit(&mut self, gpu: &Gpu, frame: Option<u64>, in_flight: &mut InFlight) {
        let submission = self.submit_sealed(gpu);
        self.staging.end_frame();
        let measurements = std::mem::replace(&mut self.commands.measurements, in_flight.measurements(gpu));
        measurements.after_submit();
        in_flight.push(gpu, frame, submission, measurements);
    }

    fn submit_sealed(&mut self, gpu: &Gpu) -> wgpu::SubmissionIndex {
        self.counters.upload_bytes += self.passes.immediates.flush(gpu) as u64;
        self.staging.before_submit();
        // Some mistakes, such as a buffer that is still mapped, only show here, and take every command buffer with them.
        let submit = || gpu.reports.watch_submission(&gpu.device, || gpu.queue.submit(self.sealed.drain(..)));
        let (submission, is_accepted) = gpu.attempt(wgpu::ErrorFilter::Validation, submit);
        self.staging.after_submit();
        self.has_lost_uploads |= !is_accepted;
        self.commands.measurements.is_void |= !is_accepted;
        (self.unsubmitted_passes, self.counters.submissions) = (0, self.counters.submissions + 1);
        submission
    }
}

/// A device that only has timestamps around passes gets an empty one.
fn write_timestamp(encoder: &mut wgpu::CommandEncoder, query_set: &wgpu::QuerySet, query: u32, is_supported: bool) {
    if is_supported {
        return encoder.write_timestamp(query_set, query);
    }
    let (beginning_of_pass_write_index, end_of_pass_write_index) = (None, Some(query));
    let writes = wgpu::ComputePassTimestampWrites { query_set, beginning_of_pass_write_index, end_of_pass_write_index };
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes: Some(writes) });
}

fn started<'a>(encoder: &'a mut Option<wgpu::CommandEncoder>, device: &wgpu::Device) -> &'a mut wgpu::CommandEncoder {
    encoder
        .get_or_insert_with(|| device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("frame") }))
}

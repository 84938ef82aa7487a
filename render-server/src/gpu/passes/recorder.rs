//! Records one frame's commands: uploads, then timed and counted passes, in one submission.

use std::ops::Range;

use framewright_protocol::{Area, Counters};

use super::{
    blit::{Blitter, Weighting},
    bundle::Bundles,
    fallback_immediates::FallbackImmediates,
    tracked_pass::TrackedPass,
};
use crate::gpu::{
    device::Gpu,
    measure::{
        in_flight::InFlight,
        measurements::{CountedView, Measurements},
    },
    pipelines::{description::PassFormat, pipeline::Pipeline},
    texture::{TextureShape, slice_view},
    transfers::staging::Staging,
};

/// What a render pass draws into.
#[derive(Clone, Copy, Debug)]
pub struct Attachments<'a> {
    pub(crate) format: PassFormat,
    pub(crate) color: Option<ColorAttachment<'a>>,
    pub(crate) depth: Option<DepthAttachment<'a>>,
}

/// The depth buffer of a render pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthAttachment<'a> {
    pub view: &'a wgpu::TextureView,
    pub ops: wgpu::Operations<f32>,
}

impl<'a> DepthAttachment<'a> {
    /// It starts out at the far plane.
    pub fn cleared(view: &'a wgpu::TextureView, store: wgpu::StoreOp) -> Self {
        Self { view, ops: wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store } }
    }
}

/// The colour buffer of a render pass.
#[derive(Clone, Copy, Debug)]
pub struct ColorAttachment<'a> {
    /// What is drawn into.
    pub view: &'a wgpu::TextureView,
    /// Where its samples are averaged to.
    pub resolve: Option<&'a wgpu::TextureView>,
    /// Whether it starts cleared, and whether it is kept.
    pub ops: wgpu::Operations<wgpu::Color>,
}

impl<'a> Attachments<'a> {
    /// One colour buffer, which starts out transparent. The view must have its texture's format.
    pub fn cleared(view: &'a wgpu::TextureView) -> Self {
        Self::color(view, wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT))
    }

    /// One colour buffer, which starts out as `load` says. The view must have its texture's format.
    pub fn color(view: &'a wgpu::TextureView, load: wgpu::LoadOp<wgpu::Color>) -> Self {
        let format =
            PassFormat { samples: view.texture().sample_count(), ..PassFormat::color(view.texture().format()) };
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        Self { format, color: Some(ColorAttachment { view, resolve: None, ops }), depth: None }
    }

    /// The same for a pass that another will carry on from. Any samples are resolved to `resolve` meanwhile.
    pub(crate) fn kept(mut self, resolve: Option<&'a wgpu::TextureView>) -> Self {
        if let Some(color) = &mut self.color {
            (color.ops.store, color.resolve) = (wgpu::StoreOp::Store, resolve.filter(|_| self.format.samples > 1));
        }
        self.depth.iter_mut().for_each(|depth| depth.ops.store = wgpu::StoreOp::Store);
        self
    }

    /// The same for the pass that carries on.
    pub(crate) fn resumed(mut self) -> Self {
        self.color.iter_mut().for_each(|color| color.ops.load = wgpu::LoadOp::Load);
        self.depth.iter_mut().for_each(|depth| depth.ops.load = wgpu::LoadOp::Load);
        self
    }
}

/// Records the frame's commands, which run in the order given.
pub struct Recorder {
    device: wgpu::Device,
    encoder: Option<wgpu::CommandEncoder>,
    staging: Staging,
    measurements: Measurements,
    immediates: FallbackImmediates,
    bundles: Bundles,
    blitter: Blitter,
    pub(crate) counters: Counters,
    /// The frame's commands so far, apart from those still in `encoder`.
    sealed: Vec<wgpu::CommandBuffer>,
    /// What is on the GPU can no longer be trusted to match the scene.
    pub(crate) has_lost_uploads: bool,
    /// How many command buffers wgpu has refused.
    pub(crate) refusals: u32,
}

impl Recorder {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self {
            device: gpu.device.clone(),
            encoder: None,
            staging: Staging::default(),
            measurements: Measurements::new(gpu),
            immediates: FallbackImmediates::default(),
            bundles: Bundles::default(),
            blitter: Blitter::new(gpu),
            counters: Counters::default(),
            sealed: Vec::new(),
            has_lost_uploads: false,
            refusals: 0,
        }
    }

    /// wgpu's encoder, for whatever has no method here. What it records is neither timed nor counted.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        started(&mut self.encoder, &self.device)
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
            self.staging.write(gpu, started(&mut self.encoder, &self.device), buffer, bytes, pieces);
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

    /// The same for one layer of an array.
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
        let query = self.begin_timing(name, false);
        self.begin_render_pass(gpu, name, attachments, query)
    }

    /// Begins one of many small passes that would crowd the others out of the report.
    pub(crate) fn untimed_pass<'a>(
        &'a mut self,
        gpu: &'a Gpu,
        name: &str,
        attachments: Attachments<'_>,
    ) -> TrackedPass<'a> {
        self.begin_render_pass(gpu, name, attachments, None)
    }

    fn begin_timing(&mut self, name: &str, is_compute: bool) -> Option<u32> {
        Some(self.measurements.timestamps.as_mut()?.begin_pass(name, self.counters.draw_calls, is_compute))
    }

    fn begin_render_pass<'a>(
        &'a mut self,
        gpu: &'a Gpu,
        name: &str,
        Attachments { format, color, depth }: Attachments<'_>,
        query: Option<u32>,
    ) -> TrackedPass<'a> {
        let resolved_size = color.filter(|it| it.resolve.is_some()).map(|it| TextureShape::of(it.view.texture()).size);
        self.counters.render_passes += 1;
        let color = color.map(|ColorAttachment { view, resolve, ops }| {
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: resolve, ops })
        });
        let pass = started(&mut self.encoder, &self.device).begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(name),
            color_attachments: color.as_slice(),
            depth_stencil_attachment: depth.map(|DepthAttachment { view, ops }| {
                wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(ops), stencil_ops: None }
            }),
            timestamp_writes: query.zip(self.measurements.timestamps.as_ref()).map(|(first, timestamps)| {
                wgpu::RenderPassTimestampWrites {
                    query_set: &timestamps.queries,
                    beginning_of_pass_write_index: Some(first),
                    end_of_pass_write_index: Some(first + 1),
                }
            }),
            occlusion_query_set: None,
            multiview_mask: format.multiview_mask(),
        });
        let mut pass = TrackedPass::new(
            gpu,
            pass.forget_lifetime(),
            format,
            &mut self.counters,
            &mut self.immediates,
            &mut self.bundles,
        );
        pass.resolved_size = resolved_size;
        pass
    }

    /// Begins a compute pass, which reports show under `name`.
    pub fn compute_pass(&mut self, name: &str) -> wgpu::ComputePass<'_> {
        let query = self.begin_timing(name, true);
        started(&mut self.encoder, &self.device).begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some(name),
            timestamp_writes: query.zip(self.measurements.timestamps.as_ref()).map(|(first, timestamps)| {
                wgpu::ComputePassTimestampWrites {
                    query_set: &timestamps.queries,
                    beginning_of_pass_write_index: Some(first),
                    end_of_pass_write_index: Some(first + 1),
                }
            }),
        })
    }

    /// Stretches `source` over `target`.
    pub(crate) fn blit(&mut self, gpu: &Gpu, source: &wgpu::TextureView, target: Attachments<'_>) {
        self.copy_with(gpu, self.blitter.stretch.clone(), source, target, [None]);
    }

    /// Copies a picture with premultiplied alpha into a target of its size, with straight alpha.
    pub(crate) fn straighten(&mut self, gpu: &Gpu, source: &wgpu::TextureView, target: Attachments<'_>) {
        self.copy_with(gpu, self.blitter.straighten.clone(), source, target, [None]);
    }

    /// Draws within each scissor in turn. It is never left out for want of a pipeline.
    fn copy_with(
        &mut self,
        gpu: &Gpu,
        pipeline: Pipeline,
        source: &wgpu::TextureView,
        target: Attachments<'_>,
        scissors: impl IntoIterator<Item = Option<Area>>,
    ) {
        let group = self.blitter.bind(gpu, source);
        gpu.pipelines.compile_now(&pipeline, target.format);
        let mut pass = self.untimed_pass(gpu, "blit", target);
        for scissor in scissors {
            if let Some(Area { origin, size }) = scissor {
                pass.raw().set_scissor_rect(origin.x, origin.y, size.x, size.y);
            }
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.draw(0..3, 0..1);
        }
    }

    /// Fills each level from the one above. An sRGB texture is filtered in linear light, since
    /// sampling decodes it and drawing encodes it again.
    pub(crate) fn generate_mipmaps(&mut self, gpu: &Gpu, texture: &wgpu::Texture, weighting: Weighting) {
        for level in 1..texture.mip_level_count() {
            let (above, target) = (slice_view(texture, 0, level - 1), slice_view(texture, 0, level));
            self.copy_with(gpu, self.blitter.halving(weighting), &above, Attachments::cleared(&target), [None]);
        }
    }

    /// The same for only some areas of one level, which keeps the rest.
    pub(crate) fn filter_areas(
        &mut self,
        gpu: &Gpu,
        texture: &wgpu::Texture,
        level: u32,
        weighting: Weighting,
        areas: &[Area],
    ) {
        let (above, target) = (slice_view(texture, 0, level - 1), slice_view(texture, 0, level));
        let target = Attachments::color(&target, wgpu::LoadOp::Load);
        self.copy_with(gpu, self.blitter.halving(weighting), &above, target, areas.iter().copied().map(Some));
    }

    /// Fills one `level` of many textures in a single pass. Each is drawn in a cell of `sheet`, which starts at a multiple
    /// of its own size, and is copied from there.
    pub(crate) fn filter_through(
        &mut self,
        gpu: &Gpu,
        sheet: &wgpu::Texture,
        level: u32,
        cells: &[(&wgpu::Texture, Weighting, Area)],
    ) {
        let view = slice_view(sheet, 0, 0);
        let target = Attachments::cleared(&view);
        let draw = |&(texture, weighting, cell): &(&wgpu::Texture, _, _)| {
            let pipeline = self.blitter.halving(weighting);
            gpu.pipelines.compile_now(&pipeline, target.format);
            (pipeline, self.blitter.bind(gpu, &slice_view(texture, 0, level - 1)), cell)
        };
        let draws: Vec<_> = cells.iter().map(draw).collect();
        let mut pass = self.untimed_pass(gpu, "mipmaps", target);
        for (pipeline, group, Area { origin, size }) in &draws {
            pass.raw().set_scissor_rect(origin.x, origin.y, size.x, size.y);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.draw(0..3, 0..1);
        }
        drop(pass);
        for (texture, _, Area { origin, size }) in cells {
            let origin = wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 };
            self.encoder().copy_texture_to_texture(
                wgpu::TexelCopyTextureInfo { origin, ..sheet.as_image_copy() },
                wgpu::TexelCopyTextureInfo { mip_level: level, ..texture.as_image_copy() },
                wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            );
        }
    }

    /// Adds to the frame's counters the [`GpuTotals`](framewright_shaders::GpuTotals) that a shader has left at `offset`.
    pub(crate) fn count_culled(&mut self, buffer: &wgpu::Buffer, offset: u64, view: CountedView) {
        self.measurements.add_count(started(&mut self.encoder, &self.device), buffer, offset, view);
    }

    /// Ends a command buffer. wgpu refuses one as a whole, so this keeps a later mistake from
    /// taking what is recorded so far, such as uploads, with it.
    /// Returns whether it was accepted.
    pub(crate) fn seal(&mut self, gpu: &Gpu) -> bool {
        let Some(encoder) = self.encoder.take() else { return true };
        // wgpu checks the commands as it finishes them. Submitting what it refused would be a second error.
        let (commands, is_accepted) = gpu.attempt(wgpu::ErrorFilter::Validation, || encoder.finish());
        self.bundles.judge(is_accepted);
        self.refusals = self.refusals.wrapping_add(u32::from(!is_accepted));
        self.measurements.is_void |= !is_accepted;
        self.sealed.extend(is_accepted.then_some(commands));
        is_accepted
    }

    /// Records the last of the frame's commands.
    pub(crate) fn finish(&mut self, gpu: &Gpu) {
        self.measurements.finish(started(&mut self.encoder, &self.device), &mut self.counters);
        self.seal(gpu);
        self.bundles.end_frame();
    }

    /// Sends the finished frame to the GPU. `frame` is `None` if no picture was drawn.
    pub(crate) fn submit(&mut self, gpu: &Gpu, frame: Option<u64>, in_flight: &mut InFlight) {
        self.counters.upload_bytes += self.immediates.flush(gpu) as u64;
        self.staging.before_submit();
        // Some mistakes, such as a buffer that is still mapped, only show here, and take every command buffer with them.
        let (submission, is_accepted) =
            gpu.attempt(wgpu::ErrorFilter::Validation, || gpu.queue.submit(self.sealed.drain(..)));
        self.has_lost_uploads |= !is_accepted;
        self.staging.after_submit();
        let mut measurements = std::mem::replace(&mut self.measurements, in_flight.measurements(gpu));
        measurements.is_void |= !is_accepted;
        measurements.after_submit();
        in_flight.push(gpu, frame, submission, measurements);
    }
}

fn started<'a>(encoder: &'a mut Option<wgpu::CommandEncoder>, device: &wgpu::Device) -> &'a mut wgpu::CommandEncoder {
    encoder
        .get_or_insert_with(|| device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("frame") }))
}

//! Render bundles that cannot go stale.
//!
//! A run of draws is collected as plain commands and compared with the same run on the last frame.
//! The commands hold their buffers and bind groups, so any change to what they use is a mismatch.
//!
//! wgpu panics at a mistake in a bundle, but reports one in a pass. So a run is first drawn directly,
//! and only becomes a bundle once wgpu has accepted it that way.

use std::ops::Range;

use arrayvec::ArrayVec;
use framewright_protocol::Counters;

use crate::gpu::{
    device::Gpu,
    pipelines::{description::PassFormat, immediates},
};

/// WebGPU's default limit on the dynamic offsets of one pipeline.
pub(super) const MAX_OFFSETS: usize = 12;

#[derive(PartialEq)]
pub(super) enum Command {
    Pipeline(wgpu::RenderPipeline),
    BindGroup(u32, wgpu::BindGroup, ArrayVec<u32, MAX_OFFSETS>),
    VertexBuffer(u32, wgpu::Buffer, u64),
    IndexBuffer(wgpu::Buffer, wgpu::IndexFormat),
    Immediates(ArrayVec<u8, { immediates::MAX_BYTES }>),
    Draw(Range<u32>, Range<u32>),
    DrawIndexed(Range<u32>, i32, Range<u32>),
    Indirect(wgpu::Buffer, u64, u32),
}

/// Passes and bundle encoders have the same methods, but no trait that covers them all.
macro_rules! play {
    ($command:expr, $sink:ident, |$buffer:ident, $offset:ident, $count:ident| $indirect:expr) => {
        match $command {
            Command::Pipeline(pipeline) => $sink.set_pipeline(pipeline),
            Command::BindGroup(index, group, offsets) => $sink.set_bind_group(*index, group, offsets),
            Command::VertexBuffer(slot, buffer, offset) => $sink.set_vertex_buffer(*slot, buffer.slice(*offset..)),
            Command::IndexBuffer(buffer, format) => $sink.set_index_buffer(buffer.slice(..), *format),
            Command::Immediates(bytes) => $sink.set_immediates(0, bytes),
            Command::Draw(vertices, instances) => $sink.draw(vertices.clone(), instances.clone()),
            Command::DrawIndexed(indices, base, instances) => {
                $sink.draw_indexed(indices.clone(), *base, instances.clone())
            }
            Command::Indirect($buffer, $offset, $count) => $indirect,
        }
    };
}

impl Command {
    #[inline]
    pub fn play(&self, pass: &mut wgpu::RenderPass<'_>) {
        play!(self, pass, |buffer, offset, count| pass.multi_draw_indexed_indirect(buffer, *offset, *count));
    }

    fn record<'a>(&'a self, encoder: &mut wgpu::RenderBundleEncoder<'a>) {
        const STRIDE: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;
        play!(self, encoder, |buffer, offset, count| {
            (0..u64::from(*count)).for_each(|draw| encoder.draw_indexed_indirect(buffer, offset + draw * STRIDE));
        });
    }
}

#[derive(Default)]
struct Run {
    format: Option<PassFormat>,
    commands: Vec<Command>,
    /// Whether wgpu has accepted these commands.
    is_proven: bool,
    bundle: Option<wgpu::RenderBundle>,
}

/// The frame's bundled runs, told apart by the order in which they are drawn.
#[derive(Default)]
pub(super) struct Bundles {
    runs: Vec<Run>,
    next: usize,
    /// The runs from here to `next` are in the command buffer being recorded.
    first_unsent: usize,
    collecting: bool,
    collected: Vec<Command>,
}

impl Bundles {
    #[inline]
    pub fn is_collecting(&self) -> bool {
        self.collecting
    }

    pub fn start_collecting(&mut self) {
        self.collecting = true;
    }

    pub fn collect(&mut self, command: Command) {
        self.collected.push(command);
    }

    /// Draws what was collected, and stops collecting.
    pub fn abandon(&mut self, pass: &mut wgpu::RenderPass<'_>) {
        self.collecting = false;
        self.collected.drain(..).for_each(|command| command.play(pass));
    }

    /// Draws what was collected. A bundle is only made of a run that has held still for a frame,
    /// so one that changes all the time costs a comparison and no more.
    pub fn finish(&mut self, gpu: &Gpu, pass: &mut wgpu::RenderPass<'_>, format: PassFormat, counters: &mut Counters) {
        if !std::mem::take(&mut self.collecting) || self.collected.is_empty() {
            return;
        }
        if self.next == self.runs.len() {
            self.runs.push(Run::default());
        }
        let run = &mut self.runs[self.next];
        self.next += 1;
        if run.is_proven && run.format == Some(format) && run.commands == self.collected {
            let bundle = run.bundle.get_or_insert_with(|| {
                counters.bundles_recorded += 1;
                record(gpu, format, &run.commands)
            });
            counters.bundles_replayed += 1;
            pass.execute_bundles([&*bundle]);
        } else {
            std::mem::swap(&mut run.commands, &mut self.collected);
            (run.format, run.is_proven, run.bundle) = (Some(format), false, None);
            run.commands.iter().for_each(|command| command.play(pass));
        }
        self.collected.clear();
    }

    /// Takes note of whether wgpu accepted the command buffer that has just been finished.
    pub fn judge(&mut self, is_accepted: bool) {
        let first = std::mem::replace(&mut self.first_unsent, self.next);
        self.runs[first..self.next].iter_mut().for_each(|run| run.is_proven = is_accepted);
    }

    /// Lets go of the runs that this frame did not draw.
    pub fn end_frame(&mut self) {
        self.runs.truncate(std::mem::take(&mut self.next));
        self.first_unsent = 0;
    }
}

fn record(gpu: &Gpu, format: PassFormat, commands: &[Command]) -> wgpu::RenderBundle {
    let mut encoder = gpu.device.create_render_bundle_encoder(&wgpu::RenderBundleEncoderDescriptor {
        label: Some("bundle"),
        color_formats: format.color.map(Some).as_slice(),
        depth_stencil: format.depth.map(|format| wgpu::RenderBundleDepthStencil {
            format,
            depth_read_only: false,
            stencil_read_only: true,
        }),
        sample_count: format.samples,
        multiview: format.multiview_mask(),
    });
    commands.iter().for_each(|command| command.record(&mut encoder));
    encoder.finish(&wgpu::RenderBundleDescriptor { label: Some("bundle") })
}

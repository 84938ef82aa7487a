//! A render pass that skips redundant state changes, and counts the rest.

use std::{ops::Range, sync::Arc};

use arrayvec::ArrayVec;
use framewright_protocol::{Counters, GpuError};

use super::{
    Gpu, PassFormat, Pipeline,
    bundle::{Bundles, Command},
    immediates::{self, FallbackImmediates},
    pipeline_cache::Family,
};

/// What is known to be set. Slots past these are set every time.
#[derive(Default)]
struct State {
    /// What was asked for last, and whether it was ready.
    pipeline: Option<(Arc<Family>, bool)>,
    bind_groups: [Option<(wgpu::BindGroup, ArrayVec<u32, MAX_OFFSETS>)>; 4],
    vertex_buffers: [Option<(wgpu::Buffer, u64)>; 4],
    index_buffer: Option<(wgpu::Buffer, wgpu::IndexFormat)>,
}

/// WebGPU's default limit on the dynamic offsets of one pipeline.
pub(super) const MAX_OFFSETS: usize = 12;

/// A render pass that skips redundant state changes, so a draw function can set all that it needs.
pub struct TrackedPass<'a> {
    gpu: &'a Gpu,
    pass: wgpu::RenderPass<'static>,
    format: PassFormat,
    state: State,
    /// Bind group 0 and its offset, which a draw function can count on even after a bundle.
    standing_group: Option<(wgpu::BindGroup, u32)>,
    /// The view's, and whether the raw pass has been lent out since it was set.
    viewport: Option<([glam::UVec2; 2], bool)>,
    counters: &'a mut Counters,
    immediates: &'a mut FallbackImmediates,
    bundles: &'a mut Bundles,
}

impl<'a> TrackedPass<'a> {
    pub(super) fn new(
        gpu: &'a Gpu,
        pass: wgpu::RenderPass<'static>,
        format: PassFormat,
        counters: &'a mut Counters,
        immediates: &'a mut FallbackImmediates,
        bundles: &'a mut Bundles,
    ) -> Self {
        Self {
            gpu,
            pass,
            format,
            state: State::default(),
            standing_group: None,
            viewport: None,
            counters,
            immediates,
            bundles,
        }
    }

    /// The formats of the attachments.
    pub fn format(&self) -> PassFormat {
        self.format
    }

    /// Sets the pipeline. While it is still compiling, or if it is broken, draws do nothing.
    pub fn set_pipeline(&mut self, pipeline: &Pipeline) {
        if self.state.pipeline.as_ref().is_some_and(|(family, ready)| *ready && Arc::ptr_eq(family, &pipeline.family)) {
            return;
        }
        if self.state.bind_groups[0].is_none()
            && let Some((group, offset)) = self.standing_group.clone()
        {
            self.set_bind_group(0, &group, &[offset]);
        }
        let compiled = self.gpu.pipelines.resolve(pipeline, self.format);
        self.state.pipeline = Some((Arc::clone(&pipeline.family), compiled.is_some()));
        if let Some(compiled) = compiled {
            self.change(Command::Pipeline(compiled));
        }
    }

    /// Sets a bind group, with an offset for each of its dynamic bindings.
    pub fn set_bind_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]) {
        let Ok(offsets) = ArrayVec::try_from(offsets) else {
            return self.refuse(format!("a bind group can have {MAX_OFFSETS} dynamic offsets at most"));
        };
        if let Some(known) = self.state.bind_groups.get_mut(index as usize) {
            if known.as_ref().is_some_and(|known| known.0 == *group && known.1 == offsets) {
                return;
            }
            *known = Some((group.clone(), offsets.clone()));
        }
        self.change(Command::BindGroup(index, group.clone(), offsets));
    }

    /// Sets a vertex buffer, from a byte `offset` to its end.
    pub fn set_vertex_buffer(&mut self, slot: u32, buffer: &wgpu::Buffer, offset: u64) {
        if offset >= buffer.size() {
            return self.refuse(format!("a vertex buffer of {} bytes has nothing at offset {offset}", buffer.size()));
        }
        if let Some(known) = self.state.vertex_buffers.get_mut(slot as usize) {
            if known.as_ref().is_some_and(|known| known.0 == *buffer && known.1 == offset) {
                return;
            }
            *known = Some((buffer.clone(), offset));
        }
        self.change(Command::VertexBuffer(slot, buffer.clone(), offset));
    }

    /// Sets the index buffer.
    pub fn set_index_buffer(&mut self, buffer: &wgpu::Buffer, format: wgpu::IndexFormat) {
        if buffer.size() == 0 {
            return self.refuse("an index buffer is empty".to_owned());
        }
        if !self.state.index_buffer.as_ref().is_some_and(|known| known.0 == *buffer && known.1 == format) {
            self.state.index_buffer = Some((buffer.clone(), format));
            self.change(Command::IndexBuffer(buffer.clone(), format));
        }
    }

    /// Sets the per-draw data of the current pipeline, which its shader reads as `immediates`.
    pub fn set_immediates<T: bytemuck::NoUninit>(&mut self, data: &T) {
        const { assert!(size_of::<T>() <= immediates::MAX_BYTES && size_of::<T>().is_multiple_of(4)) };
        let bytes = bytemuck::bytes_of(data);
        if let Some(layout) = self.gpu.pipelines.immediates_fallback() {
            let (group, offset) = self.immediates.push(self.gpu, layout, bytes);
            self.set_bind_group(immediates::FALLBACK_GROUP, &group, &[offset]);
        } else if self.can_draw() {
            self.emit(Command::Immediates(bytes.iter().copied().collect()));
        }
    }

    /// Draws vertices in order.
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        self.emit_draw(Command::Draw(vertices, instances));
    }

    /// Draws vertices by their indices.
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        self.emit_draw(Command::DrawIndexed(indices, base_vertex, instances));
    }

    /// Runs `count` indexed draws whose arguments lie in `buffer` from a byte `offset` on. They are not checked.
    pub fn multi_draw_indexed_indirect(&mut self, buffer: &wgpu::Buffer, offset: u64, count: u32) {
        self.emit_draw(Command::Indirect(buffer.clone(), offset, count));
    }

    /// Draws through a render bundle, if the commands that `draw` gives are the same as on the last frame.
    ///
    /// The bundle is recorded again whenever anything that it uses changes. As in wgpu, no state
    /// carries into it or out of it, apart from the view's bind group.
    pub fn bundle(&mut self, draw: impl FnOnce(&mut Self)) {
        if self.bundles.is_collecting() {
            return draw(self);
        }
        self.state = State::default();
        self.bundles.start_collecting();
        draw(self);
        self.bundles.finish(self.gpu, &mut self.pass, self.format, self.counters);
        self.state = State::default();
    }

    /// wgpu's own pass, for whatever has no method here. The tracked state is forgotten, and a
    /// bundle under way is drawn directly.
    pub fn raw(&mut self) -> &mut wgpu::RenderPass<'static> {
        self.bundles.abandon(&mut self.pass);
        self.state = State::default();
        self.viewport.iter_mut().for_each(|(_, is_lent)| *is_lent = true);
        &mut self.pass
    }

    pub(crate) fn set_standing_group(&mut self, group: &wgpu::BindGroup, offset: u32) {
        self.standing_group = Some((group.clone(), offset));
        self.set_bind_group(0, group, &[offset]);
    }

    pub(crate) fn set_viewport(&mut self, origin: glam::UVec2, size: glam::UVec2) {
        self.pass.set_viewport(origin.x as f32, origin.y as f32, size.x as f32, size.y as f32, 0.0, 1.0);
        self.pass.set_scissor_rect(origin.x, origin.y, size.x, size.y);
        self.viewport = Some(([origin, size], false));
    }

    /// Undoes whatever was done to the viewport through the raw pass.
    pub(crate) fn restore_viewport(&mut self) {
        if let Some(([origin, size], true)) = self.viewport {
            self.set_viewport(origin, size);
        }
    }

    fn can_draw(&self) -> bool {
        matches!(self.state.pipeline, Some((_, true)))
    }

    fn refuse(&mut self, why: String) {
        self.gpu.reports.gpu_error(GpuError::Validation(why));
        self.state.pipeline = None;
    }

    fn change(&mut self, command: Command) {
        self.counters.state_changes += 1;
        self.emit(command);
    }

    fn emit_draw(&mut self, command: Command) {
        if self.can_draw() {
            self.counters.draw_calls += 1;
            self.emit(command);
        }
    }

    #[inline]
    fn emit(&mut self, command: Command) {
        if self.bundles.is_collecting() { self.bundles.collect(command) } else { command.play(&mut self.pass) }
    }
}

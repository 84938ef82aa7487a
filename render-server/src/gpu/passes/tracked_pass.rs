//! A render pass that skips redundant state changes, and counts the rest.

use std::{ops::Range, sync::Arc};

use arrayvec::ArrayVec;
use framewright_protocol::{Counters, GpuError};

use super::{
    bundle::{Bundles, Command, MAX_OFFSETS},
    fallback_immediates::FallbackImmediates,
    recorder::{Commands, NodeName, PassState},
};
use crate::gpu::{
    device::Gpu,
    pipelines::{
        cache::{PipelineCache, Waiting},
        description::{PassFormat, PipelineDesc},
        draw_inputs::DrawInputs,
        immediates,
        pipeline::{Pipeline, PipelineVariants},
    },
};

/// What is known to be set. Slots past these are set every time.
#[derive(Default)]
struct State {
    /// What was asked for last, and whether it was ready.
    pipeline: Option<(Arc<PipelineVariants>, bool)>,
    bind_groups: [Option<(wgpu::BindGroup, ArrayVec<u32, MAX_OFFSETS>)>; 4],
    vertex_buffers: [Option<(wgpu::Buffer, u64)>; 4],
    index_buffer: Option<(wgpu::Buffer, wgpu::IndexFormat)>,
}

/// A render pass that skips redundant state changes, so a draw function can set all that it needs.
///
/// It must, too: it cannot know what was drawn before it. If it draws without something that its
/// pipeline needs, the app gets one event that says so, and the rest of that batch is left out.
pub struct TrackedPass<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(super) pass: wgpu::RenderPass<'static>,
    format: PassFormat,
    state: State,
    /// What the current batch has set for itself.
    given: DrawInputs,
    /// Whether the current batch has made a mistake.
    is_refused: bool,
    /// Bind group 0 and its offset, which a draw function can count on even after a bundle.
    standing_group: Option<(wgpu::BindGroup, u32)>,
    /// The view's, and whether the raw pass has been lent out since it was set.
    viewport: Option<([glam::UVec2; 2], bool)>,
    /// The size of the colour buffer, if its samples are resolved when the pass ends.
    resolved_size: Option<glam::UVec2>,
    /// Whether the current batch has a debug group open.
    pub(super) is_in_group: bool,
    commands: &'a mut Commands,
    counters: &'a mut Counters,
    immediates: &'a mut FallbackImmediates,
    pub(super) bundles: &'a mut Bundles,
}

impl Drop for TrackedPass<'_> {
    /// OpenGL resolves by a blit, which would leave out whatever lies outside the last scissor.
    fn drop(&mut self) {
        self.resolved_size.inspect(|size| self.pass.set_scissor_rect(0, 0, size.x, size.y));
    }
}

impl<'a> TrackedPass<'a> {
    pub(super) fn new(
        gpu: &'a Gpu,
        pass: wgpu::RenderPass<'static>,
        format: PassFormat,
        resolved_size: Option<glam::UVec2>,
        commands: &'a mut Commands,
        PassState { immediates, bundles }: &'a mut PassState,
        counters: &'a mut Counters,
    ) -> Self {
        Self {
            gpu,
            pass,
            format,
            state: State::default(),
            given: DrawInputs::NONE,
            is_refused: false,
            standing_group: None,
            viewport: None,
            resolved_size,
            commands,
            is_in_group: false,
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
        if self.gpu.pipelines.waiting() == Waiting::WithoutStandIn {
            self.require_pipeline(pipeline);
        } else if !self.try_pipeline(pipeline) && !pipeline.has_failed() {
            self.gpu.pipelines.note_left_out();
        }
    }

    /// Sets a pipeline that another can stand in for. Returns whether it is ready to be drawn with.
    #[inline]
    pub(crate) fn try_pipeline(&mut self, pipeline: &Pipeline) -> bool {
        self.set_resolved(pipeline, PipelineCache::resolve)
    }

    /// Sets a pipeline whose draws must not be left out, after waiting for it if need be.
    pub(crate) fn require_pipeline(&mut self, pipeline: &Pipeline) {
        self.set_resolved(pipeline, PipelineCache::require);
    }

    /// Sets a specialised pipeline or, while that compiles, a general one that takes the same bindings.
    pub(crate) fn set_either_pipeline(&mut self, specialised: &Pipeline, general: &Pipeline) {
        if !self.try_pipeline(specialised) && !self.try_pipeline(general) {
            self.require_pipeline(specialised);
        }
    }

    #[inline]
    fn set_resolved(
        &mut self,
        pipeline: &Pipeline,
        resolve: impl FnOnce(&PipelineCache, &Pipeline, PassFormat) -> Option<wgpu::RenderPipeline>,
    ) -> bool {
        self.give(DrawInputs::PIPELINE);
        if self.state.pipeline.as_ref().is_some_and(|(family, ready)| *ready && Arc::ptr_eq(family, &pipeline.family)) {
            return true;
        }
        // Some devices keep them across pipelines, and others do not.
        self.given = self.given.without(DrawInputs::IMMEDIATES);
        if self.state.bind_groups[0].is_none() {
            self.bind_standing_group();
        }
        let compiled = resolve(&self.gpu.pipelines, pipeline, self.format);
        self.state.pipeline = Some((Arc::clone(&pipeline.family), compiled.is_some()));
        compiled.map(|compiled| self.change(Command::Pipeline(compiled))).is_some()
    }

    /// Sets a bind group, with an offset for each of its dynamic bindings.
    pub fn set_bind_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]) {
        let Ok(offsets) = ArrayVec::try_from(offsets) else {
            return self.refuse(format!("a bind group can have {MAX_OFFSETS} dynamic offsets at most"));
        };
        self.give(DrawInputs::bind_group(index));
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
        self.give(DrawInputs::vertex_buffer(slot));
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
        self.give(DrawInputs::INDEX_BUFFER);
        if !self.state.index_buffer.as_ref().is_some_and(|known| known.0 == *buffer && known.1 == format) {
            self.state.index_buffer = Some((buffer.clone(), format));
            self.change(Command::IndexBuffer(buffer.clone(), format));
        }
    }

    /// Sets the per-draw data of the current pipeline, which its shader reads as `immediates`.
    /// It has the size that the pipeline declares, and lasts until another pipeline is set.
    pub fn set_immediates<T: bytemuck::NoUninit>(&mut self, data: &T) {
        const { assert!(size_of::<T>() <= immediates::MAX_BYTES && size_of::<T>().is_multiple_of(4)) };
        let bytes = bytemuck::bytes_of(data);
        let Some(family) = self.pipeline_to_draw_with() else { return };
        let PipelineDesc { label, immediates, .. } = *family.desc;
        let (found, size) = (bytes.len(), immediates.map_or(0, |(_, size)| size as usize));
        if found != size {
            return self.refuse(format!("the pipeline {label:?} takes {size} bytes of immediates, not {found}"));
        }
        self.give(DrawInputs::IMMEDIATES);
        if let Some(layout) = self.gpu.pipelines.immediates_fallback() {
            let (group, offset) = self.immediates.push(self.gpu, layout, bytes);
            self.set_bind_group(immediates::FALLBACK_GROUP, &group, &[offset]);
        } else {
            self.emit(Command::Immediates(bytes.iter().copied().collect()));
        }
    }

    /// Draws vertices in order.
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        self.emit_draw(Command::Draw(vertices, instances), DrawInputs::NONE);
    }

    /// Draws vertices by their indices.
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        self.emit_draw(Command::DrawIndexed(indices, base_vertex, instances), DrawInputs::INDEX_BUFFER);
    }

    /// Runs `count` indexed draws whose arguments lie in `buffer` from a byte `offset` on. They are not checked.
    pub fn multi_draw_indexed_indirect(&mut self, buffer: &wgpu::Buffer, offset: u64, count: u32) {
        self.emit_draw(Command::Indirect(buffer.clone(), offset, count), DrawInputs::INDEX_BUFFER);
    }

    /// Draws through a render bundle, if the commands that `draw` gives are the same as on the last frame.
    ///
    /// The bundle is recorded again whenever anything that it uses changes. As in wgpu, no state
    /// carries into it or out of it, apart from the view's bind group.
    pub fn bundle(&mut self, draw: impl FnOnce(&mut Self)) {
        if self.bundles.is_collecting() {
            return draw(self);
        }
        self.forget(DrawInputs::NONE);
        self.bundles.start_collecting();
        draw(self);
        self.bundles.finish(self.gpu, &mut self.pass, self.format, self.counters);
        self.forget(DrawInputs::NONE);
    }

    /// wgpu's own pass, for whatever has no method here. A bundle under way is drawn directly.
    /// The tracked state is forgotten, so set the pipeline again before drawing through `self`.
    pub fn raw(&mut self) -> &mut wgpu::RenderPass<'static> {
        self.bundles.abandon(&mut self.pass);
        self.forget(DrawInputs::ALL);
        self.viewport.iter_mut().for_each(|(_, is_lent)| *is_lent = true);
        &mut self.pass
    }

    /// Whether a pass of that format would draw with the pipeline's own version.
    pub(crate) fn is_current(&self, pipeline: &Pipeline, format: PassFormat) -> bool {
        self.gpu.pipelines.is_current(pipeline, format)
    }

    /// Files the draws from here on under another node. The device must have timestamps inside passes, or none at all.
    pub(crate) fn begin_node(&mut self, name: NodeName<'_>) {
        self.commands.begin_node_in(&mut self.pass, name);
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

    /// Until the viewport is next set.
    pub(crate) fn set_scissor(&mut self, framewright_protocol::Area { origin, size }: framewright_protocol::Area) {
        self.pass.set_scissor_rect(origin.x, origin.y, size.x, size.y);
    }

    /// Undoes what a draw function did to the viewport and to bind group 0, so that the next starts as it did.
    pub(crate) fn end_batch(&mut self) {
        if let Some(([origin, size], true)) = self.viewport {
            self.set_viewport(origin, size);
        }
        self.set_debug_group(None);
        (self.given, self.is_refused) = (DrawInputs::NONE, false);
        self.bind_standing_group();
    }

    fn bind_standing_group(&mut self) {
        let standing = self.standing_group.take();
        if let Some((group, offset)) = &standing {
            self.set_bind_group(0, group, &[*offset]);
        }
        self.standing_group = standing;
    }

    /// Forgets what is set, and takes `given` on trust.
    fn forget(&mut self, given: DrawInputs) {
        (self.state, self.given) = (State::default(), given.without(DrawInputs::PIPELINE));
    }

    #[inline]
    fn give(&mut self, input: DrawInputs) {
        self.given = self.given | input;
    }

    /// `None` while there is nothing to draw with, which is only a mistake if no pipeline was set.
    #[inline]
    fn pipeline_to_draw_with(&mut self) -> Option<&PipelineVariants> {
        if DrawInputs::PIPELINE.without(self.given) != DrawInputs::NONE {
            self.refuse("a draw or its immediates came before a pipeline was set".to_owned());
        }
        self.state.pipeline.as_ref().filter(|(_, is_ready)| *is_ready && !self.is_refused).map(|(family, _)| &**family)
    }

    /// Later mistakes of the batch most likely follow from its first, so only that is reported.
    #[cold]
    fn refuse(&mut self, why: String) {
        if !std::mem::replace(&mut self.is_refused, true) {
            self.gpu.reports.gpu_error(GpuError::Validation(why));
        }
    }

    fn change(&mut self, command: Command) {
        self.counters.state_changes += 1;
        self.emit(command);
    }

    fn emit_draw(&mut self, command: Command, also_needs: DrawInputs) {
        let given = self.given;
        let Some(family) = self.pipeline_to_draw_with() else { return };
        match ((family.needs | also_needs).without(given), family.desc.label) {
            (DrawInputs::NONE, _) => {
                let triangles = command.triangles(family.desc.primitive.topology) * self.format.eyes();
                self.counters.triangles = Some(triangles.saturating_add(self.counters.triangles.unwrap_or(0)));
                self.counters.draw_calls += 1;
                self.commands.note_draws();
                self.emit(command);
            }
            (missing, label) => {
                self.refuse(format!("the pipeline {label:?} was drawn with before {missing} had been set"))
            }
        }
    }

    #[inline]
    fn emit(&mut self, command: Command) {
        if self.bundles.is_collecting() { self.bundles.collect(command) } else { command.play(&mut self.pass) }
    }
}

//! Lines. Those that are kept share one buffer, and those of one frame another, so they take two draws.

use std::ops::Range;

use framewright_protocol::{GpuError, LayerMask, Line, SceneChanges};
use framewright_shaders::{GpuLineView, LINES};
use glam::Vec3;

use super::{
    feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue},
    stand_ins::{DrawnIn, StandIns},
};
use crate::{
    gpu::{
        COLOR_TEXTURE_FORMAT, GrowingBuffer, PassFormat, Pipeline, PipelineDesc, ShaderSource, TrackedPass,
        VertexLayout,
    },
    phase::{Phase, PhaseItem, SortKey},
    scene::SceneMirror,
    view::View,
};

/// `Line` in `lines.wgsl`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct GpuLine {
    start: Vec3,
    width: f32,
    end: Vec3,
    mask: u32,
    color: [f32; 4],
}

impl From<Line> for GpuLine {
    fn from(Line { from: start, to: end, color, width, shows_through, mask }: Line) -> Self {
        let width = if shows_through { -width } else { width };
        Self { start, width, end, mask: mask.0, color: glam::Vec4::from(color).to_array() }
    }
}

/// Some lines on the GPU.
struct LineBuffer {
    buffer: GrowingBuffer,
    count: u32,
    /// The layers that any of them is on, and that any is on which meshes hide.
    layers: [u32; 2],
}

impl LineBuffer {
    fn note_layers(&mut self, looks: impl Iterator<Item = (LayerMask, bool)>) {
        let add = |[all, hidden]: [u32; 2], (mask, shows_through): (LayerMask, bool)| {
            [all | mask.0, if shows_through { hidden } else { hidden | mask.0 }]
        };
        self.layers = looks.fold([0; 2], add);
    }

    fn fill(&mut self, frame: &mut Prepare<'_>, lines: &[GpuLine]) {
        let most = self.buffer.max_bytes() as usize / size_of::<GpuLine>();
        if lines.len() > most {
            let why = "some lines are not drawn, since all of them together would pass `Limits::max_buffer_bytes`";
            frame.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        self.count = lines.len().min(most) as u32;
        self.buffer.fill(frame.gpu, frame.recorder, &lines[..self.count as usize]);
    }
}

pub(super) struct LineSets {
    pipeline: Pipeline,
    /// The kept lines, and this frame's.
    buffers: [LineBuffer; 2],
    /// By slot, where each set is among the kept lines.
    ranges: Vec<Range<usize>>,
    /// Only kept for its capacity.
    rows: Vec<GpuLine>,
}

impl LineSets {
    pub fn new(setup: &FeatureSetup<'_>) -> Self {
        let attributes =
            wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x3, 3 => Uint32, 4 => Float32x4];
        let (stride, step_mode) = (size_of::<GpuLine>() as u64, wgpu::VertexStepMode::Instance);
        let desc = PipelineDesc::new("lines", ShaderSource::built_in(&[LINES]))
            .with_vertex_buffer(VertexLayout { stride, step_mode, attributes: attributes.to_vec() })
            .with_topology(wgpu::PrimitiveTopology::TriangleStrip)
            .with_immediates::<GpuLineView>("LineView")
            .with_blend(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let buffers = ["kept lines", "lines"].map(|label| LineBuffer {
            buffer: GrowingBuffer::new(setup.gpu(), label, wgpu::BufferUsages::VERTEX),
            count: 0,
            layers: [0; 2],
        });
        Self { pipeline: setup.pipeline(desc), buffers, ranges: Vec::new(), rows: Vec::new() }
    }

    /// A set that keeps its number of segments is written where it is. Otherwise all are.
    fn update_kept(&mut self, frame: &mut Prepare<'_>, scene: &SceneMirror, changes: &SceneChanges) {
        let (kept, rows) = (&mut self.buffers[0], &mut self.rows);
        let lines_in =
            |slot: usize| scene.line_sets[slot].iter().flat_map(|entry| entry.value.placed()).map(GpuLine::from);
        let count_in = |slot: usize| scene.line_sets[slot].as_ref().map_or(0, |entry| entry.value.segments.len());
        let fits = |slot| {
            self.ranges
                .get(slot)
                .is_some_and(|it: &Range<_>| it.len() == count_in(slot) && it.end <= kept.count as usize)
        };
        if !changes.is_full && changes.line_sets.rows().all(|(slot, _)| fits(slot)) {
            for (slot, _) in changes.line_sets.rows().filter(|&(slot, _)| count_in(slot) > 0) {
                rows.splice(.., lines_in(slot));
                let offset = (self.ranges[slot].start * size_of::<GpuLine>()) as u64;
                frame.recorder.write_buffer(frame.gpu, &kept.buffer.buffer, offset, rows);
            }
        } else {
            rows.clear();
            self.ranges.clear();
            for slot in 0..scene.line_sets.len() {
                self.ranges.push(rows.len()..rows.len() + count_in(slot));
                rows.extend(lines_in(slot));
            }
            kept.fill(frame, rows);
        }
        let sets = scene.line_sets.iter().flatten().map(|entry| &entry.value).filter(|set| !set.segments.is_empty());
        kept.note_layers(sets.map(|set| (set.mask, set.shows_through)));
    }

    fn draw(&self, pass: &mut TrackedPass<'_>, Batch { view, items, .. }: Batch<'_>) {
        let (crop, size) = (view.finished.crop, view.finished.area.size.as_vec2());
        pass.require_pipeline(&self.pipeline);
        pass.set_immediates(&GpuLineView { crop, size, depth_step: view.depth_step() });
        for LineBuffer { buffer, count, .. } in items.iter().map(|item| &self.buffers[item.draw_key as usize]) {
            pass.set_vertex_buffer(0, &buffer.buffer, 0);
            pass.draw(0..4, 0..*count);
        }
    }
}

impl Feature for LineSets {
    type Data = NoData;

    const UPLOADS_ONCE: bool = true;

    fn add_stand_ins(&mut self, _: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        if stand_ins.custom.is_none() {
            stand_ins.add(&self.pipeline, DrawnIn::Hud);
            stand_ins.add(&self.pipeline, DrawnIn::Only(PassFormat::color(COLOR_TEXTURE_FORMAT)));
        }
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let (scene, changes) = (frame.scene, frame.changes);
        if changes.is_full || !changes.line_sets.is_empty() {
            self.update_kept(frame, scene, changes);
        }
        let lines = &frame.snapshot.changes.lines;
        self.rows.splice(.., lines.iter().map(|&line| line.into()));
        self.buffers[1].fill(frame, &self.rows);
        self.buffers[1].note_layers(lines.iter().map(|line| (line.mask, line.shows_through)));
    }

    fn reads_scene(&self) -> bool {
        self.buffers.iter().any(|lines| lines.layers[0] != 0)
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        for (draw_key, LineBuffer { layers, .. }) in (0..).zip(&self.buffers) {
            let [sees_any, hides_any] = layers.map(|layers| view.mask().intersects(LayerMask(layers)));
            if sees_any {
                queue.add(
                    Phase::Finished,
                    Self::draw,
                    PhaseItem { sort_key: SortKey::by_state(0, draw_key), draw_key },
                );
            }
            if hides_any {
                queue.copy_depth();
            }
        }
    }
}

//! Debug lines.

use framewright_protocol::LayerMask;
use glam::Vec3;

use super::{
    feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue},
    stand_ins::{DrawnIn, StandIns},
};
use crate::{
    gpu::{DepthState, GrowingBuffer, Pipeline, PipelineDesc, ShaderSource, TrackedPass, VertexLayout},
    phase::{Phase, PhaseItem, SortKey},
    view::View,
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct LineEnd {
    position: Vec3,
    color: [f32; 4],
}

pub(super) struct Lines {
    pipeline: Pipeline,
    ends: Vec<LineEnd>,
    buffer: GrowingBuffer,
}

impl Lines {
    pub fn new(setup: &FeatureSetup<'_>) -> Self {
        let ends = VertexLayout {
            stride: size_of::<LineEnd>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x4].to_vec(),
        };
        let pipeline = setup.pipeline(PipelineDesc {
            vertex_buffers: vec![ends],
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::LineList, ..Default::default() },
            depth: DepthState::TRANSPARENT,
            blend: Some(wgpu::BlendState::ALPHA_BLENDING),
            ..PipelineDesc::new("lines", ShaderSource::built_in(&[framewright_shaders::LINES]))
        });
        Self {
            pipeline,
            ends: Vec::new(),
            buffer: GrowingBuffer::new(setup.gpu(), "lines", wgpu::BufferUsages::VERTEX),
        }
    }

    fn draw(&self, pass: &mut TrackedPass<'_>, _: Batch<'_>) {
        pass.require_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, &self.buffer.buffer, 0);
        pass.draw(0..self.ends.len() as u32, 0..1);
    }
}

impl Feature for Lines {
    type Data = NoData;

    fn add_stand_ins(&mut self, _: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        if stand_ins.custom.is_none() {
            stand_ins.add(&self.pipeline, DrawnIn::Cameras);
        }
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        for line in &frame.snapshot.changes.lines {
            let color = glam::Vec4::from(line.color).to_array();
            self.ends.extend([line.from, line.to].map(|position| LineEnd { position, color }));
        }
        self.buffer.fill(frame.gpu, frame.recorder, &self.ends);
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        if !self.ends.is_empty() && view.mask().intersects(LayerMask::DEFAULT) {
            // Last, so that no glass dims them.
            let sort_key = SortKey::back_to_front(f32::NEG_INFINITY, 0);
            queue.add(Phase::Transparent, Self::draw, PhaseItem { sort_key, draw_key: 0 });
        }
    }

    fn cleanup(&mut self) {
        self.ends.clear();
    }
}

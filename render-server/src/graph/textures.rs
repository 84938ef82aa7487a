//! The textures between the stages, at the target's present size.

use std::sync::Arc;

use framewright_protocol::{
    Channels, GraphPlan, Operation, Place, PlannedOutput, PlannedStep, ResolvedFormat, TexelType,
};
use glam::UVec2;

use crate::{
    frame_graph::{FrameGraph, PooledTexture, TextureId, TexturePool},
    gpu::{Attachments, ColorAttachment, DEPTH_FORMAT, DepthAttachment, Gpu, PassFormat, TextureShape},
};

/// A plan's textures, in its order.
pub(super) struct PlanTextures {
    /// Stages keep bind groups, so what they use is leased from the frame's pool. What only the scene uses is transient.
    textures: Vec<(TextureShape, Option<Arc<PooledTexture>>)>,
    /// Zero until it has been fitted.
    pub target_size: UVec2,
    pub target_format: wgpu::TextureFormat,
}

impl PlanTextures {
    pub fn new(target_format: wgpu::TextureFormat) -> Self {
        Self { textures: Vec::new(), target_size: UVec2::ZERO, target_format }
    }

    pub fn fit(&mut self, gpu: &Gpu, plan: &GraphPlan, target_size: UVec2, pool: &mut TexturePool) {
        self.target_size = target_size;
        self.textures.clear();
        for (index, planned) in plan.textures.iter().enumerate() {
            let size = scaled(target_size, planned.format.scale, gpu.caps.limits.max_texture_dimension_2d);
            let format = format_at(plan, Place::Texture(index), self.target_format);
            let shape = TextureShape { samples: planned.format.samples, ..TextureShape::new(size, format) };
            let shape = if planned.format.mipmaps { shape.with_mipmaps() } else { shape };

            let mut usage = wgpu::TextureUsages::empty();
            usage.set(wgpu::TextureUsages::RENDER_ATTACHMENT, planned.format.is_drawn());
            usage.set(
                wgpu::TextureUsages::TEXTURE_BINDING,
                planned.is_read || planned.format.mipmaps || gpu.occludes_with(shape),
            );
            usage.set(wgpu::TextureUsages::STORAGE_BINDING, planned.format.storage);
            let is_leased = planned.is_read || is_written_by_a_stage(plan, index);
            self.textures.push((shape, is_leased.then(|| pool.lease(gpu, "render graph", shape, usage))));
        }
    }

    pub fn get(&self, index: usize) -> &PooledTexture {
        self.textures[index].1.as_ref().expect("a stage's textures are leased")
    }

    /// Adds one to a frame's graph.
    pub fn declare<'a>(&'a self, graph: &mut FrameGraph<'a>, label: &'a str, index: usize) -> TextureId {
        match &self.textures[index] {
            (_, Some(texture)) => graph.leased(label, texture),
            (shape, None) => graph.transient(if shape.format == DEPTH_FORMAT { "depth" } else { "color" }, *shape),
        }
    }

    pub fn size(&self, place: Place) -> UVec2 {
        match place {
            Place::Target => self.target_size,
            Place::Texture(index) => self.textures[index].0.size,
        }
    }
}

/// Whether a step other than the scene's draws or stores into a texture.
fn is_written_by_a_stage(plan: &GraphPlan, texture: usize) -> bool {
    let steps = plan.steps.iter().filter(|step| *plan.graph.stages()[step.stage].operation() != Operation::Scene);
    steps.flat_map(|step| step.outputs.iter().flatten()).any(|output| output.drawn == Place::Texture(texture))
}

/// All that one frame can draw into.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub textures: &'a PlanTextures,
    pub target: &'a wgpu::TextureView,
}

impl<'a> Places<'a> {
    pub fn view(self, place: Place) -> &'a wgpu::TextureView {
        match place {
            Place::Target => self.target,
            Place::Texture(index) => self.textures.get(index).level(0),
        }
    }

    /// Both start out cleared, and are kept.
    pub fn attachments(self, plan: &GraphPlan, pass: PassPlaces) -> Attachments<'a> {
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT), store: wgpu::StoreOp::Store };
        Attachments {
            format: pass.format(plan, self.textures.target_format),
            color: pass.color.map(|place| ColorAttachment { view: self.view(place), resolve: None, ops }),
            depth: pass.depth.map(|place| DepthAttachment::cleared(self.view(place), wgpu::StoreOp::Store)),
        }
    }
}

/// What one render pass draws into.
#[derive(Clone, Copy)]
pub(super) struct PassPlaces {
    pub color: Option<Place>,
    pub depth: Option<Place>,
    pub samples: u32,
}

impl PassPlaces {
    /// A stage's own pass: that of its first output that is drawn in colour, or else of its depth.
    pub fn of_step(plan: &GraphPlan, step: &PlannedStep) -> Self {
        let is_display = *plan.graph.stages()[step.stage].operation() == Operation::Display;
        let drawn = step.outputs.iter().flatten().filter(|output| !output.format.storage);
        match drawn.min_by_key(|output| is_depth(output)) {
            Some(output) => Self::of_output(step, output),
            None => Self { color: is_display.then_some(Place::Target), depth: None, samples: 1 },
        }
    }

    /// The pass that draws one output, with the stage's depth output if it has one.
    pub fn of_output(step: &PlannedStep, output: &PlannedOutput) -> Self {
        let samples = output.format.samples;
        if is_depth(output) {
            return Self { color: None, depth: Some(output.drawn), samples };
        }
        let depth = step.outputs.iter().flatten().find(|other| is_depth(other) && other.format.samples == samples);
        Self { color: Some(output.drawn), depth: depth.map(|depth| depth.drawn), samples }
    }

    pub fn format(self, plan: &GraphPlan, target: wgpu::TextureFormat) -> PassFormat {
        let color = self.color.map(|place| format_at(plan, place, target));
        PassFormat { color, depth: self.depth.map(|_| DEPTH_FORMAT), samples: self.samples, multiview: false }
    }
}

pub(super) fn is_depth(output: &PlannedOutput) -> bool {
    output.format.texel == TexelType::Depth32
}

pub(super) fn format_at(plan: &GraphPlan, place: Place, target: wgpu::TextureFormat) -> wgpu::TextureFormat {
    match place {
        Place::Texture(index) if !plan.textures[index].matches_target => texture_format(plan.textures[index].format),
        _ => target,
    }
}

pub(super) fn texture_format(format: ResolvedFormat) -> wgpu::TextureFormat {
    use wgpu::TextureFormat::*;
    let [r, rg, rgba] = match format.texel {
        TexelType::Unorm8 => [R8Unorm, Rg8Unorm, Rgba8Unorm],
        TexelType::Float16 => [R16Float, Rg16Float, Rgba16Float],
        TexelType::Float32 => [R32Float, Rg32Float, Rgba32Float],
        TexelType::Uint32 => [R32Uint, Rg32Uint, Rgba32Uint],
        TexelType::Depth32 => [DEPTH_FORMAT; 3],
        _ => [Rgba8UnormSrgb; 3],
    };
    match format.channels {
        Channels::R => r,
        Channels::Rg => rg,
        Channels::Rgba => rgba,
    }
}

/// A scale that would pass the device's limit is reduced, so that the shape stays the same.
pub(super) fn scaled(size: UVec2, scale: f32, longest_side: u32) -> UVec2 {
    let scale = scale.min(longest_side as f32 / size.max_element() as f32);
    (size.as_vec2() * scale).round().as_uvec2().clamp(UVec2::ONE, UVec2::splat(longest_side))
}

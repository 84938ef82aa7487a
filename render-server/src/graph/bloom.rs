//! Bloom: a pyramid of ever smaller, ever softer copies of the bright light, added to the picture.

use framewright_protocol::{Sampler, Wrap};
use framewright_shaders::post::BLOOM;
use glam::UVec2;
use wgpu::{BindingResource, ShaderStages};

use super::{
    frame::{StageFrame, StageRunner},
    fullscreen,
    setup::StageSetup,
};
use crate::gpu::{
    Attachments, Charge, LayoutCache, PassFormat, Pipeline, PipelineDesc, ShaderSource, TextureShape, TrackedPass,
    bindings, slice_view,
};

const LEVEL_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
const MAX_LEVELS: u32 = 8;

pub(super) struct Bloom {
    extract: Pipeline,
    shrink: Pipeline,
    grow: Pipeline,
    combine: Pipeline,
    layout: wgpu::BindGroupLayout,
    /// From half the picture's size down. Never empty once `resize` has run.
    levels: Vec<Level>,
}

struct Level {
    view: wgpu::TextureView,
    group: wgpu::BindGroup,
    _charge: Charge,
}

impl Bloom {
    pub fn new(setup: &mut StageSetup<'_>, layouts: &mut LayoutCache) -> Self {
        let entries = [(ShaderStages::FRAGMENT, bindings::TEXTURE), (ShaderStages::FRAGMENT, bindings::SAMPLER)];
        let layout = layouts.get(setup.gpu(), "render graph", &entries);
        let plain = |entry| fullscreen::describe(ShaderSource::built_in(&[BLOOM]), entry);
        let from_level = |entry| PipelineDesc { bind_groups: vec![layout.clone()], ..plain(entry) };
        let grow = PipelineDesc { blend: Some(wgpu::BlendState::ALPHA_BLENDING), ..from_level("grow") };
        let level = PassFormat::color(LEVEL_FORMAT);
        Self {
            extract: setup.render_pipeline_for(plain("extract"), level),
            shrink: setup.render_pipeline_for(from_level("shrink"), level),
            grow: setup.render_pipeline_for(grow, level),
            combine: setup.render_pipeline(from_level("combine")),
            layout,
            levels: Vec::new(),
        }
    }
}

impl StageRunner for Bloom {
    fn resize(&mut self, frame: &StageFrame<'_>) {
        let gpu = frame.gpu();
        let size = frame.input("color").map_or(frame.size(), |input| TextureShape::of(input.texture()).size);
        let sampler = gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp));
        let level = |halvings: u32| {
            let shape = TextureShape::new((size >> halvings).max(UVec2::ONE), LEVEL_FORMAT);
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
            let (texture, _charge) = gpu.target("bloom", shape, usage);
            let view = slice_view(&texture, 0, 0);
            let resources = [BindingResource::TextureView(&view), BindingResource::Sampler(&sampler)];
            Level { group: gpu.bind_group("bloom", &self.layout, &resources), view, _charge }
        };
        // The smallest level is a few texels high, so the glow reaches as far across any size of picture.
        let count = size.min_element().ilog2().saturating_sub(2).clamp(1, MAX_LEVELS);
        self.levels = (1..=count).map(level).collect();
    }

    fn run(&mut self, frame: &mut StageFrame<'_>) {
        let largest = &self.levels[0];
        draw(frame.render_pass_into(Attachments::cleared(&largest.view)), &self.extract, None);
        for [larger, smaller] in self.levels.array_windows() {
            draw(frame.render_pass_into(Attachments::cleared(&smaller.view)), &self.shrink, Some(larger));
        }
        for [larger, smaller] in self.levels.array_windows().rev() {
            draw(
                frame.render_pass_into(Attachments::color(&larger.view, wgpu::LoadOp::Load)),
                &self.grow,
                Some(smaller),
            );
        }
        draw(frame.render_pass(), &self.combine, Some(largest));
    }
}

fn draw(mut pass: TrackedPass<'_>, pipeline: &Pipeline, source: Option<&Level>) {
    pass.set_pipeline(pipeline);
    if let Some(source) = source {
        pass.set_bind_group(1, &source.group, &[]);
    }
    pass.draw(0..3, 0..1);
}

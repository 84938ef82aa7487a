//! What an output still needs once its stage has written it: its samples merged, and its mipmaps made.

use framewright_protocol::{GraphPlan, Place, PlannedOutput, Sampler, Wrap};
use framewright_shaders::{BLIT, post::RESOLVE_DEPTH};
use wgpu::{BindingResource, ShaderStages};

use super::{
    fullscreen,
    stage_group::sampled_texture,
    textures::{PassPlaces, Places, TexturePool, is_depth, texture_format},
};
use crate::gpu::{
    Attachments, DEPTH_FORMAT, DepthAttachment, Gpu, LayoutCache, PassFormat, Pipeline, PipelineDesc, Recorder,
    ShaderSource, bindings, slice_view,
};

const DEPTH_ONLY: PassFormat = PassFormat { color: None, depth: Some(DEPTH_FORMAT), samples: 1, multiview: false };

pub(super) enum Finish {
    /// An empty pass, whose end resolves.
    ResolveColor {
        from: Place,
        to: Place,
        samples: u32,
    },
    ResolveDepth {
        from: usize,
        to: usize,
        copies: Copies,
    },
    Mipmaps {
        texture: usize,
        copies: Copies,
    },
}

/// Draws from one view into another, for each of some pairs of them.
pub(super) struct Copies {
    pipeline: Pipeline,
    format: PassFormat,
    layout: wgpu::BindGroupLayout,
    pairs: Vec<(wgpu::BindGroup, wgpu::TextureView)>,
}

impl Finish {
    /// `resolves_color` says that the stage's own pass does that.
    pub fn all_for(gpu: &Gpu, output: &PlannedOutput, resolves_color: bool, layouts: &mut LayoutCache) -> Vec<Self> {
        let mut copies = |wgsl, entries: &[wgpu::BindingType], format| {
            let entries: Vec<_> = entries.iter().map(|&ty| (ShaderStages::FRAGMENT, ty)).collect();
            let layout = layouts.get(gpu, "render graph", &entries);
            let desc = fullscreen::describe(ShaderSource::built_in(&[wgsl]), "fragment");
            let pipeline = gpu.pipeline(PipelineDesc { bind_groups: vec![layout.clone()], ..desc });
            Copies { pipeline, format, layout, pairs: Vec::new() }
        };
        let resolve = match (output.drawn, output.resolved) {
            (Place::Texture(from), Some(Place::Texture(to))) if is_depth(output) => {
                let copies = copies(RESOLVE_DEPTH, &[sampled_texture(output.format).0], DEPTH_ONLY);
                Some(Self::ResolveDepth { from, to, copies })
            }
            (from, Some(to)) if !resolves_color => {
                Some(Self::ResolveColor { from, to, samples: output.format.samples })
            }
            _ => None,
        };
        let mipmaps = match output.resolved.unwrap_or(output.drawn) {
            Place::Texture(texture)
                if output.format.mipmaps && (output.format.samples == 1 || output.resolved.is_some()) =>
            {
                let format = PassFormat::color(texture_format(output.format));
                Some(Self::Mipmaps { texture, copies: copies(BLIT, &[bindings::TEXTURE, bindings::SAMPLER], format) })
            }
            _ => None,
        };
        resolve.into_iter().chain(mipmaps).collect()
    }

    pub fn need(&self) -> Option<(Pipeline, PassFormat)> {
        match self {
            Self::ResolveColor { .. } => None,
            Self::ResolveDepth { copies, .. } | Self::Mipmaps { copies, .. } => {
                Some((copies.pipeline.clone(), copies.format))
            }
        }
    }

    pub fn bind(&mut self, gpu: &Gpu, pool: &TexturePool) {
        match self {
            Self::ResolveColor { .. } => {}
            Self::ResolveDepth { from, to, copies } => {
                let samples = [BindingResource::TextureView(&pool.get(*from).whole)];
                copies.pairs =
                    vec![(gpu.bind_group("resolve depth", &copies.layout, &samples), pool.get(*to).top.clone())];
            }
            Self::Mipmaps { texture, copies } => {
                let (texture, sampler) =
                    (&pool.get(*texture).texture, gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp)));
                let pair = |level: u32| {
                    let above = slice_view(texture, 0, level - 1);
                    let resources = [BindingResource::TextureView(&above), BindingResource::Sampler(&sampler)];
                    (gpu.bind_group("mipmap", &copies.layout, &resources), slice_view(texture, 0, level))
                };
                copies.pairs = (1..texture.mip_level_count()).map(pair).collect();
            }
        }
    }

    /// The passes are timed under `name`, that of the stage that wrote the output.
    pub fn run(&self, gpu: &Gpu, recorder: &mut Recorder, name: &str, plan: &GraphPlan, places: Places<'_>) {
        match self {
            &Self::ResolveColor { from, to, samples } => {
                let mut attachments = places.attachments(plan, PassPlaces { color: Some(from), depth: None, samples });
                if let Some(color) = &mut attachments.color {
                    (color.ops.load, color.resolve) = (wgpu::LoadOp::Load, Some(places.view(to)));
                }
                recorder.render_pass(gpu, name, attachments);
            }
            Self::ResolveDepth { copies, .. } | Self::Mipmaps { copies, .. } => copies.run(gpu, recorder, name),
        }
    }
}

impl Copies {
    fn run(&self, gpu: &Gpu, recorder: &mut Recorder, name: &str) {
        for (index, (source, view)) in self.pairs.iter().enumerate() {
            let attachments = match self.format.color {
                Some(_) => Attachments::cleared(view),
                None => Attachments {
                    format: self.format,
                    color: None,
                    depth: Some(DepthAttachment::cleared(view, wgpu::StoreOp::Store)),
                },
            };
            // The first mipmap is three quarters of the work.
            let mut pass = match index {
                0 => recorder.render_pass(gpu, name, attachments),
                _ => recorder.untimed_pass(gpu, name, attachments),
            };
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, source, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

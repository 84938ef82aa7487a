//! Bind group 0 of every stage: its attributes, its inputs, the scene's textures that it reads and its storage outputs.
//!
//! The layout, the WGSL and the group all come from the stage's description, so they cannot disagree.

use std::fmt::Write;

use framewright_protocol::{GraphPlan, Place, PlannedStep, Port, ResolvedFormat, TexelType, Value};
use rustc_hash::FxHashMap;
use wgpu::{BindingResource, BindingType, ShaderStages};

use super::textures::{TexturePool, texture_format};
use crate::{
    gpu::{Gpu, Recorder, bindings, params_bytes, params_wgsl},
    scene::GpuTexture,
};

/// Equal layouts are one object, so that a stage that comes back finds its pipelines in the cache.
#[derive(Default)]
pub(super) struct Layouts(FxHashMap<Vec<(ShaderStages, BindingType)>, wgpu::BindGroupLayout>);

impl Layouts {
    pub fn get(&mut self, gpu: &Gpu, entries: &[(ShaderStages, BindingType)]) -> wgpu::BindGroupLayout {
        self.0.entry(entries.to_vec()).or_insert_with(|| gpu.bind_group_layout("render graph", entries)).clone()
    }
}

pub(super) struct StageGroup {
    pub layout: wgpu::BindGroupLayout,
    pub wgsl: String,
    /// One for each that the stage names.
    pub textures: Vec<GpuTexture>,
    params: wgpu::Buffer,
    /// What `params` holds. Empty until the first upload.
    uploaded: Vec<Value>,
    bytes: Vec<u8>,
}

impl StageGroup {
    pub fn new(gpu: &Gpu, plan: &GraphPlan, step: &PlannedStep, layouts: &mut Layouts) -> Self {
        let stage = &plan.graph.stages()[step.stage];
        let (mut entries, mut wgsl) = (Vec::new(), params_wgsl(stage.attributes()));
        let mut declare = |visibility, ty, variable: String| {
            let _ = writeln!(wgsl, "@group(0) @binding({}) {variable};", entries.len());
            entries.push((visibility, ty));
        };
        let anywhere = ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE;

        declare(anywhere, bindings::UNIFORM, "var<uniform> params: Params".to_owned());
        for (Port { name, .. }, input) in stage.inputs().iter().zip(&step.inputs) {
            let format = plan.textures[input.texture].format;
            let (ty, wgsl_type) = sampled_texture(format);
            declare(anywhere, ty, format!("var {name}: {wgsl_type}"));
            let sampler = match format.texel.is_filterable() {
                true => bindings::SAMPLER,
                false => BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            };
            declare(anywhere, sampler, format!("var {name}_sampler: sampler"));
        }
        for (name, _) in stage.textures() {
            declare(anywhere, bindings::TEXTURE, format!("var {name}: texture_2d<f32>"));
            declare(anywhere, bindings::SAMPLER, format!("var {name}_sampler: sampler"));
        }
        if let Some(texture) = step.samples {
            let (ty, wgsl_type) = sampled_texture(plan.textures[texture].format);
            declare(ShaderStages::FRAGMENT, ty, format!("var samples: {wgsl_type}"));
        }
        for (port, texture) in storage_outputs(step) {
            let (name, format) = (&stage.outputs()[port].name, texture_format(plan.textures[texture].format));
            let (access, view_dimension) = (wgpu::StorageTextureAccess::WriteOnly, wgpu::TextureViewDimension::D2);
            // WGSL calls each storage format what wgpu does, in lower case.
            let texel = format!("{format:?}").to_lowercase();
            let variable = format!("var {name}_out: texture_storage_2d<{texel}, write>");
            declare(ShaderStages::COMPUTE, BindingType::StorageTexture { access, format, view_dimension }, variable);
        }

        let mut bytes = Vec::new();
        params_bytes(stage.attributes().iter().map(|(_, value)| value), &mut bytes);
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let params = gpu.buffer(stage.name(), bytes.len() as u64, usage);
        let textures = stage.textures().iter().map(|_| GpuTexture::blank(gpu)).collect();
        Self { layout: layouts.get(gpu, &entries), wgsl, textures, params, uploaded: Vec::new(), bytes }
    }

    pub fn bind(&self, gpu: &Gpu, step: &PlannedStep, pool: &TexturePool) -> wgpu::BindGroup {
        let samplers: Vec<_> = step.inputs.iter().map(|input| gpu.sampler(input.sampler)).collect();
        let mut resources = vec![self.params.as_entire_binding()];
        for (input, sampler) in step.inputs.iter().zip(&samplers) {
            resources.push(BindingResource::TextureView(&pool.get(input.texture).whole));
            resources.push(BindingResource::Sampler(sampler));
        }
        resources.extend(self.textures.iter().flat_map(GpuTexture::bindings));
        resources.extend(step.samples.map(|texture| BindingResource::TextureView(&pool.get(texture).whole)));
        resources
            .extend(storage_outputs(step).map(|(_, texture)| BindingResource::TextureView(&pool.get(texture).top)));
        gpu.bind_group("render graph", &self.layout, &resources)
    }

    /// Sends the attributes' values, if they have changed.
    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, values: &[Value]) {
        if self.uploaded != values {
            values.clone_into(&mut self.uploaded);
            self.bytes.clear();
            params_bytes(values, &mut self.bytes);
            recorder.write_buffer(gpu, &self.params, 0, &self.bytes);
        }
    }
}

/// Depth is bound as plain floats, since GLSL cannot load from a depth texture.
pub(super) fn sampled_texture(format: ResolvedFormat) -> (BindingType, &'static str) {
    let multisampled = format.samples > 1;
    let floats = wgpu::TextureSampleType::Float { filterable: format.texel.is_filterable() && !multisampled };
    let (sample_type, wgsl_type) = match format.texel {
        TexelType::Uint32 => (wgpu::TextureSampleType::Uint, "texture_2d<u32>"),
        _ if multisampled => (floats, "texture_multisampled_2d<f32>"),
        _ => (floats, "texture_2d<f32>"),
    };
    (BindingType::Texture { sample_type, view_dimension: wgpu::TextureViewDimension::D2, multisampled }, wgsl_type)
}

/// The place of each among the stage's outputs, and among the plan's textures.
fn storage_outputs(step: &PlannedStep) -> impl Iterator<Item = (usize, usize)> {
    step.outputs.iter().enumerate().filter_map(|(port, output)| match output.filter(|o| o.format.storage)?.drawn {
        Place::Texture(texture) => Some((port, texture)),
        Place::Target => None,
    })
}

//! Bind group 0 of every stage: its attributes, its inputs, the scene's textures that it reads and its storage outputs.

use framewright_protocol::{GraphPlan, Place, PlannedStep, Port, ResolvedFormat, TexelType, Value};
use wgpu::{BindingResource, BindingType, ShaderStages};

use super::textures::{PlanTextures, texture_format};
use crate::{
    gpu::{Gpu, GroupInterface, LayoutCache, ParamsBuffer, Recorder, bindings},
    scene::GpuTexture,
};

pub(super) struct StageGroup {
    pub layout: wgpu::BindGroupLayout,
    pub wgsl: String,
    /// One for each that the stage names.
    pub textures: Vec<GpuTexture>,
    params: ParamsBuffer,
    /// What `params` holds. Empty until the first upload.
    uploaded: Vec<Value>,
}

impl StageGroup {
    pub fn new(gpu: &Gpu, plan: &GraphPlan, step: &PlannedStep, layouts: &mut LayoutCache) -> Self {
        let stage = &plan.graph.stages()[step.stage];
        let mut group = GroupInterface::new(0, ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE, []);
        group.declare_params(stage.attributes());
        for (Port { name, .. }, input) in stage.inputs().iter().zip(&step.inputs) {
            let format = plan.textures[input.texture].format;
            let sampler = match format.texel.is_filterable() {
                true => bindings::SAMPLER,
                false => BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            };
            group.declare_sampled(name, sampled_texture(format), sampler);
        }
        group.declare_textures(stage.textures());
        group.stages = ShaderStages::FRAGMENT;
        if let Some(texture) = step.samples {
            let (ty, wgsl_type) = sampled_texture(plan.textures[texture].format);
            group.declare(ty, &format!("var samples: {wgsl_type}"));
        }
        group.stages = ShaderStages::COMPUTE;
        for (port, texture) in storage_outputs(step) {
            let (name, format) = (&stage.outputs()[port].name, texture_format(plan.textures[texture].format));
            let (access, view_dimension) = (wgpu::StorageTextureAccess::WriteOnly, wgpu::TextureViewDimension::D2);
            // WGSL calls each storage format what wgpu does, in lower case.
            let texel = format!("{format:?}").to_lowercase();
            let variable = format!("var {name}_out: texture_storage_2d<{texel}, write>");
            group.declare(BindingType::StorageTexture { access, format, view_dimension }, &variable);
        }

        let params = ParamsBuffer::new(gpu, stage.name(), 0, Some(stage.attributes()));
        let textures = stage.textures().iter().map(|_| GpuTexture::blank(gpu)).collect();
        let layout = layouts.get(gpu, "render graph", &group.entries);
        Self { layout, wgsl: group.wgsl, textures, params, uploaded: Vec::new() }
    }

    pub fn bind(&self, gpu: &Gpu, step: &PlannedStep, textures: &PlanTextures) -> wgpu::BindGroup {
        let samplers: Vec<_> = step.inputs.iter().map(|input| gpu.sampler(input.sampler)).collect();
        let mut resources = vec![self.params.params()];
        for (input, sampler) in step.inputs.iter().zip(&samplers) {
            resources.push(BindingResource::TextureView(&textures.get(input.texture).whole));
            resources.push(BindingResource::Sampler(sampler));
        }
        resources.extend(self.textures.iter().flat_map(GpuTexture::bindings));
        resources.extend(step.samples.map(|texture| BindingResource::TextureView(&textures.get(texture).whole)));
        resources.extend(
            storage_outputs(step).map(|(_, texture)| BindingResource::TextureView(textures.get(texture).level(0))),
        );
        gpu.bind_group("render graph", &self.layout, &resources)
    }

    /// Sends the attributes' values, if they have changed.
    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, values: &[Value]) {
        if self.uploaded != values {
            values.clone_into(&mut self.uploaded);
            self.params.write(gpu, recorder, &[], values.iter());
        }
    }
}

/// Depth is bound as plain floats, since GLSL cannot load from a depth texture.
fn sampled_texture(format: ResolvedFormat) -> (BindingType, &'static str) {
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

//! Compute pipelines, from a user's WGSL or a built-in shader.

use framewright_protocol::{Chore, ShaderError};

use super::Gpu;
use crate::gpu::{
    errors::{catch_errors, one_line},
    pipelines::{
        deferred::Deferred,
        shader::{ShaderSource, shader_module},
    },
};

/// A built-in compute shader with one bind group.
pub(crate) struct ComputeShader<const N: usize> {
    pub layout: wgpu::BindGroupLayout,
    /// One for each entry point.
    pub pipelines: Deferred<[wgpu::ComputePipeline; N]>,
}

impl<const N: usize> ComputeShader<N> {
    pub fn new(gpu: &Gpu, bindings: &[wgpu::BindingType], wgsl: String, entries: [&'static str; N]) -> Self {
        let bindings: Vec<_> = bindings.iter().map(|&ty| (wgpu::ShaderStages::COMPUTE, ty)).collect();
        let layout = gpu.bind_group_layout(entries[0], &bindings);
        let groups = layout.clone();
        let pipelines = Deferred::new(move |device, cache| {
            let module = shader_module(device, entries[0], &wgsl);
            entries.map(|entry| compile(device, cache, entry, &module, Some(entry), &[&groups]))
        });
        Self { layout, pipelines }
    }
}

impl Gpu {
    /// Compiles a shader that has one entry point, with the layout of each bind group from 0.
    pub fn compute_pipeline(
        &self,
        label: &str,
        shader: &ShaderSource,
        bind_groups: &[&wgpu::BindGroupLayout],
    ) -> Result<wgpu::ComputePipeline, ShaderError> {
        shader.check_for_browser(label)?;
        let (device, cache) = (&self.device, self.pipelines.drivers_cache());
        let create = || compile(device, cache, label, &shader_module(device, label, &shader.join()), None, bind_groups);
        let (pipeline, errors) = self.reports.chore(Chore::Pipeline, || catch_errors(device, create));
        match errors.into_iter().flatten().next() {
            None => Ok(pipeline),
            Some(error) => Err(shader.diagnose(label, one_line(&error.to_string()))),
        }
    }
}

fn compile(
    device: &wgpu::Device,
    cache: Option<&wgpu::PipelineCache>,
    label: &str,
    module: &wgpu::ShaderModule,
    entry_point: Option<&str>,
    bind_groups: &[&wgpu::BindGroupLayout],
) -> wgpu::ComputePipeline {
    let (label, groups) = (Some(label), Vec::from_iter(bind_groups.iter().copied().map(Some)));
    let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size: 0 };
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&device.create_pipeline_layout(&layout)),
        module,
        entry_point,
        compilation_options: Default::default(),
        cache,
    })
}

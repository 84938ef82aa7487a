//! Compute pipelines, from a user's WGSL or a built-in shader.

use framewright_protocol::{Chore, ShaderError};

use super::Gpu;
use crate::gpu::{
    errors::{catch_errors, one_line},
    pipelines::shader::{ShaderSource, shader_module},
};

impl Gpu {
    /// Compiles a shader that has one entry point, with the layout of each bind group from 0.
    pub fn compute_pipeline(
        &self,
        label: &str,
        shader: &ShaderSource,
        bind_groups: &[&wgpu::BindGroupLayout],
    ) -> Result<wgpu::ComputePipeline, ShaderError> {
        let compile = || self.compile(label, &shader_module(&self.device, label, &shader.join()), None, bind_groups);
        let (pipeline, errors) = self.reports.chore(Chore::Pipeline, || catch_errors(&self.device, compile));
        match errors.into_iter().flatten().next() {
            None => Ok(pipeline),
            Some(error) => Err(shader.diagnose(label, one_line(&error.to_string()))),
        }
    }

    /// The layout of a built-in shader's one bind group, and a pipeline for each of its entry points.
    pub(crate) fn compute_pipelines<const N: usize>(
        &self,
        bindings: &[wgpu::BindingType],
        wgsl: &str,
        entries: [&str; N],
    ) -> (wgpu::BindGroupLayout, [wgpu::ComputePipeline; N]) {
        let bindings: Vec<_> = bindings.iter().map(|&ty| (wgpu::ShaderStages::COMPUTE, ty)).collect();
        let (layout, module) =
            (self.bind_group_layout(entries[0], &bindings), shader_module(&self.device, entries[0], wgsl));
        let compile = |entry| self.compile(entry, &module, Some(entry), &[&layout]);
        let pipelines = self.reports.chore(Chore::Pipeline, || entries.map(compile));
        (layout, pipelines)
    }

    fn compile(
        &self,
        label: &str,
        module: &wgpu::ShaderModule,
        entry_point: Option<&str>,
        bind_groups: &[&wgpu::BindGroupLayout],
    ) -> wgpu::ComputePipeline {
        let (label, groups) = (Some(label), Vec::from_iter(bind_groups.iter().copied().map(Some)));
        let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size: 0 };
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&self.device.create_pipeline_layout(&layout)),
            module,
            entry_point,
            compilation_options: Default::default(),
            cache: self.pipelines.drivers_cache(),
        })
    }
}

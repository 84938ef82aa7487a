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
        let compile = || {
            let (module, label) = (&shader_module(&self.device, label, &shader.join()), Some(label));
            let groups: Vec<_> = bind_groups.iter().copied().map(Some).collect();
            let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size: 0 };
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&self.device.create_pipeline_layout(&layout)),
                module,
                entry_point: None,
                compilation_options: Default::default(),
                cache: self.pipelines.drivers_cache(),
            })
        };
        let (pipeline, errors) = self.reports.chore(Chore::Pipeline, || catch_errors(&self.device, compile));
        match errors.into_iter().flatten().next() {
            None => Ok(pipeline),
            Some(error) => Err(shader.diagnose(label, one_line(&error.to_string()))),
        }
    }

    /// One pipeline for each of the entry points of a built-in shader.
    pub(crate) fn compute_pipelines<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        wgsl: &str,
        entries: [&str; N],
    ) -> [wgpu::ComputePipeline; N] {
        let module = shader_module(&self.device, entries[0], wgsl);
        let layout =
            wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: &[Some(layout)], immediate_size: 0 };
        let layout = self.device.create_pipeline_layout(&layout);
        let compile = |entry| {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: self.pipelines.drivers_cache(),
            })
        };
        self.reports.chore(Chore::Pipeline, || entries.map(compile))
    }
}

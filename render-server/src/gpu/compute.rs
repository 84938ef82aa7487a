//! Compute pipelines from a user's WGSL.

use framewright_protocol::ShaderError;

use super::{
    Gpu, ShaderSource,
    errors::{catch_errors, one_line},
};

impl Gpu {
    /// Compiles a shader that has one entry point, with the layout of each bind group from 0.
    pub fn compute_pipeline(
        &self,
        label: &str,
        shader: &ShaderSource,
        bind_groups: &[&wgpu::BindGroupLayout],
    ) -> Result<wgpu::ComputePipeline, ShaderError> {
        let (pipeline, errors) = catch_errors(&self.device, || {
            let (label, source) = (Some(label), wgpu::ShaderSource::Wgsl(shader.join().into()));
            let groups: Vec<_> = bind_groups.iter().copied().map(Some).collect();
            let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size: 0 };
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&self.device.create_pipeline_layout(&layout)),
                module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        });
        match errors.into_iter().flatten().next() {
            None => Ok(pipeline),
            Some(error) => Err(shader.diagnose(label, one_line(&error.to_string()))),
        }
    }
}

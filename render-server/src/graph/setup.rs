//! Registering a kind of stage, and setting one up on a device.

use std::{fmt, sync::Arc};

use framewright_protocol::{ShaderError, Stage};

use super::{frame::StageRunner, stage_group::StageGroup};
use crate::gpu::{Gpu, PassFormat, Pipeline, PipelineDesc, ShaderSource};

type SetUp = dyn Fn(&mut StageSetup<'_>) -> Result<Box<dyn StageRunner>, ShaderError> + Send + Sync;

/// The code behind [`Stage::custom`], under the name that graphs ask for it by.
#[derive(Clone)]
pub struct StageKind {
    name: Arc<str>,
    pub(super) set_up: Arc<SetUp>,
}

impl StageKind {
    /// `set_up` runs on the render side for each stage of this kind, when its graph is set and again
    /// if the device is lost. If it fails, the app gets the error as an event and the last good graph runs on.
    pub fn new<R: StageRunner>(
        name: &str,
        set_up: impl Fn(&mut StageSetup<'_>) -> Result<R, ShaderError> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), set_up: Arc::new(move |setup| Ok(Box::new(set_up(setup)?))) }
    }

    /// What graphs ask for it by.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl fmt::Debug for StageKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "StageKind({})", self.name)
    }
}

/// Makes a stage's pipelines.
///
/// In each of them, bind group 0 is the graph's, and comes declared: `params.NAME` for an attribute,
/// `NAME` and `NAME_sampler` for an input, and `NAME_out` for a storage output. The stage's own
/// groups are numbered from 1.
pub struct StageSetup<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) stage: &'a Stage,
    pub(super) group: &'a StageGroup,
    pub(super) format: PassFormat,
    /// The graph takes over once these have compiled.
    pub(super) needs: &'a mut Vec<(Pipeline, PassFormat)>,
}

impl<'a> StageSetup<'a> {
    /// The device.
    pub fn gpu(&self) -> &'a Gpu {
        self.gpu
    }

    /// The stage as the graph describes it.
    pub fn stage(&self) -> &'a Stage {
        self.stage
    }

    /// A pipeline for [`StageFrame::render_pass`](super::StageFrame::render_pass).
    pub fn render_pipeline(&mut self, desc: PipelineDesc) -> Pipeline {
        self.render_pipeline_for(desc, self.format)
    }

    /// A pipeline for a pass of another format, such as one that draws into the stage's own texture.
    pub fn render_pipeline_for(&mut self, mut desc: PipelineDesc, format: PassFormat) -> Pipeline {
        desc.shader = desc.shader.and_built_in(&[&self.group.wgsl]);
        desc.bind_groups.insert(0, self.group.layout.clone());
        let pipeline = self.gpu.pipeline(desc);
        self.needs.push((pipeline.clone(), format));
        pipeline
    }

    /// A pipeline for [`StageFrame::compute_pass`](super::StageFrame::compute_pass), from a shader with one entry point.
    pub fn compute_pipeline(
        &self,
        shader: ShaderSource,
        bind_groups: &[&wgpu::BindGroupLayout],
    ) -> Result<wgpu::ComputePipeline, ShaderError> {
        let groups: Vec<_> = [&self.group.layout].into_iter().chain(bind_groups.iter().copied()).collect();
        self.gpu.compute_pipeline(self.stage.name(), &shader.and_built_in(&[&self.group.wgsl]), &groups)
    }
}

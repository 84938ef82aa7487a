//! What a stage does on each frame, and what it is given to do it with.

use framewright_protocol::{GraphPlan, Place, PlannedOutput, PlannedStep, Stage, Value};
use glam::UVec2;

use super::textures::{PassPlaces, Places};
use crate::gpu::{Attachments, Gpu, Recorder, TrackedPass};

/// A stage that has been set up on a device. See [`StageKind`](super::StageKind).
///
/// ```
/// # use framewright_server::{gpu::*, graph::*};
/// # const INVERT: &str = "";
/// struct Invert(wgpu::ComputePipeline);
///
/// impl StageRunner for Invert {
///     fn run(&mut self, frame: &mut StageFrame<'_>) {
///         let groups = (frame.size() + 7) / 8;
///         let mut pass = frame.compute_pass();
///         pass.set_pipeline(&self.0);
///         pass.dispatch_workgroups(groups.x, groups.y, 1);
///     }
/// }
///
/// let kind = StageKind::new("invert", |setup| {
///     Ok(Invert(setup.compute_pipeline(ShaderSource::new("invert.wgsl", INVERT), &[])?))
/// });
/// ```
pub trait StageRunner: wgpu::WasmNotSend + 'static {
    /// Called before the first run, and again whenever the graph's textures have been replaced.
    fn resize(&mut self, frame: &StageFrame<'_>) {
        let _ = frame;
    }

    /// Records the stage's work. It must write all of each output, which holds another stage's picture until then.
    fn run(&mut self, frame: &mut StageFrame<'_>);
}

/// One stage's view of the frame being recorded.
pub struct StageFrame<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) recorder: &'a mut Recorder,
    pub(super) plan: &'a GraphPlan,
    pub(super) step: &'a PlannedStep,
    pub(super) places: Places<'a>,
    pub(super) group: &'a wgpu::BindGroup,
    pub(super) values: &'a [Value],
}

impl<'a> StageFrame<'a> {
    /// The device.
    pub fn gpu(&self) -> &'a Gpu {
        self.gpu
    }

    /// The frame's recorder, for uploads and for whatever has no method here.
    pub fn recorder(&mut self) -> &mut Recorder {
        self.recorder
    }

    /// The size of the stage's first output in texels, or the target's if it has none.
    pub fn size(&self) -> UVec2 {
        self.places
            .textures
            .size(self.step.outputs.iter().flatten().next().map_or(Place::Target, |output| output.drawn))
    }

    /// An attribute's value on this frame.
    pub fn attribute(&self, name: &str) -> Option<Value> {
        self.stage().attributes().iter().zip(self.values).find(|((known, _), _)| known == name).map(|(_, value)| *value)
    }

    /// An input's texture, with all its mipmaps.
    pub fn input(&self, name: &str) -> Option<&'a wgpu::TextureView> {
        let port = self.stage().inputs().iter().position(|port| port.name == name)?;
        Some(&self.places.textures.get(self.step.inputs[port].texture).whole)
    }

    /// An output's texture. One that feeds nothing but the display can be the target itself, which
    /// changes on each frame and cannot be read.
    pub fn output(&self, name: &str) -> Option<&'a wgpu::TextureView> {
        Some(self.places.view(self.planned(name)?.drawn))
    }

    /// What a pass needs to clear an output and draw into it, with the stage's depth output if it has one.
    pub fn attachments(&self, output: &str) -> Option<Attachments<'a>> {
        Some(self.places.attachments(self.plan, PassPlaces::of_output(self.step, self.planned(output)?)))
    }

    /// Clears the stage's first colour output and its depth output, and begins a pass that draws into them.
    pub fn render_pass(&mut self) -> TrackedPass<'_> {
        self.render_pass_into(self.places.attachments(self.plan, PassPlaces::of_step(self.plan, self.step)))
    }

    /// Begins a pass that is timed under the stage's name, with bind group 0 set.
    pub fn render_pass_into(&mut self, attachments: Attachments<'_>) -> TrackedPass<'_> {
        let mut pass = self.recorder.render_pass(self.gpu, self.stage().name(), attachments);
        pass.set_bind_group(0, self.group, &[]);
        pass
    }

    /// Begins a compute pass that is timed under the stage's name, with bind group 0 set.
    pub fn compute_pass(&mut self) -> wgpu::ComputePass<'_> {
        let mut pass = self.recorder.compute_pass(self.stage().name());
        pass.set_bind_group(0, self.group, &[]);
        pass
    }

    fn stage(&self) -> &'a Stage {
        &self.plan.graph.stages()[self.step.stage]
    }

    fn planned(&self, output: &str) -> Option<&'a PlannedOutput> {
        self.step.outputs[self.stage().outputs().iter().position(|port| port.name == output)?].as_ref()
    }
}

//! A plan whose stages have been set up for one window of one device.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{GpuError, GraphPlan, Operation, PlannedStep, ShaderError, Stage, Value, slot_of};
use framewright_shaders::post;
use glam::UVec2;

use super::{
    bloom::Bloom,
    frame::StageRunner,
    fullscreen::Fullscreen,
    scene,
    setup::{StageKind, StageSetup},
    stage_group::StageGroup,
    textures::{PassPlaces, PlanTextures, is_depth, texture_format},
    tone_map,
};
use crate::{
    frame_graph::TexturePool,
    gpu::{Blitter, DEPTH_FORMAT, Gpu, LayoutCache, PassFormat, Pipeline, Recorder, ShaderSource},
    scene::{Assets, SceneMirror},
};

pub(super) struct Program {
    pub plan: Arc<GraphPlan>,
    pub textures: PlanTextures,
    /// One for each of the plan's, and `None` for the scene.
    pub steps: Vec<Option<Work>>,
    needs: Vec<(Pipeline, PassFormat)>,
}

pub(super) struct Work {
    pub runner: Box<dyn StageRunner>,
    group: StageGroup,
    pub bound: Option<wgpu::BindGroup>,
    /// The runner has yet to hear of new textures.
    pub is_resized: bool,
    /// Its own among the values of all the graph's attributes.
    pub values: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Readiness {
    Ready,
    Compiling,
    Broken,
}

impl Program {
    /// `None` if it cannot run here. The app is told why.
    pub fn new(
        gpu: &Gpu,
        plan: Arc<GraphPlan>,
        target_format: wgpu::TextureFormat,
        blitter: &Blitter,
        kinds: &[StageKind],
        layouts: &mut LayoutCache,
    ) -> Option<Self> {
        // The app checked this, but perhaps against a device that has since been replaced.
        let support = super::support(gpu);
        let plan = match plan.check_support(support) {
            Ok(()) => Ok(plan),
            Err(_) => GraphPlan::for_device(plan.graph.clone(), support).map(Arc::new),
        };
        let plan = plan.map_err(|error| gpu.reports.gpu_error(GpuError::Limit(error.to_string()))).ok()?;
        let mut program = Self {
            plan: Arc::clone(&plan),
            textures: PlanTextures::new(target_format),
            steps: Vec::new(),
            needs: Vec::new(),
        };
        for step in &plan.steps {
            program.add_step(gpu, step, kinds, layouts).map_err(|error| gpu.reports.shader_error(error)).ok()?;
        }
        for output in plan.steps.iter().flat_map(|step| step.outputs.iter().flatten()) {
            if is_depth(output) && output.resolved.is_some() {
                let depth_only = PassFormat { color: None, depth: Some(DEPTH_FORMAT), samples: 1, multiview: false };
                program.needs.push((blitter.resolve_depth.pipeline.clone(), depth_only));
            } else if output.format.mipmaps {
                program
                    .needs
                    .push((blitter.stretch.pipeline.clone(), PassFormat::color(texture_format(output.format))));
            }
        }
        Some(program)
    }

    fn add_step(
        &mut self,
        gpu: &Gpu,
        step: &PlannedStep,
        kinds: &[StageKind],
        layouts: &mut LayoutCache,
    ) -> Result<(), ShaderError> {
        let stages = self.plan.graph.stages();
        let stage = &stages[step.stage];
        let work = if *stage.operation() == Operation::Scene {
            None
        } else {
            let group = StageGroup::new(gpu, &self.plan, step, layouts);
            let format = PassPlaces::of_step(&self.plan, step).format(&self.plan, self.textures.target_format);
            let mut setup = StageSetup { gpu, stage, group: &group, format, needs: &mut self.needs };
            let runner = set_up(&mut setup, &self.plan, step, kinds, layouts)?;
            let first = scene::first_value(&self.plan, step);
            Some(Work {
                runner,
                group,
                bound: None,
                is_resized: false,
                values: first..first + stage.attributes().len(),
            })
        };
        self.steps.push(work);
        Ok(())
    }

    /// Starts compiling the pipelines, and says how far that has come.
    pub fn readiness(&self, gpu: &Gpu, waits: bool) -> Readiness {
        let of_pipeline = |(pipeline, format): &(Pipeline, PassFormat)| {
            if waits {
                gpu.pipelines.compile_now(pipeline, *format);
            }
            let is_ready = || gpu.pipelines.resolve(pipeline, *format).is_some();
            match is_ready() {
                true => Readiness::Ready,
                false if !gpu.pipelines.is_settled(pipeline, *format) => Readiness::Compiling,
                // It may have finished between the two questions.
                false if is_ready() => Readiness::Ready,
                false => Readiness::Broken,
            }
        };
        self.needs.iter().for_each(|(pipeline, format)| gpu.pipelines.start(pipeline, *format));
        self.needs.iter().map(of_pipeline).max().unwrap_or(Readiness::Ready)
    }

    /// Makes the textures for a target of this size and binds them, unless that has been done.
    pub fn fit(&mut self, gpu: &Gpu, size: UVec2, pool: &mut TexturePool) {
        if self.textures.target_size == size {
            return;
        }
        self.textures.fit(gpu, &self.plan, size, pool);
        for (work, planned) in self.steps.iter_mut().zip(&self.plan.steps) {
            if let Some(work) = work {
                (work.bound, work.is_resized) = (Some(work.group.bind(gpu, planned, &self.textures)), true);
            }
        }
    }

    /// Binds the scene's textures as they are now.
    pub fn follow_textures(&mut self, gpu: &Gpu, scene: &SceneMirror, assets: &Assets) {
        for (work, planned) in self.steps.iter_mut().zip(&self.plan.steps) {
            let (Some(work), stage) = (work, &self.plan.graph.stages()[planned.stage]) else { continue };
            let mut has_changed = false;
            for ((name, handle), bound) in stage.textures().iter().zip(&mut work.group.textures) {
                let size = scene.get(&scene.textures, *handle).map(|texture| texture.size);
                if let Some(why) = texture_flaw(stage, size) {
                    let message = format!("the texture `{name}` of the stage `{}` {why}", stage.name());
                    gpu.reports.gpu_error(GpuError::Validation(message));
                }
                let now = size.and_then(|_| assets.textures.get(slot_of(*handle))).unwrap_or(&assets.blank);
                if bound != now {
                    (*bound, has_changed) = (now.clone(), true);
                }
            }
            if has_changed {
                work.bound = Some(work.group.bind(gpu, planned, &self.textures));
            }
        }
    }

    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, values: &[Value]) {
        for work in self.steps.iter_mut().flatten() {
            work.group.upload(gpu, recorder, &values[work.values.clone()]);
        }
    }
}

/// The graph is checked apart from any scene, so this can only be told here.
fn texture_flaw(stage: &Stage, size: Option<UVec2>) -> Option<&'static str> {
    let Some(size) = size else { return Some("is not in the scene") };
    let is_strip = size.y >= 2 && size.y.checked_mul(size.y) == Some(size.x);
    (*stage.operation() == Operation::ColorGrade && !is_strip)
        .then_some("must be a row of N squares of N texels, such as 256x16")
}

fn set_up(
    setup: &mut StageSetup<'_>,
    plan: &GraphPlan,
    step: &PlannedStep,
    kinds: &[StageKind],
    layouts: &mut LayoutCache,
) -> Result<Box<dyn StageRunner>, ShaderError> {
    let built_in = |wgsl| ShaderSource::built_in(&[wgsl]);
    let shader = match setup.stage().operation() {
        Operation::Display => built_in(post::DISPLAY),
        Operation::ToneMap(mapper) => tone_map::shader(*mapper, plan, step),
        Operation::Fxaa => built_in(post::FXAA),
        Operation::ColorMatrix => built_in(post::COLOR_MATRIX),
        Operation::ColorGrade => built_in(post::COLOR_GRADE),
        Operation::Fullscreen(shader) => ShaderSource::new(&shader.name, &shader.source),
        Operation::Bloom => return Ok(Box::new(Bloom::new(setup, layouts))),
        operation => {
            // Of two kinds with one name, the later is used.
            let kind = kinds.iter().rfind(|kind| matches!(operation, Operation::Custom(name) if name == kind.name()));
            return (kind.expect("the app compiled the plan for these kinds").set_up)(setup);
        }
    };
    Ok(Box::new(Fullscreen::new(setup, shader)))
}

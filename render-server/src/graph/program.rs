//! A plan whose stages have been set up for one device and one format of target.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{GpuError, GraphPlan, Operation, PlannedStep, ShaderError, Stage, Value, slot_of};
use framewright_shaders::post;
use glam::UVec2;

use super::{
    bloom::Bloom,
    finish::Finish,
    frame::{StageFrame, StageRunner},
    fullscreen::Fullscreen,
    scene::{self, DrawScene},
    setup::{StageKind, StageSetup},
    stage_group::StageGroup,
    textures::{PassPlaces, Places, TexturePool},
    tone_map,
};
use crate::{
    gpu::{Gpu, LayoutCache, PassFormat, Pipeline, Recorder, ShaderSource},
    scene::{Assets, SceneMirror},
};

pub(super) struct Program {
    pub plan: Arc<GraphPlan>,
    pub target_format: wgpu::TextureFormat,
    /// One for each of the plan's.
    steps: Vec<Step>,
    needs: Vec<(Pipeline, PassFormat)>,
    /// The size of target that the steps are bound for.
    size: Option<UVec2>,
}

struct Step {
    /// `None` for the scene.
    work: Option<Work>,
    finishes: Vec<Finish>,
}

struct Work {
    runner: Box<dyn StageRunner>,
    group: StageGroup,
    bound: Option<wgpu::BindGroup>,
    /// The runner has yet to hear of new textures.
    is_resized: bool,
    /// Its own among the values of all the graph's attributes.
    values: Range<usize>,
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
        let mut program =
            Self { plan: Arc::clone(&plan), target_format, steps: Vec::new(), needs: Vec::new(), size: None };
        for step in &plan.steps {
            program.add_step(gpu, step, kinds, layouts).map_err(|error| gpu.reports.shader_error(error)).ok()?;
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
        let is_scene = *stage.operation() == Operation::Scene;
        let work = if is_scene {
            None
        } else {
            let group = StageGroup::new(gpu, &self.plan, step, layouts);
            let format = PassPlaces::of_step(&self.plan, step).format(&self.plan, self.target_format);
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
        let outputs = step.outputs.iter().flatten();
        let finishes: Vec<_> = outputs.flat_map(|output| Finish::all_for(gpu, output, is_scene, layouts)).collect();
        self.needs.extend(finishes.iter().filter_map(Finish::need));
        self.steps.push(Step { work, finishes });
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
        if self.size.replace(size) == Some(size) {
            return;
        }
        pool.fit(gpu, &self.plan, size, self.target_format);
        for (step, planned) in self.steps.iter_mut().zip(&self.plan.steps) {
            if let Some(work) = &mut step.work {
                (work.bound, work.is_resized) = (Some(work.group.bind(gpu, planned, pool)), true);
            }
            step.finishes.iter_mut().for_each(|finish| finish.bind(gpu, pool));
        }
    }

    /// Binds the scene's textures as they are now.
    pub fn follow_textures(&mut self, gpu: &Gpu, scene: &SceneMirror, assets: &Assets, pool: &TexturePool) {
        for (step, planned) in self.steps.iter_mut().zip(&self.plan.steps) {
            let (Some(work), stage) = (&mut step.work, &self.plan.graph.stages()[planned.stage]) else { continue };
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
                work.bound = Some(work.group.bind(gpu, planned, pool));
            }
        }
    }

    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder, values: &[Value]) {
        for work in self.steps.iter_mut().filter_map(|step| step.work.as_mut()) {
            work.group.upload(gpu, recorder, &values[work.values.clone()]);
        }
    }

    pub fn run(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        places: Places<'_>,
        values: &[Value],
        draw_scene: DrawScene<'_>,
    ) {
        let plan = &*self.plan;
        for (Step { work, finishes }, step) in self.steps.iter_mut().zip(&plan.steps) {
            match work {
                None => draw_scene(recorder, scene::targets(plan, step, places)),
                Some(Work { runner, bound: Some(group), is_resized, values: own, .. }) => {
                    let mut frame =
                        StageFrame { gpu, recorder, plan, step, places, group, values: &values[own.clone()] };
                    if std::mem::take(is_resized) {
                        runner.resize(&frame);
                    }
                    runner.run(&mut frame);
                }
                Some(Work { bound: None, .. }) => return,
            }
            let name = plan.graph.stages()[step.stage].name();
            finishes.iter().for_each(|finish| finish.run(gpu, recorder, name, plan, places));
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

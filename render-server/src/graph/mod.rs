//! Runs the render graph that the app compiled.
//!
//! A plan becomes a `Program`: its stages, set up for this device. The program takes over only
//! once all its pipelines have compiled, so the last good graph runs until then, or for good if
//! one is broken.

mod bloom;
mod finish;
mod frame;
mod fullscreen;
mod program;
mod scene;
mod setup;
mod stage_group;
#[cfg(test)]
mod tests;
mod textures;
mod tone_map;

use std::sync::Arc;

use framewright_protocol::{FrameGraph, FrameSnapshot, GraphPlan, GraphSupport};
use glam::UVec2;

pub use frame::{StageFrame, StageRunner};
pub(crate) use scene::{DrawScene, SceneSetup};
pub use setup::{StageKind, StageSetup};

use crate::{
    gpu::{DEPTH_FORMAT, Gpu, LayoutCache, Recorder},
    scene::{Assets, SceneMirror},
};
use program::{Program, Readiness};
use textures::TexturePool;

/// What a graph can ask of this device.
pub(crate) fn support(gpu: &Gpu) -> GraphSupport {
    use wgpu::TextureFormat::{Bgra8UnormSrgb, Rgba8UnormSrgb, Rgba16Float, Rgba32Float};
    // wgpu holds a device to WebGPU's guarantees, unless it has asked for more or cannot meet them.
    let goes_by_adapter = gpu.caps.features.contains(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
        || !gpu.caps.downlevel.contains(wgpu::DownlevelFlags::WEBGPU_TEXTURE_FORMAT_SUPPORT);
    let features = |format: wgpu::TextureFormat| match goes_by_adapter {
        true => gpu.adapter.get_texture_format_features(format),
        false => format.guaranteed_format_features(gpu.caps.features),
    };
    let can_draw = |format| features(format).allowed_usages.contains(wgpu::TextureUsages::RENDER_ATTACHMENT);
    let all_have = |&count: &u32| {
        let formats = [Rgba8UnormSrgb, Bgra8UnormSrgb, Rgba16Float, DEPTH_FORMAT].into_iter();
        formats.filter(|&format| can_draw(format)).all(|format| features(format).flags.sample_count_supported(count))
    };
    GraphSupport {
        sample_counts: [1, 2, 4, 8, 16].into_iter().filter(all_have).sum(),
        reads_samples: gpu.caps.reads_samples(),
        compute: gpu.caps.downlevel.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS),
        draws_float16: can_draw(Rgba16Float),
        draws_float32: can_draw(Rgba32Float),
    }
}

/// The graph that draws each frame, and the one that is to replace it.
pub(crate) struct RenderGraph {
    kinds: Vec<StageKind>,
    default_plan: Arc<GraphPlan>,
    /// What the newest snapshot asked for.
    wanted: FrameGraph,
    /// `wanted` cannot run here, and the app has been told why.
    is_refused: bool,
    /// The last graph that could run, which outlives the device.
    good: FrameGraph,
    on_device: OnDevice,
}

#[derive(Default)]
struct OnDevice {
    /// Runs `good`.
    running: Option<Program>,
    /// Runs `wanted`, once its pipelines have compiled.
    next: Option<Program>,
    layouts: LayoutCache,
    textures: TexturePool,
}

impl RenderGraph {
    pub fn new(kinds: &[StageKind]) -> Self {
        Self {
            kinds: kinds.to_vec(),
            default_plan: Arc::new(GraphPlan::of_default_graph()),
            wanted: FrameGraph::default(),
            is_refused: false,
            good: FrameGraph::default(),
            on_device: OnDevice::default(),
        }
    }

    /// Takes note of a snapshot's graph and attributes.
    pub fn apply(&mut self, snapshot: &FrameSnapshot) {
        if !self.wanted.has_plan_of(&snapshot.graph) {
            (self.is_refused, self.on_device.next) = (false, None);
        }
        self.wanted.set(&snapshot.graph);
    }

    /// Forgets all that was made on a lost device. The next frame sets the stages up again.
    pub fn rebuild(&mut self) {
        self.on_device = OnDevice::default();
    }

    /// Readies a graph for a target, and says what its scene stage will draw into.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        size: UVec2,
        target_format: wgpu::TextureFormat,
    ) -> SceneSetup {
        if self.on_device.running.as_ref().is_some_and(|program| program.target_format != target_format) {
            (self.on_device.running, self.on_device.next) = (None, None);
        }
        if !self.is_refused && (self.on_device.running.is_none() || !self.good.has_plan_of(&self.wanted)) {
            self.try_wanted(gpu, target_format);
        }
        let program = self.on_device.running.take().unwrap_or_else(|| self.fall_back(gpu, target_format));
        let program = self.on_device.running.insert(program);

        self.good.follow(&self.wanted);
        program.fit(gpu, size, &mut self.on_device.textures);
        program.upload(gpu, recorder, &self.good.values);
        scene::setup(&program.plan, &self.on_device.textures, &self.good.values)
    }

    /// Hands the graph that was prepared the scene's textures that it reads.
    pub fn follow_textures(&mut self, gpu: &Gpu, scene: &SceneMirror, assets: &Assets) {
        if let Some(program) = &mut self.on_device.running {
            program.follow_textures(gpu, scene, assets, &self.on_device.textures);
        }
    }

    /// Records the stages of the graph that was prepared.
    pub fn run(&mut self, gpu: &Gpu, recorder: &mut Recorder, target: &wgpu::TextureView, draw_scene: DrawScene<'_>) {
        if let Some(program) = &mut self.on_device.running {
            program.run(gpu, recorder, self.on_device.textures.with_target(target), &self.good.values, draw_scene);
        }
    }

    fn try_wanted(&mut self, gpu: &Gpu, target_format: wgpu::TextureFormat) {
        let next = self.on_device.next.take().or_else(|| self.build(gpu, self.wanted.plan.clone(), target_format));
        // With nothing to show meanwhile, it is better to wait than to flash a frame without its effects.
        let waits = self.on_device.running.is_none();
        match next.as_ref().map_or(Readiness::Broken, |program| program.readiness(gpu, waits)) {
            Readiness::Compiling => self.on_device.next = next,
            Readiness::Broken => {
                self.is_refused = true;
                // The cache reports a pipeline once. With new layouts, a mistake made again is a new pipeline.
                self.on_device.layouts = LayoutCache::default();
            }
            Readiness::Ready => {
                self.on_device.running = next;
                self.good.set(&self.wanted);
            }
        }
    }

    /// The last good graph, or the default one if even that fails on this device.
    fn fall_back(&mut self, gpu: &Gpu, target_format: wgpu::TextureFormat) -> Program {
        let program = self.build(gpu, self.good.plan.clone(), target_format);
        program.filter(|program| program.readiness(gpu, true) == Readiness::Ready).unwrap_or_else(|| {
            self.good.clear();
            self.build(gpu, None, target_format).expect("the default graph has nothing that can fail")
        })
    }

    fn build(&mut self, gpu: &Gpu, plan: Option<Arc<GraphPlan>>, target: wgpu::TextureFormat) -> Option<Program> {
        let plan = plan.unwrap_or_else(|| Arc::clone(&self.default_plan));
        Program::new(gpu, plan, target, &self.kinds, &mut self.on_device.layouts)
    }
}

//! The render graph that the app compiled, as a way to declare nodes of the frame's graph.
//!
//! A plan becomes a `Program`: its stages, set up for one window of this device. The program takes over only
//! once all its pipelines have compiled, so the last good graph runs until then, or for good if
//! one is broken.

mod bloom;
mod frame;
mod fullscreen;
mod nodes;
mod program;
mod scene;
mod setup;
mod stage_group;
#[cfg(test)]
mod tests;
mod textures;
mod tone_map;

use std::sync::Arc;

use framewright_protocol::{FrameSnapshot, GraphPlan, GraphState, GraphSupport};
use glam::UVec2;

pub use frame::{StageFrame, StageRunner};
pub(crate) use nodes::WindowStages;
pub(crate) use scene::SceneSetup;
pub use setup::{StageKind, StageSetup};

use crate::{
    frame_graph::TexturePool,
    gpu::{Blitter, DEPTH_FORMAT, Gpu, LayoutCache, PassFormat, Recorder},
    scene::{Assets, SceneMirror},
};
use program::{Program, Readiness};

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
    wanted: GraphState,
    /// `wanted` cannot run here, and the app has been told why.
    is_refused: bool,
    /// The last graph that could run, which outlives the device.
    good: GraphState,
    on_device: OnDevice,
}

#[derive(Default)]
struct OnDevice {
    /// Each runs `good` for one window, in their order. There is one even when no window is open.
    running: Vec<Program>,
    /// Runs `wanted`, once its pipelines have compiled.
    next: Option<Program>,
    layouts: LayoutCache,
}

impl RenderGraph {
    pub fn new(kinds: &[StageKind]) -> Self {
        Self {
            kinds: kinds.to_vec(),
            default_plan: Arc::new(GraphPlan::of_default_graph()),
            wanted: GraphState::default(),
            is_refused: false,
            good: GraphState::default(),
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

    /// Frees what the window at this place among them had.
    pub fn close_window(&mut self, index: usize) {
        if index < self.on_device.running.len() {
            self.on_device.running.remove(index);
        }
    }

    /// Readies a graph for windows of these `sizes`, and says what its scene stage will draw into.
    ///
    /// A new graph waits until it `can_take_over`, which is also told the scene's format in it, if that is another.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        pool: &mut TexturePool,
        sizes: impl ExactSizeIterator<Item = UVec2>,
        format: wgpu::TextureFormat,
        can_take_over: impl Fn(&GraphPlan, Option<PassFormat>) -> bool,
    ) -> SceneSetup {
        if !self.is_refused && (self.on_device.running.is_empty() || !self.good.has_plan_of(&self.wanted)) {
            self.try_wanted(gpu, &recorder.blitter(), format, can_take_over);
        }
        while self.on_device.running.len() < sizes.len().max(1) {
            let program = self.last_good(gpu, &recorder.blitter(), format);
            self.on_device.running.push(program);
        }
        self.good.follow(&self.wanted);
        for (program, size) in self.on_device.running.iter_mut().zip(sizes.chain([UVec2::ONE])) {
            program.fit(gpu, size.max(UVec2::ONE), pool);
            program.upload(gpu, recorder, &self.good.values);
        }
        scene::setup(&self.on_device.running[0].plan, format, &self.good.values)
    }

    /// The scene's format in the graph that is to take over, if one is.
    pub fn next_format(&self, format: wgpu::TextureFormat) -> Option<PassFormat> {
        self.on_device.next.as_ref().map(|program| scene_format(program, format))
    }

    /// Hands the graph that was prepared the scene's textures that it reads. One that is about to be replaced keeps those
    /// that it has, which may have left the scene along with it.
    pub fn follow_textures(&mut self, gpu: &Gpu, scene: &SceneMirror, assets: &Assets) {
        if self.on_device.next.is_none() {
            self.on_device.running.iter_mut().for_each(|program| program.follow_textures(gpu, scene, assets));
        }
    }

    /// The graph that was prepared, for each window in turn.
    pub fn per_window(&mut self) -> impl Iterator<Item = WindowStages<'_>> {
        let values = &self.good.values;
        self.on_device.running.iter_mut().map(move |program| WindowStages { program, values })
    }

    fn try_wanted(
        &mut self,
        gpu: &Gpu,
        blitter: &Blitter,
        format: wgpu::TextureFormat,
        can_take_over: impl Fn(&GraphPlan, Option<PassFormat>) -> bool,
    ) {
        let next = self.on_device.next.take().or_else(|| self.build(gpu, blitter, self.wanted.plan.clone(), format));
        // With nothing to show meanwhile, it is better to wait than to flash a frame without its effects.
        let waits = self.on_device.running.is_empty();
        let must_prepare = self.on_device.running.first().zip(next.as_ref()).is_some_and(|(old, new)| {
            !can_take_over(&new.plan, Some(scene_format(new, format)).filter(|&it| it != scene_format(old, format)))
        });
        match next.as_ref().map_or(Readiness::Broken, |program| program.readiness(gpu, waits)) {
            Readiness::Compiling => self.on_device.next = next,
            Readiness::Ready if must_prepare => self.on_device.next = next,
            Readiness::Broken => {
                self.is_refused = true;
                // The cache reports a pipeline once. With new layouts, a mistake made again is a new pipeline.
                self.on_device.layouts = LayoutCache::default();
            }
            Readiness::Ready => {
                self.on_device.running = Vec::from_iter(next);
                self.good.set(&self.wanted);
            }
        }
    }

    /// Sets up the last good graph. If even that fails, every window goes back to the default one.
    fn last_good(&mut self, gpu: &Gpu, blitter: &Blitter, format: wgpu::TextureFormat) -> Program {
        let program = self.build(gpu, blitter, self.good.plan.clone(), format);
        program.filter(|program| program.readiness(gpu, true) == Readiness::Ready).unwrap_or_else(|| {
            self.is_refused |= self.good.has_plan_of(&self.wanted);
            self.good.clear();
            self.on_device.running.clear();
            self.build(gpu, blitter, None, format).expect("the default graph has nothing that can fail")
        })
    }

    fn build(
        &mut self,
        gpu: &Gpu,
        blitter: &Blitter,
        plan: Option<Arc<GraphPlan>>,
        format: wgpu::TextureFormat,
    ) -> Option<Program> {
        let plan = plan.unwrap_or_else(|| Arc::clone(&self.default_plan));
        Program::new(gpu, plan, format, blitter, &self.kinds, &mut self.on_device.layouts)
    }
}

fn scene_format(program: &Program, target: wgpu::TextureFormat) -> PassFormat {
    scene::setup(&program.plan, target, &[]).format
}

//! What the stages hand on to each other.

use bumpalo::Bump;
use framewright_protocol::FrameSnapshot;

use crate::{
    features::FeatureSetup,
    frame_graph::TexturePool,
    gpu::{Gpu, Recorder},
    lighting::Lighting,
    passes::PassPipelines,
    phase::{Phases, Workers},
    scene::{Assets, Holdback, SceneMirror},
    view::{LampMaps, ViewBindings, ViewPlan},
};

/// Why the stages are run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// To draw one of the app's frames.
    Show,
    /// To draw the textures that cameras draw into once more, with nothing left out, and no window.
    FinishTextures,
}

/// What no stage changes once the snapshot has been applied.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub gpu: &'a Gpu,
    pub scene: &'a SceneMirror,
    pub snapshot: &'a FrameSnapshot,
    pub workers: &'a Workers,
}

/// What Prepare keeps on the GPU for every feature to draw with. Later stages only read it.
pub(crate) struct Resources {
    pub assets: Assets,
    pub holdback: Holdback,
    pub lighting: Lighting,
    pub lamp_maps: LampMaps,
    pub view_bindings: ViewBindings,
    pub pass_pipelines: PassPipelines,
}

impl Resources {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder, upload_budget: u64) -> Self {
        let view_bindings = ViewBindings::new(gpu);
        Self {
            assets: Assets::new(gpu, upload_budget),
            holdback: Holdback::default(),
            lighting: Lighting::new(gpu, recorder),
            lamp_maps: LampMaps::default(),
            pass_pipelines: PassPipelines::new(gpu, &view_bindings.layout),
            view_bindings,
        }
    }

    pub fn feature_setup<'a>(&'a self, gpu: &'a Gpu) -> FeatureSetup<'a> {
        FeatureSetup { gpu, view_layout: &self.view_bindings.layout }
    }
}

/// What one frame draws: Prepare finds the views, and Queue and PhaseSort the items in them.
#[derive(Default)]
pub(crate) struct FramePlan {
    pub views: ViewPlan,
    pub phases: Phases,
}

impl FramePlan {
    pub fn clear(&mut self) {
        self.views.clear();
        self.phases.clear();
    }
}

/// What a frame's graph is built in, and what it draws into. Both serve one frame after another.
#[derive(Default)]
pub(crate) struct FrameMemory {
    pub arena: Bump,
    pub pool: TexturePool,
}

//! What the stages hand on to each other.

use framewright_protocol::FrameSnapshot;

use crate::{
    features::FeatureSetup,
    gpu::{Gpu, Recorder},
    lighting::Lighting,
    phase::{Phases, SceneCopy, Workers},
    scene::{Assets, SceneMirror},
    view::{Ambient, Backdrop, Backdrops, Behind, DepthCopier, Destination, LampMaps, View, ViewBindings, ViewPlan},
};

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
    pub lighting: Lighting,
    pub lamp_maps: LampMaps,
    pub view_bindings: ViewBindings,
    pub backdrops: Backdrops,
    pub behind: Behind,
    pub depth_copier: DepthCopier,
    pub ambient: Ambient,
}

impl Resources {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder, upload_budget: u64) -> Self {
        let view_bindings = ViewBindings::new(gpu);
        Self {
            assets: Assets::new(gpu, upload_budget),
            lighting: Lighting::new(gpu, recorder),
            lamp_maps: LampMaps::default(),
            backdrops: Backdrops::new(gpu, &view_bindings.layout),
            behind: Behind::new(gpu),
            depth_copier: DepthCopier::new(gpu),
            ambient: Ambient::new(gpu),
            view_bindings,
        }
    }

    pub fn feature_setup<'a>(&'a self, gpu: &'a Gpu) -> FeatureSetup<'a> {
        FeatureSetup { gpu, view_layout: &self.view_bindings.layout }
    }
}

/// What one frame draws: Prepare finds the views, and Queue and PhaseSort the items in them.
#[derive(Default)]
pub(crate) struct Plan {
    pub views: ViewPlan,
    pub phases: Phases,
}

impl Plan {
    /// The view that features have queued for: a twin draws that of another.
    pub fn owner<'v>(&'v self, view: &'v View) -> &'v View {
        match view.destination {
            Destination::Reduced(of) => &self.views.views[of],
            _ => view,
        }
    }

    /// Those that are made while `view` is drawn.
    pub fn copies(&self, view: &View) -> &[SceneCopy] {
        if matches!(view.backdrop, Backdrop::Stretched(_)) { &[] } else { self.phases.copies(self.owner(view).index) }
    }

    pub fn clear(&mut self) {
        self.views.clear();
        self.phases.clear();
    }
}

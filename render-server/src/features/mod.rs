//! All that draws in views: the trait, and the built-in meshes, billboards, sprites and lines.

mod billboards;
mod blend;
mod feature;
mod gapped;
mod installed;
mod lines;
mod meshes;
mod reserve;
mod sprites;
mod stand_ins;

pub(crate) use feature::Formats;
pub use feature::{Batch, DrawFunction, Feature, FeatureSetup, Prepare, Prepass, Queue, Sorted};
pub use installed::FeatureKind;
pub(crate) use installed::{AnyFeature, QueueFrame};
pub use meshes::Culling;
pub(crate) use meshes::probe_pipeline;
pub(crate) use reserve::Reserve;
pub(crate) use stand_ins::{DrawnIn, StandIns};

use crate::{
    gpu::Scatter,
    scene::{Assets, SceneMirror},
    view::{Depths, Outlook, ViewKind},
};

/// They come before the user's.
pub(crate) fn built_in(culling: Culling, bundles: Option<bool>) -> [FeatureKind; 4] {
    [
        FeatureKind::new(move |set_up| meshes::Meshes::new(set_up, culling, bundles)),
        FeatureKind::new(|_| billboards::BillboardSets::default()),
        FeatureKind::new(sprites::Sprites::new),
        FeatureKind::new(lines::LineSets::new),
    ]
}

/// The features on one device, and what they share.
pub(crate) struct Features {
    pub installed: Vec<Box<dyn AnyFeature>>,
    pub scatter: Scatter,
    pub reserve: Reserve,
    /// What they were last prepared for. `None` before the first frame.
    pub formats: Option<Formats>,
}

impl Features {
    pub fn new(setup: &FeatureSetup<'_>, kinds: &[FeatureKind]) -> Self {
        let installed = kinds.iter().map(|kind| kind.make(setup)).collect();
        Self { installed, scatter: Scatter::new(setup.gpu), reserve: Reserve::default(), formats: None }
    }

    /// How near and how far the things in sight are that shadows fall on.
    pub fn receivers(&self, scene: &SceneMirror, assets: &Assets, outlook: &Outlook) -> Depths {
        let mut receivers = feature::Receivers { scene, assets, outlook, depths: Depths::EMPTY };
        self.installed.iter().for_each(|feature| feature.add_receivers(&mut receivers));
        receivers.depths
    }

    pub fn draw_in(&self, kind: ViewKind) -> bool {
        self.installed.iter().any(|feature| feature.draws_in(kind))
    }

    /// Whether anything in the scene reads a copy of what a view has drawn before it.
    pub fn read_scene(&self) -> bool {
        self.installed.iter().any(|feature| feature.reads_scene())
    }
}

//! All that draws in views: the trait, and the built-in meshes, billboards, sprites and lines.

mod billboards;
mod blend;
mod feature;
mod gapped;
mod installed;
mod lines;
mod meshes;
mod sprites;

use glam::Vec3A;

pub(crate) use feature::Formats;
pub use feature::{Batch, DrawFunction, Feature, FeatureSetup, Prepare, Prepass, Queue, Sorted};
pub use installed::FeatureKind;
pub(crate) use installed::{AnyFeature, QueueFrame};
pub use meshes::Culling;
pub(crate) use meshes::probe_pipeline;

use crate::{
    gpu::Scatter,
    scene::{Assets, SceneMirror},
    view::{Depths, Outlook},
};

/// How many there are. They come before the user's.
pub(crate) const BUILT_IN: usize = 4;

pub(crate) fn built_in(culling: Culling, bundles: Option<bool>) -> [FeatureKind; BUILT_IN] {
    [
        FeatureKind::new(move |set_up| meshes::Meshes::new(set_up, culling, bundles)),
        FeatureKind::new(|_| billboards::BillboardSets::default()),
        FeatureKind::new(sprites::Sprites::new),
        FeatureKind::new(lines::Lines::new),
    ]
}

/// The features on one device, and what they share.
pub(crate) struct Features {
    pub installed: Vec<Box<dyn AnyFeature>>,
    pub scatter: Scatter,
    /// What they were last prepared for. `None` before the first frame.
    pub formats: Option<Formats>,
}

impl Features {
    pub fn new(setup: &FeatureSetup<'_>, kinds: &[FeatureKind]) -> Self {
        let installed = kinds.iter().map(|kind| kind.make(setup)).collect();
        Self { installed, scatter: Scatter::new(setup.gpu), formats: None }
    }

    fn meshes(&self) -> Option<&meshes::Meshes> {
        self.find()
    }

    fn find<F: Feature>(&self) -> Option<&F> {
        self.installed.iter().find_map(|feature| feature.as_any().downcast_ref())
    }

    /// How near and how far the things in sight are that shadows fall on. Only meshes are such things.
    pub fn receivers(&self, scene: &SceneMirror, assets: &Assets, outlook: &Outlook) -> Depths {
        self.meshes().map_or(Depths::EMPTY, |meshes| meshes.receivers(scene, assets, outlook))
    }

    /// Whether any sprite is in the HUD.
    pub fn has_hud(&self) -> bool {
        self.find().is_some_and(sprites::Sprites::has_hud)
    }
    /// The boxes in which something that casts shadows has changed in this frame, if the scene has lamps with shadows.
    /// `None` if a user's feature casts any, since those could be anywhere.
    pub fn moved_casters(&self) -> Option<&[(Vec3A, Vec3A)]> {
        let is_unknown = self.installed[BUILT_IN..].iter().any(|feature| feature.casts_shadows());
        self.meshes().filter(|_| !is_unknown).map(meshes::Meshes::moved_casters)
    }

    /// Whether anything in the scene reads a copy of what a view has drawn before it.
    pub fn reads_scene(&self) -> bool {
        self.meshes().is_some_and(meshes::Meshes::reads_scene)
            || self.find().is_some_and(billboards::BillboardSets::read_scene)
    }
}

//! The built-in features.

mod lines;
mod meshes;
mod sprites;

pub use meshes::Culling;

use crate::{FeatureKind, Settings};

/// How many there are. They come before the user's.
pub(crate) const BUILT_IN: usize = 3;

pub(crate) fn built_in(settings: &Settings) -> [FeatureKind; BUILT_IN] {
    let (culling, bundles) = (settings.culling, settings.render_bundles);
    [
        FeatureKind::new(move |set_up| meshes::Meshes::new(set_up, culling, bundles)),
        FeatureKind::new(sprites::Sprites::new),
        FeatureKind::new(lines::Lines::new),
    ]
}

/// The data of features that read the scene itself. No value of it exists.
pub(crate) enum NoData {}

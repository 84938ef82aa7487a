//! A band of colour around the silhouette of some instances.

use std::sync::Arc;

use super::{
    color::Color,
    instance::{InstanceHandle, LayerMask},
};
use crate::handle::Handle;

/// Names an [`Outline`].
pub type OutlineHandle = Handle<Outline>;

/// A band around some instances, as they are posed. It is drawn over the finished picture, in exactly its colour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// What it surrounds, as one shape. Those that have been removed are left out.
    pub instances: Arc<Vec<InstanceHandle>>,
    /// Its colour.
    pub color: Color,
    /// In pixels, up to [`Self::MAX_WIDTH`].
    pub width: f32,
    /// Whether it also surrounds the parts that other things hide.
    pub shows_through: bool,
    /// Which cameras see it.
    pub mask: LayerMask,
}

impl Outline {
    /// The most in a scene.
    pub const MAX: u32 = 65_536;
    /// In pixels.
    pub const MAX_WIDTH: f32 = 250.0;

    /// One that is `width` pixels wide, around the parts of `instances` that are in sight.
    pub fn around(instances: impl IntoIterator<Item = InstanceHandle>, color: Color, width: f32) -> Self {
        let instances = Arc::new(instances.into_iter().collect());
        Self { instances, color, width, shows_through: false, mask: LayerMask::DEFAULT }
    }

    /// Makes it show through whatever is in front.
    #[must_use]
    pub fn showing_through(self) -> Self {
        Self { shows_through: true, ..self }
    }

    /// Sets which cameras see it.
    #[must_use]
    pub fn with_mask(self, mask: LayerMask) -> Self {
        Self { mask, ..self }
    }
}

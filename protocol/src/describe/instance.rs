//! Things placed in the world.

use glam::Vec3;

use super::{color::Color, material::MaterialHandle, mesh::MeshHandle};
use crate::handle::Handle;

/// Names an [`Instance`].
pub type InstanceHandle = Handle<Instance>;

/// A mesh drawn with a material. Its transform is kept apart, since that changes far more often.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Its shape.
    pub mesh: MeshHandle,
    /// Its surface.
    pub material: MaterialHandle,
    /// Which cameras see it. [`LayerMask::NONE`] hides it.
    pub mask: LayerMask,
    /// Whether it blocks a light that has shadows.
    pub casts_shadow: bool,
    /// It is not drawn, and casts no shadow, once the centre of its bounds is more metres than this from the camera.
    /// Only instances with the same distance share a draw, so keep to a few.
    pub draw_distance: f32,
}

/// A scene refuses a distance that is not a number.
impl Eq for Instance {}

impl Instance {
    /// On the default layer, casting a shadow, and drawn at any distance.
    #[inline]
    pub const fn new(mesh: MeshHandle, material: MaterialHandle) -> Self {
        Self { mesh, material, mask: LayerMask::DEFAULT, casts_shadow: true, draw_distance: f32::INFINITY }
    }
}

/// A set of 32 layers, one to a bit. A camera sees what shares a layer with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayerMask(pub u32);

impl LayerMask {
    /// No layer.
    pub const NONE: Self = Self(0);
    /// Layer 0, where instances and sprites start.
    pub const DEFAULT: Self = Self(1);
    /// Every layer, which is what cameras start with.
    pub const ALL: Self = Self(u32::MAX);

    /// Whether the two share a layer.
    #[inline]
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A debug line in the world, one pixel wide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    /// One end.
    pub from: Vec3,
    /// The other.
    pub to: Vec3,
    /// Its colour, which no light affects.
    pub color: Color,
}

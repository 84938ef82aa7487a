//! Things placed in the world.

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

/// What sets an instance apart from others with its material. It still shares their draws.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct InstanceData {
    /// Multiplies the base colour and its alpha, as a vertex colour does.
    pub tint: Color,
    /// Numbers with no meaning to the renderer, which a custom material reads as `fw_instance_values`.
    pub values: [f32; 4],
}

impl InstanceData {
    /// This tint, and values of zero.
    pub const fn tinted(tint: Color) -> Self {
        Self { tint, values: [0.0; 4] }
    }

    /// Sets the values for a custom material.
    #[must_use]
    pub const fn with_values(self, values: [f32; 4]) -> Self {
        Self { values, ..self }
    }
}

impl Default for InstanceData {
    /// What an instance starts with: white, and values of zero.
    fn default() -> Self {
        Self::tinted(Color::WHITE)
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

//! Light that comes from all around.

use std::{fmt, sync::Arc};

use glam::{UVec2, Vec3};

/// Light that comes from all around. A camera can also show it as a sky.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// The panorama. `None` is a soft, neutral studio that looks the same at any exposure, so that
    /// metal is never black.
    pub map: Option<Arc<EnvironmentMap>>,
    /// Multiplies the environment's light. Zero turns it off.
    pub intensity: f32,
    /// Turns it about the vertical axis, in radians.
    pub rotation: f32,
}

impl Environment {
    /// No light at all.
    pub const DARK: Self = Self { map: None, intensity: 0.0, rotation: 0.0 };

    /// The light of a panorama.
    pub fn new(map: EnvironmentMap) -> Self {
        Self { map: Some(Arc::new(map)), ..Self::default() }
    }

    /// Makes the environment brighter or darker.
    #[must_use]
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }
}

impl Default for Environment {
    fn default() -> Self {
        Self { intensity: 1.0, ..Self::DARK }
    }
}

/// An equirectangular panorama in nits. Its top row is +Y, its middle is -Z, and +X is right of that.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct EnvironmentMap {
    /// Width and height, in texels.
    pub size: UVec2,
    /// Linear RGB, row by row.
    pub texels: Vec<Vec3>,
}

impl EnvironmentMap {
    /// A panorama of `width` by `height` texels.
    pub fn new(width: u32, height: u32, texels: Vec<Vec3>) -> Self {
        Self { size: UVec2::new(width, height), texels }
    }
}

impl fmt::Debug for EnvironmentMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EnvironmentMap({}x{})", self.size.x, self.size.y)
    }
}

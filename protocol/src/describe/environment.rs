//! Light that comes from all around.

use std::{fmt, sync::Arc};

use glam::{UVec2, Vec3};

use super::color::Color;

/// Light that comes from all around. A camera can also show it as a sky.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// The panorama. With neither this nor an atmosphere, it is a soft, neutral studio that looks the same at any
    /// exposure, so that metal is never black.
    pub map: Option<Arc<EnvironmentMap>>,
    /// A sky that follows the scene's directional lights, in place of a panorama.
    pub atmosphere: Option<Atmosphere>,
    /// Multiplies the environment's light. Zero turns it off.
    pub intensity: f32,
    /// Turns a panorama about the vertical axis, in radians.
    pub rotation: f32,
}

impl Environment {
    /// No light at all.
    pub const DARK: Self = Self { map: None, atmosphere: None, intensity: 0.0, rotation: 0.0 };

    /// The light of a panorama.
    pub fn new(map: EnvironmentMap) -> Self {
        Self { map: Some(Arc::new(map)), ..Self::default() }
    }

    /// The light of a sky that follows the sun.
    pub fn sky(atmosphere: Atmosphere) -> Self {
        Self { atmosphere: Some(atmosphere), ..Self::default() }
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

/// The Earth's air. The scene's directional lights shine on it from above, so it dims and reddens them as they set.
///
/// The first two also light the sky, and show in it as the sun and the moon.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Atmosphere {
    /// How much dust and mist there is: 0 is none, 1 a clear day, and 10 a milky one.
    pub haze: f32,
    /// The colour of the land under the horizon.
    pub ground: Color,
    /// The radius of the sun's and the moon's discs, in radians. Zero hides them.
    pub disc_radius: f32,
}

impl Atmosphere {
    /// Sets the haze.
    #[must_use]
    pub const fn with_haze(self, haze: f32) -> Self {
        Self { haze, ..self }
    }
}

impl Default for Atmosphere {
    /// A clear day over grey land, with discs twice their real size, as the eye takes them to be.
    fn default() -> Self {
        Self { haze: 1.0, ground: Color::linear(0.2, 0.2, 0.2), disc_radius: 0.0093 }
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

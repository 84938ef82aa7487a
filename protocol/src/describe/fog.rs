//! What hangs in the air between a camera and what it sees.

use super::color::Color;

/// Fades surfaces into one colour, the more the farther they are. Distances are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// The fog's colour, which ignores exposure as a background's does. Its alpha is the most that the fog hides.
    /// Under an [`Atmosphere`](crate::Atmosphere), it multiplies the colour of the horizon.
    pub color: Color,
    /// The distance over which the fog hides 95% of what is behind it.
    pub visibility: f32,
    /// The air is clear up to this far from the camera.
    pub start: f32,
    /// The Y at which `visibility` holds.
    pub height: f32,
    /// It is half as thick this much higher, and twice as thick this much lower. It can be infinite.
    pub half_height: f32,
}

impl Fog {
    /// Even fog, from the camera on.
    pub const fn new(color: Color, visibility: f32) -> Self {
        Self { color, visibility, start: 0.0, height: 0.0, half_height: f32::INFINITY }
    }

    /// Gives the fog its stated thickness at `height`, and thins it by half in each `half_height` above.
    #[must_use]
    pub const fn with_height(self, height: f32, half_height: f32) -> Self {
        Self { height, half_height, ..self }
    }
}

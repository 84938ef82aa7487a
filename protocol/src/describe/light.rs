//! Punctual lights, in the units of glTF's `KHR_lights_punctual`.

use glam::Vec3;

use super::{color::Color, instance::LayerMask};
use crate::handle::Handle;

/// Names a [`Light`].
pub type LightHandle = Handle<Light>;

/// A source of light with no size.
///
/// At the default exposure, π lux make a white, matt surface that faces the light look white.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// How it spreads.
    pub kind: LightKind,
    /// Multiplies the intensity.
    pub color: Color,
    /// Lux for a directional light, and candela for the others.
    pub intensity: f32,
    /// Where a point or spot light is.
    pub position: Vec3,
    /// The way that a directional or spot light's rays travel.
    pub direction: Vec3,
    /// The distance at which a point or spot light has faded to nothing. With `None` it reaches as
    /// far as it can be seen, which costs more.
    pub range: Option<f32>,
    /// Shadows. Up to four directional lights have them at once, not counting those that give no light.
    pub shadows: Option<Shadows>,
    /// Which cameras see its light.
    pub mask: LayerMask,
    /// It lights the instances and billboards that share a layer with this.
    pub receivers: LayerMask,
}

/// How a light spreads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// In parallel rays, like the sun's.
    Directional,
    /// Equally in all directions.
    Point,
    /// In a cone. Angles are in radians from its axis, up to π/2.
    Spot {
        /// The angle from the axis at which the light starts to fade.
        inner_angle: f32,
        /// The angle from the axis at which the light ends.
        outer_angle: f32,
    },
}

/// A light's shadow maps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shadows {
    /// How far from the camera shadows reach, in metres. A point or spot light has them while it is itself that near.
    pub distance: f32,
    /// How many maps share that distance, from 1 to [`Self::MAX_CASCADES`]. Only a directional light has several.
    pub cascades: u32,
    /// The side of each map, in texels. A spot light's is rounded down to a power of two, and a point light has six maps
    /// of half that side.
    pub resolution: u32,
}

impl Shadows {
    /// The most cascades.
    pub const MAX_CASCADES: u32 = 4;

    /// Three cascades of 1024 texels, reaching `distance` metres from the camera.
    pub const fn within(distance: f32) -> Self {
        Self { distance, cascades: 3, resolution: 1024 }
    }

    /// Sets the side of each shadow map.
    #[must_use]
    pub const fn with_resolution(self, texels: u32) -> Self {
        Self { resolution: texels, ..self }
    }
}

impl Light {
    /// White light whose rays all travel along `direction`.
    pub const fn directional(direction: Vec3, lux: f32) -> Self {
        Self { kind: LightKind::Directional, direction, ..Self::point(Vec3::ZERO, lux) }
    }

    /// White light from a point.
    pub const fn point(position: Vec3, candela: f32) -> Self {
        Self {
            kind: LightKind::Point,
            color: Color::WHITE,
            intensity: candela,
            position,
            direction: Vec3::NEG_Z,
            range: None,
            shadows: None,
            mask: LayerMask::ALL,
            receivers: LayerMask::ALL,
        }
    }

    /// A cone of white light that ends `outer_angle` radians from its axis, and fades over the last fifth of that.
    pub const fn spot(position: Vec3, direction: Vec3, outer_angle: f32, candela: f32) -> Self {
        let kind = LightKind::Spot { inner_angle: outer_angle * 0.8, outer_angle };
        Self { kind, direction, ..Self::point(position, candela) }
    }

    /// Sets the light's colour.
    #[must_use]
    pub const fn with_color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Makes the light fade to nothing at `metres`.
    #[must_use]
    pub const fn with_range(self, metres: f32) -> Self {
        Self { range: Some(metres), ..self }
    }

    /// Makes the light cast shadows.
    #[must_use]
    pub const fn with_shadows(self, shadows: Shadows) -> Self {
        Self { shadows: Some(shadows), ..self }
    }

    /// Shows its light only to the cameras that see one of these layers.
    #[must_use]
    pub const fn with_mask(self, mask: LayerMask) -> Self {
        Self { mask, ..self }
    }

    /// Makes it light only what is on one of these layers.
    #[must_use]
    pub const fn with_receivers(self, receivers: LayerMask) -> Self {
        Self { receivers, ..self }
    }
}

/// Light that bounces between surfaces, and that walls keep out. Give it to `Scene::set_bounced_light`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BouncedLight {
    /// The metres between the points at which it is worked out, near a camera. It reaches about 150 times as far.
    pub spacing: f32,
}

impl BouncedLight {
    /// For a world whose rooms are much smaller or larger than people's.
    pub const fn with_spacing(spacing: f32) -> Self {
        Self { spacing }
    }
}

impl Default for BouncedLight {
    /// With a spacing of half a metre.
    fn default() -> Self {
        Self::with_spacing(0.5)
    }
}

//! The cameras through which a point or spot light sees what casts its shadows.

use framewright_protocol::{Camera, LayerMask, Light, LightKind, Projection, Transform};
use framewright_shaders::GpuLight;
use glam::Vec3;

/// A wider cone would spend most of one map on its rim, and so has six.
const WIDEST_ANGLE: f32 = 1.05;
/// A map sees this many texels more on each side than is lit, for the receiver's offset and the filter.
const MARGIN: f32 = 4.0;
const LEAST_SIDE: u32 = 16;
/// A short budget makes maps no smaller than this. Coarser ones would let light through walls.
const LOWEST_SIDE: u32 = 128;
/// In the order that the shader has them.
const AROUND: [Vec3; 6] = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];

/// All of a light that its maps depend on. So one that flickers keeps them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Beam {
    pub position: Vec3,
    pub range: f32,
    /// The axis of its one map, and the tangent of its angle. With `None` it has six.
    cone: Option<(Vec3, f32)>,
    /// That of each map, which is a power of two.
    pub side: u32,
}

impl Beam {
    pub fn of(light: &Light) -> Option<Self> {
        let range = light.range.unwrap_or(f32::INFINITY);
        let resolution = light.shadows.filter(|_| range > 2.0 * GpuLight::SHADOW_NEAR)?.resolution;
        let cone = match light.kind {
            LightKind::Spot { outer_angle: angle @ ..=WIDEST_ANGLE, .. } => {
                Some((light.direction.normalize(), angle.tan().max(1e-3)))
            }
            _ => None,
        };
        let side = (1 << resolution.ilog2()) / if cone.is_some() { 1 } else { 2 };
        Some(Self { position: light.position, range, cone, side: side.max(LEAST_SIDE) })
    }

    /// With the smallest maps that a short budget may leave it.
    pub fn lowest(self) -> Self {
        Self { side: self.side.min(LOWEST_SIDE), ..self }
    }

    /// With the largest maps, up to its own, that take no more than `texels`.
    pub fn within(self, texels: u64) -> Option<Self> {
        let halved = |beam: &Self| (beam.side > LOWEST_SIDE).then_some(Self { side: beam.side / 2, ..*beam });
        std::iter::successors(Some(self), halved).find(|beam| beam.texels() <= texels)
    }

    pub fn maps(self) -> usize {
        if self.cone.is_some() { 1 } else { AROUND.len() }
    }

    pub fn map_texels(self) -> u64 {
        u64::from(self.side).pow(2)
    }

    pub fn texels(self) -> u64 {
        self.maps() as u64 * self.map_texels()
    }

    /// How far from a map's centre a ray at 45 degrees to its axis would be.
    pub fn texels_per_tangent(self) -> f32 {
        (self.side as f32 / 2.0 - MARGIN) / self.cone.map_or(1.0, |(_, tangent)| tangent)
    }

    pub fn camera(self, map: usize, mask: LayerMask) -> Camera {
        let fov_y = 2.0 * (self.side as f32 / 2.0 / self.texels_per_tangent()).atan();
        let mut camera = Camera::new(Projection::Perspective { fov_y, near: GpuLight::SHADOW_NEAR, far: self.range });
        camera.world_from_view = Transform::IDENTITY.looking_at(self.cone.map_or(AROUND[map], |(axis, _)| axis)).into();
        camera.world_from_view.translation = self.position;
        camera.with_mask(mask)
    }
}

//! The point near a camera that its views count positions from, so that they keep their precision far from the origin.

use glam::{DVec3, Mat4, Vec3};

/// Anchors lie on a grid. So subtracting one rounds nothing, meshes that meet still meet, and near the origin there is
/// nothing to subtract.
const SPACING: f64 = 32.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Anchor {
    /// In the coordinates that instances are stored in, which a shift of the origin leaves alone. An `f32` holds it exactly.
    pub fixed: DVec3,
    pub world: DVec3,
}

impl Anchor {
    pub fn near(position: Vec3, origin: DVec3) -> Self {
        let fixed = (((origin + position.as_dvec3()) / SPACING).round() * SPACING).as_vec3().as_dvec3();
        Self { fixed, world: fixed - origin }
    }

    /// From the anchor to a point of the world.
    pub fn offset_of(self, point: Vec3) -> Vec3 {
        (point.as_dvec3() - self.world).as_vec3()
    }
}

/// Carries a projection over to coordinates in which its anchor lies at `anchor`.
pub(super) fn counted_from(clip_from_anchor: Mat4, anchor: DVec3) -> Mat4 {
    Mat4 { w_axis: (clip_from_anchor.as_dmat4() * (-anchor).extend(1.0)).as_vec4(), ..clip_from_anchor }
}

/// More than a position near `point` can lose by rounding, on its way through a test of its bounds.
pub(super) fn rounding_at(point: DVec3) -> DVec3 {
    point.abs() * (8.0 * f64::from(f32::EPSILON))
}

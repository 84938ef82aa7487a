//! The slab of a camera's depth that holds all the meshes which it sees. Its cascades need cover no more.
//!
//! The slab's faces lie on the rungs of a ladder that hangs from the shadows' distance, about a picture's width apart. So
//! they seldom move, and while they stay, so do the shadows' texels.

use std::f32::consts::LN_2;

use arrayvec::ArrayVec;
use framewright_protocol::{Camera, LayerMask, Projection};
use glam::{Affine3, Mat3, Mat4, Vec2, Vec3, Vec3A};

use super::{
    anchor::{Anchor, rounding_at},
    frustum::Frustum,
    lens,
};

/// In perspective, cascades are fine near the camera anyway, and a camera that walks among things would climb up and
/// down the ladder all the time. So the far face comes no closer than this many near planes' distances,
const MIN_FAR_PER_NEAR: f32 = 1000.0;
/// and the near face leaves the near plane only for this share of the way to the far one, or more.
const MIN_EMPTY_SHARE: f32 = 0.25;

/// A stretch of distances along a view. It is empty if `near` is the greater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Depths {
    pub near: f32,
    pub far: f32,
}

impl Depths {
    pub const EMPTY: Self = Self { near: f32::INFINITY, far: f32::NEG_INFINITY };

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { near: self.near.min(other.near), far: self.far.max(other.far) }
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.near <= other.near && self.far >= other.far
    }
}

/// What a camera has in sight as far as its shadows reach, in fixed coordinates.
pub(crate) struct Outlook {
    pub mask: LayerMask,
    /// Depths that cover these all give the same slab, so a search can stop there.
    pub enough: Depths,
    frustum: Frustum,
    anchor: Vec3,
    view_from_anchor: Affine3,
    /// Half the width and height of what is seen at the camera, and how that grows with depth.
    spread: [Vec2; 2],
    reach: Depths,
    rounding: f32,
}

impl Outlook {
    /// The depths of a box that follows the axes, unless it is out of sight.
    #[inline]
    pub fn depths_of(&self, (center, half_extents): (Vec3A, Vec3A)) -> Option<Depths> {
        let back = Vec3A::from(self.view_from_anchor.matrix3.row(2));
        let middle = -back.dot(center - Vec3A::from(self.anchor)) - self.view_from_anchor.translation.z;
        let half = back.abs().dot(half_extents);
        self.within_reach(middle - half, middle + half).filter(|_| self.frustum.touches(center, half_extents))
    }

    /// Those of only the part of a transformed box that is in sight, which for a ground is far less. It takes longer.
    pub fn depths_in_sight(&self, fixed_from_local: Affine3, (center, half): (Vec3A, Vec3A)) -> Option<Depths> {
        let translation = fixed_from_local.translation - self.anchor;
        let view_from_local = self.view_from_anchor * Affine3 { translation, ..fixed_from_local };
        let center = view_from_local.transform_point3(center.into());
        let axes = view_from_local.matrix3 * Mat3::from_diagonal(half.into());
        // Clipping the faces finds every corner of what is seen, but for the camera's own.
        let holds_camera = center.abs().cmple(axes.abs() * Vec3::ONE).all() && {
            let local = axes.inverse() * center;
            local.abs().cmple(Vec3::ONE).all() && axes.determinant() != 0.0
        };
        let mut found = if holds_camera { Depths { near: 0.0, far: 0.0 } } else { Depths::EMPTY };
        for (axis, side) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
            let [out, u, v] = [0, 1, 2].map(|next| axes.col((axis + next) % 3));
            let face = [u + v, u - v, -u - v, v - u].map(|corner| center + out * side + corner);
            for corner in self.clipped(face) {
                found = found.union(Depths { near: -corner.z, far: -corner.z });
            }
        }
        self.within_reach(found.near, found.far)
    }

    /// What the sides of the frustum leave of a face.
    fn clipped(&self, face: [Vec3; 4]) -> ArrayVec<Vec3, 16> {
        let mut corners: ArrayVec<_, 16> = face.into_iter().collect();
        for side in [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y] {
            let room = |point: Vec3| {
                (self.spread[0] - self.spread[1] * point.z).dot(side.abs()) + self.rounding - point.truncate().dot(side)
            };
            let whole = corners.take();
            for (&from, &to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
                let (before, after) = (room(from), room(to));
                let crossing = ((before < 0.0) != (after < 0.0)).then(|| from.lerp(to, before / (before - after)));
                // Only rounding could make more corners than there is room for, and then they all but coincide.
                (before >= 0.0).then_some(from).into_iter().chain(crossing).for_each(|kept| _ = corners.try_push(kept));
            }
        }
        corners
    }

    #[inline]
    fn within_reach(&self, near: f32, far: f32) -> Option<Depths> {
        let (near, far) = ((near - self.rounding).max(self.reach.near), (far + self.rounding).min(self.reach.far));
        (near <= far).then_some(Depths { near, far })
    }
}

/// Rungs, counted from the top towards the camera.
struct Ladder {
    top: f32,
    /// In metres, or in perspective as the logarithm of a ratio.
    step: f32,
    is_perspective: bool,
}

impl Ladder {
    fn rung_at(&self, depth: f32) -> f32 {
        (if self.is_perspective { (self.top / depth).ln() } else { self.top - depth }) / self.step
    }

    fn depth_of(&self, rung: f32) -> f32 {
        if self.is_perspective { self.top * (-rung * self.step).exp() } else { self.top - rung * self.step }
    }
}

/// The slab for a camera whose pose counts from `anchor`, and whose shadows reach `distance`.
pub(super) fn with_receivers(
    camera: &Camera,
    anchor: Anchor,
    aspect: f32,
    distance: f32,
    receivers: &dyn Fn(&Outlook) -> Depths,
) -> Depths {
    let (near, far_plane) = lens::depth_range(camera.projection);
    let reach = Depths { near, far: far_plane.min(distance) };
    if reach.far <= near {
        return reach;
    }
    let is_perspective = !matches!(camera.projection, Projection::Orthographic { .. });
    let width = lens::half_size_at(camera.projection, aspect, 1.0).length();
    // A step is never so small that rounding could close a slice.
    let step = if is_perspective { width.clamp(1e-3, LN_2) } else { width.max(1e-4 * reach.far.abs().max(near.abs())) };
    let ladder = Ladder { top: reach.far, step, is_perspective };
    let least_far = if is_perspective { reach.far.min(MIN_FAR_PER_NEAR * near) } else { near };

    let enough = Depths {
        near: if is_perspective { 0.99 * MIN_EMPTY_SHARE * least_far } else { near },
        far: if ladder.rung_at(least_far) < 1.0 { near } else { ladder.depth_of(0.99) },
    };
    let found = receivers(&outlook(camera, anchor, aspect, reach, enough));
    if found.near > found.far {
        return reach;
    }
    let far_rung = ladder.rung_at(found.far.max(least_far)).floor().max(0.0);
    let [start, far] =
        [ladder.rung_at(found.near).ceil().max(far_rung + 1.0), far_rung].map(|rung| ladder.depth_of(rung));
    let is_worth_it = !is_perspective || start >= MIN_EMPTY_SHARE * far;
    Depths { near: if is_worth_it && far > near { start.max(near) } else { near.min(start) }, far }
}

fn outlook(camera: &Camera, anchor: Anchor, aspect: f32, reach: Depths, enough: Depths) -> Outlook {
    let [here, a_metre_away] = [0.0, 1.0].map(|depth| lens::spread_at(camera, aspect, depth));
    let view_from_anchor = camera.world_from_view.inverse();
    let offset = camera.eye_separation.unwrap_or(0.0).abs() / 2.0;
    let [left, right] = [offset, -offset].map(|offset| {
        let eye_from_anchor = Affine3::from_translation(Vec3::X * offset) * view_from_anchor;
        lens::clip_from_view(camera.projection, aspect) * Mat4::from(eye_from_anchor)
    });
    Outlook {
        mask: camera.mask,
        enough,
        frustum: Frustum::new(&left, &right, anchor.fixed),
        anchor: anchor.fixed.as_vec3(),
        view_from_anchor,
        spread: [here, a_metre_away - here],
        reach,
        rounding: rounding_at(anchor.fixed).length() as f32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For a camera that looks down at the origin from 45 degrees, over a ground 20 km wide.
    fn slab_over_ground(camera: Camera, back: f32, distance: f32) -> Depths {
        let camera = camera.looking_at(Vec3::new(0.0, 1.0, 1.0).normalize() * back, Vec3::ZERO);
        let ground = (Vec3A::ZERO, Vec3A::new(1e4, 0.0, 1e4));
        let depths = |outlook: &Outlook| outlook.depths_in_sight(Affine3::IDENTITY, ground).unwrap();
        with_receivers(&camera, Anchor::default(), 1.0, distance, &depths)
    }

    #[test]
    fn a_slab_holds_the_part_of_a_huge_ground_that_is_seen_and_little_more() {
        // Both see the ground from 96 to 104 m, and a rung is under 6 m.
        for camera in [Camera::orthographic(8.0), Camera::perspective(0.075)] {
            let Depths { near, far } = slab_over_ground(camera, 100.0, 1000.0);
            assert!((90.0..96.4).contains(&near) && (103.8..110.0).contains(&far), "{near} to {far}");
        }
    }

    #[test]
    fn a_camera_among_things_keeps_the_cascades_that_it_would_have_anyway() {
        for back in [1.0, 3.0, 10.0] {
            assert_eq!(slab_over_ground(Camera::perspective(0.9), back, 100.0), Depths { near: 0.1, far: 100.0 });
        }
    }
}

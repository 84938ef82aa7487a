//! The planes that bound what a view sees.

use framewright_protocol::Aabb;
use glam::{DVec3, Mat4, Vec3, Vec3A, Vec4};

use super::anchor::rounding_at;

/// Six planes that face inwards. They are not normalised, since only the sign of a distance is used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frustum {
    pub planes: [Vec4; 6],
    sides: FourPlanes,
    ends: FourPlanes,
    /// The sides again, normalised, with each number in all four lanes.
    unit_sides: [[Vec4; 4]; 4],
}

/// One plane to a lane.
#[derive(Clone, Copy, Debug)]
struct FourPlanes {
    normal: [Vec4; 3],
    abs_normal: [Vec4; 3],
    offset: Vec4,
}

impl FourPlanes {
    fn new([a, b, c, d]: [Vec4; 4]) -> Self {
        let lanes = Mat4::from_cols(a, b, c, d).transpose();
        let normal = [lanes.x_axis, lanes.y_axis, lanes.z_axis];
        Self { normal, abs_normal: normal.map(Vec4::abs), offset: lanes.w_axis }
    }

    /// How far inside each plane a box reaches.
    #[inline]
    fn farthest_inside(&self, center: Vec3A, half: Vec3A) -> Vec4 {
        let dot = |[x, y, z]: [Vec4; 3], v: Vec3A| x * v.x + y * v.y + z * v.z;
        dot(self.normal, center) + self.offset + dot(self.abs_normal, half)
    }

    #[inline]
    fn reach(&self, center: Vec3A, half: Vec3A) -> bool {
        self.farthest_inside(center, half).cmpge(Vec4::ZERO).all()
    }
}

impl Frustum {
    /// What either of two eyes that look the same way sees. A single eye is given twice.
    ///
    /// The matrices count from `anchor`, and the planes from the origin.
    pub fn new(leftmost: &Mat4, rightmost: &Mat4, anchor: DVec3) -> Self {
        let moved = |plane: Vec4| {
            let normal = plane.truncate().as_dvec3();
            plane.with_w((f64::from(plane.w) - normal.dot(anchor) + normal.abs().dot(rounding_at(anchor))) as f32)
        };
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| leftmost.row(row));
        let planes @ [left, right, bottom, top, near, far] =
            [w + x, rightmost.row(3) - rightmost.row(0), w + y, w - y, w - z, z].map(moved);
        Self {
            planes,
            sides: FourPlanes::new([left, right, bottom, top]),
            ends: FourPlanes::new([near, far, near, far]),
            unit_sides: [left, right, bottom, top]
                .map(|plane| (plane / plane.truncate().length()).to_array().map(Vec4::splat)),
        }
    }

    /// A bit for each of four spheres that is wholly outside one of the sides.
    #[inline]
    pub fn misses_spheres(&self, &[x, y, z, radius]: &[Vec4; 4]) -> u32 {
        let is_outside = |&[a, b, c, d]: &[Vec4; 4]| ((a * x + b * y) + (c * z + d)).cmplt(-radius);
        let [left, right, bottom, top] = &self.unit_sides;
        (is_outside(left) | is_outside(right) | is_outside(bottom) | is_outside(top)).bitmask()
    }

    /// Whether a box is sure to be wholly outside one of the planes, which one that overflows never is.
    #[inline]
    pub fn misses_corners(&self, [min, max]: [Vec3A; 2]) -> bool {
        // The margin outweighs the rounding, so whatever lies in the box fails `touches` too.
        let (center, half) = (0.5 * (min + max), 0.5 * (max - min) + 1e-5 * min.abs().max(max.abs()));
        let is_outside = |planes: &FourPlanes| planes.farthest_inside(center, half).cmplt(Vec4::ZERO);
        (is_outside(&self.sides) | is_outside(&self.ends)).any()
    }

    /// Whether a box is not wholly outside one of the planes. Going by its corners, it holds for a box of any size.
    pub fn touches_corners(&self, Aabb { min, max }: Aabb) -> bool {
        let innermost = |plane: Vec4| Vec3::select(plane.truncate().cmpge(Vec3::ZERO), max, min).extend(1.0);
        !self.planes.iter().any(|&plane| plane.dot(innermost(plane)) < 0.0)
    }

    /// How many metres a point is inside the nearest plane. It is negative outside.
    pub fn clearance(&self, point: Vec3) -> f32 {
        let inside = |plane: &Vec4| plane.dot(point.extend(1.0)) / plane.truncate().length();
        self.planes.iter().map(inside).fold(f32::INFINITY, f32::min)
    }

    /// Whether a box in world space is not wholly outside one of the planes.
    #[inline]
    pub fn touches(&self, center: Vec3A, half_extents: Vec3A) -> bool {
        self.sides.reach(center, half_extents) && self.ends.reach(center, half_extents)
    }
}

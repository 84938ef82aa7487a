//! Where to stand to see a box of any size, and how near to clip.

use framewright::{
    Aabb, Camera, Projection, Transform,
    glam::{BVec3, Vec3},
};

/// In front, to the right and above: a flat model shows whether it stands or lies.
const TOWARDS_EYE: Vec3 = Vec3::new(0.45, 0.35, 1.0);
/// How much of the picture's width or height the model fills.
const FILL: f32 = 0.88;

/// The radius of the sphere around `bounds`. A single point gets a metre.
pub fn radius(bounds: Aabb) -> f32 {
    Some(bounds.half_extents().length()).filter(|radius| radius.is_normal()).unwrap_or(1.0)
}

/// The nearest eye that looks at `target` and sees all of `bounds`.
pub fn eye_that_sees(bounds: Aabb, target: Vec3, fov_y: f32, aspect: f32) -> Vec3 {
    let view_from_world = Transform::from_translation(TOWARDS_EYE).looking_at(Vec3::ZERO).rotation.inverse();
    let slope = (fov_y / 2.0).tan() * FILL;
    let distances = (0..8).map(|corner| {
        let is_max = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        let seen = view_from_world * (Vec3::select(is_max, bounds.max, bounds.min) - target);
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
    });
    target + TOWARDS_EYE.normalize() * distances.fold(1.1 * radius(bounds), f32::max)
}

/// A camera that clips none of `bounds` from outside them, and next to nothing from inside.
pub fn camera(bounds: Aabb, eye: Vec3, target: Vec3, fov_y: f32) -> Camera {
    let nearest_depth = (bounds.center() - eye).dot((target - eye).normalize_or_zero()) - radius(bounds);
    let least = 1e-3 * radius(bounds).min(eye.distance(target));
    let near = (0.5 * nearest_depth).max(least).max(f32::MIN_POSITIVE);
    Camera::new(Projection::Perspective { fov_y, near, far: f32::INFINITY }).looking_at(eye, target)
}

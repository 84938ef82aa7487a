//! Where to stand to see a box of any size, and how near to clip.

use framewright::{
    Aabb, Camera, Instance, LayerMask, Projection, Scene, SceneError, Transform,
    glam::{BVec3, Vec3},
};

/// In front, to the right and above: a flat model shows whether it stands or lies.
const TOWARDS_EYE: Vec3 = Vec3::new(0.45, 0.35, 1.0);
/// How much of the picture's width or height the model fills.
const FILL: f32 = 0.88;
/// A subject is framed by itself once all that is around it is this many times its size.
const BACKDROP_RATIO: f32 = 8.0;
/// About how many vertices are looked at to find it.
const SAMPLED_VERTICES: usize = 50_000;

/// The radius of the sphere around `bounds`. A single point gets a metre.
pub fn radius(bounds: Aabb) -> f32 {
    Some(bounds.half_extents().length()).filter(|radius| radius.is_normal()).unwrap_or(1.0)
}

/// The box around nearly all vertices, if they would be a speck in the `whole`: a town on a ground that
/// runs to the horizon, or under a dome of sky.
pub fn subject(scene: &Scene, whole: Aabb) -> Result<Option<Aabb>, SceneError> {
    let visible = scene.iter::<Instance>().filter(|(_, instance)| instance.mask != LayerMask::NONE);
    let placed = visible.map(|(handle, instance)| Ok((scene.get(instance.mesh)?, scene.transform(handle)?)));
    let placed = placed.collect::<Result<Vec<_>, SceneError>>()?;
    // A skinned mesh's own positions say little of where it is.
    if placed.iter().any(|(mesh, _)| !mesh.joints.is_empty()) {
        return Ok(None);
    }
    let stride = placed.iter().map(|(mesh, _)| mesh.positions.len()).sum::<usize>() / SAMPLED_VERTICES + 1;
    let (mut points, mut skipped) = (Vec::new(), 0);
    for (mesh, world_from_local) in &placed {
        let sampled = mesh.positions.iter().skip((stride - skipped) % stride).step_by(stride);
        points.extend(sampled.map(|&position| world_from_local.transform_point3(position)));
        skipped = (skipped + mesh.positions.len()) % stride;
    }
    if points.is_empty() {
        return Ok(None);
    }

    let (mut core, outliers) = (whole, points.len() / 100);
    for axis in 0..3 {
        points.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        (core.min[axis], core.max[axis]) = (points[outliers][axis], points[points.len() - 1 - outliers][axis]);
    }
    // The subject's own extremes were cut off with the backdrop, and lie just outside.
    let reach = 1.5 * core.half_extents().length();
    let subject = Aabb::around(points.into_iter().filter(|point| point.distance(core.center()) <= reach));
    Ok(subject.filter(|&subject| reach > 0.0 && BACKDROP_RATIO * radius(subject) < radius(whole)))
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

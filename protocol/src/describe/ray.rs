//! From a pixel into the world.

use glam::{Affine3, Vec2, Vec3};

use super::camera::{Camera, Projection, Viewport};

/// Half a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
}

impl Ray {
    /// The point so many metres along it.
    pub fn at(self, metres: f32) -> Vec3 {
        self.origin + self.direction * metres
    }

    /// Where it meets the plane through `point`, from either side. `None` if it runs along that or away from it.
    pub fn meets_plane(self, point: Vec3, normal: Vec3) -> Option<Vec3> {
        let metres = (point - self.origin).dot(normal) / self.direction.dot(normal);
        Some(self.at(metres)).filter(|met| metres >= 0.0 && met.is_finite())
    }

    /// The point of the endless line through `point` that it passes nearest to, as for dragging along an axis. `None` if they are parallel.
    pub fn nearest_on_line(self, point: Vec3, direction: Vec3) -> Option<Vec3> {
        let across = self.direction.cross(direction).cross(self.direction);
        let nearest = point + direction * ((self.origin - point).dot(across) / direction.dot(across));
        nearest.is_finite().then_some(nearest)
    }
}

impl Camera {
    /// The ray through a point of a window of `window_size` pixels, such as the cursor's. It starts on the near plane.
    ///
    /// The point counts from the window's top left, so a pixel's middle is at a half. It may lie outside the camera's viewport.
    /// `None` if that has no area, or a number is not finite.
    pub fn ray_through(&self, point: Vec2, window_size: Vec2) -> Option<Ray> {
        let (corner, size) = match self.viewport {
            Viewport::Pixels(rect) => (rect.origin, rect.size),
            Viewport::Fraction(rect) => (rect.origin * window_size, rect.size * window_size),
        };
        let (corner, size) = (corner.round(), (corner + size).round() - corner.round());
        // As in drawing, the pose's scale does not count.
        let Affine3 { matrix3, translation } = self.world_from_view;
        let back = matrix3.z_axis.normalize();
        let right = matrix3.y_axis.cross(back).normalize();
        let in_heights = (point - corner - size / 2.0) / size.y;
        let aside = right * in_heights.x + right.cross(back) * in_heights.y;
        let (start, along) = match self.projection {
            Projection::Perspective { fov_y, near, .. } => {
                let along = aside * (2.0 * (fov_y / 2.0).tan()) - back;
                (along * near, along)
            }
            Projection::Orthographic { height, near, .. } => (aside * height - back * near, -back),
        };
        let ray = Ray { origin: translation + start, direction: along.try_normalize()? };
        (size.min_element() > 0.0 && ray.origin.is_finite()).then_some(ray)
    }
}

#[cfg(test)]
mod tests {
    use glam::{vec2, vec3};

    use super::*;
    use crate::Rect;

    #[test]
    fn a_ray_passes_through_the_point_that_projects_to_its_pixel() {
        let (point, right_half) = (vec3(1.0, 0.0, -2.0), Viewport::Fraction(Rect::new(0.5, 0.0, 0.5, 1.0)));
        for camera in [Camera::perspective(1.1), Camera::orthographic(9.0)] {
            let camera = camera.looking_at(vec3(3.0, 4.0, 5.0), Vec3::Y).with_viewport(right_half);
            let pixel = camera.project(point, vec2(400.0, 600.0)).unwrap() + vec2(400.0, 0.0);
            let ray = camera.ray_through(pixel, vec2(800.0, 600.0)).unwrap();
            assert!(ray.meets_plane(Vec3::ZERO, Vec3::Y).unwrap().abs_diff_eq(point, 1e-4));
            assert!(ray.nearest_on_line(point + 5.0 * Vec3::Z, Vec3::Z).unwrap().abs_diff_eq(point, 1e-4));
            assert_eq!(ray.meets_plane(Vec3::Y * 50.0, Vec3::Y), None);
            assert_eq!(ray.nearest_on_line(point, ray.direction), None);
            assert_eq!([camera.ray_through(pixel, Vec2::ZERO), camera.ray_through(Vec2::NAN, Vec2::ONE)], [None; 2]);
        }
    }
}

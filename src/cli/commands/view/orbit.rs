//! A camera that circles a point.

use std::f32::consts::{FRAC_PI_2, PI};

use framewright::glam::{EulerRot, Quat, Vec2, Vec3};

/// Just short of straight up or down, where "up" would have no meaning.
const MAX_PITCH: f32 = FRAC_PI_2 - 0.01;

/// Drags are in heights of the window, with +Y down.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    pub target: Vec3,
    distance: f32,
    yaw: f32,
    pitch: f32,
    /// The size of what is looked at, which bounds the zoom.
    scale: f32,
}

impl Orbit {
    pub fn new(eye: Vec3, target: Vec3) -> Self {
        let (offset, distance) = (eye - target, eye.distance(target));
        let pitch = offset.y.atan2(offset.x.hypot(offset.z)).clamp(-MAX_PITCH, MAX_PITCH);
        Self { target, distance, yaw: offset.x.atan2(offset.z), pitch, scale: distance }
    }

    pub fn eye(&self) -> Vec3 {
        self.target + self.rotation() * Vec3::Z * self.distance
    }

    /// The model turns with the cursor.
    pub fn turn(&mut self, drag: Vec2) {
        self.yaw = (self.yaw - drag.x * PI) % (2.0 * PI);
        self.pitch = (self.pitch + drag.y * PI).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// What lies at the target's depth stays under the cursor.
    pub fn pan(&mut self, drag: Vec2, fov_y: f32) {
        let height = 2.0 * self.distance * (fov_y / 2.0).tan();
        self.target += self.rotation() * Vec3::new(-drag.x, drag.y, 0.0) * height;
    }

    pub fn zoom(&mut self, notches: f32) {
        self.distance = (self.distance * 0.88_f32.powf(notches)).clamp(self.scale * 1e-3, self.scale * 1e3);
    }

    fn rotation(&self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw, -self.pitch, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_orbit_starts_where_it_is_put_and_the_model_follows_a_drag() {
        let eye = Vec3::new(-3.0, 2.0, 1.0);
        assert!(Orbit::new(eye, Vec3::ONE).eye().abs_diff_eq(eye, 1e-5));

        let mut orbit = Orbit::new(2.0 * Vec3::Z, Vec3::ZERO);
        orbit.pan(Vec2::new(0.25, 0.5), FRAC_PI_2);
        assert!(orbit.eye().abs_diff_eq(Vec3::new(-1.0, 2.0, 2.0), 1e-5));
        orbit.turn(Vec2::new(0.5, 0.0));
        assert!(orbit.eye().abs_diff_eq(Vec3::new(-3.0, 2.0, 0.0), 1e-5));
    }

    #[test]
    fn no_drag_or_zoom_flips_the_view_or_loses_the_target() {
        let mut orbit = Orbit::new(Vec3::Z, Vec3::ZERO);
        orbit.turn(Vec2::new(0.0, 100.0));
        orbit.zoom(1e9);
        assert!(orbit.eye().y > 0.0 && orbit.eye().z > 0.0);
        orbit.zoom(-1e9);
        assert!(orbit.eye().is_finite());
    }
}

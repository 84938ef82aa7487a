//! Position, rotation and scale.

use glam::{Affine3, Mat3, Quat, Vec3};

/// Scale, then rotation, then translation.
///
/// Whatever takes a `Transform` also takes a [`glam::Affine3`], which can shear as well.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// In metres.
    pub translation: Vec3,
    /// A unit quaternion.
    pub rotation: Quat,
    /// Along each local axis. A negative factor mirrors.
    pub scale: Vec3,
}

impl Transform {
    /// Leaves everything where it is.
    pub const IDENTITY: Self = Self { translation: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::ONE };

    /// Moves to `(x, y, z)`.
    #[inline]
    pub const fn from_xyz(x: f32, y: f32, z: f32) -> Self {
        Self::from_translation(Vec3::new(x, y, z))
    }

    /// Only moves.
    #[inline]
    pub const fn from_translation(translation: Vec3) -> Self {
        Self { translation, ..Self::IDENTITY }
    }

    /// Only turns.
    #[inline]
    pub const fn from_rotation(rotation: Quat) -> Self {
        Self { rotation, ..Self::IDENTITY }
    }

    /// Turns about the vertical axis, counter-clockwise seen from above.
    #[inline]
    pub fn from_rotation_y(radians: f32) -> Self {
        Self::from_rotation(Quat::from_rotation_y(radians))
    }

    /// Sets the translation.
    #[inline]
    #[must_use]
    pub const fn with_translation(self, translation: Vec3) -> Self {
        Self { translation, ..self }
    }

    /// Sets the rotation.
    #[inline]
    #[must_use]
    pub const fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets the scale.
    #[inline]
    #[must_use]
    pub const fn with_scale(self, scale: Vec3) -> Self {
        Self { scale, ..self }
    }

    /// The transform `amount` of the way to `other`, turning the short way round.
    #[inline]
    #[must_use]
    pub fn lerp(self, other: Self, amount: f32) -> Self {
        Self {
            translation: self.translation.lerp(other.translation, amount),
            rotation: self.rotation.slerp(other.rotation, amount),
            scale: self.scale.lerp(other.scale, amount),
        }
    }

    /// Turned so that local -Z, the way cameras look, points at `target`, with +Y as near to up as it can be.
    #[must_use]
    pub fn looking_at(self, target: Vec3) -> Self {
        let back = (self.translation - target).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(back).normalize_or(Vec3::X);
        self.with_rotation(Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)))
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl From<Transform> for Affine3 {
    #[inline]
    fn from(transform: Transform) -> Self {
        Self::from_scale_rotation_translation(transform.scale, transform.rotation, transform.translation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lerp_blends_each_part_and_turns_the_short_way_round() {
        let to = Transform::from_rotation_y(-3.0).with_translation(Vec3::X * 4.0).with_scale(Vec3::splat(3.0));
        let middle = Transform::from_rotation_y(3.0).lerp(to, 0.5);
        assert_eq!((middle.translation, middle.scale), (Vec3::X * 2.0, Vec3::splat(2.0)));
        assert!((middle.rotation * Vec3::X).abs_diff_eq(Vec3::NEG_X, 1e-5));
    }

    #[test]
    fn looking_at_works_straight_up_and_down_too() {
        for target in [Vec3::X, Vec3::Y, Vec3::NEG_Y, Vec3::new(1.0, -2.0, 3.0)] {
            let forward = Transform::IDENTITY.looking_at(target).rotation * Vec3::NEG_Z;
            assert!(forward.abs_diff_eq(target.normalize(), 1e-5), "{forward} for {target}");
        }
    }
}

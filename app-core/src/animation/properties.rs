//! The properties of a node that an animation moves, which are copied and blended apart from the rest.

use glam::{Quat, Vec3};

use crate::model::{Keys, NodePose};

/// Some of a node's properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Properties {
    translation: bool,
    rotation: bool,
    scale: bool,
    weights: bool,
    visible: bool,
}

impl Properties {
    pub const NONE: Self = Self { translation: false, rotation: false, scale: false, weights: false, visible: false };
    pub const ALL: Self = Self { translation: true, rotation: true, scale: true, weights: true, visible: true };

    pub fn of(keys: &Keys) -> Self {
        let mut one = Self::NONE;
        one.insert(keys);
        one
    }

    #[inline]
    pub fn insert(&mut self, keys: &Keys) {
        match keys {
            Keys::Translation(_) => self.translation = true,
            Keys::Rotation(_) => self.rotation = true,
            Keys::Scale(_) => self.scale = true,
            Keys::MorphWeights(_) => self.weights = true,
            Keys::Visible(_) => self.visible = true,
        }
    }

    #[inline]
    pub fn copy(self, from: &NodePose, to: &mut NodePose) {
        if self.translation {
            to.transform.translation = from.transform.translation;
        }
        if self.rotation {
            to.transform.rotation = from.transform.rotation;
        }
        if self.scale {
            to.transform.scale = from.transform.scale;
        }
        if self.weights {
            to.weights.clone_from(&from.weights);
        }
        if self.visible {
            to.visible = from.visible;
        }
    }

    /// Changes `pose` by a `share` of what leads from one pose to another.
    pub fn add(self, [from, to]: [&NodePose; 2], share: f32, pose: &mut NodePose) {
        let (transform, [before, after]) = (&mut pose.transform, [from.transform, to.transform]);
        if self.translation {
            transform.translation += (after.translation - before.translation) * share;
        }
        if self.rotation {
            transform.rotation *= Quat::IDENTITY.slerp(before.rotation.inverse() * after.rotation, share);
        }
        if self.scale {
            let factor = after.scale / before.scale;
            transform.scale *= Vec3::ONE.lerp(Vec3::select(factor.is_finite_mask(), factor, Vec3::ONE), share);
        }
        if self.weights {
            let changes = to.weights.iter().zip(&from.weights).map(|(to, from)| to - from);
            pose.weights.iter_mut().zip(changes).for_each(|(weight, change)| *weight += change * share);
        }
    }

    pub fn blend(self, towards: &NodePose, share: f32, pose: &mut NodePose) {
        let (transform, target) = (&mut pose.transform, &towards.transform);
        if self.translation {
            transform.translation = transform.translation.lerp(target.translation, share);
        }
        if self.rotation {
            transform.rotation = transform.rotation.slerp(target.rotation, share);
        }
        if self.scale {
            transform.scale = transform.scale.lerp(target.scale, share);
        }
        if self.weights {
            let weights = pose.weights.iter_mut().zip(&towards.weights);
            weights.for_each(|(weight, target)| *weight += (target - *weight) * share);
        }
        if self.visible && share >= 0.5 {
            pose.visible = towards.visible;
        }
    }
}

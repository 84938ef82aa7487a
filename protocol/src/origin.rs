//! A scene's origin, for what holds a position outside the scene: copies of models, and late poses.
//!
//! Those note the origin along with each position that they are given, so the order of calls and shifts does not matter.

use std::{
    collections::BTreeMap,
    sync::{Arc, Weak},
};

use glam::{Affine3, DVec3};
use parking_lot::{Mutex, RwLock};

use crate::handle::SceneId;

/// The origins that have been shifted. A late pose comes with only a handle to tell of its scene, maybe before any
/// renderer has seen that, so they are found by id.
static SHIFTED: Mutex<BTreeMap<SceneId, Weak<RwLock<DVec3>>>> = Mutex::new(BTreeMap::new());

/// Where a scene's origin is now, in fixed coordinates. Clones follow it.
#[derive(Clone, Debug, Default)]
pub struct SharedOrigin(Arc<RwLock<DVec3>>);

impl SharedOrigin {
    /// Where it is.
    pub fn get(&self) -> DVec3 {
        *self.0.read()
    }

    /// Moves it, as the origin of `scene`.
    pub fn set(&self, scene: SceneId, origin: DVec3) {
        *self.0.write() = origin;
        let mut shifted = SHIFTED.lock();
        shifted.retain(|_, origin| origin.strong_count() > 0);
        shifted.insert(scene, Arc::downgrade(&self.0));
    }

    /// Where the origin of `scene` is.
    pub(crate) fn of(scene: SceneId) -> DVec3 {
        SHIFTED.lock().get(&scene).and_then(Weak::upgrade).map_or(DVec3::ZERO, |origin| *origin.read())
    }
}

/// A transform into the world, which stays in place when the origin shifts.
#[derive(Clone, Copy, Debug)]
pub struct PinnedTransform {
    /// As it was given.
    pub transform: Affine3,
    /// The origin that it counts from, in fixed coordinates.
    pub origin: DVec3,
}

impl PinnedTransform {
    /// The transform for a world whose origin is at `origin`.
    #[inline]
    pub fn counted_from(&self, origin: DVec3) -> Affine3 {
        let translation = (self.origin - origin + self.transform.translation.as_dvec3()).as_vec3();
        Affine3 { translation, ..self.transform }
    }
}

//! Shifting the origin without touching an instance.
//!
//! Instances are stored in *fixed* coordinates, which are the world's before any shift. Once there has been one, a
//! translation is stored as two `f32`: the nearest, which culling goes by, and the remainder, which drawing adds to it.

use framewright_protocol::{Billboards, Camera, Light};
use glam::{Affine3, DVec3, Vec3};

use super::{Scene, SceneError, check};

/// Two `f32` still hold a few millimetres here.
const MAX_METRES: f64 = 1e12;

impl Scene {
    /// Makes the point `to` the world's origin, so that what is near it can be placed with all of an `f32`'s precision.
    ///
    /// Nothing moves in the picture. Each instance, light, camera and set of billboards now has `to` subtracted from its position, and
    /// later calls take such positions. No instance is visited, so the cost does not depend on how many there are.
    /// Sprites have a plane of their own, and are left alone.
    ///
    /// ```
    /// # use framewright_app::scene::*;
    /// # use framewright_protocol::*;
    /// # use glam::Vec3;
    /// # let mut scene = Scene::new();
    /// # let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0))?, scene.add_material(Material::default())?);
    /// let tower = scene.spawn(mesh, paint, Transform::from_xyz(5002.0, 0.0, 0.0))?;
    /// scene.shift_origin(Vec3::X * 5000.0)?;
    /// assert_eq!(scene.transform(tower)?.translation, Vec3::X * 2.0);
    /// # Ok::<(), SceneError>(())
    /// ```
    pub fn shift_origin(&mut self, to: Vec3) -> Result<(), SceneError> {
        let origin = self.origin() + to.as_dvec3();
        check_origin(origin)?;
        let cameras = self.iter::<Camera>().map(|(handle, &(mut camera))| {
            camera.world_from_view.translation -= to;
            camera.fog.iter_mut().for_each(|fog| fog.height -= to.y);
            (handle, camera)
        });
        self.set_many(cameras.collect::<Vec<_>>())?;
        let lights = self.iter::<Light>().map(|(handle, &(mut light))| {
            light.position -= to;
            (handle, light)
        });
        self.set_many(lights.collect::<Vec<_>>())?;
        let sets = self.iter::<Billboards>().map(|(handle, set)| {
            let mut set = set.clone();
            set.origin -= to;
            (handle, set)
        });
        self.set_many(sets.collect::<Vec<_>>())?;
        self.lines.iter_mut().for_each(|line| (line.from, line.to) = (line.from - to, line.to - to));
        self.origin = Some(origin);
        Ok(())
    }

    /// In fixed coordinates.
    #[inline]
    pub(crate) fn origin(&self) -> DVec3 {
        self.origin.unwrap_or_default()
    }

    /// Stores an instance's transform.
    #[inline(always)]
    pub(super) fn place(&mut self, slot: usize, world_from_local: Affine3) {
        match self.origin {
            None => *self.transforms.edit(slot) = world_from_local,
            Some(origin) => self.place_from(origin, slot, world_from_local),
        }
    }

    #[inline(never)]
    fn place_from(&mut self, origin: DVec3, slot: usize, world_from_local: Affine3) {
        let fixed = origin + world_from_local.translation.as_dvec3();
        let translation = fixed.as_vec3();
        *self.transforms.edit(slot) = Affine3 { translation, ..world_from_local };
        *self.remainders.edit(slot) = (fixed - translation.as_dvec3()).as_vec3();
    }

    /// Reads it back.
    #[inline]
    pub(super) fn placed(&self, slot: usize) -> Affine3 {
        let mut transform = self.transforms.values()[slot];
        if let Some(origin) = self.origin {
            let remainder = self.remainders.values().get(slot).copied().unwrap_or_default();
            transform.translation = (transform.translation.as_dvec3() - origin + remainder.as_dvec3()).as_vec3();
        }
        transform
    }
}

pub(super) fn check_origin(origin: DVec3) -> Result<(), SceneError> {
    check::finite(origin.is_finite(), "the origin")?;
    check::that(origin.abs().max_element() <= MAX_METRES, "the origin", "within 1e12 metres of where it began")
}

#[cfg(test)]
mod tests {
    use framewright_protocol::{Material, Mesh, SceneChanges, Transform};

    use super::*;
    use crate::scene::sync::take_changes;

    #[test]
    fn a_shift_sends_no_instance_and_every_position_follows_it() {
        let mut scene = Scene::new();
        let (mesh, paint) =
            (scene.add_mesh(Mesh::cube(1.0)).unwrap(), scene.add_material(Material::default()).unwrap());
        let far = Vec3::new(3e8, 0.0, -64.0);
        let cubes = scene.spawn_many((0..1000).map(|_| (mesh, paint, Transform::from_translation(far)))).unwrap();
        let lamp = scene.add_light(Light::point(far + Vec3::Y, 1.0)).unwrap();
        let camera = scene.add_camera(Camera::default().looking_at(far + Vec3::Z, far)).unwrap();
        let known = take_changes(&mut scene, None, &mut SceneChanges::default());

        scene.shift_origin(far).unwrap();
        let mut changes = SceneChanges::default();
        take_changes(&mut scene, Some(known), &mut changes);
        assert_eq!([changes.transforms.len(), changes.remainders.len(), changes.instances.len()], [0; 3]);
        assert_eq!(scene.transform(cubes[7]).unwrap().translation, Vec3::ZERO);
        assert_eq!(scene.get(lamp).unwrap().position, Vec3::Y);
        assert_eq!(scene.get(camera).unwrap().world_from_view.translation, Vec3::Z);

        // An `f32` steps by 32 m out there.
        let close = Transform::from_xyz(0.0125, 0.0, 0.0);
        scene.set_transform(cubes[0], close).unwrap();
        scene.set_transforms([(cubes[1], close)]).unwrap();
        for cube in [cubes[0], cubes[1], scene.spawn(mesh, paint, close).unwrap()] {
            assert!(scene.transform(cube).unwrap().translation.abs_diff_eq(close.translation, 1e-6));
        }
    }

    #[test]
    fn a_shift_out_of_range_is_refused_and_changes_nothing() {
        let mut scene = Scene::new();
        let lamp = scene.add_light(Light::point(Vec3::Y, 1.0)).unwrap();
        assert_eq!(scene.shift_origin(Vec3::NAN), Err(SceneError::NotFinite { what: "the origin" }));
        assert!(matches!(scene.shift_origin(Vec3::X * 1e13), Err(SceneError::OutOfRange { what: "the origin", .. })));
        assert_eq!((scene.origin, scene.get(lamp).unwrap().position), (None, Vec3::Y));
    }
}

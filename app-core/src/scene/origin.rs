//! Shifting the origin without touching an instance.
//!
//! Instances are stored in *fixed* coordinates, which are the world's before any shift. Once there has been one, a
//! translation is stored as two `f32`: the nearest, which culling goes by, and the remainder, which drawing adds to it.

use framewright_protocol::{ObjectKind, ObjectType, for_each_kind};
use glam::{Affine3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::{Scene, SceneError, check, object::Object};

/// Two `f32` still hold a few millimetres here.
const MAX_METRES: f64 = 1e12;

/// What the last shift rounded to an `f32`. While the game leaves such a position alone, the next shift goes on from here,
/// so a lamp is still on its post when the origin comes back from afar.
#[derive(Default)]
pub(super) struct ExactPositions(FxHashMap<PositionId, DVec3>);

/// An object's kind and slot, and which of its positions is meant.
type PositionId = (ObjectKind, usize, u32);

impl Scene {
    /// Makes the point `to` the world's origin, so that what is near it can be placed with all of an `f32`'s precision.
    ///
    /// Nothing moves in the picture. Every position in the world now has `to` subtracted from it, those of models and late
    /// poses too, and later calls take such positions. No instance or quad is visited, so their number does not add to the cost.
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
        let moved = self.origin() + to.as_dvec3();
        check_origin(moved)?;
        // Named one by one, so that nothing new can hold a position and be forgotten.
        #[rustfmt::skip]
        let Self {
            tables, origin, exact_positions, uncarried_sets, lines,
            // In fixed coordinates, local to an instance, or in the sprites' plane:
            transforms: _, remainders: _, mesh_tiles: _, poses: _, sprite_positions: _,
            // With a meaning that only the game knows:
            instance_data: _, feature_data: _,
            // With no position that lasts from one call to the next:
            new_models: _, id: _, revision: _, limits: _, texture_tiles: _, stills: _, spare_quads: _, shared_origin: _, joint_counts: _,
            environment: _, shadow_budget: _, bounced_light: _, moves: _, crowd_moves: _, crowd_pool: _, hidden: _, grips: _,
            #[cfg(feature = "text")] glyphs: _,
        } = self;
        let known = std::mem::take(&mut exact_positions.0);
        let mut shift = |id: PositionId, position: Vec3| {
            let exact = known.get(&id).copied().unwrap_or(DVec3::NAN);
            let shifted = DVec3::select(exact.as_vec3().cmpeq(position), exact, position.as_dvec3()) - to.as_dvec3();
            exact_positions.0.insert(id, shifted);
            shifted.as_vec3()
        };
        for_each_kind!(|T| if let Some(shift_positions) = T::SHIFT {
            T::select_mut(tables).edit_each(|slot, object| {
                let mut count = 0;
                shift_positions(object, &mut |position| {
                    count += 1;
                    shift((T::KIND, slot, count), position)
                });
            });
        });
        uncarried_sets.forget_views();
        lines.iter_mut().for_each(|line| (line.from, line.to) = (line.from - to, line.to - to));
        *origin = Some(moved);
        self.share_origin();
        Ok(())
    }

    /// Where the origin is, counted from where it began: the sum of all [shifts](Self::shift_origin).
    #[inline]
    pub fn origin(&self) -> DVec3 {
        self.origin.unwrap_or_default()
    }

    /// Tells what holds a position outside the scene where the origin is.
    pub(crate) fn share_origin(&self) {
        if self.shared_origin.get() != self.origin() {
            self.shared_origin.set(self.id, self.origin());
        }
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

    /// An instance's transform, counted from the origin as it is now.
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
    use framewright_protocol::{Billboards, Blend, Camera, Color, Fog, Light, Material, Mesh, SceneChanges, Transform};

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
    fn what_is_left_behind_is_in_its_place_when_the_origin_comes_back() {
        let (mut scene, place) = (Scene::new(), Vec3::new(0.3, 1.7, -2.1));
        let lamp = scene.add_light(Light::point(place, 1.0)).unwrap();
        let fog = Fog::new(Color::WHITE, 9.0).with_height(place.y, 1.0);
        let camera = scene.add_camera(Camera::default().looking_at(place, Vec3::ZERO).with_fog(fog)).unwrap();
        let flame = scene.add_billboards(Billboards::new(Blend::Add)).unwrap();
        scene.update(flame, |set| set.origin = place).unwrap();
        for metres in [3e7, 1e3, -3e7, -1e3] {
            scene.shift_origin(Vec3::splat(metres)).unwrap();
        }
        let Camera { world_from_view, fog, .. } = *scene.get(camera).unwrap();
        let (lamp, flame) = (scene.get(lamp).unwrap().position, scene.get(flame).unwrap().origin);
        for found in [lamp, flame, world_from_view.translation, place.with_y(fog.unwrap().height)] {
            assert!(found.abs_diff_eq(place, 1e-6), "{found}");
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

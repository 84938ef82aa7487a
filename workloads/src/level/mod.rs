//! The `level` workload: a walk through a ring of rooms and yards, in which few things repeat.

mod art;

use std::{
    f32::consts::{FRAC_PI_2, PI, TAU},
    iter,
};

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{CameraHandle, Color, Light, LightHandle, Mesh, Shadows};
use glam::{Affine3, Vec3, vec3};

use self::art::chance;
use crate::{
    animation::Animation,
    characters::Crowd,
    edit::{Actors, Edit},
};

/// A room's width, height and length.
const ROOM: Vec3 = vec3(16.0, 4.0, 12.0);
const DOORWAY: f32 = 5.0;
const MESHES_PER_ROOM: usize = 20;
const MESHES_PER_MATERIAL: usize = 4;
/// A smaller level is an arc, since rooms would overlap in so tight a ring.
const MIN_ROOMS_AROUND: usize = 100;
/// The camera and the walkers keep to the first so many metres.
const WALK: f32 = 96.0;
const WALKERS: usize = 50;
const LAMPS_WITH_SHADOWS: usize = 8;
const SWINGING_LAMPS: usize = 4;

/// A level in a scene.
pub struct Level {
    /// What changes in each frame.
    pub tour: Tour,
    actors: Actors,
}

/// The edits of every frame.
pub struct Tour {
    radius: f32,
    /// Each with its place at rest.
    swinging: Vec<(LightHandle, Vec3)>,
}

impl Level {
    /// Builds rooms of `count` meshes in all.
    pub fn new(scene: &mut Scene, camera: CameraHandle, count: usize) -> Result<Self, SceneError> {
        let rooms = count.div_ceil(MESHES_PER_ROOM);
        let mut tour = Tour { radius: rooms.max(MIN_ROOMS_AROUND) as f32 * ROOM.z / TAU, swinging: Vec::new() };
        let textures = scene.add_many((0..count.div_ceil(MESHES_PER_MATERIAL)).map(art::texture))?;
        let materials = scene.add_many(textures.iter().enumerate().map(|(at, &texture)| art::material(at, texture)))?;
        for number in 0..count {
            let (room, (mesh, places)) = (number / MESHES_PER_ROOM, piece(number));
            // Neighbours differ, and every material is on some prop. The four pieces of a room's shell are solid.
            let material = (number * 7919 + number / materials.len()) % materials.len();
            let material = material - usize::from(art::is_masked(material) && number % MESHES_PER_ROOM < 4);
            let (mesh, world_from_room) = (scene.add_mesh(mesh)?, tour.at(room as f32 * ROOM.z));
            scene.spawn_many(places.into_iter().map(|place| (mesh, materials[material], world_from_room * place)))?;
        }

        let sun = Light::directional(Vec3::new(-1.0, -2.0, -3.0), 2000.0);
        scene.add_light(sun.with_shadows(Shadows::within(100.0)))?;
        for lamp in 0..rooms / 2 {
            let place = tour.at((2 * lamp) as f32 * ROOM.z).transform_point3(Vec3::Y * 3.2);
            let mut light = Light::point(place, 15_000.0).with_range(ROOM.z).with_color(Color::linear(1.0, 0.7, 0.4));
            light.shadows = (lamp < LAMPS_WITH_SHADOWS).then(|| Shadows::within(100.0));
            let light = scene.add_light(light)?;
            tour.swinging.extend((lamp < SWINGING_LAMPS).then_some((light, place)));
        }
        let walkers = Crowd::spawn(scene, iter::repeat_n(Affine3::IDENTITY, WALKERS))?;
        Ok(Self { tour, actors: Actors { litter: Vec::new(), walkers, camera } })
    }
}

/// A mesh, and the one or two places in its room where it stands. Every other room is a yard, with no roof.
fn piece(number: usize) -> (Mesh, Vec<Affine3>) {
    let at = |x, y, z| Affine3::from_translation(vec3(x, y, z));
    // The rooms fan out, so these overlap a little.
    let (length, wing) = (ROOM.z + 0.6, (ROOM.x - DOORWAY) / 2.0);
    let both_sides = |x: f32, z| vec![at(x, 0.0, z), at(-x, 0.0, z)];
    match number % MESHES_PER_ROOM {
        0 => (art::slab(number, vec3(ROOM.x, 0.3, length)), vec![at(0.0, -0.33, 0.0)]),
        1 => (art::slab(number, vec3(0.4, ROOM.y, length)), both_sides(ROOM.x / 2.0, 0.0)),
        2 => (art::slab(number, vec3(wing, ROOM.y, 0.4)), both_sides((DOORWAY + wing) / 2.0, -ROOM.z / 2.0)),
        3 if (number / MESHES_PER_ROOM).is_multiple_of(2) => {
            // A slab has no underside, so a roof is turned over.
            let roof = art::slab(number, vec3(ROOM.x, 0.3, length));
            (roof, vec![at(0.0, ROOM.y + 0.3, 0.0) * Affine3::from_rotation_x(PI)])
        }
        in_room => {
            let place = |copy: u32| {
                let side = if (in_room + copy as usize).is_multiple_of(2) { 1.0 } else { -1.0 };
                let (across, along) = (chance(number, 10 + copy), chance(number, 20 + copy));
                at(side * (3.0 + 4.0 * across), 0.0, (along - 0.5) * (ROOM.z - 2.0))
            };
            (art::prop(number), (0..if in_room < 12 { 2 } else { 1 }).map(place).collect())
        }
    }
}

impl Tour {
    /// So many metres along the ring, and facing along it. It bends to the right.
    fn at(&self, metres: f32) -> Affine3 {
        let center = Affine3::from_translation(Vec3::X * self.radius);
        center * Affine3::from_rotation_y(-metres / self.radius) * center.inverse()
    }

    /// The edits of one frame.
    pub fn edits(&self, frame: u64) -> impl Iterator<Item = Edit> {
        let (walked, seconds) = ((frame as f64 * 0.1 % f64::from(WALK)) as f32, frame as f32 / 60.0);
        let look = self.at(walked) * Affine3::from_translation(vec3(0.0, 2.0, 5.0)) * Affine3::from_rotation_y(0.5);
        let walks = (0..WALKERS).map(move |walker| {
            // Half of them come towards the camera.
            let ahead = if walker % 2 == 0 { 1.0 } else { -1.0 };
            let along = (walker as f32 * 0.618_034 * WALK + ahead * 1.4 * seconds).rem_euclid(WALK);
            let lane = Affine3::from_translation(Vec3::X * 1.5 * ahead);
            let heading = Affine3::from_rotation_y(FRAC_PI_2 * (1.0 + ahead));
            Edit::Walk { walker, world_from_model: self.at(along) * lane * heading }
        });
        let swing = Vec3::X * (2.0 * seconds).sin();
        let swings = self.swinging.iter().map(move |&(lamp, rest)| Edit::MoveLamp(lamp, rest + swing));
        iter::once(Edit::Look(look)).chain(walks).chain(swings)
    }
}

impl Animation for Level {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        self.actors.play(scene, frame, self.tour.edits(frame))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use framewright_protocol::{AlphaMode, Camera, Instance, Material, Texture};

    use super::*;

    fn level(count: usize) -> (Scene, Level) {
        let mut scene = Scene::new();
        let camera = scene.add_camera(Camera::default()).unwrap();
        let level = Level::new(&mut scene, camera, count).unwrap();
        (scene, level)
    }

    #[test]
    fn few_things_repeat_in_a_level() {
        let (scene, _) = level(400);
        let (mut uses, mut materials) = (HashMap::<_, usize>::new(), HashSet::new());
        for (_, instance) in scene.iter::<Instance>().filter(|(_, it)| scene.get(it.mesh).unwrap().joints.is_empty()) {
            *uses.entry(instance.mesh).or_default() += 1;
            materials.insert(instance.material);
        }
        assert_eq!((uses.len(), uses.values().max(), materials.len()), (400, Some(&2), 100));
        assert!(uses.keys().all(|&mesh| (50..=2000).contains(&(scene.get(mesh).unwrap().indices.len() / 3))));
        let masked = scene.iter::<Material>().filter(|(_, it)| matches!(it.alpha_mode, AlphaMode::Mask { .. }));
        assert_eq!((masked.count(), scene.count::<Texture>()), (10, 100));
        let shadows = scene.iter::<Light>().filter(|(_, light)| light.shadows.is_some());
        assert_eq!((scene.count::<Light>(), shadows.count()), (1 + 10, 1 + 8));
    }

    #[test]
    fn a_level_can_have_any_number_of_meshes() {
        for count in [0, 1, 7, 41] {
            let (mut scene, mut level) = level(count);
            (0..3).for_each(|frame| level.update(&mut scene, frame).unwrap());
            assert_eq!(scene.iter::<Mesh>().filter(|(_, mesh)| mesh.joints.is_empty()).count(), count);
        }
    }
}

//! The `town` and `busy` workloads: a walk down a street, with shadows and lamps.

pub(crate) mod grid;
mod houses;
mod kit;
mod script;
pub(crate) mod shapes;

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{CameraHandle, Color, Light, Shadows, Texture};
use glam::{Affine3, Vec3};

use self::grid::{Grid, Plot, keep_nearest};
pub use self::{kit::Kit, script::Script};
use crate::{animation::Animation, characters::Crowd, edit::Actors};

const LAMP_RANGE: f32 = 12.0;
const MAX_BUSY_LAMPS: usize = 1000;

/// How much goes on in a town.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    /// Only the camera moves.
    Still,
    /// Every frame has edits of every kind.
    Busy,
}

/// A town in a scene.
pub struct Town {
    /// What changes in each frame.
    pub script: Script,
    /// What the script moves.
    pub actors: Actors,
}

impl Town {
    /// Builds `count` tiles, from `kit` if there is one.
    pub fn new(
        scene: &mut Scene,
        camera: CameraHandle,
        count: usize,
        life: Life,
        kit: Option<&Kit>,
    ) -> Result<Self, SceneError> {
        let grid = Grid::new(count);
        let pieces = match kit {
            Some(kit) => kit.add_to(scene)?,
            None => houses::add_to(scene)?,
        };
        // The peer has no anisotropy, and on a software device it makes a texture several times as dear.
        for texture in scene.iter::<Texture>().map(|(handle, _)| handle).collect::<Vec<_>>() {
            scene.update(texture, |texture| texture.sampler.anisotropy = 1)?;
        }
        let mut houses = Vec::new();
        for (plot, world_from_tile) in grid.tiles() {
            let piece = match plot {
                Plot::Street => &pieces.street,
                Plot::Crossing => &pieces.crossing,
                Plot::Lot(choice) => &pieces.lots[choice % pieces.lots.len()],
            };
            for part in piece {
                let instance = scene.spawn(part.mesh, part.material, world_from_tile * part.tile_from_mesh)?;
                if life == Life::Busy && matches!(plot, Plot::Lot(_)) {
                    houses.push((instance, world_from_tile.translation));
                }
            }
        }

        scene
            .add_light(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 2000.0).with_shadows(Shadows::within(100.0)))?;
        let mut places: Vec<Vec3> = grid.lamps().collect();
        if life == Life::Busy {
            keep_nearest(&mut places, MAX_BUSY_LAMPS, |&place| place);
        }
        let lamp =
            |&place| Light::point(place, 30_000.0).with_range(LAMP_RANGE).with_color(Color::linear(1.0, 0.7, 0.4));
        let lamps = scene.add_many(places.iter().map(lamp))?;

        let (script, litter, walkers) = match life {
            Life::Still => (Script::still(grid), Vec::new(), Crowd::default()),
            Life::Busy => {
                let (script, litter) = Script::busy(grid, scene, houses, &lamps)?;
                (script, litter, Crowd::spawn(scene, (0..script::WALKERS).map(|_| Affine3::IDENTITY))?)
            }
        };
        Ok(Self { script, actors: Actors { litter, walkers, camera } })
    }
}

impl Animation for Town {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        self.actors.play(scene, frame, self.script.edits(frame))
    }
}

#[cfg(test)]
mod tests {
    use framewright_protocol::{Camera, Instance, Mesh};

    use super::*;
    use crate::edit::Edit;

    fn town(count: usize, life: Life) -> (Scene, Town) {
        let mut scene = Scene::new();
        let camera = scene.add_camera(Camera::default()).unwrap();
        let town = Town::new(&mut scene, camera, count, life, None).unwrap();
        (scene, town)
    }

    #[test]
    fn a_town_has_a_dozen_kinds_of_tile_and_a_lamp_on_every_eighth() {
        let (scene, _) = town(4096, Life::Still);
        assert_eq!((scene.count::<Instance>(), scene.count::<Light>()), (4096, 1 + 4096 / 8));
        let triangles: Vec<_> = scene.iter::<Mesh>().map(|(_, mesh)| mesh.indices.len() / 3).collect();
        assert!(triangles.len() == 12 && triangles.iter().all(|count| (50..=850).contains(count)), "{triangles:?}");
        let tallest = scene.iter::<Mesh>().map(|(_, mesh)| mesh.bounds().max.y).fold(0.0, f32::max);
        assert_eq!(tallest.round(), 17.0);
        assert_eq!(scene.iter::<Texture>().map(|(_, texture)| texture.sampler.anisotropy).max(), Some(1));
    }

    #[test]
    fn a_busy_frame_has_its_share_of_each_edit_and_leaves_as_many_things_as_it_found() {
        let (mut scene, mut town) = town(40_000, Life::Busy);
        let instances = scene.count::<Instance>();
        assert_eq!(scene.count::<Light>(), 1 + 1000);
        for frame in 0..120 {
            let mut counts = [0; 7];
            for edit in town.script.edits(frame) {
                counts[match edit {
                    Edit::Look(_) => 0,
                    Edit::Move(..) => 1,
                    Edit::Respawn { .. } => 2,
                    Edit::Repaint(house, material) if scene.get(house).unwrap().material == material => continue,
                    Edit::Repaint(..) => 3,
                    Edit::Remesh(..) => 4,
                    Edit::MoveLamp(..) => 5,
                    Edit::Walk { .. } => 6,
                }] += 1;
            }
            assert_eq!(counts, [1, 500, 20, 5, 1, 50, 200]);
            town.update(&mut scene, frame).unwrap();
        }
        assert_eq!(scene.count::<Instance>(), instances);
    }

    #[test]
    fn a_town_can_have_any_number_of_tiles() {
        for count in [0, 1, 2, 7, 30] {
            assert_eq!(town(count, Life::Still).0.count::<Instance>(), count);
            let (mut scene, mut town) = town(count, Life::Busy);
            (0..3).for_each(|frame| town.update(&mut scene, frame).unwrap());
        }
    }
}

//! What happens in a town in each frame, as a function of the frame's number.

use std::{
    collections::{BTreeMap, btree_map::Entry},
    f32::consts::PI,
    iter,
};

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{Color, InstanceHandle, LightHandle, MaterialHandle, MeshHandle};
use glam::{Affine3, Quat, Vec3, vec3};

use super::{
    grid::{Grid, keep_nearest, scramble},
    houses,
};
use crate::edit::Edit;

pub(super) const WALKERS: usize = 200;
const CARS: usize = 500;
const LITTER: usize = 400;
const RESPAWNS_A_FRAME: usize = 20;
const REPAINTED_HOUSES: usize = 500;
const REPAINTS_A_FRAME: usize = 5;
const SWINGING_LAMPS: usize = 50;
/// What moves keeps to this many streets around the camera's, and to their first so many metres.
const DISTRICT: (usize, f32) = (11, 600.0);

/// The edits of every frame.
pub struct Script {
    grid: Grid,
    cast: Option<Cast>,
}

/// What the edits of a busy town touch.
struct Cast {
    cars: Vec<InstanceHandle>,
    parcel: (MeshHandle, MaterialHandle),
    /// Each with the two materials that it has in turn.
    houses: Vec<(InstanceHandle, [MaterialHandle; 2])>,
    banner: MeshHandle,
    /// Each with its place at rest.
    lamps: Vec<(LightHandle, Vec3)>,
}

impl Script {
    pub(super) fn still(grid: Grid) -> Self {
        Self { grid, cast: None }
    }

    /// Adds what only a busy town has, and returns its litter too. `lamps` are nearest first.
    pub(super) fn busy(
        grid: Grid,
        scene: &mut Scene,
        mut houses: Vec<(InstanceHandle, Vec3)>,
        lamps: &[LightHandle],
    ) -> Result<(Self, Vec<InstanceHandle>), SceneError> {
        let paint = houses::add_material(scene)?;
        let (car, parcel) = (scene.add_mesh(houses::car())?, scene.add_mesh(houses::parcel())?);
        let banner = scene.add_mesh(houses::banner(0.0))?;
        scene.spawn(banner, paint, Affine3::from_translation(Vec3::NEG_Z * 60.0))?;
        let cars = scene.spawn_many(iter::repeat_n((car, paint, Affine3::IDENTITY), CARS))?;
        let litter = scene.spawn_many((0..LITTER).map(|number| (parcel, paint, dropped(grid, number))))?;

        keep_nearest(&mut houses, REPAINTED_HOUSES, |&(_, place)| place);
        let mut tints = BTreeMap::new();
        let mut with_coats = |(house, _): (InstanceHandle, Vec3)| {
            let own = scene.get(house)?.material;
            let tinted = match tints.entry(own) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    let mut material = scene.get(own)?.clone();
                    material.base_color = Color::linear(1.0, 0.8, 0.7).with_alpha(material.base_color.a);
                    *unknown.insert(scene.add_material(material)?)
                }
            };
            Ok((house, [tinted, own]))
        };
        let houses = houses.into_iter().map(&mut with_coats).collect::<Result<_, SceneError>>()?;
        let lamps = lamps.iter().take(SWINGING_LAMPS).map(|&lamp| Ok((lamp, scene.get(lamp)?.position)));
        let lamps = lamps.collect::<Result<_, SceneError>>()?;
        Ok((Self { grid, cast: Some(Cast { cars, parcel: (parcel, paint), houses, banner, lamps }) }, litter))
    }

    /// The edits of one frame. Frames come in order, from 0.
    pub fn edits(&self, frame: u64) -> impl Iterator<Item = Edit> {
        // At the end of the street, the walk starts again.
        let walked = (frame as f64 * 0.1 % f64::from(self.grid.length())) as f32;
        let look = Affine3::from_rotation_translation(Quat::from_rotation_y(0.35), vec3(0.0, 2.0, -walked));
        iter::once(Edit::Look(look)).chain(self.cast.iter().flat_map(move |cast| cast.edits(self.grid, frame as usize)))
    }
}

impl Cast {
    fn edits(&self, grid: Grid, frame: usize) -> impl Iterator<Item = Edit> {
        let seconds = frame as f32 / 60.0;
        let cars = self.cars.iter().enumerate();
        let moves = cars.map(move |(number, &car)| Edit::Move(car, travelling(grid, number, 1.9, 8.0 * seconds)));
        let walks = (0..WALKERS).map(move |walker| {
            let on_road = travelling(grid, walker, 3.6, 1.4 * seconds);
            Edit::Walk { walker, world_from_model: Affine3::from_translation(Vec3::Y * 0.15) * on_road }
        });
        let turns = move |each_frame: usize| frame * each_frame..(frame + 1) * each_frame;
        let (mesh, material) = self.parcel;
        let respawns = turns(RESPAWNS_A_FRAME).map(move |turn| Edit::Respawn {
            litter: turn % LITTER,
            mesh,
            material,
            world_from_local: dropped(grid, LITTER + turn),
        });
        let repaints = turns(REPAINTS_A_FRAME).filter_map(|turn| {
            let (house, coats) = self.houses[turn.checked_rem(self.houses.len())?];
            Some(Edit::Repaint(house, coats[turn / self.houses.len() % 2]))
        });
        let swing = Vec3::X * (2.0 * seconds).sin();
        let swings = self.lamps.iter().map(move |&(lamp, rest)| Edit::MoveLamp(lamp, rest + swing));
        let remesh = Edit::Remesh(self.banner, Box::new(houses::banner(seconds)));
        moves.chain(walks).chain(respawns).chain(repaints).chain(swings).chain([remesh])
    }
}

/// Where one of many is that keep `lane` metres to the right of a street's middle, once they have gone `metres`.
fn travelling(grid: Grid, number: usize, lane: f32, metres: f32) -> Affine3 {
    let (streets, length) = (DISTRICT.0, DISTRICT.1.min(grid.length()));
    let (north, heading) = if (number / streets).is_multiple_of(2) { (1.0, PI) } else { (-1.0, 0.0) };
    let start = (number / streets) as f32 * 0.618_034 + (number % streets) as f32 * 0.3;
    let along = (start * length + north * metres).rem_euclid(length);
    let place = vec3(grid.street(number % streets) + north * lane, 0.0, -along);
    Affine3::from_rotation_translation(Quat::from_rotation_y(heading), place)
}

/// Where the `number`th piece of litter lies: somewhere on a pavement.
fn dropped(grid: Grid, number: usize) -> Affine3 {
    travelling(grid, number % LITTER, 4.5, (scramble(number as u32, 0) % 6000) as f32 * 0.1)
}

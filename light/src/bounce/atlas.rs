//! The texture that shaders look bounced light up in, and how one solution fades into the next.
//!
//! ```text
//! | 3 blocks: the X, Y and Z of each probe's walls          |  These are replaced at once,
//! | 6 blocks: the faces of each probe's ambient cube        |  and these fade.
//! | reflections: sharp | blurred, one under the other       |
//! ```
//!
//! In a block, a probe is in column `x + y * GRID_SIZE.x` and row `z + grid * GRID_SIZE.z`.

use glam::{DVec3, UVec2, Vec3A, Vec4};
use half::f16;

use super::{
    ambient_cube::{AmbientCube, weighted_mean},
    grid::{Grid, Lattice, PROBES, Role, corners},
    reflection::{Reflections, Room},
    transport::Field,
    walls::Walls,
};
pub use super::{
    grid::{GRID_SIZE, GRIDS},
    reflection::REFLECTION_SIDE,
};

/// In texels.
pub const WIDTH: u32 = GRID_SIZE.x * GRID_SIZE.y;
/// The rows of one block.
pub const BLOCK_ROWS: u32 = GRID_SIZE.z * GRIDS as u32;
/// The rows that hold walls.
pub const WALL_ROWS: u32 = 3 * BLOCK_ROWS;
/// The rows that hold light.
pub const LIGHT_ROWS: u32 = 6 * BLOCK_ROWS + REFLECTION_SIDE as u32;
/// In the first block, this marks a probe inside a solid.
pub const BURIED: f32 = 60_000.0;

type Texel = [f16; 4];

/// Rows of light, each [`WIDTH`] texels of four 16-bit floats.
pub struct Atlas {
    /// Row by row.
    pub texels: Vec<Texel>,
    /// Takes their colours to nits.
    pub scale: f32,
}

/// What shaders need to know besides the texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Where each grid's first probe is, in fixed coordinates.
    pub corners: [DVec3; GRIDS],
    /// Of the finest grid, in metres.
    pub spacing: f32,
    /// What the reflections show.
    pub room: Room,
}

/// The light around one camera.
pub struct Solution {
    /// Where it lies.
    pub placement: Placement,
    /// [`WALL_ROWS`] rows.
    pub walls: Vec<Texel>,
    /// [`LIGHT_ROWS`] rows.
    pub light: Atlas,
    /// If the grids have moved, the light of the last solution at the probes of this one.
    pub earlier_light: Option<Atlas>,
}

/// What is kept of a solution, to fade from.
pub(super) struct Solved {
    lattices: [Lattice; GRIDS],
    walls: Vec<Option<Walls>>,
    field: Field,
    reflections: Reflections,
}

impl Solved {
    pub fn new(grids: &[Grid; GRIDS], field: Field, reflections: Reflections) -> Self {
        let walls = grids.iter().flat_map(|grid| &grid.probes).map(|it| (it.role != Role::Buried).then_some(it.walls));
        Self { lattices: grids.each_ref().map(|grid| grid.lattice), walls: walls.collect(), field, reflections }
    }

    pub fn pack(&self, earlier: Option<&Self>) -> Solution {
        let mut walls = vec![Texel::default(); (WIDTH * WALL_ROWS) as usize];
        for (number, probe) in self.walls.iter().enumerate() {
            for (block, planes) in (0..).zip(probe.map_or([Vec4::splat(BURIED); 3], |it| it.0)) {
                walls[offset_of(place_of(number, block))] = planes.to_array().map(f16::from_f32);
            }
        }
        let earlier_light = earlier.filter(|earlier| earlier.lattices != self.lattices).map(|earlier| {
            let moved =
                |number| earlier.light_for(&self.lattices[number / PROBES], number).unwrap_or(self.field[number]);
            atlas_of(&(0..self.field.len()).map(moved).collect(), &earlier.reflections)
        });
        let (corners, spacing) = (self.lattices.map(|it| it.position(0)), self.lattices[0].spacing as f32);
        let placement = Placement { corners, spacing, room: self.reflections.room };
        Solution { placement, walls, light: atlas_of(&self.field, &self.reflections), earlier_light }
    }

    /// What this shows where a probe of another lattice is.
    fn light_for(&self, lattice: &Lattice, number: usize) -> Option<AmbientCube> {
        let (level, index) = (number / PROBES, number % PROBES);
        let same = Some(&self.lattices[level]).filter(|own| own.spacing == lattice.spacing);
        if let Some(same) = same.and_then(|own| own.index_of(lattice.node(index))) {
            return Some(self.field[level * PROBES + same]);
        }
        let holds = |(level, own): (usize, &Lattice)| {
            Some((level * PROBES, own.cell_of(lattice.position(index), Vec3A::ZERO)?))
        };
        let Some((first, cell)) = self.lattices.iter().enumerate().find_map(holds) else { return Some([Vec4::W; 6]) };
        let corners = corners(cell, Vec3A::ZERO, |index| self.walls[first + index]);
        let is_seen = corners.iter().any(|&(_, weight)| weight > 0.0);
        // After a leap, the room has been lit by probes that do not see it.
        let unseen = self::corners(cell, Vec3A::ZERO, |index| self.walls[first + index].map(|_| Walls::default()));
        let corners = if is_seen || first / PROBES <= level + 1 { corners } else { unseen };
        let light = corners.map(|(index, weight)| (self.field[first + index], weight));
        corners.iter().any(|&(_, weight)| weight > 0.0).then(|| weighted_mean(light))
    }
}

fn place_of(number: usize, block: u32) -> UVec2 {
    let at = Lattice::coordinates(number % PROBES);
    UVec2::new(at.x + at.y * GRID_SIZE.x, at.z + (number / PROBES) as u32 * GRID_SIZE.z + block * BLOCK_ROWS)
}

fn offset_of(place: UVec2) -> usize {
    (place.y * WIDTH + place.x) as usize
}

fn atlas_of(field: &Field, Reflections { levels, .. }: &Reflections) -> Atlas {
    let brightest = field
        .as_flattened()
        .iter()
        .chain(&levels[0].texels)
        .fold(0.0, |most, it| it.truncate().max_element().max(most));
    let scale = (brightest / 32_768.0).max(1e-30).log2().ceil().exp2();
    let mut texels = vec![Texel::default(); (WIDTH * LIGHT_ROWS) as usize];
    let mut put = |place, light: Vec4| {
        texels[offset_of(place)] = (light / Vec4::splat(scale).with_w(1.0)).to_array().map(f16::from_f32)
    };
    for (number, cube) in field.iter().enumerate() {
        (0..).zip(cube).for_each(|(block, face)| put(place_of(number, block), *face));
    }
    let (mut corner, beside) = (UVec2::new(0, 6 * BLOCK_ROWS), UVec2::new(REFLECTION_SIDE as u32, 6 * BLOCK_ROWS));
    for (level, map) in levels.iter().enumerate() {
        let side = map.side as u32;
        (0..).zip(&map.texels).for_each(|(index, texel)| put(corner + UVec2::new(index % side, index / side), *texel));
        corner = if level == 0 { beside } else { corner + UVec2::Y * side };
    }
    Atlas { texels, scale }
}

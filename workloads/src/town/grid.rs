//! Where a town's streets, lots and lamps are. The camera's street runs north, along -Z, from the origin.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3, Quat, Vec3};

/// The side of a tile, in metres.
pub const TILE: f32 = 10.0;
/// Every this many rows and columns, one is a street.
const BLOCK: usize = 4;

/// What a tile is for.
#[derive(Clone, Copy)]
pub enum Plot {
    /// Along its own Z.
    Street,
    Crossing,
    /// With a random number that chooses what stands on it.
    Lot(usize),
}

#[derive(Clone, Copy)]
pub struct Grid {
    count: usize,
    side: usize,
    /// The column of the camera's street.
    middle: usize,
}

impl Grid {
    pub fn new(count: usize) -> Self {
        let side = ((count as f64).sqrt().ceil() as usize).max(1);
        Self { count, side, middle: side / 2 / BLOCK * BLOCK }
    }

    /// From south to north, in metres.
    pub fn length(self) -> f32 {
        self.side as f32 * TILE
    }

    /// The X of a street that runs north. Number 0 is the camera's, and later ones lie farther to either side.
    pub fn street(self, number: usize) -> f32 {
        let number = number % self.side.div_ceil(BLOCK);
        let blocks = number.div_ceil(2) as f32 * if number.is_multiple_of(2) { 1.0 } else { -1.0 };
        blocks * BLOCK as f32 * TILE
    }

    /// Each tile, and where it is. What is near the camera is the same in a town of any size.
    pub fn tiles(self) -> impl Iterator<Item = (Plot, Affine3)> {
        self.cells().map(move |(column, row)| {
            let random = scramble(column.wrapping_sub(self.middle) as u32, row as u32) as usize;
            let (plot, quarter_turns) = match (column.is_multiple_of(BLOCK), row.is_multiple_of(BLOCK)) {
                (true, true) => (Plot::Crossing, 0),
                (true, false) => (Plot::Street, 0),
                (false, true) => (Plot::Street, 1),
                (false, false) => (Plot::Lot(random / 4), random % 4),
            };
            let rotation = Quat::from_rotation_y(quarter_turns as f32 * FRAC_PI_2);
            (plot, Affine3::from_rotation_translation(rotation, self.center(column, row)))
        })
    }

    /// Above every other tile of the streets that run north.
    pub fn lamps(self) -> impl Iterator<Item = Vec3> {
        let lit = self.cells().filter(|(column, row)| column.is_multiple_of(BLOCK) && row.is_multiple_of(2));
        lit.map(move |(column, row)| self.center(column, row) + Vec3::Y * 5.0)
    }

    fn cells(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.count).map(move |index| (index % self.side, index / self.side))
    }

    fn center(self, column: usize, row: usize) -> Vec3 {
        Vec3::new(column as f32 - self.middle as f32, 0.0, -(row as f32)) * TILE
    }
}

/// Keeps the `count` of `things` that are nearest to where the camera starts, nearest first.
pub fn keep_nearest<T>(things: &mut Vec<T>, count: usize, place: impl Fn(&T) -> Vec3) {
    things.sort_by(|a, b| place(a).length_squared().total_cmp(&place(b).length_squared()));
    things.truncate(count);
}

/// A number that looks random, and is the same on every machine.
pub fn scramble(a: u32, b: u32) -> u32 {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as u32
}

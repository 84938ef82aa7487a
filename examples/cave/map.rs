//! The cave: a sprite for every cell. Those that are off screen cost nothing, so all of them are in the scene.

use framewright::{
    glam::{IVec2, Vec2, ivec2},
    *,
};

use super::art::{Art, Ground, TILE, random};

/// Cells along each side.
pub const SIDE: i32 = 256;
/// The cell in the middle of the camp.
pub const CAMP: IVec2 = IVec2::splat(SIDE / 2);
const SIDES: [IVec2; 4] = [IVec2::NEG_Y, IVec2::X, IVec2::Y, IVec2::NEG_X];

pub struct Map {
    cells: Vec<Ground>,
    sprites: Vec<SpriteHandle>,
}

pub fn cells() -> impl Iterator<Item = IVec2> {
    (0..SIDE * SIDE).map(|index| ivec2(index % SIDE, index / SIDE))
}

pub fn cell_at(point: Vec2) -> IVec2 {
    (point / TILE as f32).floor().as_ivec2()
}

pub fn middle_of(cell: IVec2) -> Vec2 {
    (cell * TILE + TILE / 2).as_vec2()
}

impl Map {
    pub fn new(scene: &mut Scene, art: &Art) -> Result<Self, SceneError> {
        let mut map = Self { cells: cells().map(natural_ground).collect(), sprites: Vec::new() };
        map.sprites = scene.add_sprites(cells().map(|cell| (map.look(art, cell), (cell * TILE).as_vec2())))?;
        Ok(map)
    }

    pub fn is_open(&self, cell: IVec2) -> bool {
        index_of(cell).is_some_and(|index| matches!(self.cells[index], Ground::Earth | Ground::Moss))
    }

    /// Returns what was dug away, if anything.
    pub fn dig(&mut self, scene: &mut Scene, art: &Art, cell: IVec2) -> Result<Option<Ground>, SceneError> {
        let Some(index) = index_of(cell).filter(|_| !self.is_open(cell)) else { return Ok(None) };
        let dug = std::mem::replace(&mut self.cells[index], Ground::Earth);
        let around = SIDES.map(|side| cell + side).into_iter().chain([cell]);
        scene.set_many(around.filter_map(|cell| Some((self.sprites[index_of(cell)?], self.look(art, cell)))))?;
        Ok(Some(dug))
    }

    fn look(&self, art: &Art, cell: IVec2) -> Sprite {
        let open = (0..4).map(|side| i32::from(self.is_open(cell + SIDES[side])) << side).sum();
        let ground = index_of(cell).map_or(Ground::Rock, |index| self.cells[index]);
        art.tile(ground, open, (4.0 * random(cell, 1)) as i32).with_layer(-1.0)
    }
}

fn index_of(cell: IVec2) -> Option<usize> {
    (cell.min_element() >= 0 && cell.max_element() < SIDE).then(|| (cell.y * SIDE + cell.x) as usize)
}

/// Random values `spacing` cells apart, blended.
fn noise(cell: IVec2, spacing: i32, seed: i32) -> f32 {
    let (corner, part) = (cell / spacing, (cell % spacing).as_vec2() / spacing as f32);
    let along = |y| random(corner + ivec2(0, y), seed) * (1.0 - part.x) + random(corner + ivec2(1, y), seed) * part.x;
    along(0) * (1.0 - part.y) + along(1) * part.y
}

fn natural_ground(cell: IVec2) -> Ground {
    let from_camp = ((cell - CAMP) * ivec2(1, 2)).as_vec2().length();
    let hardness = 0.7 * noise(cell, 6, 2) + 0.3 * noise(cell, 2, 3);
    // A ring of rock shuts the camp in.
    if from_camp < 4.5 + 3.0 * hardness || (from_camp > 8.0 && hardness < 0.5) {
        if noise(cell, 4, 4) < 0.4 { Ground::Moss } else { Ground::Earth }
    } else if random(cell, 5) < 0.06 {
        Ground::Ore
    } else {
        Ground::Rock
    }
}

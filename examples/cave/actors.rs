//! All that stands on the floor. Each has its y as its layer, so that the nearer covers the farther.

use framewright::{
    glam::{IVec2, Vec2, ivec2, vec2},
    *,
};

use super::{
    art::{Art, Figure, Palette, random},
    lights::light,
    map::{self, CAMP, Map, cell_at, middle_of},
};

/// A pool of light lies this far from the feet of what gives it.
const CHEST: Vec2 = vec2(0.0, -7.0);

pub struct Actor {
    pub feet: Vec2,
    pub figure: Figure,
    pub palette: Palette,
    is_facing_left: bool,
    sprite: SpriteHandle,
    light: Option<SpriteHandle>,
}

impl Actor {
    pub fn new(scene: &mut Scene, art: &Art, figure: Figure, palette: Palette, feet: Vec2) -> Result<Self, SceneError> {
        let shine = match (figure, palette) {
            (Figure::Miner, Palette::Blue) => Some((Color::linear(1.0, 0.8, 0.5), 64.0)),
            (Figure::Lamp, _) => Some((Color::linear(1.6, 0.8, 0.25), 64.0)),
            (Figure::Crystal, Palette::Ice) => Some((Color::linear(0.2, 0.9, 1.8), 48.0)),
            (Figure::Crystal, _) => Some((Color::linear(1.6, 0.3, 1.4), 48.0)),
            (Figure::Mushroom | Figure::Slime, _) => Some((Color::linear(0.4, 0.7, 0.5), 24.0)),
            _ => None,
        };
        let light =
            shine.map(|(color, radius)| scene.add_sprite(light(art, color, radius), feet + CHEST)).transpose()?;
        let sprite = scene.add_sprite(art.figure(figure, palette).with_layer(feet.y), feet)?;
        Ok(Self { feet, figure, palette, is_facing_left: false, sprite, light })
    }

    /// Moves as far as the rock allows, and slides along it.
    pub fn walk(
        &mut self,
        scene: &mut Scene,
        art: &Art,
        map: &Map,
        step: Vec2,
        seconds: f32,
    ) -> Result<(), SceneError> {
        for to in [step * Vec2::X, step * Vec2::Y] {
            let corners = [vec2(-5.0, -2.0), vec2(5.0, -2.0), vec2(-5.0, 1.0), vec2(5.0, 1.0)];
            if corners.iter().all(|&corner| map.is_open(cell_at(self.feet + to + corner))) {
                self.feet += to;
            }
        }
        let beat = if step == Vec2::ZERO { 0 } else { (8.0 * seconds) as u32 };
        self.is_facing_left = if step.x == 0.0 { self.is_facing_left } else { step.x < 0.0 };
        let pose = match self.figure {
            Figure::Miner if beat % 2 == 1 => Figure::Stride,
            Figure::Slime if beat % 4 > 1 => Figure::Squashed,
            figure => figure,
        };
        let look = art.figure(pose, self.palette).with_flip(self.is_facing_left != (beat % 4 == 3), false);
        scene.set(self.sprite, look.with_layer(self.feet.y))?;
        let at = self.feet.round();
        scene.set_sprite_positions(self.light.map(|light| (light, at + CHEST)).into_iter().chain([(self.sprite, at)]))
    }
}

/// The camp's people and lamps, and then what grows and crawls all over the cave.
pub fn populate(scene: &mut Scene, art: &Art, map: &Map) -> Result<Vec<Actor>, SceneError> {
    use {Figure::*, Palette::*};
    let camp = [
        (ivec2(1, 0), Elder, Violet),
        (ivec2(-3, -1), Miner, Red),
        (ivec2(-2, -2), Lamp, Blue),
        (ivec2(4, -1), Crystal, Ice),
        (ivec2(-4, 1), Crystal, Rose),
        (ivec2(3, 1), Slime, Green),
    ];
    let wild = |cell: IVec2| {
        let kinds = [(Crystal, Ice), (Crystal, Rose), (Mushroom, Red), (Mushroom, Ice), (Slime, Green), (Slime, Rose)];
        let (figure, palette) = *kinds.get((90.0 * random(cell, 6)) as usize)?;
        (map.is_open(cell) && cell.distance_squared(CAMP) > 20).then_some((cell, figure, palette))
    };
    let all = camp
        .map(|(offset, figure, palette)| (CAMP + offset, figure, palette))
        .into_iter()
        .chain(map::cells().filter_map(wild));
    all.map(|(cell, figure, palette)| Actor::new(scene, art, figure, palette, middle_of(cell))).collect()
}

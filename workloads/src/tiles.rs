//! A 2D game: a still map of tiles, and actors that are sorted by their y.

use std::f32::consts::TAU;

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{CameraHandle, Rect, Sampler, Sprite, SpriteHandle, Texture};
use glam::{Affine2, UVec2, Vec2};

use crate::animation::Animation;

/// The side of a tile, in pixels.
const TILE: u32 = 16;
/// Tiles along each side of the atlas.
const CELLS: u32 = 4;
const TILES_PER_ACTOR: usize = 200;
const ACTOR_KINDS: usize = 40;
/// The actors live in this many screens each way, so about a ninth of them are in sight.
const SCREENS: f32 = 3.0;
/// The camera and each actor go round a circle in this many frames.
const LAP: u64 = 240;

/// The camera circles the middle of the map, and each actor its home.
pub struct TileMap {
    camera: CameraHandle,
    /// The view's translation when it is on the middle.
    centred: Vec2,
    actors: Vec<(SpriteHandle, Vec2)>,
}

impl TileMap {
    /// Lays `count` tiles in rows, as a square, for a target of `size`.
    pub fn new(scene: &mut Scene, camera: CameraHandle, size: UVec2, count: usize) -> Result<Self, SceneError> {
        let (atlas, side) = (scene.add_texture(atlas())?, count.isqrt().max(1));
        for index in 0..count {
            let place = UVec2::new((index % side) as u32, (index / side) as u32);
            let kind = (place.x / 5 * 7 + place.y / 3 * 11 + place.x * place.y % 3) % (CELLS * CELLS);
            let origin = (UVec2::new(kind % CELLS, kind / CELLS) * TILE).as_vec2();
            let tile = Sprite::new(atlas).with_region(Rect { origin, size: Vec2::splat(TILE as f32) });
            scene.add_sprite(tile.with_anchor(Vec2::ZERO).with_layer(f32::MIN), (place * TILE).as_vec2())?;
        }

        let (map, size) = (Vec2::splat(side as f32 * TILE as f32), size.as_vec2());
        let textures = scene.add_many((0..ACTOR_KINDS).map(actor))?;
        let add = |index: usize| {
            let spread = |step: f64| (index as f64 * step).fract() as f32 - 0.5;
            let home = map / 2.0 + Vec2::new(spread(0.754_877_666), spread(0.569_840_291)) * map.min(SCREENS * size);
            let sprite = Sprite::new(textures[index % ACTOR_KINDS]).with_anchor(Vec2::new(0.5, 1.0));
            Ok((scene.add_sprite(sprite.with_layer(home.y), home)?, home))
        };
        let actors = (0..count / TILES_PER_ACTOR).map(add).collect::<Result<_, _>>()?;
        Ok(Self { camera, centred: (size - map) / 2.0, actors })
    }
}

impl Animation for TileMap {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        let round: [Vec2; LAP as usize] = std::array::from_fn(|step| Vec2::from_angle(step as f32 / LAP as f32 * TAU));
        let at = |head_start: u64| round[((frame + head_start) % LAP) as usize];
        let pan = Affine2::from_translation((self.centred - 200.0 * at(0)).round());
        scene.update(self.camera, |camera| camera.viewport_from_sprites = pan)?;
        (0..).zip(&self.actors).try_for_each(|(index, &(actor, home))| {
            let position = (home + 40.0 * at(7 * index)).round();
            scene.set_sprite_position(actor, position)?;
            scene.update(actor, |actor| actor.layer = position.y)
        })
    }
}

fn pixel_art(size: UVec2, texel: impl Fn(UVec2) -> [u8; 4]) -> Texture {
    let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| UVec2::new(x, y)));
    Texture::srgb(size.x, size.y, places.flat_map(texel).collect::<Vec<_>>()).with_sampler(Sampler::PIXELATED)
}

/// Speckled greens and browns.
fn atlas() -> Texture {
    pixel_art(UVec2::splat(CELLS * TILE), |at| {
        let (cell, speck) = (at / TILE, (at.x * 7 + at.y * 13) % 5 * 4);
        [50 + 20 * cell.x + speck, 110 + 12 * cell.y + speck, 60 + speck, 255].map(|channel| channel as u8)
    })
}

/// An oval of one colour, in one of 12 sizes.
fn actor(kind: usize) -> Texture {
    let size = UVec2::new([16, 24, 32, 48][kind % 4], [24, 40, 64][kind % 3]);
    pixel_art(size, |at| {
        let is_inside = ((at.as_vec2() + 0.5) / size.as_vec2()).distance(Vec2::splat(0.5)) < 0.5;
        [kind * 53, kind * 97, 255 + kind * 227, 255 * usize::from(is_inside)].map(|channel| channel as u8)
    })
}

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

/// Where everything is, in pixels with +Y down, as plain data that another renderer can take too.
///
/// The camera circles the middle of the map, and each actor its home.
pub struct Layout {
    count: usize,
    /// Tiles in a row.
    side: usize,
    screen: Vec2,
    circle: [Vec2; LAP as usize],
}

impl Layout {
    /// Lays `count` tiles in rows, as a square, for a target of `size`.
    pub fn new(size: UVec2, count: usize) -> Self {
        let circle = std::array::from_fn(|step| Vec2::from_angle(step as f32 / LAP as f32 * TAU));
        Self { count, side: count.isqrt().max(1), screen: size.as_vec2(), circle }
    }

    /// Each tile's region of the [`atlas`], and its top left corner.
    pub fn tiles(&self) -> impl Iterator<Item = (Rect, Vec2)> {
        (0..self.count).map(|index| {
            let place = UVec2::new((index % self.side) as u32, (index / self.side) as u32);
            let kind = (place.x / 5 * 7 + place.y / 3 * 11 + place.x * place.y % 3) % (CELLS * CELLS);
            let origin = (UVec2::new(kind % CELLS, kind / CELLS) * TILE).as_vec2();
            (Rect { origin, size: Vec2::splat(TILE as f32) }, (place * TILE).as_vec2())
        })
    }

    /// Each actor's home. They take the textures of [`actors`] in turn.
    pub fn homes(&self) -> impl Iterator<Item = Vec2> {
        (0..self.count / TILES_PER_ACTOR).map(|index| {
            let spread = |step: f64| (index as f64 * step).fract() as f32 - 0.5;
            let offset = Vec2::new(spread(0.754_877_666), spread(0.569_840_291));
            self.map() / 2.0 + offset * self.map().min(SCREENS * self.screen)
        })
    }

    /// Where an actor stands in a frame.
    pub fn feet(&self, actor: usize, home: Vec2, frame: u64) -> Vec2 {
        (home + 40.0 * self.circle[((frame + 7 * actor as u64) % LAP) as usize]).round()
    }

    /// The top left corner of what is seen in a frame.
    pub fn corner(&self, frame: u64) -> Vec2 {
        ((self.map() - self.screen) / 2.0 + 200.0 * self.circle[(frame % LAP) as usize]).round()
    }

    fn map(&self) -> Vec2 {
        Vec2::splat(self.side as f32 * TILE as f32)
    }
}

pub(crate) struct TileMap {
    layout: Layout,
    camera: CameraHandle,
    actors: Vec<(SpriteHandle, Vec2)>,
}

impl TileMap {
    pub fn new(scene: &mut Scene, camera: CameraHandle, layout: Layout) -> Result<Self, SceneError> {
        let tile = Sprite::new(scene.add_texture(atlas())?).with_anchor(Vec2::ZERO).with_layer(f32::MIN);
        for (region, corner) in layout.tiles() {
            scene.add_sprite(tile.with_region(region), corner)?;
        }
        let textures = scene.add_many(actors())?;
        let add = |(home, &texture): (Vec2, _)| {
            let sprite = Sprite::new(texture).with_anchor(Vec2::new(0.5, 1.0));
            Ok((scene.add_sprite(sprite.with_layer(home.y), home)?, home))
        };
        let actors = layout.homes().zip(textures.iter().cycle()).map(add).collect::<Result<_, _>>()?;
        Ok(Self { layout, camera, actors })
    }
}

impl Animation for TileMap {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        let pan = Affine2::from_translation(-self.layout.corner(frame));
        scene.update(self.camera, |camera| camera.viewport_from_sprites = pan)?;
        self.actors.iter().enumerate().try_for_each(|(index, &(actor, home))| {
            let position = self.layout.feet(index, home, frame);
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
pub fn atlas() -> Texture {
    pixel_art(UVec2::splat(CELLS * TILE), |at| {
        let (cell, speck) = (at / TILE, (at.x * 7 + at.y * 13) % 5 * 4);
        [50 + 20 * cell.x + speck, 110 + 12 * cell.y + speck, 60 + speck, 255].map(|channel| channel as u8)
    })
}

/// Ovals of one colour each, in 12 sizes.
pub fn actors() -> impl Iterator<Item = Texture> {
    (0..ACTOR_KINDS).map(actor)
}

fn actor(kind: usize) -> Texture {
    let size = UVec2::new([16, 24, 32, 48][kind % 4], [24, 40, 64][kind % 3]);
    pixel_art(size, |at| {
        let is_inside = ((at.as_vec2() + 0.5) / size.as_vec2()).distance(Vec2::splat(0.5)) < 0.5;
        [kind * 53, kind * 97, 255 + kind * 227, 255 * usize::from(is_inside)].map(|channel| channel as u8)
    })
}

//! Small sprites all over the target, all moving.

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{Sprite, SpriteHandle};
use glam::{UVec2, Vec2};

use crate::{animation::Animation, texture::flat_texture};

/// Each sprite circles its home.
pub struct Drift(Vec<(SpriteHandle, Vec2)>);

impl Drift {
    /// Spreads sprites evenly over a target of `size` and in depth, by low-discrepancy sequences.
    pub fn new(scene: &mut Scene, size: UVec2, count: usize, kinds: usize) -> Result<Self, SceneError> {
        let textures = scene.add_many((0..kinds).map(flat_texture))?;
        let add = |index: usize| {
            let spread = |step: f64| (index as f64 * step).fract() as f32;
            let home = Vec2::new(spread(0.754_877_666), 1.0 - spread(0.569_840_291)) * size.as_vec2();
            let sprite = Sprite::new(textures[index % kinds]).with_size(Vec2::splat(4.0));
            Ok((scene.add_sprite(sprite.with_layer(spread(0.618_033_989) * 100.0), home)?, home))
        };
        (0..count).map(add).collect::<Result<_, _>>().map(Self)
    }
}

impl Animation for Drift {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        // Counter-clockwise, and +Y is down.
        let offset = Vec2::from_angle(frame as f32 * -0.05) * 8.0;
        self.0.iter().try_for_each(|&(sprite, home)| scene.set_sprite_position(sprite, home + offset))
    }
}

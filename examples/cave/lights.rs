//! Light in 2D: a camera adds up pools of it in a texture, and one sprite multiplies the world by that.

use framewright::{
    glam::{Affine2, UVec2, Vec2},
    *,
};

use super::art::Art;

/// Only the light's camera sees this layer.
const LIGHT: LayerMask = LayerMask(2);
const DARKNESS: Color = Color::linear(0.06, 0.07, 0.2);

pub struct Lights {
    texture: TextureHandle,
    camera: CameraHandle,
    shade: SpriteHandle,
}

/// A light that reaches `radius` texels.
pub fn light(art: &Art, color: Color, radius: f32) -> Sprite {
    art.glow.with_tint(color).with_size(Vec2::splat(2.0 * radius)).with_mask(LIGHT)
}

impl Lights {
    /// All that is on a lower layer than `layer` is lit.
    pub fn new(scene: &mut Scene, layer: f32) -> Result<Self, SceneError> {
        let texture = scene.add_texture(Texture::render_target(1, 1))?;
        let camera = Camera::orthographic(1.0).with_target(texture).with_mask(LIGHT).with_background(DARKNESS);
        let shade = Sprite::new(texture).with_blend(Blend::Multiply).with_anchor(Vec2::ZERO).with_layer(layer);
        Ok(Self { texture, camera: scene.add_camera(camera)?, shade: scene.add_sprite(shade, Vec2::ZERO)? })
    }

    /// Lights the part of the world that is on screen, with a texel to spare all round.
    pub fn cover(&self, scene: &mut Scene, seen: Rect) -> Result<(), SceneError> {
        let (corner, size) = (seen.origin.floor() - 1.0, seen.size.as_uvec2() + UVec2::splat(4));
        if scene.get(self.texture)?.size != size {
            scene.set(self.texture, Texture::render_target(size.x, size.y).with_sampler(Sampler::PIXELATED))?;
        }
        scene.update(self.camera, |camera| camera.viewport_from_sprites = Affine2::from_translation(-corner))?;
        scene.set_sprite_position(self.shade, corner)
    }
}

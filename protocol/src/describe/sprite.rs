//! Flat pictures over the 3D scene.

use glam::Vec2;

use super::{bounds::Rect, color::Color, instance::LayerMask, texture::TextureHandle};
use crate::handle::Handle;

/// Names a [`Sprite`].
pub type SpriteHandle = Handle<Sprite>;

/// A blended rectangle over the 3D scene. Its position is kept apart, since that changes far more often.
///
/// Sprites live in a plane of pixels with the origin at the viewport's top left and +Y down, unless
/// the camera's `viewport_from_sprites` says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sprite {
    /// What it shows. `None` is plain white.
    pub texture: Option<TextureHandle>,
    /// The part of the texture to show, in texels. `None` is all of it. No filter reaches outside it, but
    /// one that is not within the texture shows that wrapped, as its sampler says.
    pub region: Option<Rect>,
    /// Its width and height. `None` is one unit to a texel.
    pub size: Option<Vec2>,
    /// Multiplies the texture.
    pub tint: Color,
    /// Mirrors the picture left to right.
    pub flip_x: bool,
    /// Mirrors the picture top to bottom.
    pub flip_y: bool,
    /// The point that sits at its position and that it turns about: (0, 0) is its top left corner
    /// and (1, 1) its bottom right.
    pub anchor: Vec2,
    /// Clockwise, in radians.
    pub rotation: f32,
    /// Higher layers cover lower ones. Sprites on one layer keep the same order from frame to frame.
    pub layer: f32,
    /// Which cameras see it. [`LayerMask::NONE`] hides it.
    pub mask: LayerMask,
}

impl Sprite {
    /// The whole of a texture at its own size, anchored at its centre.
    pub const fn new(texture: TextureHandle) -> Self {
        Self { texture: Some(texture), size: None, ..Self::solid(Color::WHITE, Vec2::ONE) }
    }

    /// A rectangle of one colour, anchored at its centre.
    pub const fn solid(color: Color, size: Vec2) -> Self {
        Self {
            texture: None,
            region: None,
            size: Some(size),
            tint: color,
            flip_x: false,
            flip_y: false,
            anchor: Vec2::splat(0.5),
            rotation: 0.0,
            layer: 0.0,
            mask: LayerMask::DEFAULT,
        }
    }

    /// The same, showing one rectangle of an atlas.
    #[must_use]
    pub const fn with_region(self, texels: Rect) -> Self {
        Self { region: Some(texels), ..self }
    }

    /// The same at another size.
    #[must_use]
    pub const fn with_size(self, size: Vec2) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The same with another tint.
    #[must_use]
    pub const fn with_tint(self, tint: Color) -> Self {
        Self { tint, ..self }
    }

    /// The same, mirrored or not in each direction.
    #[must_use]
    pub const fn with_flip(self, flip_x: bool, flip_y: bool) -> Self {
        Self { flip_x, flip_y, ..self }
    }

    /// The same with another anchor.
    #[must_use]
    pub const fn with_anchor(self, anchor: Vec2) -> Self {
        Self { anchor, ..self }
    }

    /// The same, turned clockwise.
    #[must_use]
    pub const fn with_rotation(self, radians: f32) -> Self {
        Self { rotation: radians, ..self }
    }

    /// The same on another layer.
    #[must_use]
    pub const fn with_layer(self, layer: f32) -> Self {
        Self { layer, ..self }
    }
}

//! Flat pictures over the 3D scene.

use glam::Vec2;

use super::{
    bounds::Rect, color::Color, custom::Blend, instance::LayerMask, material::MaterialHandle, texture::TextureHandle,
};
use crate::handle::Handle;

/// Names a [`Sprite`].
pub type SpriteHandle = Handle<Sprite>;
/// Names a [`SpriteStyle`].
pub type SpriteStyleHandle = Handle<SpriteStyle>;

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
    /// How it meets what is under it. `Premultiplied` is for a texture whose colours have been multiplied by its alpha.
    pub blend: Blend,
    /// Slices, tiles, clips or shades it.
    pub style: Option<SpriteStyleHandle>,
    /// Whether it is drawn after the render graph, over all other sprites, and placed by the camera's `viewport_from_hud`.
    pub is_hud: bool,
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
            blend: Blend::Alpha,
            style: None,
            is_hud: false,
        }
    }

    /// Shows one rectangle of an atlas.
    #[must_use]
    pub const fn with_region(self, texels: Rect) -> Self {
        Self { region: Some(texels), ..self }
    }

    /// Sets its width and height.
    #[must_use]
    pub const fn with_size(self, size: Vec2) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Sets the colour that multiplies its texture.
    #[must_use]
    pub const fn with_tint(self, tint: Color) -> Self {
        Self { tint, ..self }
    }

    /// Mirrors it, or not, in each direction.
    #[must_use]
    pub const fn with_flip(self, flip_x: bool, flip_y: bool) -> Self {
        Self { flip_x, flip_y, ..self }
    }

    /// Sets the point that sits at its position.
    #[must_use]
    pub const fn with_anchor(self, anchor: Vec2) -> Self {
        Self { anchor, ..self }
    }

    /// Turns it clockwise.
    #[must_use]
    pub const fn with_rotation(self, radians: f32) -> Self {
        Self { rotation: radians, ..self }
    }

    /// Sets its layer. Higher ones cover lower ones.
    #[must_use]
    pub const fn with_layer(self, layer: f32) -> Self {
        Self { layer, ..self }
    }

    /// Sets which cameras see it.
    #[must_use]
    pub const fn with_mask(self, mask: LayerMask) -> Self {
        Self { mask, ..self }
    }

    /// Sets how it meets what is under it.
    #[must_use]
    pub const fn with_blend(self, blend: Blend) -> Self {
        Self { blend, ..self }
    }

    /// Puts it in the HUD, where it does not scroll and no effect changes its colours.
    #[must_use]
    pub const fn in_hud(self) -> Self {
        Self { is_hud: true, ..self }
    }

    /// Gives it a style.
    #[must_use]
    pub const fn with_style(self, style: SpriteStyleHandle) -> Self {
        Self { style: Some(style), ..self }
    }
}

/// What only some sprites need. Any number can share one, and all follow when it is changed. The default changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpriteStyle {
    /// How many texels at the picture's left, top, right and bottom keep their size, while its middle fills the rest.
    pub borders: [f32; 4],
    /// Whether the middle is repeated, and not stretched.
    pub is_tiled: bool,
    /// How large a texel of the borders and the tiles is drawn.
    pub texel_size: f32,
    /// Nothing is drawn outside this rectangle of the sprites' plane.
    pub clip: Option<Rect>,
    /// A custom material, whose shader defines `fn shade(sprite: SpritePixel) -> vec4f`. Only that, its parameters and
    /// its named textures count.
    pub material: Option<MaterialHandle>,
}

impl Default for SpriteStyle {
    fn default() -> Self {
        Self { borders: [0.0; 4], is_tiled: false, texel_size: 1.0, clip: None, material: None }
    }
}

impl SpriteStyle {
    /// Cuts the picture into nine slices by borders at the left, top, right and bottom.
    #[must_use]
    pub const fn with_borders(self, texels: [f32; 4]) -> Self {
        Self { borders: texels, ..self }
    }

    /// Repeats the picture or its middle.
    #[must_use]
    pub const fn with_tiling(self) -> Self {
        Self { is_tiled: true, ..self }
    }

    /// Sets how large a texel of the borders and tiles is drawn.
    #[must_use]
    pub const fn with_texel_size(self, texel_size: f32) -> Self {
        Self { texel_size, ..self }
    }

    /// Draws only within a rectangle.
    #[must_use]
    pub const fn with_clip(self, clip: Rect) -> Self {
        Self { clip: Some(clip), ..self }
    }

    /// Shades its sprites with a custom material.
    #[must_use]
    pub const fn with_material(self, material: MaterialHandle) -> Self {
        Self { material: Some(material), ..self }
    }
}

//! Pictures in the world that turn to face the camera: particles, flames, distant trees.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3};

use super::{color::Color, custom::Blend, instance::LayerMask, texture::TextureHandle};
use crate::handle::Handle;

/// Names a set of [`Billboards`].
pub type BillboardsHandle = Handle<Billboards>;

/// Any number of quads that face the camera, and the look that they share.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Billboards {
    /// The quads. `Scene::set_quads` replaces them with no allocation.
    pub quads: Arc<Vec<Quad>>,
    /// The point of the world that their positions count from. While it is left at zero they are positions in the world,
    /// and a shift of the scene's origin changes them. Otherwise a shift changes this.
    pub origin: Vec3,
    /// What each shows. `None` is plain white.
    pub texture: Option<TextureHandle>,
    /// How many columns and rows of frames the texture has.
    pub frames: UVec2,
    /// How they meet what is behind them. With `Replace` they are solid where their alpha is a half or more, and have holes elsewhere.
    pub blend: Blend,
    /// Blended ones fade out over this many metres before a solid surface, so that it cuts no edge into them.
    pub softness: f32,
    /// Whether they turn only about the world's Y, as a tree should.
    pub is_upright: bool,
    /// Whether the light around them multiplies their colour, as for smoke or dust.
    pub is_lit: bool,
    /// They take their turn among blended things as if they were this many metres nearer to the camera.
    pub sort_offset: f32,
    /// Which cameras see them.
    pub mask: LayerMask,
}

impl Billboards {
    /// The most sets in a scene.
    pub const MAX_SETS: u32 = 65_536;

    /// No quads yet, and no texture.
    pub fn new(blend: Blend) -> Self {
        Self {
            quads: Arc::default(),
            origin: Vec3::ZERO,
            texture: None,
            frames: UVec2::ONE,
            blend,
            softness: 0.0,
            is_upright: false,
            is_lit: false,
            sort_offset: 0.0,
            mask: LayerMask::DEFAULT,
        }
    }

    /// Gives them a texture that has so many columns and rows of frames.
    #[must_use]
    pub fn with_texture(self, texture: TextureHandle, frames: impl Into<[u32; 2]>) -> Self {
        Self { texture: Some(texture), frames: frames.into().into(), ..self }
    }

    /// Fades them out over `metres` before a solid surface.
    #[must_use]
    pub fn with_softness(self, metres: f32) -> Self {
        Self { softness: metres, ..self }
    }

    /// Sets whether the light around them multiplies their colour.
    #[must_use]
    pub fn with_lighting(self, is_lit: bool) -> Self {
        Self { is_lit, ..self }
    }
}

/// One of a set of [`Billboards`].
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Quad {
    /// Its centre.
    pub position: Vec3,
    /// Its width and height, in metres.
    pub size: Vec2,
    /// Clockwise, in radians.
    pub rotation: f32,
    /// Which of the texture's frames it shows, counted row by row and then from the first again. A fraction fades into the next.
    pub frame: f32,
    /// Multiplies the texture. It can pass 1, for bloom.
    pub color: Color,
}

impl Quad {
    /// A square that shows the first frame.
    #[inline]
    pub const fn new(position: Vec3, side: f32, color: Color) -> Self {
        Self { position, size: Vec2::splat(side), rotation: 0.0, frame: 0.0, color }
    }

    /// Turns it clockwise.
    #[inline]
    #[must_use]
    pub const fn with_rotation(self, radians: f32) -> Self {
        Self { rotation: radians, ..self }
    }

    /// Sets the frame that it shows.
    #[inline]
    #[must_use]
    pub const fn with_frame(self, frame: f32) -> Self {
        Self { frame, ..self }
    }
}

//! Pictures that are projected onto surfaces: bullet holes, posters, puddles of paint.

use glam::{Affine3, Mat3, Vec3};

use super::{bounds::Rect, color::Color, instance::LayerMask, texture::TextureHandle};
use crate::handle::Handle;

/// Names a [`Decal`].
pub type DecalHandle = Handle<Decal>;

/// Paints the opaque and masked surfaces in a box. The paint is then lit as the surface is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decal {
    /// Places a cube from -0.5 to 0.5. The picture lies in its XY plane, with +Y up, and shows on surfaces that face its +Z.
    pub world_from_decal: Affine3,
    /// What it shows. `None` is plain white.
    pub texture: Option<TextureHandle>,
    /// The part of the texture that it shows, in texels. `None` is all of it.
    pub region: Option<Rect>,
    /// Multiplies the texture and its alpha.
    pub color: Color,
    /// The layers of the instances that it paints.
    pub receivers: LayerMask,
    /// Which cameras see it.
    pub mask: LayerMask,
    /// Those with a higher order lie on top.
    pub order: i32,
}

impl Decal {
    /// The most in a scene.
    pub const MAX: u32 = 65_536;

    /// One that fills a box, and paints every layer.
    pub fn new(texture: impl Into<Option<TextureHandle>>, world_from_decal: impl Into<Affine3>) -> Self {
        Self {
            world_from_decal: world_from_decal.into(),
            texture: texture.into(),
            region: None,
            color: Color::WHITE,
            receivers: LayerMask::ALL,
            mask: LayerMask::DEFAULT,
            order: 0,
        }
    }

    /// A square with sides of `metres` at a point of a surface, upright on a wall. It reaches a quarter of that before and behind.
    pub fn on_surface(texture: impl Into<Option<TextureHandle>>, position: Vec3, normal: Vec3, metres: f32) -> Self {
        let out = normal.normalize_or_zero();
        let right = Vec3::Y.cross(out).normalize_or(Vec3::X);
        let axes = Mat3::from_cols(right, out.cross(right), 0.5 * out) * metres;
        Self::new(texture, Affine3::from_mat3_translation(axes, position))
    }

    /// Turns the picture anticlockwise.
    #[must_use]
    pub fn turned(self, radians: f32) -> Self {
        let turn = Mat3::from_axis_angle(self.world_from_decal.matrix3.z_axis.normalize_or(Vec3::Z), radians);
        let world_from_decal = Affine3 { matrix3: turn * self.world_from_decal.matrix3, ..self.world_from_decal };
        Self { world_from_decal, ..self }
    }

    /// Shows a part of the texture, in texels.
    #[must_use]
    pub const fn with_region(self, region: Rect) -> Self {
        Self { region: Some(region), ..self }
    }

    /// Sets the colour that multiplies the texture.
    #[must_use]
    pub const fn with_color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Sets the layers of the instances that it paints.
    #[must_use]
    pub const fn with_receivers(self, receivers: LayerMask) -> Self {
        Self { receivers, ..self }
    }

    /// Sets its place among the decals that it overlaps.
    #[must_use]
    pub const fn with_order(self, order: i32) -> Self {
        Self { order, ..self }
    }
}

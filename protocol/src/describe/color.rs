//! Colour in linear light.

use glam::{Vec3, Vec4};

/// A colour in linear light with sRGB primaries, and straight (not premultiplied) alpha.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Opacity, from 0 to 1.
    pub a: f32,
}

impl Color {
    /// Nothing at all.
    pub const TRANSPARENT: Self = Self::linear(0.0, 0.0, 0.0).with_alpha(0.0);
    /// `#000000`.
    pub const BLACK: Self = Self::linear(0.0, 0.0, 0.0);
    /// `#808080`.
    pub const GRAY: Self = Self::linear(0.215_86, 0.215_86, 0.215_86);
    /// `#ffffff`.
    pub const WHITE: Self = Self::linear(1.0, 1.0, 1.0);
    /// `#ff0000`.
    pub const RED: Self = Self::linear(1.0, 0.0, 0.0);
    /// `#00ff00`.
    pub const GREEN: Self = Self::linear(0.0, 1.0, 0.0);
    /// `#0000ff`.
    pub const BLUE: Self = Self::linear(0.0, 0.0, 1.0);
    /// `#ffff00`.
    pub const YELLOW: Self = Self::linear(1.0, 1.0, 0.0);
    /// `#ff8000`.
    pub const ORANGE: Self = Self::linear(1.0, 0.215_86, 0.0);

    /// An opaque colour from amounts of light.
    pub const fn linear(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b, a: 1.0 }
    }

    /// An opaque colour from the bytes that a colour picker shows.
    pub fn srgb(r: u8, g: u8, b: u8) -> Self {
        let [r, g, b] = [r, g, b].map(|byte| {
            let encoded = f32::from(byte) / 255.0;
            if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
        });
        Self::linear(r, g, b)
    }

    /// Sets the opacity.
    #[must_use]
    pub const fn with_alpha(self, a: f32) -> Self {
        Self { a, ..self }
    }

    /// The bytes that an 8-bit sRGB picture would hold.
    pub fn to_srgb(self) -> [u8; 4] {
        let encode = |x: f32| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
        [encode(self.r), encode(self.g), encode(self.b), self.a].map(|x| (x * 255.0).round() as u8)
    }

    /// Red, green and blue.
    pub const fn rgb(self) -> Vec3 {
        Vec3::new(self.r, self.g, self.b)
    }
}

impl From<Color> for Vec4 {
    fn from(Color { r, g, b, a }: Color) -> Self {
        Self::new(r, g, b, a)
    }
}

impl From<Vec4> for Color {
    fn from(rgba: Vec4) -> Self {
        Self::linear(rgba.x, rgba.y, rgba.z).with_alpha(rgba.w)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_srgb_byte_survives_the_trip_through_linear_light() {
        for byte in 0..=255 {
            assert_eq!(Color::srgb(byte, byte, byte).to_srgb(), [byte, byte, byte, 255]);
        }
        assert_eq!(Color::linear(0.5, 0.5, 0.5).to_srgb()[0], 188);
        assert_eq!(Color::ORANGE.to_srgb(), [255, 128, 0, 255]);
    }
}

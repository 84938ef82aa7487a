//! Rectangles of the sprites' plane.

use glam::{Affine2, Mat2, Vec2};

use crate::view::View;

/// A view's list reaches this share of its size past each edge, so that it lasts while the camera pans.
const MARGIN: f32 = 1.0 / 16.0;
/// A rectangle that has come to be this many times as wide or high as its view is made smaller.
const MAX_EXCESS: f32 = 1.25;

/// An upright rectangle, with its edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PlaneRect {
    pub min: Vec2,
    pub max: Vec2,
}

impl PlaneRect {
    pub const EMPTY: Self = Self { min: Vec2::INFINITY, max: Vec2::NEG_INFINITY };
    const ALL: Self = Self { min: Vec2::MIN, max: Vec2::MAX };

    /// All that a view can show, with a pixel to spare, and as much as the vertex shader's rounding can move a corner.
    pub fn seen_by(view: &View) -> Self {
        let matrix = Mat2::from_cols_array(&view.uniform.clip_from_sprites.to_array());
        let plane_from_clip = Affine2::from_mat2_translation(matrix, view.uniform.sprite_offset).inverse();
        let center = plane_from_clip.translation;
        let edge = 1.0 + 2.0 / view.size.as_vec2() + matrix.abs() * center.abs() * 1e-6;
        let half = plane_from_clip.matrix2.abs() * edge;
        let seen = Self { min: center - half, max: center + half };
        if seen.size().is_finite() { seen } else { Self::ALL }
    }

    fn size(self) -> Vec2 {
        self.max - self.min
    }

    pub fn with_margin(self) -> Self {
        let margin = self.size() * MARGIN;
        Self { min: (self.min - margin).max(Vec2::MIN), max: (self.max + margin).min(Vec2::MAX) }
    }

    /// Whether it holds all that is `seen`, and not much more.
    pub fn suits(self, seen: Self) -> bool {
        self.holds(seen.min) && self.holds(seen.max) && self.size().cmple(seen.size() * MAX_EXCESS).all()
    }

    #[inline]
    pub fn holds(self, point: Vec2) -> bool {
        self.touches(point, 0.0)
    }

    /// Whether it meets the square that goes `reach` each way from `center`. It has no branch, so loops vectorise.
    #[inline]
    pub fn touches(self, center: Vec2, reach: f32) -> bool {
        let (low, high) = (center - reach, center + reach);
        (high.x >= self.min.x) & (high.y >= self.min.y) & (low.x <= self.max.x) & (low.y <= self.max.y)
    }
}

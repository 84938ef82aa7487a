//! What a text says, and how it looks.

use framewright_protocol::{Color, LayerMask, SpriteStyleHandle};
use glam::Vec2;

use super::font::FontId;
use crate::scene::{SceneError, check};

/// A string, and how it is set. Lengths are in the units of sprites, or in metres in the world.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Text {
    /// What it says. A line feed starts a paragraph.
    pub string: String,
    /// The font's em. For a font from a sheet, that is the height of a cell.
    pub size: f32,
    /// The font that is tried first.
    pub font: FontId,
    /// Its colour.
    pub color: Color,
    /// Lines wrap at this width, and are aligned within it. `None` is that of the longest.
    pub width: Option<f32>,
    /// Which side the lines keep to.
    pub align: Align,
    /// Multiplies the font's own distance between lines.
    pub line_spacing: f32,
    /// The point that sits at its position: (0, 0) is its top left corner and (1, 1) its bottom right.
    pub anchor: Vec2,
    /// How many texels an em is kept with, up to 256. Edges are sharp with any number, and more keep the corners of giant
    /// letters pointed. It is at least 64, and for sprites their size. A pixelated font keeps its own.
    pub resolution: Option<f32>,
    /// Only this many characters are shown, each where it will be once all are.
    pub revealed: usize,
    /// Which cameras see it.
    pub mask: LayerMask,
    /// The layer of its sprites.
    pub layer: f32,
    /// Whether its sprites are in the HUD.
    pub is_hud: bool,
    /// The style of its sprites, to clip or shade them.
    pub style: Option<SpriteStyleHandle>,
}

/// Which side a text's lines keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Align {
    /// The left, or the right in a paragraph that is read from there.
    Start,
    /// The left.
    Left,
    /// Neither.
    Center,
    /// The right.
    Right,
}

impl Text {
    /// White, in the typesetter's first font, and anchored at its top left.
    pub fn new(string: impl Into<String>, size: f32) -> Self {
        Self {
            string: string.into(),
            size,
            font: FontId::default(),
            color: Color::WHITE,
            width: None,
            align: Align::Start,
            line_spacing: 1.0,
            anchor: Vec2::ZERO,
            resolution: None,
            revealed: usize::MAX,
            mask: LayerMask::DEFAULT,
            layer: 0.0,
            is_hud: false,
            style: None,
        }
    }

    /// Sets the font that is tried first.
    #[must_use]
    pub fn with_font(self, font: FontId) -> Self {
        Self { font, ..self }
    }

    /// Sets the colour.
    #[must_use]
    pub fn with_color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Wraps the lines at a width.
    #[must_use]
    pub fn with_width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    /// Sets which side the lines keep to.
    #[must_use]
    pub fn with_align(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// Sets the point that sits at its position.
    #[must_use]
    pub fn with_anchor(self, anchor: Vec2) -> Self {
        Self { anchor, ..self }
    }

    /// Sets the layer of its sprites.
    #[must_use]
    pub fn with_layer(self, layer: f32) -> Self {
        Self { layer, ..self }
    }

    /// Puts its sprites in the HUD.
    #[must_use]
    pub fn in_hud(self) -> Self {
        Self { is_hud: true, ..self }
    }

    pub(super) fn check(&self) -> Result<(), SceneError> {
        check::positive(self.size, "the text's size")?;
        check::color(self.color, "the text's colour")?;
        self.width.map_or(Ok(()), |width| check::non_negative(width, "the text's width"))?;
        check::non_negative(self.line_spacing, "the text's line spacing")?;
        check::finite(self.anchor.is_finite(), "the text's anchor")?;
        check::finite(self.layer.is_finite(), "the text's layer")?;
        self.resolution.map_or(Ok(()), |texels| check::positive(texels, "the text's resolution"))
    }
}

//! What a text says, and how it looks.

use std::ops::Range;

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
    /// A colour around its letters, and how wide that is. It can be up to a quarter of an em.
    pub outline: Option<(Color, f32)>,
    /// A copy of it and its outline in a colour behind it, and how far right and down that is.
    pub shadow: Option<(Color, Vec2)>,
    /// The ranges of the string's bytes that look different. Where they overlap, the later one counts.
    pub spans: Vec<(Range<usize>, TextStyle)>,
}

/// What sets a part of a [`Text`] apart. Whatever is `None` is as in the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TextStyle {
    /// Its colour.
    pub color: Option<Color>,
    /// The font that is tried first, such as a bold one.
    pub font: Option<FontId>,
    /// The font's em. A line is as high as its largest letters.
    pub size: Option<f32>,
}

impl TextStyle {
    /// Sets the colour.
    #[must_use]
    pub fn with_color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }

    /// Sets the font.
    #[must_use]
    pub fn with_font(self, font: FontId) -> Self {
        Self { font: Some(font), ..self }
    }

    /// Sets the size.
    #[must_use]
    pub fn with_size(self, size: f32) -> Self {
        Self { size: Some(size), ..self }
    }
}

impl From<Color> for TextStyle {
    fn from(color: Color) -> Self {
        Self::default().with_color(color)
    }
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
            outline: None,
            shadow: None,
            spans: Vec::new(),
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

    /// Adds to the string, in a style or a colour of its own.
    #[must_use]
    pub fn then(mut self, more: &str, style: impl Into<TextStyle>) -> Self {
        let start = self.string.len();
        self.string.push_str(more);
        self.spans.push((start..self.string.len(), style.into()));
        self
    }

    /// Surrounds its letters with a colour, so that they can be read on any background. A sixteenth of the size suits most.
    #[must_use]
    pub fn with_outline(self, color: Color, width: f32) -> Self {
        Self { outline: Some((color, width)), ..self }
    }

    /// Puts a copy of it behind it, so far right and down.
    #[must_use]
    pub fn with_shadow(self, color: Color, offset: Vec2) -> Self {
        Self { shadow: Some((color, offset)), ..self }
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
        if let Some((color, width)) = self.outline {
            check::color(color, "the colour of the text's outline")?;
            let is_thin = (0.0..=self.size / 4.0).contains(&width);
            check::that(is_thin, "the width of the text's outline", "from 0 to a quarter of its size")?;
        }
        if let Some((color, offset)) = self.shadow {
            check::color(color, "the colour of the text's shadow")?;
            check::finite(offset.is_finite(), "the offset of the text's shadow")?;
        }
        for (_, style) in &self.spans {
            style.color.map_or(Ok(()), |color| check::color(color, "a span's colour"))?;
            style.size.map_or(Ok(()), |size| check::positive(size, "a span's size"))?;
        }
        self.width.map_or(Ok(()), |width| check::non_negative(width, "the text's width"))?;
        check::non_negative(self.line_spacing, "the text's line spacing")?;
        check::finite(self.anchor.is_finite(), "the text's anchor")?;
        check::finite(self.layer.is_finite(), "the text's layer")?;
        self.resolution.map_or(Ok(()), |texels| check::positive(texels, "the text's resolution"))
    }
}

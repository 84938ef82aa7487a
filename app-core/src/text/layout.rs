//! From a string to glyphs in their places. cosmic-text orders, shapes and wraps each paragraph.

use std::ops::Range;

use cosmic_text::{
    Attrs, AttrsList, Family, FontSystem, Hinting, Metrics, ShapeLine, Shaping, Wrap,
    fontdb::{self, Database, FaceInfo, Language, Source},
    skrifa::{
        MetadataProvider,
        instance::{LocationRef, Size},
    },
};
use framewright_protocol::Color;
use glam::{Vec2, vec2};

use super::{
    describe::{Align, Text, TextStyle},
    error::{TextError, guarded},
    font::{Font, FontId},
};
use crate::scene::check;

/// All that Unicode ends a paragraph with. The shaper must not be given any.
const PARAGRAPH_ENDS: [char; 7] = ['\n', '\r', '\u{1c}', '\u{1d}', '\u{1e}', '\u{85}', '\u{2029}'];
/// In spaces.
const TAB_WIDTH: u16 = 4;

pub(super) struct Glyph {
    pub font: FontId,
    pub id: u16,
    /// Its point on the baseline, from the text's anchor.
    pub origin: Vec2,
    pub size: f32,
    pub color: Color,
}

pub(super) struct Layout {
    pub size: Vec2,
    /// The glyphs that are revealed.
    pub glyphs: Vec<Glyph>,
}

pub(super) struct Shaper {
    system: FontSystem,
    fonts: Vec<(Font, fontdb::ID)>,
}

impl Shaper {
    /// It knows none of the machine's fonts and not its language, so that text is the same everywhere.
    pub fn new(font: Font) -> Self {
        let system = FontSystem::new_with_locale_and_db("en-US".to_owned(), Database::new());
        let mut shaper = Self { system, fonts: Vec::new() };
        shaper.add(font);
        shaper
    }

    /// All are filed as equally regular, under their numbers. So only their order decides which stands in for another.
    pub fn add(&mut self, font: Font) -> FontId {
        let id = self.system.db_mut().push_face_info(FaceInfo {
            id: fontdb::ID::dummy(),
            source: Source::Binary(font.bytes.clone()),
            index: 0,
            families: vec![(self.fonts.len().to_string(), Language::English_UnitedStates)],
            post_script_name: String::new(),
            style: Default::default(),
            weight: Default::default(),
            stretch: Default::default(),
            monospaced: false,
        });
        self.fonts.push((font, id));
        FontId(self.fonts.len() - 1)
    }

    pub fn font(&self, id: FontId) -> &Font {
        &self.fonts[id.0].0
    }

    pub fn lay_out(&mut self, text: &Text) -> Result<Layout, TextError> {
        text.check()?;
        let mut fonts = text.spans.iter().filter_map(|(_, style)| style.font).chain([text.font]);
        fonts.try_for_each(|font| self.fonts.get(font.0).map(drop).ok_or(TextError::UnknownFont))?;
        let layout = guarded(|| self.place(text))?;
        check::finite(layout.size.is_finite(), "the text's extent")?;
        Ok(layout)
    }

    fn place(&mut self, text: &Text) -> Result<Layout, TextError> {
        let metrics = self.font(text.font).tables()?.metrics(Size::unscaled(), LocationRef::default());
        let [ascent, descent, gap] = [metrics.ascent, -metrics.descent, metrics.leading]
            .map(|units| units.max(0.0) / f32::from(metrics.units_per_em) * text.size);
        let stride = (ascent + descent + gap) * text.line_spacing;

        let (mut lines, mut start) = (Vec::new(), 0);
        for paragraph in text.string.split(PARAGRAPH_ENDS) {
            let (before, after) = text.string.split_at(start);
            if !(before.ends_with('\r') && after.starts_with('\n')) {
                let attributes = attributes_of(text, start..start + paragraph.len());
                let shaped = ShapeLine::new(&mut self.system, paragraph, &attributes, Shaping::Advanced, TAB_WIDTH);
                let left = Some(cosmic_text::Align::Left);
                let wrapped = shaped.layout(text.size, text.width, Wrap::WordOrGlyph, left, None, Hinting::Disabled);
                lines.extend(wrapped.into_iter().map(|line| (line, start, shaped.rtl)));
            }
            start += paragraph.len() + after[paragraph.len()..].chars().next().map_or(0, char::len_utf8);
        }
        let longest = lines.iter().map(|(line, ..)| line.w).fold(0.0, f32::max);
        let (mut baselines, mut top, mut bottom) = (Vec::with_capacity(lines.len()), 0.0, 0.0);
        for (line, ..) in &lines {
            let scale = line.glyphs.iter().map(|glyph| glyph.font_size / text.size).reduce(f32::max).unwrap_or(1.0);
            baselines.push(top + ascent * scale);
            (top, bottom) = (top + stride * scale, top + (ascent + descent) * scale);
        }
        let size = vec2(longest, bottom);
        let frame = size.with_x(text.width.unwrap_or(longest));
        let revealed = text.string.char_indices().nth(text.revealed).map_or(usize::MAX, |(end, _)| end);

        let mut glyphs = Vec::new();
        for ((line, start, is_right_to_left), baseline) in lines.iter().zip(baselines) {
            let share = match text.align {
                Align::Start => f32::from(*is_right_to_left),
                Align::Left => 0.0,
                Align::Center => 0.5,
                Align::Right => 1.0,
            };
            let corner = vec2((frame.x - line.w) * share, baseline) - text.anchor * frame;
            glyphs.extend(line.glyphs.iter().filter(|glyph| start + glyph.start < revealed).map(|glyph| Glyph {
                font: FontId(self.fonts.iter().position(|(_, id)| *id == glyph.font_id).unwrap_or(0)),
                id: glyph.glyph_id,
                origin: corner + vec2(glyph.x, glyph.y) + vec2(glyph.x_offset, -glyph.y_offset) * glyph.font_size,
                size: glyph.font_size,
                color: style_at(text, start + glyph.start).color.unwrap_or(text.color),
            }));
        }
        Ok(Layout { size, glyphs })
    }
}

fn style_at(text: &Text, byte: usize) -> TextStyle {
    text.spans.iter().rfind(|(bytes, _)| bytes.contains(&byte)).map(|&(_, style)| style).unwrap_or_default()
}

/// The fonts and sizes within a paragraph. Colours are left out, since a change of style would break a ligature.
fn attributes_of(text: &Text, paragraph: Range<usize>) -> AttrsList {
    let family = text.font.0.to_string();
    let mut list = AttrsList::new(&Attrs::new().family(Family::Name(&family)));
    for (bytes, style) in &text.spans {
        let (family, size) = (style.font.unwrap_or(text.font).0.to_string(), style.size.filter(|&it| it != text.size));
        let attributes = Attrs::new().family(Family::Name(&family));
        let [start, end] =
            [bytes.start, bytes.end].map(|at| at.clamp(paragraph.start, paragraph.end) - paragraph.start);
        if start < end {
            list.add_span(
                start..end,
                &size.into_iter().fold(attributes, |it, size| it.metrics(Metrics::new(size, size))),
            );
        }
    }
    list
}

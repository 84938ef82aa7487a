//! Fonts, checked as they are read.

use std::{fmt, hash::BuildHasher, path::Path, sync::Arc};

use cosmic_text::skrifa::{
    FontRef, MetadataProvider,
    raw::{
        TableProvider,
        tables::cmap::{Cmap, CmapSubtable},
    },
};
use framewright_protocol::Texture;
use rustc_hash::FxBuildHasher;

use super::{
    error::{TextError, bad_font, guarded},
    sheet,
};

/// Names one of a typesetter's fonts. The default is the one that it was made with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FontId(pub(super) usize);

/// A typeface in one weight and style. Clones share its bytes.
#[derive(Clone)]
#[non_exhaustive]
pub struct Font {
    pub(super) bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    /// Of its bytes, so that a font which is loaded again finds its glyphs in the scene's cache.
    pub(super) hash: u64,
    /// The texels in its em, if it is pixelated.
    pub(super) grid: Option<u32>,
}

impl Default for Font {
    /// Ubuntu Light, which has Latin, Greek and Cyrillic. It is under the Ubuntu Font Licence.
    fn default() -> Self {
        Self { bytes: Arc::new(epaint_default_fonts::UBUNTU_LIGHT), hash: 0, grid: None }
    }
}

impl Font {
    /// From the bytes of a TrueType or OpenType file. Of a collection, it is the first font.
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, TextError> {
        let font = Self { hash: FxBuildHasher.hash_one(bytes.as_ref()), bytes: Arc::new(bytes), grid: None };
        guarded(|| check(&font.tables()?)).map(|()| font)
    }

    /// From such a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, TextError> {
        let path = path.as_ref();
        Self::new(std::fs::read(path).map_err(|error| TextError::File { path: path.to_owned(), cause: error.kind() })?)
    }

    /// A pixelated font from an RGBA picture of `characters`, in cells of one size that run in rows from its top left.
    ///
    /// Ink is where alpha is over a half. Each character is as wide as its ink and a gap of one, and a space is half a cell.
    pub fn from_sheet(sheet: &Texture, cell: impl Into<[u32; 2]>, characters: &str) -> Result<Self, TextError> {
        let cell = cell.into();
        Ok(Self::new(sheet::to_true_type(sheet, cell.into(), characters)?)?.pixelated(cell[1]))
    }

    /// Gives the font hard edges, for one that was designed on a grid of this many texels to the em.
    ///
    /// It is always drawn at that size and then enlarged, so it is crisp at whole multiples of it.
    #[must_use]
    pub fn pixelated(self, texels: u32) -> Self {
        Self { grid: Some(texels.max(1)), ..self }
    }

    pub(super) fn tables(&self) -> Result<FontRef<'_>, TextError> {
        let parsed = FontRef::from_index((*self.bytes).as_ref(), 0);
        parsed.map_err(|_| bad_font("it is not a TrueType or OpenType file"))
    }
}

fn check(font: &FontRef<'_>) -> Result<(), TextError> {
    let mut tags = font.table_directory.table_records().iter().map(|record| record.tag());
    if let Some(tag) = tags.find(|&tag| font.table_data(tag).is_none()) {
        return Err(bad_font(format!("it is cut short or damaged, since its `{tag}` table is not within it")));
    }
    let needed = [
        ("head", font.head().is_ok_and(|head| (16..=16_384).contains(&head.units_per_em()))),
        ("maxp", font.maxp().is_ok_and(|maxp| maxp.num_glyphs() > 0)),
        ("hhea", font.hhea().is_ok()),
        ("hmtx", font.hmtx().is_ok()),
        ("cmap", font.charmap().has_map() && font.cmap().is_ok_and(|cmap| has_short_glyph_numbers(&cmap))),
    ];
    if let Some((tag, _)) = needed.into_iter().find(|(_, is_sound)| !is_sound) {
        return Err(bad_font(format!("its `{tag}` table is missing or damaged")));
    }
    font.outline_glyphs().format().map(drop).ok_or_else(|| bad_font("it has no outlines, and bitmaps are not read"))
}

/// Two formats have room for a glyph's number to pass 16 bits. No font has such a glyph, and the shaper would panic on it.
fn has_short_glyph_numbers(cmap: &Cmap<'_>) -> bool {
    let is_short = |glyph: u32| u16::try_from(glyph).is_ok();
    cmap.encoding_records().iter().all(|record| match record.subtable(cmap.offset_data()) {
        Ok(CmapSubtable::Format12(table)) => table.groups().iter().all(|group| {
            is_short(
                group.end_char_code().saturating_sub(group.start_char_code()).saturating_add(group.start_glyph_id()),
            )
        }),
        Ok(CmapSubtable::Format13(table)) => table.groups().iter().all(|group| is_short(group.glyph_id())),
        _ => true,
    })
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Font({} bytes)", (*self.bytes).as_ref().len())
    }
}

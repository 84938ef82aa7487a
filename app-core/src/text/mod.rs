//! Text, made of what any game can use: sprites, meshes, and rectangles of textures.
//!
//! ```text
//! Text --> layout --> glyphs, from the cache or rasterised into it --> quads --> sprites, or a mesh for each page
//! ```
//!
//! The scene holds the result, so text that does not change costs nothing, and captures and lost devices need no help.
//! Smooth glyphs are distance fields, so nothing is rasterised again when a camera zooms.

mod cache;
mod describe;
mod distance;
mod error;
mod font;
mod layers;
mod layout;
mod page;
mod raster;
mod sheet;
mod shown;
#[cfg(test)]
mod tests;
mod union;

use std::{
    fmt,
    sync::atomic::{AtomicU64, Ordering},
};

use framewright_protocol::SpriteHandle;
use glam::{Affine3, Vec2};
use rustc_hash::FxHashMap;

use cache::{Allowance, GlyphCache, GlyphQuad};
pub use describe::{Align, Text, TextStyle};
pub use error::TextError;
pub use font::{Font, FontId};
use layers::QuadMaker;
use layout::Shaper;
use shown::LabelObjects;

use crate::scene::Scene;

/// Names a text that a [`Typesetter`] has put in a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Label(u64);

struct LabelEntry {
    text: Text,
    quads: Vec<GlyphQuad>,
    shown: LabelObjects,
}

/// Puts text in one scene, and keeps the fonts for that. The scene keeps the glyphs, which all its typesetters share.
///
/// A call that returns an error leaves every label as it was. Dropping it leaves its labels in the scene, as they stand.
///
/// ```
/// # use framewright_app::{scene::Scene, text::*};
/// # use glam::vec2;
/// let (mut scene, mut typesetter) = (Scene::new(), Typesetter::new(Font::default()));
/// let score = typesetter.add(&mut scene, Text::new("Score: 0", 24.0).in_hud(), vec2(16.0, 16.0))?;
/// typesetter.update(&mut scene, score, |text| text.string = "Score: 10".to_owned())?;
/// # Ok::<(), TextError>(())
/// ```
#[non_exhaustive]
pub struct Typesetter {
    shaper: Shaper,
    allowance: Allowance,
    labels: FxHashMap<Label, LabelEntry>,
}

impl Typesetter {
    /// With the font that text is in unless it names another.
    pub fn new(font: Font) -> Self {
        let allowance = Allowance { typesetter: unique_number(), max_pages: 64 };
        Self { shaper: Shaper::new(font), allowance, labels: FxHashMap::default() }
    }

    /// Bounds the pages of glyphs that it adds to the scene, in place of 64. Each is a texture of 1 MiB, made when it is needed.
    #[must_use]
    pub fn with_max_pages(mut self, pages: usize) -> Self {
        self.allowance.max_pages = pages;
        self
    }

    /// Adds a font for text to name. A character that a text's font lacks comes from the first font that has it.
    pub fn add_font(&mut self, font: Font) -> FontId {
        self.shaper.add(font)
    }

    /// The width of a text's longest line, and the height of all of them.
    pub fn measure(&mut self, text: &Text) -> Result<Vec2, TextError> {
        Ok(self.shaper.lay_out(text)?.size)
    }

    /// Adds a text as sprites, with its anchor at `position`. It is sharp at any zoom.
    pub fn add(&mut self, scene: &mut Scene, text: Text, position: Vec2) -> Result<Label, TextError> {
        self.insert(scene, text, LabelObjects::sprites(position)?)
    }

    /// Places a text in the world, where its sizes are in metres. It lies in its XY plane, faces +Z, and takes no light.
    pub fn spawn(
        &mut self,
        scene: &mut Scene,
        text: Text,
        world_from_local: impl Into<Affine3>,
    ) -> Result<Label, TextError> {
        let shown = LabelObjects::meshes(world_from_local.into(), scene.origin())?;
        self.insert(scene, text, shown)
    }

    /// What a label says, and how.
    pub fn get(&self, label: Label) -> Result<&Text, TextError> {
        Ok(&self.labels.get(&label).ok_or(TextError::UnknownLabel)?.text)
    }

    /// Replaces a label's text with an edited copy. If that is the same, the scene is left alone.
    pub fn update(&mut self, scene: &mut Scene, label: Label, edit: impl FnOnce(&mut Text)) -> Result<(), TextError> {
        let entry = self.labels.get_mut(&label).ok_or(TextError::UnknownLabel)?;
        let mut text = entry.text.clone();
        edit(&mut text);
        if text != entry.text {
            entry.show(&mut self.shaper, self.allowance, scene, &text)?;
            entry.text = text;
        }
        Ok(())
    }

    /// Moves a label that is made of sprites.
    pub fn set_position(&mut self, scene: &mut Scene, label: Label, position: Vec2) -> Result<(), TextError> {
        let entry = self.labels.get_mut(&label).ok_or(TextError::UnknownLabel)?;
        Ok(entry.shown.set_position(scene, &entry.quads, position)?)
    }

    /// Moves a label that is in the world.
    pub fn set_transform(
        &mut self,
        scene: &mut Scene,
        label: Label,
        world_from_local: impl Into<Affine3>,
    ) -> Result<(), TextError> {
        let entry = self.labels.get_mut(&label).ok_or(TextError::UnknownLabel)?;
        Ok(entry.shown.set_transform(scene, world_from_local.into())?)
    }

    /// A label's sprites, to know them in a pick: one for each glyph that has ink, after those of its shadow and its outline.
    /// A label in the world has none.
    pub fn sprites(&self, label: Label) -> Result<&[SpriteHandle], TextError> {
        Ok(self.labels.get(&label).ok_or(TextError::UnknownLabel)?.shown.handles())
    }

    /// Takes a label out of the scene.
    pub fn remove(&mut self, scene: &mut Scene, label: Label) -> Result<(), TextError> {
        let entry = self.labels.get_mut(&label).ok_or(TextError::UnknownLabel)?;
        entry.shown.clear(scene)?;
        GlyphCache::edit(scene, |cache, _| cache.release(&entry.quads));
        self.labels.remove(&label);
        Ok(())
    }

    fn insert(&mut self, scene: &mut Scene, text: Text, shown: LabelObjects) -> Result<Label, TextError> {
        let mut entry = LabelEntry { text: Text::new("", 1.0), quads: Vec::new(), shown };
        entry.show(&mut self.shaper, self.allowance, scene, &text)?;
        let label = Label(unique_number());
        self.labels.insert(label, LabelEntry { text, ..entry });
        Ok(label)
    }
}

/// Counted across typesetters, so that none takes another's labels or pages for its own.
fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl LabelEntry {
    /// Replaces its quads with those of `text`.
    fn show(
        &mut self,
        shaper: &mut Shaper,
        allowance: Allowance,
        scene: &mut Scene,
        text: &Text,
    ) -> Result<(), TextError> {
        let (layout, is_in_world) = (shaper.lay_out(text)?, self.shown.is_in_world());
        GlyphCache::edit(scene, |cache, scene| {
            let mut quads = Vec::new();
            let held =
                QuadMaker { cache, scene, allowance, shaper, text, is_in_world, quads: &mut quads }.add(&layout.glyphs);
            let outcome = held.and_then(|()| Ok(self.shown.set(scene, text, &quads)?));
            if outcome.is_ok() {
                std::mem::swap(&mut self.quads, &mut quads);
            }
            cache.release(&quads);
            outcome
        })
    }
}

impl fmt::Debug for Typesetter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Typesetter").field("labels", &self.labels.len()).finish_non_exhaustive()
    }
}

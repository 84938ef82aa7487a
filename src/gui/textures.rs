//! egui's textures, in a form that can be drawn from whichever earlier frames were missed.
//!
//! egui sends changes, but frames can be merged and devices lost. So each texture is kept as a whole
//! image and the patches made to it since, and the render side uploads whatever it has not seen.

use std::{collections::BTreeMap, sync::Arc};

use egui::{
    ImageData, TextureId,
    epaint::{ColorImage, ImageDelta},
};

use super::GuiError;

/// Past this many, patches are folded into their image. Each new glyph is one.
const MAX_PATCHES: usize = 256;

/// Cloning copies no pixels.
#[derive(Clone, Default)]
pub(super) struct Textures(BTreeMap<TextureId, Texture>);

#[derive(Clone)]
struct Texture {
    whole: Arc<ImageDelta>,
    /// It only grows for as long as `whole` stays the same.
    patches: Vec<ImageDelta>,
}

/// A step that brings the GPU's textures up to date.
pub(super) enum Change<'a> {
    Free(TextureId),
    Upload(TextureId, &'a ImageDelta),
}

impl Textures {
    pub fn free(&mut self, id: TextureId) {
        self.0.remove(&id);
    }

    pub fn update(&mut self, id: TextureId, delta: ImageDelta, max: u32) -> Result<(), GuiError> {
        let size = delta.image.resolution();
        let Some(position) = delta.pos else {
            if !size.iter().all(|side| (1..=max as usize).contains(side)) {
                return Err(GuiError::TextureSize { id, size, max });
            }
            self.0.insert(id, Texture { whole: Arc::new(delta), patches: Vec::new() });
            return Ok(());
        };
        let fits = |texture: &&mut Texture| {
            (0..2).all(|axis| position[axis].saturating_add(size[axis]) <= texture.whole.image.resolution()[axis])
        };
        let texture = self.0.get_mut(&id).filter(fits).ok_or(GuiError::Update(id))?;
        if !size.contains(&0) {
            texture.patch(delta);
        }
        Ok(())
    }

    /// What turns `uploaded` into these.
    pub fn changes_since<'a>(&'a self, uploaded: &'a Self) -> impl Iterator<Item = Change<'a>> {
        let freed = uploaded.0.keys().filter(|id| !self.0.contains_key(id)).map(|&id| Change::Free(id));
        freed.chain(self.0.iter().flat_map(|(&id, texture)| {
            let known = uploaded.0.get(&id).filter(|known| Arc::ptr_eq(&known.whole, &texture.whole));
            // Another scene can hold an older picture, which the newer texture also serves.
            let patches = texture.patches.iter().skip(known.map_or(0, |known| known.patches.len()));
            let whole = known.is_none().then_some(&*texture.whole);
            whole.into_iter().chain(patches).map(move |delta| Change::Upload(id, delta))
        }))
    }
}

impl Texture {
    fn patch(&mut self, patch: ImageDelta) {
        let options = patch.options;
        self.patches.push(patch);
        let patched: usize = self.patches.iter().map(|patch| image(patch).pixels().len()).sum();
        if self.patches.len() > MAX_PATCHES || patched > image(&self.whole).pixels().len() {
            let mut whole = image(&self.whole).clone();
            self.patches.drain(..).for_each(|patch| paste(&mut whole, &patch));
            self.whole = Arc::new(ImageDelta::full(whole, options));
        }
    }
}

fn image(delta: &ImageDelta) -> &ColorImage {
    let ImageData::Color(image) = &delta.image;
    image
}

fn paste(whole: &mut ColorImage, patch: &ImageDelta) {
    let ([x, y], width, patch) = (patch.pos.unwrap_or_default(), whole.width(), image(patch));
    for (row, pixels) in whole.pixels_mut().chunks_mut(width).skip(y).zip(patch.pixels().chunks(patch.width())) {
        row[x..x + pixels.len()].copy_from_slice(pixels);
    }
}

#[cfg(test)]
mod tests {
    use egui::{Color32, TextureOptions};

    use super::*;

    const ID: TextureId = TextureId::Managed(0);

    fn delta(position: Option<[usize; 2]>, size: [usize; 2], gray: u8) -> ImageDelta {
        let whole = ImageDelta::full(ColorImage::filled(size, Color32::from_gray(gray)), TextureOptions::NEAREST);
        ImageDelta { pos: position, ..whole }
    }

    #[test]
    fn a_reader_that_misses_frames_ends_up_with_the_same_pixels_and_memory_stays_bounded() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut textures, mut uploaded) = (Textures::default(), Textures::default());
        textures.update(ID, delta(None, [64, 48], 0), 64).unwrap();
        let (mut expected, mut on_gpu) = (image(&delta(None, [64, 48], 0)).clone(), ColorImage::default());
        for _ in 0..2000 {
            let size = [random.usize(1..=4), random.usize(1..=4)];
            let patch = delta(Some([random.usize(..=60), random.usize(..=44)]), size, random.u8(..));
            paste(&mut expected, &patch);
            textures.update(ID, patch, 64).unwrap();
            assert!(textures.0[&ID].patches.len() <= MAX_PATCHES);
            if random.u8(..10) == 0 {
                for change in textures.changes_since(&uploaded) {
                    match change {
                        Change::Upload(_, whole) if whole.is_whole() => on_gpu = image(whole).clone(),
                        Change::Upload(_, patch) => paste(&mut on_gpu, patch),
                        Change::Free(id) => panic!("{id:?} is still in use"),
                    }
                }
                uploaded = textures.clone();
                assert!(on_gpu == expected);
                assert_eq!(textures.changes_since(&uploaded).count(), 0);
            }
        }
    }

    #[test]
    fn what_no_device_could_take_is_refused() {
        let mut textures = Textures::default();
        assert_eq!(textures.update(ID, delta(Some([0, 0]), [1, 1], 0), 8), Err(GuiError::Update(ID)));
        for size in [[9, 1], [1, 0]] {
            let refusal = GuiError::TextureSize { id: ID, size, max: 8 };
            assert_eq!(textures.update(ID, delta(None, size, 0), 8), Err(refusal));
        }
        textures.update(ID, delta(None, [8, 8], 0), 8).unwrap();
        for position in [[7, 0], [0, usize::MAX]] {
            assert_eq!(textures.update(ID, delta(Some(position), [2, 2], 0), 8), Err(GuiError::Update(ID)));
        }
    }
}

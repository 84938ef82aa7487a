//! The textures that passes need for a moment, kept while frames go on asking for them.

use std::{ops::RangeInclusive, sync::Arc};

use wgpu::TextureUsages;

use crate::gpu::{Charge, Gpu, TextureShape, slice_view};

/// Picks and read-backs come now and then, so a texture outlives its last use by this many frames.
const IDLE_FRAMES: u32 = 30;
/// For an attachment that never leaves a tile-based GPU's chip.
pub(super) const ON_CHIP: TextureUsages = TextureUsages::RENDER_ATTACHMENT.union(TextureUsages::TRANSIENT_ATTACHMENT);

pub(crate) struct PooledTexture {
    pub shape: TextureShape,
    pub whole: wgpu::TextureView,
    /// Empty if it has only one.
    levels: Vec<wgpu::TextureView>,
    _charge: Charge,
}

impl PooledTexture {
    pub fn level(&self, level: u32) -> &wgpu::TextureView {
        self.levels.get(level as usize).unwrap_or(&self.whole)
    }
}

struct Entry {
    /// It is leased while anything else holds this.
    texture: Arc<PooledTexture>,
    /// What it was last used as.
    label: &'static str,
    /// The last node of this frame that has it.
    busy_until: Option<usize>,
    frames_to_live: u32,
}

#[derive(Default)]
pub(crate) struct TexturePool {
    entries: Vec<Entry>,
    /// The labels of the textures that this frame has had to make.
    made: Vec<&'static str>,
}

impl TexturePool {
    /// Takes a texture out of the pool for as long as the result is held.
    pub fn lease(
        &mut self,
        gpu: &Gpu,
        label: &'static str,
        shape: TextureShape,
        usage: TextureUsages,
    ) -> Arc<PooledTexture> {
        let entry = self.find_or_make(gpu, label, shape, usage, 0);
        self.entries[entry].frames_to_live = 0;
        Arc::clone(&self.entries[entry].texture)
    }

    /// The entry of a texture that nothing else has during these nodes.
    pub(super) fn claim(
        &mut self,
        gpu: &Gpu,
        label: &'static str,
        shape: TextureShape,
        usage: TextureUsages,
        nodes: RangeInclusive<usize>,
    ) -> usize {
        let index = self.find_or_make(gpu, label, shape, usage, *nodes.start());
        let entry = &mut self.entries[index];
        (entry.busy_until, entry.frames_to_live) = (Some(*nodes.end()), IDLE_FRAMES);
        index
    }

    fn find_or_make(
        &mut self,
        gpu: &Gpu,
        label: &'static str,
        shape: TextureShape,
        usage: TextureUsages,
        from: usize,
    ) -> usize {
        let suits = |Entry { texture, busy_until, .. }: &Entry| {
            let is_free = Arc::strong_count(texture) == 1 && *busy_until < Some(from);
            is_free && texture.shape == shape && texture.whole.texture().usage() == usage
        };
        let index = self.entries.iter().position(suits).unwrap_or_else(|| {
            let (texture, _charge) = gpu.target(label, shape, usage);
            let levels = (0..shape.mip_levels).filter(|_| shape.mip_levels > 1);
            let levels = levels.map(|level| slice_view(&texture, 0, level)).collect();
            let texture =
                Arc::new(PooledTexture { shape, whole: texture.create_view(&Default::default()), levels, _charge });
            self.entries.push(Entry { texture, label, busy_until: None, frames_to_live: 0 });
            self.made.push(label);
            self.entries.len() - 1
        });
        self.entries[index].label = label;
        index
    }

    pub(super) fn get(&self, entry: usize) -> &PooledTexture {
        &self.entries[entry].texture
    }

    /// Frees what has long been idle. What a new texture has taken over from goes at once, so that resizing leaves no pile.
    pub fn end_frame(&mut self) {
        self.entries.retain_mut(|entry| {
            let is_in_use = entry.busy_until.take().is_some() || Arc::strong_count(&entry.texture) > 1;
            entry.frames_to_live = entry.frames_to_live.saturating_sub(u32::from(!is_in_use));
            is_in_use || (entry.frames_to_live > 0 && !self.made.contains(&entry.label))
        });
        self.made.clear();
    }
}

/// All that a transient texture of this shape can be used for, so that any node can have any of them.
pub(super) fn usage_of(gpu: &Gpu, shape: TextureShape) -> TextureUsages {
    let (mut usage, is_read) =
        (TextureUsages::RENDER_ATTACHMENT, shape.format.has_color_aspect() && shape.samples == 1);
    usage.set(TextureUsages::COPY_SRC, is_read);
    usage.set(TextureUsages::TEXTURE_BINDING, is_read || gpu.occludes_with(shape));
    usage
}

//! One texture with the pictures of all decals, since a shader has one binding for them.
//!
//! Each has a square cell whose side is a power of two. From the largest down, such cells follow one another along a Z-order
//! curve with no gaps, and no mipmap mixes two of them.

use std::collections::BTreeMap;

use framewright_protocol::{Filter, Rect};
use framewright_shaders::DECAL_ATLAS;
use glam::{UVec2, Vec2, Vec4};
use wgpu::TextureUsages;

use crate::{
    gpu::{
        Attachments, COLOR_TEXTURE_FORMAT, Charge, Gpu, PassFormat, Pipeline, Recorder, ScreenPass, TextureShape,
        Weighting, bindings, slice_view,
    },
    scene::{Assets, GpuTexture},
};

/// Pictures are halved until they all fit in this.
const MAX_SIDE: u32 = 4096;
const MAX_CELL_SIDE: u32 = 2048;

struct Cell {
    source: GpuTexture,
    origin: UVec2,
    side: u32,
}

impl Cell {
    fn has_hard_texels(&self) -> bool {
        self.source.sampling.magnify == Filter::Nearest
    }

    /// How much of it the picture takes. Stretching would blur hard texels.
    fn size(&self) -> UVec2 {
        let side = UVec2::splat(self.side);
        if self.has_hard_texels() { self.source.shape().size.min(side) } else { side }
    }
}

/// Where a decal's picture is in the atlas.
pub(super) struct AtlasPlace {
    /// Its corner and its size, from 0 to 1.
    pub area: Vec4,
    /// The coarsest level that shows it alone.
    pub coarsest: f32,
    pub has_hard_texels: bool,
}

pub(crate) struct DecalAtlas {
    copy: ScreenPass,
    texture: Option<(wgpu::TextureView, Charge)>,
    /// By the slot of each texture that a decal has had. One stays while it is in the scene, since decals come and go.
    cells: BTreeMap<usize, Cell>,
}

impl DecalAtlas {
    pub fn new(gpu: &Gpu) -> Self {
        let desc = ScreenPass::describe("decal atlas", DECAL_ATLAS, "fragment").with_immediates::<u32>("u32");
        Self { copy: ScreenPass::new(gpu, desc, bindings::TEXTURE), texture: None, cells: BTreeMap::new() }
    }

    pub fn pipeline(&self) -> (&Pipeline, PassFormat) {
        (&self.copy.pipeline, PassFormat::color(COLOR_TEXTURE_FORMAT))
    }

    pub fn view(&self) -> Option<&wgpu::TextureView> {
        self.texture.as_ref().map(|(view, _)| view)
    }

    /// Takes in the `wanted` slots, and follows its textures. Returns whether it is another texture.
    pub(super) fn update(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        assets: &Assets,
        wanted: impl Iterator<Item = usize> + Clone,
        starts_over: bool,
    ) -> bool {
        let resident = |slot: usize| assets.textures.get(slot).filter(|it| it.attachment.is_none());
        let is_current = |(&slot, cell): (&usize, &Cell)| resident(slot) == Some(&cell.source);
        let is_missing = |slot| !self.cells.contains_key(&slot) && resident(slot).is_some();
        let is_stale = starts_over || !self.cells.iter().all(is_current) || wanted.clone().any(is_missing);
        let had_texture = self.texture.is_some();
        if is_stale {
            let kept = self.cells.iter().filter(|&it| !starts_over && is_current(it)).map(|(&slot, _)| slot);
            let sources = kept.chain(wanted).filter_map(|slot| Some((slot, resident(slot)?)));
            let cell = |(slot, source): (_, &GpuTexture)| {
                (slot, Cell { source: source.clone(), origin: UVec2::ZERO, side: 0 })
            };
            self.cells = sources.map(cell).collect();
            self.texture = self.arrange(gpu).map(|side| {
                let shape = TextureShape::new(UVec2::splat(side), COLOR_TEXTURE_FORMAT).with_mipmaps();
                let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
                let (texture, charge) = gpu.target("decal atlas", shape, usage);
                (texture.create_view(&Default::default()), charge)
            });
        }
        if is_stale || assets.textures.rewritten().iter().any(|slot| self.cells.contains_key(slot)) {
            self.fill(gpu, recorder);
        }
        is_stale && (had_texture || self.texture.is_some())
    }

    /// Places the cells, and returns the side of the atlas, unless there are none.
    fn arrange(&mut self, gpu: &Gpu) -> Option<u32> {
        let most = MAX_SIDE.min(1 << gpu.caps.limits.max_texture_dimension_2d.ilog2());
        let full = |cell: &Cell| cell.source.shape().size.max_element().next_power_of_two();
        let area = |cap: u32| self.cells.values().map(|cell| u64::from(full(cell).min(cap)).pow(2)).sum::<u64>();
        let cap = (0..=MAX_CELL_SIDE.ilog2())
            .rev()
            .map(|power| 1 << power)
            .find(|&cap| area(cap) <= u64::from(most).pow(2))?;

        let mut cells = Vec::from_iter(self.cells.values_mut());
        cells.sort_by_key(|cell| std::cmp::Reverse(full(cell)));
        let mut used = 0_u32;
        for cell in cells {
            let even_bits = |bits: u32| (0..16).map(|bit| (bits >> (2 * bit) & 1) << bit).sum();
            (cell.origin, cell.side) = (UVec2::new(even_bits(used), even_bits(used >> 1)), full(cell).min(cap));
            used += cell.side * cell.side;
        }
        (used > 0).then(|| 1 << used.next_power_of_two().ilog2().div_ceil(2))
    }

    fn fill(&self, gpu: &Gpu, recorder: &mut Recorder) {
        let Some(texture) = self.view().map(wgpu::TextureView::texture) else { return };
        let top = slice_view(texture, 0, 0);
        let mut pass = recorder.render_pass(gpu, "decal atlas", Attachments::cleared(&top));
        for cell @ Cell { source, origin, .. } in self.cells.values() {
            pass.set_viewport(*origin, cell.size());
            self.copy.draw_with(&mut pass, &source.view, &u32::from(source.shape().format.components() == 1));
        }
        drop(pass);
        recorder.generate_mipmaps(gpu, texture, Weighting::Even);
    }

    /// Where a region of the texture in a slot is.
    pub(super) fn place_of(&self, slot: usize, region: Option<Rect>) -> Option<AtlasPlace> {
        let (cell, atlas) = (self.cells.get(&slot)?, self.view()?.texture().width() as f32);
        let whole = cell.source.shape().size.as_vec2();
        let corners = region.map_or([Vec2::ZERO, whole], |it| [it.origin, it.origin + it.size]);
        let [start, end] = corners.map(|corner| (corner / whole).saturate() * cell.size().as_vec2());
        let coarsest = (end - start).min_element().max(1.0).log2().floor();
        let area = Vec4::from((cell.origin.as_vec2() + start, end - start)) / atlas;
        Some(AtlasPlace { area, coarsest, has_hard_texels: cell.has_hard_texels() })
    }
}

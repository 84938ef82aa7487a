//! Copies small sprite textures of one shape into the layers of an array, so that sprites which
//! alternate between them are still one draw.

use framewright_shaders::GpuSpriteTexture;
use glam::Vec2;
use wgpu::{BindingResource, TextureViewDimension};

use crate::{
    features::feature::Prepare,
    gpu::{Gpu, GrowingBuffer, TextureShape, bindings, whole_view},
    scene::{GpuTexture, grown_to},
    view::View,
};

/// A larger texture is most likely an atlas already, and a copy of it would not be worth its memory.
const MAX_SHARED_TEXELS: u32 = 512 * 512;
const MAX_LAYERS: u32 = 256;

/// What one draw of sprites binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PageId(usize);

impl PageId {
    /// For sprites with no texture, which can be drawn with any other page as well.
    pub const BLANK: Self = Self(usize::MAX);
}

struct Page {
    /// What a texture must have to join. `None` if it is one texture's alone.
    kind: Option<(TextureShape, wgpu::Sampler)>,
    /// The texture slot in each layer.
    layers: Vec<Option<usize>>,
    /// Made once there is a second layer. Until then the texture itself is bound.
    array: Option<wgpu::Texture>,
    bind_group: Option<wgpu::BindGroup>,
    is_rendered: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// A sprite has shown the texture. That lasts while the texture does, so that flicking between
    /// the frames of an animation moves nothing.
    is_wanted: bool,
    page_and_layer: Option<(usize, usize)>,
}

pub(super) struct Pages {
    /// For one texture, and for an array of them.
    pub layouts: [wgpu::BindGroupLayout; 2],
    /// Each texture's size and layer. Row 0 stands for no texture, and the others follow by slot.
    pub table: GrowingBuffer,
    rows: Vec<GpuSpriteTexture>,
    pages: Vec<Option<Page>>,
    /// By texture slot.
    places: Vec<Place>,
    newly_wanted: Vec<usize>,
    blank: Option<wgpu::BindGroup>,
}

impl Pages {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = |dimension| {
            let entries =
                [bindings::texture(dimension), bindings::SAMPLER].map(|ty| (wgpu::ShaderStages::FRAGMENT, ty));
            gpu.bind_group_layout("sprite page", &entries)
        };
        Self {
            layouts: [TextureViewDimension::D2, TextureViewDimension::D2Array].map(layout),
            table: GrowingBuffer::new(gpu, "sprite textures", wgpu::BufferUsages::STORAGE),
            rows: vec![GpuSpriteTexture { size: Vec2::ONE, layer: 0, is_blank: 1 }],
            pages: Vec::new(),
            places: Vec::new(),
            newly_wanted: Vec::new(),
            blank: None,
        }
    }

    /// Notes that a sprite shows the texture of this row.
    #[inline]
    pub fn want(&mut self, row: u32) {
        let Some(slot) = (row as usize).checked_sub(1) else { return };
        if !std::mem::replace(&mut grown_to(&mut self.places, slot).is_wanted, true) {
            self.newly_wanted.push(slot);
        }
    }

    /// Returns whether any texture has moved, and the table with it.
    pub fn prepare(&mut self, frame: &mut Prepare<'_>) -> bool {
        let textures = &frame.assets.textures;
        let mut moved = std::mem::take(&mut self.newly_wanted);
        moved.extend(
            textures.changed().iter().filter(|&&slot| self.places.get(slot).is_some_and(|place| place.is_wanted)),
        );
        moved.sort_unstable();
        moved.dedup();
        moved.iter().for_each(|&slot| self.take_out(slot));
        for &slot in &moved {
            match textures.get(slot) {
                Some(texture) => self.put_in(frame, slot, texture),
                None => self.places[slot].is_wanted = frame.scene.row(&frame.scene.textures, slot).is_some(),
            }
        }
        for &slot in textures.rewritten() {
            if let Some((page, layer)) = self.places.get(slot).and_then(|place| place.page_and_layer)
                && let Some(Page { array: Some(array), .. }) = &self.pages[page]
            {
                copy_to_layer(frame, slot, array, layer);
            }
        }
        let changed = !moved.is_empty() || self.blank.is_none();
        if changed {
            self.pages.iter_mut().for_each(|page| drop(page.take_if(|page| page.layers.iter().all(Option::is_none))));
            self.blank.get_or_insert_with(|| {
                frame.gpu.bind_group("no sprite page", &self.layouts[0], &frame.assets.blank.bindings())
            });
            self.table.fill(frame.gpu, frame.recorder, &self.rows);
        }
        moved.clear();
        self.newly_wanted = moved;
        changed
    }

    fn take_out(&mut self, slot: usize) {
        if let Some((page, layer)) = self.places[slot].page_and_layer.take()
            && let Some(page) = &mut self.pages[page]
        {
            page.layers[layer] = None;
        }
    }

    fn put_in(&mut self, frame: &mut Prepare<'_>, slot: usize, texture: &GpuTexture) {
        let (gpu, shape, is_rendered) = (frame.gpu, texture.shape(), texture.attachment.is_some());
        let kind = (!is_rendered && shape.size.x * shape.size.y <= MAX_SHARED_TEXELS)
            .then(|| (shape, texture.sampler.clone()));
        let max_layers = 1 << MAX_LAYERS.min(gpu.limits.max_texture_array_layers).ilog2();
        let has_room =
            |page: &Page| page.kind.is_some() && page.kind == kind && page.layers.iter().flatten().count() < max_layers;
        let index = (self.pages.iter().position(|page| page.as_ref().is_some_and(has_room)))
            .or_else(|| self.pages.iter().position(Option::is_none))
            .unwrap_or(self.pages.len());
        let page = grown_to(&mut self.pages, index).get_or_insert(Page {
            kind,
            layers: Vec::new(),
            array: None,
            bind_group: None,
            is_rendered,
        });
        let layer = page.layers.iter().position(Option::is_none).unwrap_or(page.layers.len());
        *grown_to(&mut page.layers, layer) = Some(slot);
        self.places[slot].page_and_layer = Some((index, layer));
        *grown_to(&mut self.rows, slot + 1) =
            GpuSpriteTexture { size: shape.size.as_vec2(), layer: layer as u32, is_blank: 0 };

        match &page.array {
            _ if page.layers.len() == 1 => {
                page.bind_group = Some(gpu.bind_group("sprite page", &self.layouts[0], &texture.bindings()))
            }
            Some(array) if layer < array.depth_or_array_layers() as usize => copy_to_layer(frame, slot, array, layer),
            _ => {
                let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
                let array = gpu.texture("sprite page", shape.with_array_of(page.layers.len() as u32), usage);
                let members = page.layers.iter().enumerate().filter_map(|(layer, slot)| Some((layer, (*slot)?)));
                members.for_each(|(layer, slot)| copy_to_layer(frame, slot, &array, layer));
                let view = whole_view(&array, TextureViewDimension::D2Array);
                let resources = [BindingResource::TextureView(&view), BindingResource::Sampler(&texture.sampler)];
                (page.bind_group, page.array) =
                    (Some(gpu.bind_group("sprite page", &self.layouts[1], &resources)), Some(array));
            }
        }
    }

    #[inline]
    pub fn page_of(&self, row: u32) -> Option<PageId> {
        match (row as usize).checked_sub(1) {
            None => Some(PageId::BLANK),
            Some(slot) => self.places[slot].page_and_layer.map(|(page, _)| PageId(page)),
        }
    }

    /// Whether every view draws a page, so that sprites with no texture can share its draw.
    pub fn is_always_seen(&self, page: Option<PageId>) -> bool {
        page.and_then(|page| self.pages.get(page.0)?.as_ref()).is_some_and(|page| !page.is_rendered)
    }

    /// The page's bind group and whether it is an array, unless `view` is drawing into it.
    pub fn binding(&self, page: PageId, view: &View) -> Option<(&wgpu::BindGroup, bool)> {
        if page == PageId::BLANK {
            return Some((self.blank.as_ref()?, false));
        }
        let page =
            self.pages[page.0].as_ref().filter(|page| !page.is_rendered || page.layers[0] != view.target_texture)?;
        Some((page.bind_group.as_ref()?, page.array.is_some()))
    }
}

fn copy_to_layer(frame: &mut Prepare<'_>, slot: usize, array: &wgpu::Texture, layer: usize) {
    let Some(source) = frame.assets.textures.get(slot).map(GpuTexture::texture) else { return };
    frame.recorder.copy_levels(source, array, layer as u32);
}

//! Decides which textures are copied into an atlas, so that sprites which alternate between them are still one draw.
//!
//! The shader filters by hand, in each texture's own coordinates, so no choice made here changes a pixel.

use glam::UVec2;
use wgpu::BindingResource;

use super::{
    atlas::{Block, SpriteAtlas},
    page::{PageSource, SpritePage},
    records::SharedRows,
    sampling::{BLANK, Filtering, describe},
};
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, bindings},
    scene::{Assets, GpuTexture, grown_to},
};

/// A larger texture is most likely a sheet already. A copy is only worth its memory once it is seen to split draws.
const SMALL_TEXELS: u32 = 512 * 512;

enum TextureHome {
    Shared { atlas: usize, block: Block },
    Alone(wgpu::BindGroup, Filtering),
}

#[derive(Default)]
struct TextureEntry {
    /// A sprite has shown the texture. That lasts while the texture does, so that flicking between
    /// the frames of an animation moves nothing.
    is_wanted: bool,
    splits_draws: bool,
    home: Option<TextureHome>,
}

pub(super) struct SpritePages {
    pub layout: wgpu::BindGroupLayout,
    atlases: Vec<Option<SpriteAtlas>>,
    /// By texture slot.
    places: Vec<TextureEntry>,
    /// The slots that need a new home.
    moving: Vec<usize>,
    blank: Option<wgpu::BindGroup>,
}

impl SpritePages {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            layout: gpu.bind_group_layout("sprite page", &[(wgpu::ShaderStages::FRAGMENT, bindings::TEXTURE)]),
            atlases: Vec::new(),
            places: Vec::new(),
            moving: Vec::new(),
            blank: None,
        }
    }

    /// Notes that a sprite shows the texture in this slot.
    #[inline]
    pub fn want(&mut self, slot: usize) {
        if !std::mem::replace(&mut grown_to(&mut self.places, slot).is_wanted, true) {
            self.moving.push(slot);
        }
    }

    /// Notes that a texture on its own takes many draws. From the next frame on it is shared, if it can be.
    pub fn share(&mut self, slot: usize) {
        if !std::mem::replace(&mut self.places[slot].splits_draws, true) {
            self.moving.push(slot);
        }
    }

    /// Tells `moved` the page and the size of each texture that has a new home, or none.
    /// Returns whether any has.
    pub fn prepare(
        &mut self,
        frame: &mut Prepare<'_>,
        rows: &mut SharedRows,
        mut moved: impl FnMut(usize, Option<(SpritePage, UVec2)>),
    ) -> bool {
        let textures = &frame.assets.textures;
        for &slot in textures.rewritten() {
            self.copy(frame, slot);
        }
        let mut moving = std::mem::take(&mut self.moving);
        let is_wanted = |slot: &&usize| self.places.get(**slot).is_some_and(|place| place.is_wanted);
        moving.extend(textures.changed().iter().filter(is_wanted));
        // Tall ones first pack best.
        moving.sort_unstable_by_key(|&slot| (textures.get(slot).map(|it| !it.texture().height()), slot));
        moving.dedup();
        moving.iter().for_each(|&slot| self.move_out(slot));

        let has_moves = !moving.is_empty();
        for &slot in &moving {
            let Some(texture) = textures.get(slot) else {
                let is_wanted = frame.scene.row(&frame.scene.textures, slot).is_some();
                self.places[slot] = TextureEntry { is_wanted, ..TextureEntry::default() };
                moved(slot, None);
                continue;
            };
            let shared = self.find_block(frame, slot, texture);
            let (source, home) = match shared {
                Some((atlas, block)) => (PageSource::Atlas(atlas), TextureHome::Shared { atlas, block }),
                None => (
                    PageSource::Texture(slot),
                    TextureHome::Alone(self.bind(frame.gpu, texture), Filtering::of(texture)),
                ),
            };
            self.places[slot].home = Some(home);
            self.copy(frame, slot);
            rows.set_texture(frame, slot + 1, describe(texture, shared.map(|(_, block)| block.origin)));
            moved(slot, Some((SpritePage::of(source), texture.shape().size)));
        }
        if has_moves {
            self.atlases.iter_mut().for_each(|atlas| drop(atlas.take_if(|atlas| atlas.is_empty())));
        }
        moving.clear();
        self.moving = moving;

        if self.blank.is_none() {
            self.blank = Some(self.bind(frame.gpu, &frame.assets.blank));
            rows.set_texture(frame, 0, BLANK);
        }
        has_moves
    }

    fn bind(&self, gpu: &Gpu, texture: &GpuTexture) -> wgpu::BindGroup {
        gpu.bind_group("sprite page", &self.layout, &[BindingResource::TextureView(&texture.view)])
    }

    fn move_out(&mut self, slot: usize) {
        if let Some(TextureHome::Shared { atlas, block }) = self.places[slot].home.take()
            && let Some(atlas) = &mut self.atlases[atlas]
        {
            atlas.free(block);
        }
    }

    /// A texture that cameras draw into has none, since a copy would be a frame behind. Nor has a compressed one,
    /// whose small mipmaps are not whole blocks.
    fn find_block(&mut self, frame: &mut Prepare<'_>, slot: usize, texture: &GpuTexture) -> Option<(usize, Block)> {
        let shape = texture.shape();
        let is_small = shape.size.x.saturating_mul(shape.size.y) <= SMALL_TEXELS;
        if texture.attachment.is_some() || shape.format.is_compressed() || !(is_small || self.places[slot].splits_draws)
        {
            return None;
        }
        let mut allocate = |atlas: &mut SpriteAtlas| atlas.allocate(frame.gpu, frame.recorder, &self.layout, texture);
        let mut atlases = self.atlases.iter_mut().enumerate();
        atlases.find_map(|(index, atlas)| Some((index, allocate(atlas.as_mut()?)?))).or_else(|| {
            let index = self.atlases.iter().position(Option::is_none).unwrap_or(self.atlases.len());
            Some((index, allocate(grown_to(&mut self.atlases, index).insert(SpriteAtlas::new(shape.format)))?))
        })
    }

    fn copy(&self, frame: &mut Prepare<'_>, slot: usize) {
        if let Some(TextureEntry { home: Some(TextureHome::Shared { atlas, block }), .. }) = self.places.get(slot)
            && let (Some(atlas), Some(texture)) = (&self.atlases[*atlas], frame.assets.textures.get(slot))
        {
            atlas.write(frame.recorder, *block, texture.texture());
        }
    }

    /// What [`Self::binding`] binds.
    pub fn view(&self, page: SpritePage, assets: &Assets) -> Option<wgpu::TextureView> {
        match page.source() {
            None => Some(assets.blank.view.clone()),
            Some(PageSource::Atlas(index)) => self.atlases[index].as_ref()?.view(),
            Some(PageSource::Texture(slot)) => Some(assets.textures.get(slot)?.view.clone()),
        }
    }

    pub fn binding(&self, page: SpritePage) -> Option<(&wgpu::BindGroup, Filtering)> {
        match page.source() {
            None => Some((self.blank.as_ref()?, Filtering::Nearest)),
            Some(PageSource::Atlas(index)) => self.atlases[index].as_ref()?.binding(),
            Some(PageSource::Texture(slot)) => match &self.places[slot].home {
                Some(TextureHome::Alone(group, filtering)) => Some((group, *filtering)),
                _ => None,
            },
        }
    }
}

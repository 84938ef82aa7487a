//! One texture that holds copies of many, and grows to fit them.
//!
//! It has one level. Each copy is a block, with the mipmaps in a column to the right of the picture:
//!
//! ```text
//! +-------+---+
//! |       | 1 |
//! |   0   +-+-+
//! |       |2|
//! +-------+-+
//! ```

use glam::UVec2;
use guillotiere::{AllocId, Allocation, AtlasAllocator, Size};
use wgpu::TextureUsages;

use super::sampling::Filtering;
use crate::{
    gpu::{Charge, Gpu, MemoryKind, Recorder, TextureShape},
    scene::GpuTexture,
};

const MIN_SIDE: u32 = 128;
/// 256 MiB.
const MAX_SIDE: u32 = 8192;

/// The room that one texture has in an atlas.
#[derive(Clone, Copy)]
pub(super) struct Block {
    id: AllocId,
    filtering: Filtering,
    pub origin: UVec2,
}

pub(super) struct SpriteAtlas {
    format: wgpu::TextureFormat,
    room: AtlasAllocator,
    /// How many blocks need each filtering.
    blocks: [u32; Filtering::ALL.len()],
    /// Made for the first block.
    texture: Option<(wgpu::Texture, wgpu::BindGroup, Charge)>,
}

impl SpriteAtlas {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        Self {
            format,
            room: AtlasAllocator::new(size(UVec2::splat(MIN_SIDE))),
            blocks: Default::default(),
            texture: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.iter().all(|&count| count == 0)
    }

    /// The atlas's bind group, and the filtering that serves all of its blocks.
    pub fn binding(&self) -> Option<(&wgpu::BindGroup, Filtering)> {
        let needed = Filtering::ALL.into_iter().filter(|&filtering| self.blocks[filtering as usize] > 0);
        Some((&self.texture.as_ref()?.1, needed.reduce(Filtering::union)?))
    }

    pub fn view(&self) -> Option<wgpu::TextureView> {
        Some(self.texture.as_ref()?.0.create_view(&Default::default()))
    }

    /// Finds room for a texture, unless the atlas cannot grow that far.
    pub fn allocate(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        layout: &wgpu::BindGroupLayout,
        source: &GpuTexture,
    ) -> Option<Block> {
        let (found, filtering) = (self.find_room(gpu, recorder, layout, source.shape())?, Filtering::of(source));
        self.blocks[filtering as usize] += 1;
        Some(Block { id: found.id, filtering, origin: UVec2::from(found.rectangle.min.to_u32().to_array()) })
    }

    fn find_room(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        layout: &wgpu::BindGroupLayout,
        shape: TextureShape,
    ) -> Option<Allocation> {
        let max_side = MAX_SIDE.min(gpu.caps.limits.max_texture_dimension_2d);
        let level_end = |level| level_origin(shape.size, level) + (shape.size >> level).max(UVec2::ONE);
        let needed = (0..shape.mip_levels).map(level_end).fold(UVec2::ZERO, UVec2::max);
        if shape.format != self.format || needed.max_element() > max_side {
            return None;
        }
        if let Some(found) = self.texture.as_ref().and_then(|_| self.room.allocate(size(needed))) {
            return Some(found);
        }

        let doubled = |&sides: &UVec2| {
            let factor = if sides.x <= sides.y { UVec2::new(2, 1) } else { UVec2::new(1, 2) };
            (sides.min_element() < max_side).then(|| (sides * factor).min(UVec2::splat(max_side)))
        };
        let least = UVec2::from(self.room.size().to_u32().to_array()).max(needed);
        let (sides, room, found) = std::iter::successors(Some(least), doubled).find_map(|sides| {
            let mut room = self.room.clone();
            room.grow(size(sides));
            room.allocate(size(needed)).map(|found| (sides, room, found))
        })?;
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
        let shape = TextureShape::new(sides, self.format);
        let make = |device: &wgpu::Device| device.create_texture(&shape.descriptor("sprite atlas", usage));
        // Without the memory for a copy, the texture is still drawn on its own.
        let (texture, charge) = gpu.memory.optional(MemoryKind::Textures, shape.bytes(), make).ok()?;
        if let Some((old, ..)) = &self.texture {
            recorder.copy_levels(old, &texture);
        }
        let view = texture.create_view(&Default::default());
        let group = gpu.bind_group("sprite atlas", layout, &[wgpu::BindingResource::TextureView(&view)]);
        (self.room, self.texture) = (room, Some((texture, group, charge)));
        Some(found)
    }

    pub fn free(&mut self, block: Block) {
        self.room.deallocate(block.id);
        self.blocks[block.filtering as usize] -= 1;
    }

    /// Copies every level of `source` into its block.
    pub fn write(&self, recorder: &mut Recorder, block: Block, source: &wgpu::Texture) {
        let Some((texture, ..)) = &self.texture else { return };
        for mip_level in 0..source.mip_level_count() {
            let UVec2 { x, y } = block.origin + level_origin(TextureShape::of(source).size, mip_level);
            recorder.encoder().copy_texture_to_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..source.as_image_copy() },
                wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..texture.as_image_copy() },
                source.size().mip_level_size(mip_level, wgpu::TextureDimension::D2),
            );
        }
    }
}

/// Where a level starts in its block, as the shader has it too. The spare row for each is for levels one texel high.
fn level_origin(size: UVec2, level: u32) -> UVec2 {
    level.checked_sub(1).map_or(UVec2::ZERO, |above| UVec2::new(size.x, size.y - (size.y >> above) + above))
}

fn size(sides: UVec2) -> Size {
    Size::new(sides.x as i32, sides.y as i32)
}

//! Textures on the GPU.

use std::{mem::discriminant, sync::Arc};

use framewright_protocol::{Area, Sampler, Texels, Texture, Tiled};
use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages};

use super::{
    stream::{
        parcel::{Load, Parcel},
        upload::{Allocation, Asset, NoRoom},
    },
    version::Version,
};
use crate::gpu::{COLOR_TEXTURE_FORMAT, Charge, Gpu, Memory, MemoryKind, TextureShape, slice_view};

#[derive(Clone)]
pub(crate) struct GpuTexture {
    /// All levels.
    pub view: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    /// What `sampler` does.
    pub sampling: Sampler,
    /// The first level, if cameras draw into it.
    pub attachment: Option<wgpu::TextureView>,
    _charge: Option<Arc<Charge>>,
}

impl PartialEq for GpuTexture {
    fn eq(&self, other: &Self) -> bool {
        (&self.view, self.sampling) == (&other.view, other.sampling)
    }
}

impl GpuTexture {
    pub(super) fn blank(gpu: &Gpu) -> Self {
        let texture =
            gpu.texture("blank", TextureShape::new(UVec2::ONE, COLOR_TEXTURE_FORMAT), TextureUsages::TEXTURE_BINDING);
        let sampling = Sampler::SMOOTH;
        Self {
            view: slice_view(&texture, 0, 0),
            sampler: gpu.sampler(sampling),
            sampling,
            attachment: None,
            _charge: None,
        }
    }

    pub fn texture(&self) -> &wgpu::Texture {
        self.view.texture()
    }

    pub fn shape(&self) -> TextureShape {
        TextureShape::of(self.texture())
    }

    pub fn bindings(&self) -> [wgpu::BindingResource<'_>; 2] {
        [wgpu::BindingResource::TextureView(&self.view), wgpu::BindingResource::Sampler(&self.sampler)]
    }
}

/// What another thread needs of a [`Gpu`] to make textures.
#[derive(Clone)]
pub(crate) struct TextureMemory {
    pub(super) memory: Memory,
    /// A texture has this until it is finished.
    sampler: wgpu::Sampler,
}

impl TextureMemory {
    pub(super) fn new(gpu: &Gpu) -> Self {
        Self { memory: gpu.memory.clone(), sampler: gpu.sampler(Sampler::SMOOTH) }
    }

    pub(super) fn texture(
        &self,
        label: &str,
        shape: TextureShape,
        usage: TextureUsages,
    ) -> Result<(wgpu::Texture, Arc<Charge>), NoRoom> {
        let descriptor = shape.descriptor(label, usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
        let made =
            self.memory.optional(MemoryKind::Textures, shape.bytes(), |device| device.create_texture(&descriptor));
        made.map(|(texture, charge)| (texture, Arc::new(charge))).map_err(NoRoom::Memory)
    }
}

fn shape_of(source: &Texture) -> TextureShape {
    let format =
        if matches!(source.texels, Texels::Linear(_)) { TextureFormat::Rgba8Unorm } else { COLOR_TEXTURE_FORMAT };
    let shape = TextureShape::new(source.size, format);
    if source.sampler.mipmaps.is_some() { shape.with_mipmaps() } else { shape }
}

impl Asset for GpuTexture {
    type Source = Texture;
    type Memory = TextureMemory;

    fn load(source: &Texture, areas: Option<&[Area]>) -> Load {
        if source.texels.bytes().is_none() {
            return Load::default();
        }
        let whole = [source.area()];
        let (areas, passes) = (areas.unwrap_or(&whole), u64::from(shape_of(source).mip_levels - 1));
        let texels: u64 = areas.iter().map(|area| u64::from(area.size.x) * u64::from(area.size.y)).sum();
        Load { bytes: 4 * texels, commands: areas.len() as u64 + passes * Load::PASS }
    }

    fn changes(new: &Version<Texture>, old: &Version<Texture>, may_read: bool) -> Option<Vec<Area>> {
        let layout = |texture: &Arc<Texture>| (texture.size, discriminant(&texture.texels));
        if layout(&new.base) != layout(&old.base) {
            None
        } else if std::ptr::eq(new.base.texels.bytes()?, old.base.texels.bytes()?) {
            Some(new.edits_since(old))
        } else {
            may_read.then(|| new.differences(old, |[(a, in_a), (b, in_b)]| a.rows(in_a).eq(b.rows(in_b))))
        }
    }

    fn can_become(&self, source: &Texture) -> bool {
        self.shape() == shape_of(source)
    }

    fn allocate(memory: &TextureMemory, source: &Texture, label: Option<&str>) -> Allocation<(Self, Area)> {
        let (shape, is_rendered) = (shape_of(source), source.texels.bytes().is_none());
        let mut usage = TextureUsages::COPY_SRC;
        usage.set(TextureUsages::RENDER_ATTACHMENT, is_rendered || shape.mip_levels > 1);
        let (texture, charge) = memory.texture(label.unwrap_or("texture"), shape, usage)?;
        let (view, attachment) =
            (texture.create_view(&Default::default()), is_rendered.then(|| slice_view(&texture, 0, 0)));
        Ok(Some((
            Self {
                view,
                sampler: memory.sampler.clone(),
                sampling: Sampler::SMOOTH,
                attachment,
                _charge: Some(charge),
            },
            source.area(),
        )))
    }

    fn inherit(&self, old: &Self, parcel: &mut Parcel) -> bool {
        parcel.copy_levels(old.texture(), self.texture());
        true
    }

    fn pack(&self, version: &Version<Texture>, area: &mut Area, parcel: &mut Parcel) -> bool {
        if self.attachment.is_some() {
            return true;
        }
        parcel.write_rows(self.texture(), area, |piece, rows| {
            let (texture, piece) = version.read(piece);
            rows.zip(texture.rows(piece)).for_each(|(row, texels)| row.copy_from_slice(texels));
        });
        area.size.y == 0
    }

    fn finish(&mut self, gpu: &Gpu, source: &Texture, old: Option<&Self>) -> bool {
        (self.sampler, self.sampling) = (gpu.sampler(source.sampler), source.sampler);
        old != Some(self)
    }
}

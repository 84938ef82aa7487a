//! Textures on the GPU.

#[cfg(feature = "transcode")]
mod complete;
mod coverage;
mod formats;
mod grid;
mod levels;
mod plan;
mod see_through;
mod uses;

use std::{mem::discriminant, sync::Arc};

use framewright_protocol::{Area, Sampler, Texture, Tiled};
use glam::UVec2;
use plan::Levels;
pub(super) use plan::TexturePlan;
pub(super) use uses::TextureUses;
use wgpu::TextureUsages;

use super::{
    stream::{
        batch::{Load, UploadBatch},
        upload::{Allocation, Asset, NoRoom},
    },
    version::Version,
};
use crate::gpu::{COLOR_TEXTURE_FORMAT, Charge, Gpu, Memory, MemoryKind, TextureShape, Weighting, slice_view};

/// Bytes that are worked out count as this many that are copied, so that the render thread takes on few.
const EFFORT: u64 = 16;
const NO_FORMAT: &str =
    "the device cannot hold a texture's compressed format: the `ktx2` Cargo feature would convert it";

#[derive(Clone)]
pub(crate) struct GpuTexture {
    /// All levels.
    pub view: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    /// What `sampler` does.
    pub sampling: Sampler,
    /// The first level, if cameras draw into it.
    pub attachment: Option<wgpu::TextureView>,
    /// How the GPU makes its mipmaps. `None` if they are uploaded.
    pub filtering: Option<Weighting>,
    /// It is a mask with holes all over.
    is_lacy: bool,
    /// What is uploaded in place of the scene's texture, until that is done.
    prepared: Option<Arc<Texture>>,
    _charge: Option<Arc<Charge>>,
}

impl PartialEq for GpuTexture {
    fn eq(&self, other: &Self) -> bool {
        (&self.view, self.sampling) == (&other.view, other.sampling)
    }
}

impl GpuTexture {
    pub fn blank(gpu: &Gpu) -> Self {
        let texture =
            gpu.texture("blank", TextureShape::new(UVec2::ONE, COLOR_TEXTURE_FORMAT), TextureUsages::TEXTURE_BINDING);
        Self::new(&texture, gpu.sampler(Sampler::SMOOTH))
    }

    fn new(texture: &wgpu::Texture, sampler: wgpu::Sampler) -> Self {
        Self {
            view: texture.create_view(&Default::default()),
            sampler,
            sampling: Sampler::SMOOTH,
            attachment: None,
            filtering: None,
            is_lacy: false,
            prepared: None,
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

fn level_count(source: &Texture, has_all: bool) -> u32 {
    match source.sampler.mipmaps {
        None => 1,
        Some(_) if has_all => source.size.max_element().ilog2() + 1,
        Some(_) => source.levels,
    }
}

impl Asset for GpuTexture {
    type Source = Texture;
    type Plan = TexturePlan;
    type Memory = TextureMemory;

    fn is_urgent(texture: &Texture) -> bool {
        texture.is_urgent
    }

    fn load(Version { base: source, plan, .. }: &Version<Texture, TexturePlan>, areas: Option<&[Area]>) -> Load {
        let (Some(format), Some(_)) = (plan.format, source.texels.bytes()) else { return Load::default() };
        let (whole, mipmaps) = ([source.area()], level_count(source, plan.levels != Levels::Own) - 1);
        let areas = areas.unwrap_or(&whole);
        let first: u64 = areas.iter().map(|area| format.level_bytes(area.size)).sum();
        let all = if mipmaps > 0 { first + first / 3 } else { first };
        let (bytes, each_mipmap) = match plan.levels {
            Levels::Filtered(_) => (first, Load::PASS),
            Levels::Own if format == source.format => (all, 1),
            _ => (all * EFFORT, 1),
        };
        Load { bytes, commands: areas.len() as u64 + u64::from(mipmaps) * each_mipmap }
    }

    fn changes(
        new: &Version<Texture, TexturePlan>,
        old: &Version<Texture, TexturePlan>,
        may_read: bool,
    ) -> Option<Vec<Area>> {
        let layout = |it: &Texture| (it.size, it.format, it.levels, discriminant(&it.texels));
        if layout(&new.base) != layout(&old.base) {
            return None;
        }
        let edits = std::ptr::eq(new.base.texels.bytes()?, old.base.texels.bytes()?).then(|| new.edits_since(old));
        if let (Levels::Filtered(_), Levels::Filtered(_)) = (new.plan.levels, old.plan.levels) {
            let compare = || new.differences(old, |[(a, in_a), (b, in_b)]| a.rows(in_a).eq(b.rows(in_b)));
            return edits.or_else(|| may_read.then(compare));
        }
        // Levels that are uploaded are kept or replaced together. Only those that were prepared depend on the filters.
        let shaping = |it: &Version<Texture, TexturePlan>| match it.plan.levels {
            Levels::Own => (it.plan, Sampler::SMOOTH.with_mipmaps(it.base.sampler.mipmaps)),
            _ => (it.plan, it.base.sampler.with_anisotropy(1)),
        };
        edits.filter(|edits| edits.is_empty() && shaping(new) == shaping(old))
    }

    fn edit_in_place(&self, version: &Version<Texture, TexturePlan>, batch: &mut UploadBatch) -> Option<Self> {
        let Levels::Filtered(weighting) = version.plan.levels else { return Some(self.clone()) };
        if self.shape().mip_levels != level_count(&version.base, true) {
            return None;
        } else if self.filtering != Some(weighting) {
            batch.filter(self.texture(), version.base.area(), weighting);
        }
        Some(Self { filtering: Some(weighting), ..self.clone() })
    }

    fn allocate(
        memory: &TextureMemory,
        version: &Version<Texture, TexturePlan>,
        label: Option<&str>,
    ) -> Allocation<(Self, Area)> {
        let (source, plan) = (&*version.base, version.plan);
        let format =
            plan.format.and_then(|format| formats::on_device(format, source)).ok_or(NoRoom::Limit(NO_FORMAT))?;
        let (prepared, filtering) = match plan.levels {
            Levels::Own => (None, None),
            Levels::Filtered(weighting) => (None, Some(weighting)),
            #[cfg(feature = "transcode")]
            Levels::Prepared(usage) if source.format.is_compressed() => {
                (Some(complete::with_mipmaps(source, format.is_compressed(), usage)), None)
            }
            Levels::Prepared(usage) => match version.read(source.area()).0 {
                whole if see_through::is_opaque(&whole) => (None, Some(Weighting::Even)),
                whole => (Some(see_through::prepare(&whole, usage)), None),
            },
        };
        let (prepared, is_lacy) =
            prepared.map_or((None, false), |(texture, is_lacy)| (Some(Arc::new(texture)), is_lacy));
        let mip_levels = level_count(prepared.as_deref().unwrap_or(source), filtering.is_some());
        let (shape, is_rendered) =
            (TextureShape { mip_levels, ..TextureShape::new(source.size, format) }, source.texels.bytes().is_none());
        let mut usage = TextureUsages::COPY_SRC;
        usage.set(TextureUsages::RENDER_ATTACHMENT, is_rendered || (filtering.is_some() && mip_levels > 1));
        let (texture, charge) = memory.texture(label.unwrap_or("texture"), shape, usage)?;
        let new = Self {
            attachment: is_rendered.then(|| slice_view(&texture, 0, 0)),
            filtering,
            is_lacy,
            prepared,
            _charge: Some(charge),
            ..Self::new(&texture, memory.sampler.clone())
        };
        Ok(Some((new, if filtering.is_some() { source.area() } else { levels::stacked(&texture) })))
    }

    fn inherit(&self, old: &Self, batch: &mut UploadBatch) -> bool {
        let Some(weighting) = self.filtering else { return false };
        batch.copy_levels(old.texture(), self.texture());
        if old.filtering != self.filtering || old.shape() != self.shape() {
            batch.filter(self.texture(), Area { size: self.shape().size, ..Area::default() }, weighting);
        }
        true
    }

    fn pack(&self, version: &Version<Texture, TexturePlan>, area: &mut Area, batch: &mut UploadBatch) -> bool {
        match (self.filtering, version.plan.format) {
            (Some(weighting), _) if self.attachment.is_none() => {
                let mut written = Area::default();
                batch.write_rows(self.texture(), 0, area, |piece, rows| {
                    written = piece;
                    let (texture, piece) = version.read(piece);
                    rows.zip(texture.rows(piece)).for_each(|(row, texels)| row.copy_from_slice(texels));
                });
                batch.filter(self.texture(), written, weighting);
            }
            (None, Some(format)) => {
                levels::pack(self.prepared.as_ref().unwrap_or(&version.base), format, self.texture(), area, batch);
            }
            _ => return true,
        }
        area.size.y == 0
    }

    fn update_derived(&mut self, _: &Version<Texture, TexturePlan>, _: &[Area]) {
        self.prepared = None;
    }

    fn finish(&mut self, gpu: &Gpu, source: &Texture, old: Option<&Self>) -> bool {
        let sampler = match source.sampler {
            sampler if self.is_lacy => coverage::with_one_sample(sampler),
            sampler if self.shape().mip_levels == 1 => sampler.with_anisotropy(1),
            sampler => sampler,
        };
        (self.sampler, self.sampling) = (gpu.anisotropic_sampler(sampler), sampler);
        old != Some(self)
    }
}

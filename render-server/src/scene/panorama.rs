//! An environment map on the GPU, in 16-bit floats.

use std::sync::Arc;

use framewright_protocol::{Area, EnvironmentMap};
use glam::{UVec2, Vec3};
use half::f16;

use super::{
    stream::{
        batch::{Load, UploadBatch},
        upload::{Allocation, Asset},
    },
    textures::TextureMemory,
    version::Version,
};
use crate::gpu::{Charge, Gpu, Recorder, TextureShape};

pub(crate) const PANORAMA_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
/// What a panorama's texture is wider by: a copy of its last column before it, and one of its first after it.
pub(crate) const WRAP_COLUMNS: u32 = 2;

#[derive(Clone)]
pub(crate) struct GpuPanorama {
    pub view: wgpu::TextureView,
    /// Multiplies the texels. A sun can be brighter than a 16-bit float holds.
    pub scale: f32,
    shrink: u32,
    _charge: Option<Arc<Charge>>,
}

impl GpuPanorama {
    /// Uploads a small map at once.
    pub fn of(gpu: &Gpu, recorder: &mut Recorder, map: &EnvironmentMap) -> Self {
        let shape = shape_of(map, 1);
        let texture =
            gpu.texture("panorama", shape, wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST);
        Self::rewritten(gpu, recorder, &texture, map)
    }

    /// Uploads a small map at once, into the texture of one of its size.
    pub fn rewritten(gpu: &Gpu, recorder: &mut Recorder, texture: &wgpu::Texture, map: &EnvironmentMap) -> Self {
        let panorama = Self::new(texture, map, 1);
        let texels: Vec<_> = (0..map.size.y).flat_map(|y| panorama.row(map, y)).collect();
        recorder.write_rows(gpu, texture, 0, bytemuck::cast_slice(&texels));
        panorama
    }

    fn new(texture: &wgpu::Texture, map: &EnvironmentMap, shrink: u32) -> Self {
        let brightest = map.texels.iter().copied().fold(Vec3::ZERO, Vec3::max).max_element();
        let scale =
            if brightest > 0.0 { (brightest / 32768.0).max(f32::MIN_POSITIVE).log2().ceil().exp2() } else { 1.0 };
        Self { view: texture.create_view(&Default::default()), scale, shrink, _charge: None }
    }

    fn row(&self, map: &EnvironmentMap, y: u32) -> impl Iterator<Item = [f16; 4]> {
        let (width, shrink) = (self.view.texture().width() - WRAP_COLUMNS, self.shrink);
        let source = |x: u32, y: u32| {
            map.texels[y.min(map.size.y - 1) as usize * map.size.x as usize + x.min(map.size.x - 1) as usize]
        };
        (0..width + WRAP_COLUMNS).map(move |column| {
            let (x, y) = ((column + width - 1) % width * shrink, y * shrink);
            let texels = (0..shrink * shrink).map(|part| source(x + part % shrink, y + part / shrink) / self.scale);
            (texels.sum::<Vec3>() / (shrink * shrink) as f32).extend(1.0).to_array().map(f16::from_f32)
        })
    }
}

/// How many of the map's texels along each side make one of the texture's. One too large for the device is shrunk.
fn shrink_of(limits: &wgpu::Limits, map: &EnvironmentMap) -> u32 {
    map.size.max_element().div_ceil((limits.max_texture_dimension_2d - WRAP_COLUMNS).min(8192))
}

fn shape_of(map: &EnvironmentMap, shrink: u32) -> TextureShape {
    TextureShape::new((map.size + shrink - 1) / shrink + UVec2::X * WRAP_COLUMNS, PANORAMA_FORMAT)
}

impl Asset for GpuPanorama {
    type Source = EnvironmentMap;
    type Plan = ();
    type Memory = TextureMemory;

    fn load(Version { base: map, .. }: &Version<EnvironmentMap>, _: Option<&[Area]>) -> Load {
        Load { bytes: 8 * (map.texels.len() as u64 + u64::from(WRAP_COLUMNS * map.size.y)), commands: 1 }
    }

    fn allocate(
        memory: &TextureMemory,
        Version { base: map, .. }: &Version<EnvironmentMap>,
        _: Option<&str>,
    ) -> Allocation<(Self, Area)> {
        let shrink = shrink_of(&memory.memory.device().limits(), map);
        let shape = shape_of(map, shrink);
        let (texture, charge) = memory.texture("panorama", shape, wgpu::TextureUsages::empty())?;
        Ok(Some((
            Self { _charge: Some(charge), ..Self::new(&texture, map, shrink) },
            Area { origin: UVec2::ZERO, size: shape.size },
        )))
    }

    fn pack(&self, version: &Version<EnvironmentMap>, area: &mut Area, batch: &mut UploadBatch) -> bool {
        batch.write_rows(self.view.texture(), 0, area, |piece, rows| {
            for (row, y) in rows.zip(piece.origin.y..) {
                let texels = row.as_chunks_mut::<8>().0.iter_mut().zip(self.row(&version.base, y));
                texels.for_each(|(bytes, texel)| *bytes = bytemuck::cast(texel));
            }
        });
        area.size.y == 0
    }
}

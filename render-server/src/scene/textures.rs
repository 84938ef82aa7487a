//! Textures on the GPU.

use framewright_protocol::{ObjectKind, Sampler, Texels, Texture};
use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages};

use super::store::{Asset, NoRoom};
use crate::gpu::{COLOR_TEXTURE_FORMAT, Gpu, Recorder, TextureShape, slice_view};

pub(crate) struct GpuTexture {
    /// All levels.
    pub view: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    /// The first level, if cameras draw into it.
    pub attachment: Option<wgpu::TextureView>,
}

impl GpuTexture {
    pub(super) fn blank(gpu: &Gpu) -> Self {
        let texture =
            gpu.texture("blank", TextureShape::new(UVec2::ONE, COLOR_TEXTURE_FORMAT), TextureUsages::TEXTURE_BINDING);
        Self { view: slice_view(&texture, 0, 0), sampler: gpu.sampler(Sampler::SMOOTH), attachment: None }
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

impl Asset for GpuTexture {
    type Source = Texture;
    type Memory = ();
    const KIND: ObjectKind = ObjectKind::Texture;

    fn allocate(
        gpu: &Gpu,
        _: &mut Recorder,
        (): &mut (),
        source: &Texture,
        label: Option<&str>,
    ) -> Result<Option<Self>, NoRoom> {
        let format =
            if matches!(source.texels, Texels::Linear(_)) { TextureFormat::Rgba8Unorm } else { COLOR_TEXTURE_FORMAT };
        let shape = TextureShape::new(source.size, format);
        let shape = if source.sampler.mipmaps.is_some() { shape.with_mipmaps() } else { shape };
        let is_rendered = source.texels.bytes().is_none();
        let mut usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
        usage.set(TextureUsages::RENDER_ATTACHMENT, is_rendered || shape.mip_levels > 1);
        // Whatever used a texture that could not be made would be refused along with it.
        let (texture, exists) =
            gpu.attempt(wgpu::ErrorFilter::OutOfMemory, || gpu.texture(label.unwrap_or("texture"), shape, usage));
        if !exists {
            return Err(NoRoom(None));
        }
        Ok(Some(Self {
            view: texture.create_view(&Default::default()),
            sampler: gpu.sampler(source.sampler),
            attachment: is_rendered.then(|| slice_view(&texture, 0, 0)),
        }))
    }

    fn upload_piece(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        (): &mut (),
        source: &Texture,
        row: &mut usize,
        bytes: usize,
    ) -> bool {
        let Some(texels) = source.texels.bytes() else { return true };
        let (row_bytes, height) = (4 * source.size.x as usize, source.size.y as usize);
        let end = height.min(*row + (bytes / row_bytes).max(1));
        recorder.write_rows(gpu, self.texture(), *row as u32, &texels[*row * row_bytes..end * row_bytes]);
        *row = end;
        if end == height {
            recorder.generate_mipmaps(gpu, self.texture());
        }
        end == height
    }

    fn free(self, (): &mut ()) {}
}

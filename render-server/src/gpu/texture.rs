//! The formats, shapes and views of textures.

/// The format of every depth buffer. Depth is reversed: 1 is near and 0 is far.
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The format of object ids: an instance's slot plus one, and the bits of its distance along the view.
pub const ID_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg32Uint;
/// The format of colour textures, those that cameras draw into included.
pub(crate) const COLOR_TEXTURE_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

/// The size and format of a 2D texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureShape {
    pub size: glam::UVec2,
    pub format: wgpu::TextureFormat,
    pub layers: u32,
    pub mip_levels: u32,
    pub samples: u32,
}

impl TextureShape {
    /// One layer, one level and one sample.
    pub fn new(size: glam::UVec2, format: wgpu::TextureFormat) -> Self {
        Self { size, format, layers: 1, mip_levels: 1, samples: 1 }
    }

    pub fn of(texture: &wgpu::Texture) -> Self {
        Self {
            size: glam::UVec2::new(texture.width(), texture.height()),
            format: texture.format(),
            layers: texture.depth_or_array_layers(),
            mip_levels: texture.mip_level_count(),
            samples: texture.sample_count(),
        }
    }

    pub fn bytes(self) -> u64 {
        let block = glam::UVec2::from(self.format.block_dimensions());
        let blocks = |level: u32| ((self.size >> level).max(glam::UVec2::ONE) + block - 1) / block;
        let level = |level| blocks(level).to_array().map(u64::from).iter().product::<u64>();
        let block_bytes = self.format.block_copy_size(None).unwrap_or(4);
        (0..self.mip_levels).map(level).sum::<u64>() * u64::from(self.layers * self.samples * block_bytes)
    }

    pub fn descriptor(self, label: &str, usage: wgpu::TextureUsages) -> wgpu::TextureDescriptor<'_> {
        wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: self.size.x, height: self.size.y, depth_or_array_layers: self.layers },
            mip_level_count: self.mip_levels,
            sample_count: self.samples,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage,
            view_formats: &[],
        }
    }

    /// This shape with room for `layers`. OpenGL takes one layer for a plain texture and a multiple
    /// of six for cube maps, so there may be one to spare.
    pub fn with_array_of(self, layers: u32) -> Self {
        let layers = layers.max(2);
        Self { layers: layers + u32::from(layers.is_multiple_of(6)), ..self }
    }

    /// This shape with every level down to one texel.
    pub fn with_mipmaps(self) -> Self {
        Self { mip_levels: self.size.max_element().ilog2() + 1, ..self }
    }
}

/// One level of one layer, as a plain 2D view.
pub(crate) fn slice_view(texture: &wgpu::Texture, layer: u32, mip_level: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: mip_level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// The whole texture, seen as `dimension`.
pub(crate) fn whole_view(texture: &wgpu::Texture, dimension: wgpu::TextureViewDimension) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(dimension), ..Default::default() })
}

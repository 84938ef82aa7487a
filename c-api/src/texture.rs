//! Textures

use std::{borrow::Cow, ffi::c_void};

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Filter, Sampler, TexelFormat, Texture, Wrap,
    images::{ColorSpace, decode_texture, load_texture},
};

use crate::{
    boundary::{Array, Error, In, Mirror, Out, Raw, Result},
    handle::{fw_scene, fw_texture},
    input::{Source, fw_file},
    math::fw_vec2,
    status::fw_status,
};

/// What a texture's texels are.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_texels {
    /// Colours, sRGB-encoded as picture files hold them.
    Srgb,
    /// Data, such as normals or roughness, read as it is.
    Linear,
    /// Drawn on each frame by the cameras that have it as their target.
    Rendered,
}

/// How a texture's bytes are laid out. A compressed format is converted for a GPU that lacks it. Formats of one or
/// two channels, and those of floats, are always linear. ASTC and Basis Universal come from KTX2 files.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_texel_format {
    /// One byte.
    R8,
    /// Two bytes.
    Rg8,
    /// Four bytes.
    Rgba8,
    /// One 16-bit float.
    R16Float,
    /// Two 16-bit floats.
    Rg16Float,
    /// Four 16-bit floats.
    Rgba16Float,
    /// Colour and one bit of alpha, also called DXT1.
    Bc1,
    /// Colour and four bits of alpha, also called DXT3.
    Bc2,
    /// Colour and smooth alpha, also called DXT5.
    Bc3,
    /// One unsigned channel.
    Bc4,
    /// Two unsigned channels.
    Bc5,
    /// Colour in unsigned floats.
    Bc6h,
    /// Colour and alpha.
    Bc7,
    /// Colour. ETC1 is a part of it.
    Etc2Rgb,
    /// Colour and one bit of alpha.
    Etc2RgbA1,
    /// Colour and alpha.
    Etc2Rgba,
    /// One unsigned channel.
    EacR11,
    /// Two unsigned channels.
    EacRg11,
}

choices!(fw_texel_format = TexelFormat [
    R8, Rg8, Rgba8, R16Float, Rg16Float, Rgba16Float, Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7, Etc2Rgb, Etc2RgbA1, Etc2Rgba,
    EacR11, EacRg11
]);

/// How neighbouring texels are combined.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_filter {
    /// The nearest one wins.
    Nearest,
    /// They are blended.
    Linear,
}

choices!(fw_filter = Filter [Nearest, Linear]);

/// How a texture's mipmaps are combined.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_mipmaps {
    /// None are made or used.
    None,
    /// The nearest one wins.
    Nearest,
    /// They are blended.
    Linear,
}

choices!(fw_mipmaps = Filter [Nearest, Linear] or None);

/// What lies past a texture's edge.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_wrap {
    /// The texture again.
    Repeat,
    /// The texture again, mirrored.
    Mirror,
    /// The edge's texels.
    Clamp,
}

choices!(fw_wrap = Wrap [Repeat, Mirror, Clamp]);

/// How a texture is filtered and repeated. By default it is trilinear, anisotropic and repeating.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_sampler {
    /// When a texel is larger than a pixel.
    pub magnify: Raw<fw_filter>,
    /// When a texel is smaller than a pixel.
    pub minify: Raw<fw_filter>,
    /// They are made for you, unless the texture is compressed or has its own.
    pub mipmaps: Raw<fw_mipmaps>,
    /// Past the left and right edges.
    pub wrap_u: Raw<fw_wrap>,
    /// Past the top and bottom edges.
    pub wrap_v: Raw<fw_wrap>,
    /// How many samples may keep a slanted surface sharp, from 1 to 16.
    pub anisotropy: u32,
    /// Whether sprites draw it as glyphs, from an alpha that is a signed distance of up to 4 texels.
    pub is_distance_field: Raw<bool>,
}

mirror!(
    fw_sampler = Sampler [magnify, minify, mipmaps, wrap_u, wrap_v, anisotropy, is_distance_field],
    |_| {},
    |_| Sampler::default()
);

/// A picture: from a `file`, from `data`, or drawn by a camera.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_texture_desc {
    pub struct_size: usize,
    /// A PNG, JPEG, WebP or KTX2 file, which has its own size, format and levels.
    pub file: fw_file,
    /// sRGB colours by default.
    pub texels: Raw<fw_texels>,
    /// In texels.
    pub width: u32,
    /// In texels.
    pub height: u32,
    /// RGBA in 8 bits by default, with straight alpha.
    pub format: Raw<fw_texel_format>,
    /// The texels, top row first.
    pub data: Array<c_void>,
    /// How many bytes `data` has.
    pub data_size: usize,
    /// The bytes from one row to the next, for one level that is not compressed. Zero is for packed rows.
    pub row_stride: usize,
    /// How many levels `data` holds: the picture, and after it any mipmaps of its own, largest first. 1 by default.
    pub levels: u32,
    /// How it is filtered and repeated.
    pub sampler: fw_sampler,
    /// Whether a window uploads it and each of its edits in their own frame, however large they are.
    pub is_urgent: Raw<bool>,
}

descriptor!(
    fw_texture_desc = Self {
        struct_size: size_of::<Self>(),
        file: fw_file::NONE,
        texels: fw_texels::Srgb.into(),
        width: 0,
        height: 0,
        format: fw_texel_format::Rgba8.into(),
        data: Array::NULL,
        data_size: 0,
        row_stride: 0,
        levels: 1,
        sampler: Mirror::of(&Sampler::default()),
        is_urgent: false.into(),
    }
);

/// The rows of a picture, without the gaps between them.
fn packed(bytes: &[u8], stride: usize, format: TexelFormat, [width, height]: [u32; 2]) -> Result<Cow<'_, [u8]>> {
    if stride == 0 {
        return Ok(bytes.into());
    }
    let row = format.level_bytes([width, 1]) as usize;
    let rows = || bytes.chunks(stride).take(height as usize).map_while(|padded| padded.get(..row));
    if rows().count() < height as usize {
        let size = bytes.len();
        return Err(Error::invalid(format_args!(
            "{size} bytes hold no {height} rows of {row} at a stride of {stride}"
        )));
    }
    Ok(rows().flatten().copied().collect())
}

impl fw_texture_desc {
    fn texture(&self) -> Result<Texture> {
        let (file, format, Self { width, height, .. }) = (self.file.optional()?, field!(self.format), *self);
        let space = match field!(self.texels) {
            fw_texels::Srgb => Some(ColorSpace::Srgb),
            fw_texels::Linear => Some(ColorSpace::Linear),
            fw_texels::Rendered => None,
        };
        let mut texture = match (file, space, self.data.is_null()) {
            (Some(Source::Path(path)), Some(space), true) => load_texture(path, space)?,
            (Some(Source::Bytes(bytes)), Some(space), true) => decode_texture(bytes, space)?,
            (None, None, true) => Texture::render_target(width, height).with_format(format),
            (None, Some(_), true) => return Err(Error::null("data")),
            (None, Some(space), false) => {
                let bytes = packed(self.data.bytes("data", self.data_size)?, self.row_stride, format, [width, height])?;
                let make = if space == ColorSpace::Srgb { Texture::srgb } else { Texture::linear };
                make(width, height, bytes).with_format(format).with_levels(self.levels)
            }
            _ => return Err(Error::invalid("a texture has a file, has data or is rendered, and only one of those")),
        };
        (texture.sampler, texture.is_urgent) = (field!(self.sampler), field!(self.is_urgent));
        Ok(texture)
    }
}

/// Adds a texture for materials, sprites and cameras to use.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_texture(
    scene: fw_scene,
    desc: In<fw_texture_desc>,
    texture: Out<fw_texture>,
) -> fw_status {
    scene.edit(|scene| texture.put_from(|| Ok(scene.add_texture(desc.get()?.texture()?)?)))
}

/// Replaces a texture. Whatever uses it follows.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_texture(scene: fw_scene, texture: fw_texture, desc: In<fw_texture_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(texture.read()?, desc.get()?.texture()?)?))
}

/// Overwrites a rectangle of a texture from its top left texel at `x` and `y`, at a cost in proportion to that. Only
/// the `width`, `height`, `data`, `data_size`, `row_stride` and `format` of `part` count, and the last must be the
/// texture's. A texture that is compressed, or has mipmaps of its own, can only be set as a whole.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_texels(
    scene: fw_scene,
    texture: fw_texture,
    x: u32,
    y: u32,
    part: In<fw_texture_desc>,
) -> fw_status {
    scene.edit(|scene| {
        let part = part.get()?;
        let size = [part.width, part.height];
        let texels = packed(part.data.bytes("data", part.data_size)?, part.row_stride, field!(part.format), size)?;
        Ok(scene.set_texels(texture.read()?, [x, y], size, &texels)?)
    })
}

/// Gives a texture's size in texels, such as that of one from a file.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_texture_size(scene: fw_scene, texture: fw_texture, size: Out<fw_vec2>) -> fw_status {
    scene.edit(|scene| size.put(|| Ok(scene.get(texture.handle()?)?.size.as_vec2().into())))
}

//! Pictures for materials and sprites.

use std::{fmt, sync::Arc};

use glam::UVec2;

use super::texel_format::TexelFormat;
use crate::handle::Handle;

/// Names a [`Texture`].
pub type TextureHandle = Handle<Texture>;

/// A picture, and how it is sampled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Width and height, in texels.
    pub size: UVec2,
    /// Where the texels come from.
    pub texels: Texels,
    /// How it is filtered and repeated.
    pub sampler: Sampler,
    /// How its bytes are laid out.
    pub format: TexelFormat,
    /// How many levels its bytes hold: the picture, and after it any mipmaps of its own, largest first.
    pub levels: u32,
    /// Whether a window uploads it and each of its edits in their own frame, however large they are. Pages of glyphs are urgent.
    pub is_urgent: bool,
}

/// Where a texture's texels come from. Bytes are in its format, RGBA by default, with straight alpha and the top row first.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Texels {
    /// Colours, sRGB-encoded as image files hold them.
    Srgb(Arc<[u8]>),
    /// Data, such as normals or roughness, read as it is.
    Linear(Arc<[u8]>),
    /// Drawn on each frame by the cameras that target it. Transparent until then.
    Rendered,
}

impl fmt::Debug for Texels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Srgb(bytes) => write!(f, "Srgb({} bytes)", bytes.len()),
            Self::Linear(bytes) => write!(f, "Linear({} bytes)", bytes.len()),
            Self::Rendered => f.write_str("Rendered"),
        }
    }
}

impl Texels {
    /// The bytes, unless a camera draws the texture.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Srgb(bytes) | Self::Linear(bytes) => Some(bytes),
            Self::Rendered => None,
        }
    }
}

impl Texture {
    /// A colour texture, from four bytes a texel.
    pub fn srgb(width: u32, height: u32, rgba: impl Into<Arc<[u8]>>) -> Self {
        Self::new(width, height, Texels::Srgb(rgba.into()))
    }

    /// A data texture, from four bytes a texel.
    pub fn linear(width: u32, height: u32, rgba: impl Into<Arc<[u8]>>) -> Self {
        Self::new(width, height, Texels::Linear(rgba.into()))
    }

    /// A texture for a camera to draw into.
    pub fn render_target(width: u32, height: u32) -> Self {
        let sampler = Sampler::SMOOTH.with_wrap(Wrap::Clamp).with_mipmaps(None);
        Self::new(width, height, Texels::Rendered).with_sampler(sampler)
    }

    /// Sets the sampler.
    #[must_use]
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// Sets the format that the bytes are read in.
    #[must_use]
    pub fn with_format(self, format: TexelFormat) -> Self {
        Self { format, ..self }
    }

    /// Reads the bytes as this many levels. Each has half the sides of the last, rounded down but at least 1.
    #[must_use]
    pub fn with_levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// The size of each level that its bytes hold.
    #[doc(hidden)]
    pub fn level_sizes(&self) -> impl Iterator<Item = UVec2> + use<> {
        std::iter::successors(Some(self.size), |&size| Some((size / 2).max(UVec2::ONE))).take(self.levels as usize)
    }

    /// Whether it is one level of whole texels, which edits and made mipmaps need.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.levels == 1 && !self.format.is_compressed()
    }

    fn new(width: u32, height: u32, texels: Texels) -> Self {
        let size = UVec2::new(width, height);
        Self { size, texels, sampler: Sampler::SMOOTH, format: TexelFormat::Rgba8, levels: 1, is_urgent: false }
    }
}

/// How a texture is filtered and repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// When a texel is larger than a pixel.
    pub magnify: Filter,
    /// When a texel is smaller than a pixel.
    pub minify: Filter,
    /// Between mipmaps. They are made in linear light, unless the texture is compressed or has its own. `None` uses none.
    pub mipmaps: Option<Filter>,
    /// Past the left and right edges.
    pub wrap_u: Wrap,
    /// Past the top and bottom edges.
    pub wrap_v: Wrap,
    /// How many samples a material may take to keep a slanted surface sharp, from 1 to 16. More than one
    /// are only taken where there are mipmaps and all three filters are linear.
    pub anisotropy: u32,
    /// Whether sprites draw it as glyphs, from an alpha that is a signed distance: a half on the outline, and 1 and 0 at
    /// [`DISTANCE_SPREAD`](Self::DISTANCE_SPREAD) texels inside and outside. They are then sharp at any scale, have their
    /// tint's colour and one weight in any colour, and keep their anchor between two rows of pixels. Materials ignore it.
    pub is_distance_field: bool,
}

impl Sampler {
    /// Trilinear, anisotropic and repeating: the default.
    pub const SMOOTH: Self = Self {
        magnify: Filter::Linear,
        minify: Filter::Linear,
        mipmaps: Some(Filter::Linear),
        wrap_u: Wrap::Repeat,
        wrap_v: Wrap::Repeat,
        anisotropy: 16,
        is_distance_field: false,
    };
    /// Hard-edged texels and no mipmaps, for pixel art.
    pub const PIXELATED: Self =
        Self { magnify: Filter::Nearest, minify: Filter::Nearest, mipmaps: None, ..Self::SMOOTH };
    /// Has sprites draw the texture as a [distance field](Self::is_distance_field).
    pub const DISTANCE_FIELD: Self = Self { mipmaps: None, is_distance_field: true, ..Self::SMOOTH };
    /// How many texels a distance field reaches to each side of its outline.
    pub const DISTANCE_SPREAD: u32 = 4;

    /// Sets the filter between mipmaps. With `None`, no mipmaps are made.
    #[must_use]
    pub const fn with_mipmaps(self, mipmaps: Option<Filter>) -> Self {
        Self { mipmaps, ..self }
    }

    /// Sets `wrap` in both directions.
    #[must_use]
    pub const fn with_wrap(self, wrap: Wrap) -> Self {
        Self { wrap_u: wrap, wrap_v: wrap, ..self }
    }

    /// Sets the anisotropy. 1 turns it off.
    #[must_use]
    pub const fn with_anisotropy(self, anisotropy: u32) -> Self {
        Self { anisotropy, ..self }
    }
}

impl Default for Sampler {
    fn default() -> Self {
        Self::SMOOTH
    }
}

/// How neighbouring texels are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest one wins.
    Nearest,
    /// They are blended.
    Linear,
}

/// What lies past a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The texture again, mirrored.
    Mirror,
    /// The edge's texels.
    Clamp,
}

//! How a texture's bytes are laid out.

use glam::UVec2;

/// How a texture's bytes are laid out: as rows of texels, or of compressed blocks of texels, top row first.
///
/// A compressed format stays so on a GPU that has it. For any other, the `ktx2` Cargo feature converts it on its way there.
/// Formats of one or two channels, and those of floats, are always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TexelFormat {
    /// One byte.
    R8,
    /// Two bytes.
    Rg8,
    /// Four bytes: the default.
    Rgba8,
    /// One little-endian 16-bit float.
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
    /// Colour and alpha of low dynamic range, in blocks of one of ASTC's sizes, from 4x4 to 12x12.
    Astc {
        /// A block's width, in texels.
        width: u32,
        /// A block's height.
        height: u32,
    },
    /// Basis Universal's blocks of high quality, which become whichever compressed format a GPU has.
    Uastc,
    /// Basis Universal's small blocks, which become whichever compressed format a GPU has. Each is laid out as the ETC1 block that it is.
    Etc1s,
    /// Pairs of ETC1S blocks: the colour, and then the alpha as a grey.
    Etc1sAlpha,
}

impl TexelFormat {
    /// Every block size of ASTC, in Vulkan's order.
    #[doc(hidden)]
    pub const ASTC_BLOCKS: [[u32; 2]; 14] = [
        [4, 4],
        [5, 4],
        [5, 5],
        [6, 5],
        [6, 6],
        [8, 5],
        [8, 6],
        [8, 8],
        [10, 5],
        [10, 6],
        [10, 8],
        [10, 10],
        [12, 10],
        [12, 12],
    ];

    /// The bytes of one level of this many texels. Blocks at its right and bottom edges count whole.
    pub fn level_bytes(self, size: impl Into<[u32; 2]>) -> u64 {
        let ([width, height], block) = (size.into(), self.block_size().max(UVec2::ONE));
        let blocks = u64::from(width.div_ceil(block.x)) * u64::from(height.div_ceil(block.y));
        blocks.saturating_mul(self.block_bytes() as u64)
    }

    /// In texels. A block of a format that is not compressed is one texel.
    #[doc(hidden)]
    pub const fn block_size(self) -> UVec2 {
        match self {
            Self::Astc { width, height } => UVec2::new(width, height),
            _ => UVec2::splat(if self.is_compressed() { 4 } else { 1 }),
        }
    }

    #[doc(hidden)]
    pub const fn block_bytes(self) -> usize {
        match self {
            Self::R8 => 1,
            Self::Rg8 | Self::R16Float => 2,
            Self::Rgba8 | Self::Rg16Float => 4,
            Self::Rgba16Float
            | Self::Bc1
            | Self::Bc4
            | Self::Etc2Rgb
            | Self::Etc2RgbA1
            | Self::EacR11
            | Self::Etc1s => 8,
            _ => 16,
        }
    }

    #[doc(hidden)]
    pub const fn is_compressed(self) -> bool {
        !matches!(self, Self::R8 | Self::Rg8 | Self::Rgba8 | Self::R16Float | Self::Rg16Float | Self::Rgba16Float)
    }

    /// The plain format that holds what this does.
    #[doc(hidden)]
    #[must_use]
    pub const fn decoded(self) -> Self {
        match self {
            Self::R8 | Self::Bc4 | Self::EacR11 => Self::R8,
            Self::Rg8 | Self::Bc5 | Self::EacRg11 => Self::Rg8,
            Self::Rgba16Float | Self::Bc6h => Self::Rgba16Float,
            Self::R16Float | Self::Rg16Float => self,
            _ => Self::Rgba8,
        }
    }
}

//! What a stage asks of a buffer, and what the buffer turns out to be.

use std::fmt;

use crate::{
    describe::{Filter, InstanceHandle, Wrap},
    handle::slot_of,
};

/// The channels of a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Channels {
    /// One.
    R,
    /// Two.
    Rg,
    /// Four. Colours are in linear light, and premultiplied by their alpha.
    Rgba,
}

/// How each channel of a texel is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TexelType {
    /// From 0 to 1 in 8 bits, spaced for the eye. Shaders see linear light. It always has four channels.
    Srgb8,
    /// From 0 to 1 in 8 bits, evenly spaced.
    Unorm8,
    /// A 16-bit float, which holds light brighter than white.
    Float16,
    /// A 32-bit float, which cannot be filtered or blended.
    Float32,
    /// A 32-bit integer.
    Uint32,
    /// Depth, from 1 at the near plane to 0 at the far one.
    Depth32,
}

impl TexelType {
    /// Whether it can be filtered and blended. A shader treats all such types alike, which is what
    /// makes it safe to widen them.
    #[doc(hidden)]
    pub const fn is_filterable(self) -> bool {
        matches!(self, Self::Srgb8 | Self::Unorm8 | Self::Float16)
    }

    /// The narrowest type that can stand in for both.
    pub(super) fn widened(self, other: Self) -> Option<Self> {
        if self == other {
            Some(self)
        } else {
            (self.is_filterable() && other.is_filterable()).then_some(Self::Float16)
        }
    }
}

/// What a port asks of its buffer. Whatever is `None` is left open, for the graph to fill in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BufferFormat {
    /// The channels that an output writes, or the fewest that an input can do with.
    pub channels: Option<Channels>,
    /// The type of each channel. An 8-bit type is widened to 16-bit floats if the other end wants those.
    pub texel: Option<TexelType>,
    /// Samples per pixel. An input that does not ask for several gets them resolved to one.
    pub samples: Option<u32>,
    /// The width and height, as a multiple of the target's.
    pub scale: Option<f32>,
    /// How an input is sampled. On an output, it is the default for the inputs that it feeds.
    pub filter: Option<Filter>,
    /// What an input finds past the edge. On an output, it is the default for the inputs that it feeds.
    pub wrap: Option<Wrap>,
    /// Whether mipmaps are made once the buffer is written. Either end can ask for them.
    pub mipmaps: bool,
    /// Whether a compute shader writes this output, as a storage texture.
    pub storage: bool,
}

impl BufferFormat {
    /// Everything left open.
    pub const ANY: Self = Self {
        channels: None,
        texel: None,
        samples: None,
        scale: None,
        filter: None,
        wrap: None,
        mipmaps: false,
        storage: false,
    };
    /// A colour, of whichever type suits the stages around it.
    pub const COLOR: Self = Self { channels: Some(Channels::Rgba), ..Self::ANY };
    /// A colour that can be brighter than white.
    pub const HDR: Self = Self::new(Channels::Rgba, TexelType::Float16);
    /// The scene's depth.
    pub const DEPTH: Self = Self::new(Channels::R, TexelType::Depth32);
    /// The scene's object ids: an instance's [`object_id`] or else 0, and the bits of its distance along the view.
    pub const ID: Self = Self::new(Channels::Rg, TexelType::Uint32);

    /// The largest scale.
    pub const MAX_SCALE: f32 = 4.0;

    /// These channels of this type, and the rest left open.
    pub const fn new(channels: Channels, texel: TexelType) -> Self {
        Self { channels: Some(channels), texel: Some(texel), ..Self::ANY }
    }

    /// Sets the number of samples per pixel.
    #[must_use]
    pub const fn with_samples(self, samples: u32) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Sets the size, as a multiple of the target's width and height.
    #[must_use]
    pub const fn with_scale(self, scale: f32) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Sets the filter.
    #[must_use]
    pub const fn with_filter(self, filter: Filter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Sets what is read past the buffer's edges.
    #[must_use]
    pub const fn with_wrap(self, wrap: Wrap) -> Self {
        Self { wrap: Some(wrap), ..self }
    }

    /// Gives the buffer mipmaps.
    #[must_use]
    pub const fn with_mipmaps(self) -> Self {
        Self { mipmaps: true, ..self }
    }

    /// Lets a compute shader write the buffer.
    #[must_use]
    pub const fn with_storage(self) -> Self {
        Self { storage: true, ..self }
    }

    /// Takes from `other` what this format leaves open.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            channels: self.channels.or(other.channels),
            texel: self.texel.or(other.texel),
            samples: self.samples.or(other.samples),
            scale: self.scale.or(other.scale),
            filter: self.filter.or(other.filter),
            wrap: self.wrap.or(other.wrap),
            mipmaps: self.mipmaps || other.mipmaps,
            storage: self.storage || other.storage,
        }
    }

    pub(super) fn is_multisampled(&self) -> bool {
        self.samples.is_some_and(|samples| samples > 1)
    }

    pub(super) fn can_be_multisampled(&self) -> bool {
        !self.storage && !matches!(self.texel, Some(TexelType::Float32 | TexelType::Uint32))
    }

    /// Why no buffer can be like this, if none can.
    pub(super) fn flaw(&self) -> Option<&'static str> {
        let is_depth = self.texel == Some(TexelType::Depth32);
        let unfilterable = self.texel.is_some_and(|texel| !texel.is_filterable());
        let flaws = [
            (
                self.samples.is_some_and(|samples| !samples.is_power_of_two() || samples > 16),
                "the sample count must be 1, 2, 4, 8 or 16",
            ),
            (
                self.scale.is_some_and(|scale| !(scale > 0.0 && scale <= Self::MAX_SCALE)),
                "the scale must be above 0, and 4 at most",
            ),
            (
                self.texel == Some(TexelType::Srgb8) && self.channels.is_some_and(|channels| channels < Channels::Rgba),
                "sRGB has four channels",
            ),
            (is_depth && self.channels > Some(Channels::R), "depth has one channel"),
            (is_depth && self.storage, "a compute shader cannot write depth"),
            (unfilterable && self.filter == Some(Filter::Linear), "32-bit texels cannot be filtered"),
            (unfilterable && self.mipmaps, "32-bit texels cannot have mipmaps"),
            (
                self.is_multisampled() && !self.can_be_multisampled(),
                "storage textures and 32-bit floats and integers cannot be multisampled",
            ),
        ];
        flaws.into_iter().find_map(|(flawed, why)| flawed.then_some(why))
    }
}

/// What the scene's `id` output holds where this instance is seen. It is never 0, and can pass to
/// another instance once this one is removed.
pub fn object_id(instance: InstanceHandle) -> u32 {
    slot_of(instance) as u32 + 1
}

/// A format with nothing left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ResolvedFormat {
    /// The channels.
    pub channels: Channels,
    /// The type of each channel.
    pub texel: TexelType,
    /// Samples per pixel.
    pub samples: u32,
    /// The size, as a multiple of the target's.
    pub scale: f32,
    /// Whether it has mipmaps.
    pub mipmaps: bool,
    /// Whether it is written as a storage texture.
    pub storage: bool,
}

impl ResolvedFormat {
    /// Whether a render pass writes it, if only to make its mipmaps.
    pub fn is_drawn(&self) -> bool {
        !self.storage || self.mipmaps
    }
}

impl fmt::Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::R => "r",
            Self::Rg => "rg",
            Self::Rgba => "rgba",
        })
    }
}

impl fmt::Display for TexelType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Srgb8 => "srgb8",
            Self::Unorm8 => "unorm8",
            Self::Float16 => "float16",
            Self::Float32 => "float32",
            Self::Uint32 => "uint32",
            Self::Depth32 => "depth32",
        })
    }
}

impl fmt::Display for ResolvedFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.channels, self.texel)?;
        if self.samples > 1 {
            write!(f, ", {} samples", self.samples)?;
        }
        if self.scale != 1.0 {
            write!(f, ", scale {}", self.scale)?;
        }
        if self.mipmaps {
            f.write_str(", mipmaps")?;
        }
        if self.storage {
            f.write_str(", storage")?;
        }
        Ok(())
    }
}

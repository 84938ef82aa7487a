//! How a texture is to be held on a device, given what uses it.

use framewright_protocol::{TexelFormat, Texture};

use super::{formats, uses::AlphaUse};
use crate::gpu::Weighting;

/// Preparing takes all of a texture, so one with more texels than this goes without once it is edited in part.
const MAX_PREPARED_AFTER_EDITS: u32 = 256 * 256;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TexturePlan {
    /// `None` if the device cannot hold it.
    pub format: Option<TexelFormat>,
    pub levels: Levels,
}

/// Where the levels come from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Levels {
    /// The texture has them all.
    Own,
    /// It has the first, and the GPU filters that.
    Filtered(Weighting),
    /// They are worked out before the upload, for materials that see through it or since the GPU cannot draw blocks.
    Prepared(AlphaUse),
}

impl TexturePlan {
    pub fn new(texture: &Texture, is_edited: bool, usage: AlphaUse, features: wgpu::Features) -> Self {
        let can_prepare = texture.format == TexelFormat::Rgba8
            && texture.texels.bytes().is_some()
            && !(is_edited && texture.size.element_product() > MAX_PREPARED_AFTER_EDITS);
        let gains = usage.is_see_through && (!usage.shows_every_color || usage.cutoff.is_some());
        let format = formats::choose(texture, features);
        let can_complete = cfg!(feature = "transcode")
            && (texture.levels == 1 && texture.format.is_compressed())
            && matches!(format, Some(TexelFormat::Bc7 | TexelFormat::Rgba8));
        let levels = match texture.sampler.mipmaps {
            Some(_) if can_complete => Levels::Prepared(usage),
            _ if !texture.is_plain() => Levels::Own,
            _ if can_prepare && gains => Levels::Prepared(usage),
            Some(_) if !usage.shows_every_color => Levels::Filtered(Weighting::ByAlpha),
            _ => Levels::Filtered(Weighting::Even),
        };
        Self { format, levels }
    }
}

//! Copying by drawing, which filters and converts, and the mipmaps that are made so.

use std::sync::Arc;

use framewright_protocol::Area;
use framewright_shaders::{BLIT, post::RESOLVE_DEPTH};

use super::{attachments::Attachments, recorder::Recorder, screen_pass::ScreenPass};
use crate::gpu::{bindings, device::Gpu, texture::slice_view};

/// What each texel's colour counts for in a mipmap.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weighting {
    Even,
    ByAlpha,
}

pub(crate) struct Blitter {
    /// Stretches a texture over the viewport.
    pub stretch: ScreenPass,
    /// Copies a picture with premultiplied alpha into a target of its size, with straight alpha.
    pub straighten: ScreenPass,
    /// Keeps the nearest of the samples of each pixel of a depth buffer.
    pub resolve_depth: ScreenPass,
    /// Each draws a mipmap from the level above, by its [`Weighting`].
    halve: [ScreenPass; 2],
}

impl Blitter {
    pub(super) fn new(gpu: &Gpu) -> Self {
        let pass = |entry| ScreenPass::new(gpu, ScreenPass::describe("blit", BLIT, entry), bindings::TEXTURE);
        let resolve = ScreenPass::describe("resolve depth", RESOLVE_DEPTH, "fragment");
        let resolve_depth = ScreenPass::new(gpu, resolve, bindings::unfiltered(true));
        Self {
            stretch: pass("fragment"),
            resolve_depth,
            straighten: pass("straighten"),
            halve: ["halve", "weigh"].map(pass),
        }
    }

    /// An sRGB texture is filtered in linear light, since sampling decodes it and drawing encodes it again.
    pub fn halve(&self, weighting: Weighting) -> &ScreenPass {
        &self.halve[weighting as usize]
    }
}

impl Recorder {
    pub(crate) fn blitter(&self) -> Arc<Blitter> {
        Arc::clone(&self.blitter)
    }

    /// Fills each level from the one above.
    pub(crate) fn generate_mipmaps(&mut self, gpu: &Gpu, texture: &wgpu::Texture, weighting: Weighting) {
        let blitter = self.blitter();
        for level in 1..texture.mip_level_count() {
            let mut pass = self.pass(gpu, Attachments::cleared(&slice_view(texture, 0, level)));
            blitter.halve(weighting).draw(&mut pass, &slice_view(texture, 0, level - 1));
        }
    }

    /// Draws parts of one `level` of some textures into `target`, each within an area of it, in a single pass.
    ///
    /// The target is that level itself, or a sheet in which each area starts at a multiple of its own size.
    pub(crate) fn filter_areas<'a>(
        &mut self,
        gpu: &Gpu,
        target: Attachments<'_>,
        level: u32,
        areas: impl IntoIterator<Item = (&'a wgpu::Texture, Weighting, Area)>,
    ) {
        let blitter = self.blitter();
        let mut pass = self.pass(gpu, target);
        for (texture, weighting, Area { origin, size }) in areas {
            pass.raw().set_scissor_rect(origin.x, origin.y, size.x, size.y);
            blitter.halve(weighting).draw(&mut pass, &slice_view(texture, 0, level - 1));
        }
    }
}

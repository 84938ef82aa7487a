//! All that the renderer does differently for one API or driver, beyond what its features and limits say.

use wgpu::Backend::{BrowserWebGpu, Gl, Metal, Noop, Vulkan};

/// How a device differs from a discrete GPU under Vulkan, which has none of these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quirks {
    /// The CPU does the GPU's work, so culling there gains nothing.
    pub is_software: bool,
    /// It draws a tile at a time on its chip, as Apple's and phones' do. It does not shade what is hidden, and an attachment
    /// that lasts for one pass needs no memory.
    pub is_tiled: bool,
    /// Lavapipe's submit blocks until the one before has finished, which must not be reported as work.
    pub submit_waits: bool,
    /// Llvmpipe's anisotropic filter visits every texel under a pixel, however often the texture repeats there, so a
    /// horizon takes it minutes.
    pub filters_slowly: bool,
    /// Mesa's software drivers decode sRGB by a cubic.
    pub decodes_srgb_roughly: bool,
    /// Mesa 22's software driver draws the clipped triangles of a multiview pass into the wrong eye, and has nothing to
    /// gain over two passes. So that feature is not asked for.
    pub clips_into_the_wrong_eye: bool,
    /// On Metal, wgpu sends the second eye to a second viewport, and only ever sets the first.
    pub loses_the_second_eye: bool,
    /// Timestamps can only be resolved once their frame has finished. Metal does not wait for them (wgpu 9414).
    pub resolves_late: bool,
    /// wgpu makes one call for each draw of a multi-draw.
    pub loops_over_draws: bool,
    /// On OpenGL, wgpu can make multisampled renderbuffers, but binds such textures to the wrong target.
    pub cannot_read_samples: bool,
    /// OpenGL takes compressed rows with nothing between them, and only wgpu's queue removes what a copy must have there.
    /// It copies between textures through a framebuffer, which a compressed one cannot be.
    pub cannot_copy_blocks: bool,
    /// OpenGL has one context behind one lock, and wgpu panics if it has to wait long for that. A page has one thread.
    pub has_one_context: bool,
    /// Desktop OpenGL does not filter across the faces of a cube map.
    pub has_cube_seams: bool,
    /// EGL keeps its swapchain for as long as the surface.
    pub keeps_its_swapchain: bool,
}

impl Quirks {
    pub(crate) fn of(adapter: &wgpu::AdapterInfo) -> Self {
        let (backend, is_named) = (adapter.backend, |name| adapter.name.contains(name));
        let (is_gl, is_llvmpipe) = (backend == Gl, is_named("llvmpipe"));
        // OpenGL has no word for it, and wgpu knows only some of the names.
        let is_software = backend != Noop
            && (adapter.device_type == wgpu::DeviceType::Cpu || is_named("softpipe") || is_named("Basic Render"));
        Self {
            is_software,
            is_tiled: adapter.transient_saves_memory == Some(true),
            submit_waits: backend == Vulkan && is_software,
            filters_slowly: is_llvmpipe,
            decodes_srgb_roughly: is_llvmpipe,
            clips_into_the_wrong_eye: is_llvmpipe,
            loses_the_second_eye: backend == Metal,
            resolves_late: backend == Metal,
            loops_over_draws: matches!(backend, Metal | Gl | BrowserWebGpu),
            cannot_read_samples: is_gl,
            cannot_copy_blocks: is_gl,
            has_one_context: is_gl || backend == BrowserWebGpu,
            has_cube_seams: is_gl,
            keeps_its_swapchain: is_gl,
        }
    }
}

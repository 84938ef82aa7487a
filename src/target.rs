//! Where a renderer's frames go.

use std::fmt;

use framewright_protocol::VirtualDisplay;
use framewright_server::{
    gpu::DeviceError,
    output::{HostSwapchain, HostTexture, Offscreen, Swapchain, VirtualSwapchain, WindowHandles},
    server::TargetKind,
};
use glam::UVec2;
use wgpu::rwh::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle, WindowHandle,
};

use crate::error::Error;

/// Where a renderer's frames go. Sizes are width and height in physical pixels.
pub struct Target {
    pub(crate) kind: TargetKind,
    pub(crate) size: UVec2,
    pub(crate) host_texture: Option<HostSwapchain>,
    pub(crate) display: Option<VirtualDisplay>,
    /// The renderer does not keep the window alive, so its thread must never be left behind.
    pub(crate) is_borrowed: bool,
    /// A size past the device's limit is cut down to that, and is no error.
    pub(crate) may_shrink: bool,
}

impl Target {
    /// A window that the renderer keeps alive, such as an `Arc<winit::window::Window>`.
    ///
    /// On Windows and macOS, make and use the renderer on the thread of the window's event loop.
    pub fn window(
        window: impl HasWindowHandle + HasDisplayHandle + wgpu::WasmNotSendSync + 'static,
        size: impl Into<[u32; 2]>,
    ) -> Self {
        Self::new(TargetKind::Window(WindowHandles::new(window)), size)
    }

    /// A window that cannot be shared between threads, such as SDL's.
    ///
    /// # Safety
    ///
    /// The window and its connection to the display must outlive the renderer, or a call of
    /// [`close_window`](crate::Renderer::close_window) for it that succeeds.
    #[expect(unsafe_code, reason = "nothing in the types ties the renderer to a window that it cannot own")]
    pub unsafe fn borrowed_window(
        window: &(impl HasWindowHandle + HasDisplayHandle),
        size: impl Into<[u32; 2]>,
    ) -> Result<Self, Error> {
        let unavailable = |error: HandleError| DeviceError::Target(error.to_string());
        let handles = RawHandles {
            window: window.window_handle().map_err(unavailable)?.as_raw(),
            display: window.display_handle().map_err(unavailable)?.as_raw(),
        };
        Ok(Self { is_borrowed: true, ..Self::window(handles, size) })
    }

    /// A texture that nobody watches. Every frame is complete, and none waits for a display.
    pub fn offscreen(size: impl Into<[u32; 2]>) -> Self {
        Self::swapchain(Offscreen::default(), size)
    }

    /// An offscreen texture behind a simulated display, which holds frames back as a real one does
    /// under vsync. Reports then have measured latency and missed refreshes.
    pub fn virtual_display(display: VirtualDisplay, size: impl Into<[u32; 2]>) -> Self {
        Self { display: Some(display), ..Self::swapchain(VirtualSwapchain::new(display), size) }
    }

    /// A texture of the host's. The renderer draws on that texture's device, and opens none of its own.
    ///
    /// The [`host`](crate::host) module says when the texture may be used.
    pub fn host_texture(texture: HostTexture) -> Self {
        let size = [texture.texture().width(), texture.texture().height()];
        let swapchain = HostSwapchain::new(texture);
        Self { host_texture: Some(swapchain.clone()), ..Self::swapchain(swapchain, size) }
    }

    /// A swapchain of your own.
    pub fn swapchain(swapchain: impl Swapchain, size: impl Into<[u32; 2]>) -> Self {
        Self::new(TargetKind::Swapchain(Box::new(swapchain)), size)
    }

    fn new(kind: TargetKind, size: impl Into<[u32; 2]>) -> Self {
        Self {
            kind,
            size: size.into().into(),
            host_texture: None,
            display: None,
            is_borrowed: false,
            may_shrink: false,
        }
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Target").field("size", &self.size).finish_non_exhaustive()
    }
}

/// The handles of a window that its owner has promised to keep alive.
struct RawHandles {
    window: RawWindowHandle,
    display: RawDisplayHandle,
}

#[expect(unsafe_code, reason = "raw handles are pointers, which say nothing of threads or lifetimes")]
mod promises {
    use super::*;

    // SAFETY: The handles are only copied, never read through. Surfaces are made from them on the
    // app's thread, and presenting from another is something that every backend of wgpu allows.
    unsafe impl Send for RawHandles {}
    // SAFETY: As above, and they never change.
    unsafe impl Sync for RawHandles {}

    impl HasWindowHandle for RawHandles {
        fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
            // SAFETY: The caller of `borrowed_window` keeps the window alive for longer than the renderer, which owns `self`.
            Ok(unsafe { WindowHandle::borrow_raw(self.window) })
        }
    }

    impl HasDisplayHandle for RawHandles {
        fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
            // SAFETY: The same promise covers the display.
            Ok(unsafe { DisplayHandle::borrow_raw(self.display) })
        }
    }
}

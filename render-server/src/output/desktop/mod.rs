//! What a window system knows of a window, and wgpu does not tell.

#[cfg(all(target_os = "linux", feature = "wayland"))]
mod frame_callback;
#[cfg(all(target_os = "linux", feature = "wayland"))]
mod scales;
#[cfg(all(target_os = "linux", feature = "wayland"))]
pub(super) mod wayland;
#[cfg(windows)]
mod win32;

use super::handles::WindowHandles;

cfg_select! {
    all(target_os = "linux", feature = "wayland") => { pub(super) use frame_callback::watch; }
    windows => { pub(super) use win32::watch; }
    _ => {
        pub(super) fn watch(_: &WindowHandles) -> Option<Box<dyn Watch>> {
            None
        }
    }
}

/// Knows whether anybody can see a window. It is made on the window's thread, and asked on any.
pub(super) trait Watch: wgpu::WasmNotSend {
    /// With `waits`, a present will not then block for want of a viewer.
    fn is_shown(&mut self, waits: bool) -> bool;

    /// Runs a present.
    fn present(&mut self, present: &mut dyn FnMut()) {
        present();
    }

    /// The window has a new swapchain.
    fn start_over(&mut self) {}

    fn can_configure(&mut self) -> bool {
        true
    }
}

/// What the sides of the window's images must be multiples of.
#[allow(unused_variables, reason = "only Wayland has a rule")]
pub(super) fn size_step(window: &WindowHandles) -> u32 {
    cfg_select! {
        all(target_os = "linux", feature = "wayland") => { scales::common_multiple(window).unwrap_or(1) }
        _ => { 1 }
    }
}

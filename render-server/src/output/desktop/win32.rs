//! Windows' minimised windows. They have no size to configure a surface for, and not every toolkit says so.

use std::num::NonZeroIsize;

use wgpu::rwh::{HasWindowHandle, RawWindowHandle};
use windows::Win32::{Foundation::HWND, UI::WindowsAndMessaging::IsIconic};

use super::Watch;
use crate::output::handles::WindowHandles;

struct Handle(NonZeroIsize);

pub(in crate::output) fn watch(window: &WindowHandles) -> Option<Box<dyn Watch>> {
    let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
    Some(Box::new(Handle(handle.hwnd)))
}

impl Watch for Handle {
    #[expect(unsafe_code, reason = "Windows' calls are only reached that way")]
    fn is_shown(&mut self, _: bool) -> bool {
        // SAFETY: It takes any handle on any thread, and only reads a flag.
        !unsafe { IsIconic(HWND(self.0.get() as _)) }.as_bool()
    }

    fn can_configure(&mut self) -> bool {
        self.is_shown(false)
    }
}

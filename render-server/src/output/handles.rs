//! A window of any toolkit, as its raw handles.

use std::{fmt, sync::Arc};

use wgpu::rwh::{DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, WindowHandle};

/// Any window that has raw handles.
#[derive(Clone)]
pub struct WindowHandles(Arc<dyn wgpu::DisplayAndWindowHandle>);

impl WindowHandles {
    /// Keeps `window` alive for as long as anything draws to it.
    pub fn new(window: impl HasWindowHandle + HasDisplayHandle + wgpu::WasmNotSendSync + 'static) -> Self {
        Self(Arc::new(window))
    }
}

impl HasDisplayHandle for WindowHandles {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        self.0.display_handle()
    }
}

impl HasWindowHandle for WindowHandles {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        self.0.window_handle()
    }
}

impl fmt::Debug for WindowHandles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("WindowHandles")
    }
}

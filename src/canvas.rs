//! A web page's canvas as a target.

use std::ptr::NonNull;

use web_sys::{HtmlCanvasElement, wasm_bindgen::JsValue};
use wgpu::rwh::{DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, WebCanvasWindowHandle, WindowHandle};

use crate::Target;

impl Target {
    /// A web page's canvas. The renderer sets its `width` and `height`, so give it a size on the page with CSS.
    pub fn canvas(canvas: HtmlCanvasElement, size: impl Into<[u32; 2]>) -> Self {
        Self::window(Canvas::Element(canvas), size)
    }
}

pub(crate) enum Canvas {
    Element(HtmlCanvasElement),
    #[cfg(feature = "web-worker")]
    Offscreen(web_sys::OffscreenCanvas),
}

impl HasWindowHandle for Canvas {
    #[expect(unsafe_code, reason = "a raw handle says nothing of how long it lasts")]
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        let address = |canvas: &JsValue| NonNull::from(canvas).cast();
        let handle = match self {
            Self::Element(canvas) => WebCanvasWindowHandle::new(address(canvas)).into(),
            #[cfg(feature = "web-worker")]
            Self::Offscreen(canvas) => wgpu::rwh::WebOffscreenCanvasWindowHandle::new(address(canvas)).into(),
        };
        // SAFETY: It points to the `JsValue` of a canvas of its kind, which lasts as long as the borrow.
        Ok(unsafe { WindowHandle::borrow_raw(handle) })
    }
}

impl HasDisplayHandle for Canvas {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        Ok(DisplayHandle::web())
    }
}

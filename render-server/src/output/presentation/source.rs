//! The trait of all that knows when frames are shown.

use framewright_protocol::Presentation;

/// Something that knows what became of presented frames: a compositor, a driver, or an XR runtime.
///
/// A swapchain offers one through [`Swapchain::presentation_source`](crate::output::Swapchain::presentation_source).
pub trait PresentationSource {
    /// Tells of each frame whose fate has become known since the last call. It must not wait.
    ///
    /// It is called on the render side after each frame, and then about every millisecond until it has told of the
    /// newest, or for 200 ms after the GPU is done. A frame that it leaves out keeps its estimated time.
    fn poll(&mut self, tell: &mut dyn FnMut(Presentation));
}

/// A platform's source, which sees a window's surface from outside.
pub(crate) trait SurfaceSource: PresentationSource + wgpu::WasmNotSend {
    /// The surface's next present is of this frame.
    fn will_present(&mut self, frame: u64);

    /// Whether it belongs to the window, and so still serves when the surface is configured again.
    fn outlasts_configure(&self) -> bool;
}

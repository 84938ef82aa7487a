//! When frames really reach the screen. wgpu cannot say, so each platform is asked in its own way.

#[cfg(any(all(target_os = "linux", feature = "wayland"), windows, test))]
mod clock;
#[cfg(windows)]
mod dxgi;
#[cfg(any(windows, test))]
mod frame_statistics;
mod source;
#[cfg(all(target_os = "linux", feature = "wayland"))]
mod wayland;

use std::time::Duration;

use web_time::Instant;

pub use source::PresentationSource;
pub(super) use source::SurfaceSource;

use super::handles::WindowHandles;

/// The source of a surface that has just been configured, where the platform has one.
/// It must be dropped before the surface is.
#[allow(unused_variables, reason = "each platform needs only some, and most none")]
pub(super) fn source_of(
    window: &WindowHandles,
    surface: &wgpu::Surface<'_>,
    present_mode: wgpu::PresentMode,
) -> Option<Box<dyn SurfaceSource>> {
    cfg_select! {
        all(target_os = "linux", feature = "wayland") => { Some(Box::new(wayland::Wayland::connect(window)?)) }
        windows => { Some(Box::new(dxgi::Dxgi::new(surface, present_mode)?)) }
        _ => { None }
    }
}

/// The newest frame that was presented, for as long as news of it is worth looking for.
#[derive(Clone, Copy)]
pub(super) struct Awaited {
    frame: u64,
    since: Instant,
}

impl Awaited {
    /// Enough for a full swapchain and a compositor at 30 Hz. A hidden window may never have news.
    const PATIENCE: Duration = Duration::from_millis(200);

    pub fn new(frame: u64, since: Instant) -> Self {
        Self { frame, since }
    }

    /// What is awaited after a look that brought news up to the frame `told`. Patience runs from when the GPU is done.
    pub fn after_look(self, told: Option<u64>, is_drawing: bool, now: Instant) -> Option<Self> {
        let since = if is_drawing { now } else { self.since };
        (told < Some(self.frame) && now - since < Self::PATIENCE).then_some(Self { since, ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_awaited_until_its_news_comes_or_long_after_the_gpu_is_done() {
        let start = Instant::now();
        let (awaited, late) = (Awaited::new(7, start), start + Awaited::PATIENCE);
        let goes_on = |told| awaited.after_look(told, false, start).is_some();
        assert_eq!([None, Some(6), Some(7), Some(8)].map(goes_on), [true, true, false, false]);
        assert!(awaited.after_look(None, false, late).is_none());

        let slow = awaited.after_look(None, true, late).unwrap();
        assert!(slow.after_look(None, false, late + Awaited::PATIENCE / 2).is_some());
        assert!(slow.after_look(None, false, late + Awaited::PATIENCE).is_none());
    }
}

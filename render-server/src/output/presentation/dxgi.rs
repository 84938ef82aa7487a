//! DXGI's frame statistics, which every swapchain of the flip model has. wgpu's on Direct3D 12 are such.

#![expect(unsafe_code, reason = "wgpu's own objects and Windows' calls are only reached that way")]

use framewright_protocol::Presentation;
use web_time::Instant;
use windows::Win32::{
    Graphics::Dxgi::{DXGI_FRAME_STATISTICS, IDXGISwapChain3},
    System::Performance::{QueryPerformanceCounter, QueryPerformanceFrequency},
};

use super::{
    clock::SameMoment,
    frame_statistics::{Presents, Refresh, Statistics, time_of},
    source::{PresentationSource, SurfaceSource},
};

pub(super) struct Dxgi {
    /// While this is held, the window can have no other.
    swapchain: IDXGISwapChain3,
    ticks_per_second: i64,
    presents: Presents,
}

impl Dxgi {
    /// `None` on another backend, and for frames that tear: the statistics only give the times of refreshes.
    pub fn new(surface: &wgpu::Surface<'_>, present_mode: wgpu::PresentMode) -> Option<Self> {
        if present_mode == wgpu::PresentMode::Immediate {
            return None;
        }
        // SAFETY: The swapchain is only asked for numbers, on the thread that presents. Nothing is destroyed.
        let swapchain = unsafe { surface.as_hal::<wgpu::hal::api::Dx12>() }?.swap_chain()?;
        let mut ticks_per_second = 0;
        // SAFETY: The pointer is to a whole `i64`.
        unsafe { QueryPerformanceFrequency(&mut ticks_per_second) }.ok()?;
        Some(Self { swapchain, ticks_per_second, presents: Presents::default() })
    }

    fn statistics(&self) -> Option<Statistics> {
        let mut raw = DXGI_FRAME_STATISTICS::default();
        // SAFETY: The pointer is to a whole `DXGI_FRAME_STATISTICS`.
        unsafe { self.swapchain.GetFrameStatistics(&mut raw) }.ok()?;
        let timed = Refresh { count: raw.SyncRefreshCount, time: time_of(raw.SyncQPCTime, self.ticks_per_second)? };
        Some(Statistics { present: raw.PresentCount, shown_at_refresh: raw.PresentRefreshCount, timed })
    }

    fn same_moment(&self) -> Option<SameMoment> {
        SameMoment::read(Instant::now, || {
            let mut ticks = 0;
            // SAFETY: The pointer is to a whole `i64`.
            unsafe { QueryPerformanceCounter(&mut ticks) }.ok()?;
            time_of(ticks, self.ticks_per_second)
        })
    }
}

impl SurfaceSource for Dxgi {
    fn will_present(&mut self, frame: u64) {
        // SAFETY: It takes no arguments, and the swapchain is alive.
        if let Ok(last) = unsafe { self.swapchain.GetLastPresentCount() } {
            self.presents.push(last, frame);
        }
    }

    fn outlasts_configure(&self) -> bool {
        false
    }
}

impl PresentationSource for Dxgi {
    fn poll(&mut self, tell: &mut dyn FnMut(Presentation)) {
        // The first call fails as "disjoint", and so does the first after a change of mode.
        let Some(statistics) = self.statistics() else { return self.presents.forget_refreshes() };
        if let Some((frame, time)) = self.presents.read(statistics)
            && let Some(shown) = self.same_moment().and_then(|moment| moment.instant_of(time))
        {
            tell(Presentation::shown(frame, shown));
        }
    }
}

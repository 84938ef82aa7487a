//! Everything known about one frame, gathered as the news arrives.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use arrayvec::ArrayVec;
use framewright_protocol::{Activity, GpuTiming, RenderSpan, RenderTiming, RenderWait};

use super::Mode;

/// The most user spans of one frame that are kept for exports. Later ones count only in the summary.
pub(super) const MAX_SPANS: usize = 24;

/// One frame. It owns no heap memory, so keeping it allocates nothing.
#[derive(Clone, Debug)]
pub(super) struct FrameRecord {
    pub app: AppTiming,
    pub spans: ArrayVec<UserSpan, MAX_SPANS>,
    pub render: Option<RenderTiming>,
    pub gpu: Option<GpuTiming>,
    /// Known only on a virtual display.
    pub shown: Option<Instant>,
    /// The pacer's estimate of `shown`.
    pub due: Option<Instant>,
}

/// The app thread's part of a frame. The instants are in order.
#[derive(Clone, Copy, Debug)]
pub(super) struct AppTiming {
    pub frame: u64,
    pub mode: Mode,
    /// When the `submit` before this frame returned. What the app does from there to `called` is work too.
    pub resumed: Instant,
    /// When `begin_frame` was called.
    pub called: Instant,
    /// When the render side had room for the frame. From here to `began` it was held back on purpose.
    pub admitted: Instant,
    /// When `begin_frame` returned.
    pub began: Instant,
    /// When `submit` was called.
    pub updated: Instant,
    /// When the snapshot was complete.
    pub sent: Instant,
    /// What held the frame back after it was admitted.
    pub hold: Hold,
}

/// Why a frame was begun later than it could have been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hold {
    /// So as to finish just before a refresh.
    Display,
    /// So as not to queue behind the frame before.
    Renderer,
    /// To keep to the frame-rate cap.
    Cap,
}

#[derive(Clone, Debug)]
pub(super) struct UserSpan {
    pub name: Arc<str>,
    pub start: Instant,
    pub end: Instant,
}

impl AppTiming {
    /// All the time that the app thread spent outside `begin_frame` and the render side's stages.
    pub fn work(&self) -> Duration {
        (self.called - self.resumed) + (self.sent - self.began)
    }
}

impl FrameRecord {
    pub fn new(app: AppTiming) -> Self {
        Self { app, spans: ArrayVec::new(), render: None, gpu: None, shown: None, due: None }
    }

    pub fn render_spans(&self) -> &[RenderSpan] {
        self.render.as_ref().map_or(&[], |render| &render.spans)
    }

    pub fn submitted(&self) -> Option<Instant> {
        self.render.as_ref()?.submitted
    }

    pub fn presented(&self) -> Option<Instant> {
        self.render.as_ref()?.presented
    }

    pub fn time_in(&self, wanted: impl Fn(Activity) -> bool) -> Duration {
        self.render_spans().iter().filter(|span| wanted(span.activity)).map(|span| span.end - span.start).sum()
    }

    pub fn render_work(&self) -> Duration {
        self.time_in(|activity| matches!(activity, Activity::Work(_)))
    }

    pub fn wait(&self, wait: RenderWait) -> Duration {
        self.time_in(|activity| activity == Activity::Wait(wait))
    }

    /// From the start of the first pass to the end of the last. `None` without timestamps, or
    /// where they all read zero, as on a device that draws nothing.
    pub fn gpu_time(&self) -> Option<Duration> {
        let ends = self.gpu.as_ref()?.passes.iter().map(|pass| pass.offset + pass.duration);
        ends.max().filter(|time| !time.is_zero())
    }
}

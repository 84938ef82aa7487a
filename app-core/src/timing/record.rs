//! Everything known about one frame, gathered as the news arrives.

use std::{
    fmt,
    sync::Arc,
    time::{Duration, Instant},
};

use arrayvec::ArrayVec;
use framewright_protocol::{Activity, Counters, FrameStage, GpuTiming, PassTime, RenderSpan, RenderTiming, RenderWait};

use super::Mode;

/// The most user spans of one frame that are kept for exports. Later ones count only in the summary.
pub(super) const MAX_SPANS: usize = 24;

/// A share of a frame's time. Work and waiting are always kept apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FramePart {
    /// All work on the app thread, the snapshot included.
    App,
    /// Building the snapshot, inside `submit`.
    Snapshot,
    /// All six stages.
    Render,
    /// One stage, without the waits inside it.
    Stage(FrameStage),
    /// From the start of the GPU's first pass to the end of its last. It needs timestamp queries.
    Gpu,
    /// The app was held back on purpose, by the pacer or the frame-rate cap.
    PacerWait,
    /// The app waited for the render side to have room.
    RendererWait,
    /// The render side was idle, waiting for a snapshot.
    SnapshotWait,
    /// The render side waited for the GPU to finish an earlier frame.
    GpuWait,
    /// The render side waited for the target to hand out an image.
    AcquireWait,
    /// The render side waited for the target to take the image.
    PresentWait,
}

impl FramePart {
    /// Every part, in the order in which reports list them.
    pub const ALL: &[Self] = &[
        Self::App,
        Self::Snapshot,
        Self::Render,
        Self::Stage(FrameStage::Extract),
        Self::Stage(FrameStage::Prepare),
        Self::Stage(FrameStage::Queue),
        Self::Stage(FrameStage::PhaseSort),
        Self::Stage(FrameStage::Render),
        Self::Stage(FrameStage::Cleanup),
        Self::Gpu,
        Self::PacerWait,
        Self::RendererWait,
        Self::SnapshotWait,
        Self::GpuWait,
        Self::AcquireWait,
        Self::PresentWait,
    ];

    /// The name in reports and traces.
    pub const fn name(self) -> &'static str {
        match self {
            Self::App => "App",
            Self::Snapshot => "Snapshot",
            Self::Render => "Render side",
            Self::Stage(stage) => stage.name(),
            Self::Gpu => "GPU",
            Self::PacerWait => "Wait for pacer",
            Self::RendererWait => "Wait for renderer",
            Self::SnapshotWait => "Wait for snapshot",
            Self::GpuWait => "Wait for GPU",
            Self::AcquireWait => "Wait in acquire",
            Self::PresentWait => "Wait in present",
        }
    }

    pub(super) fn of(activity: Activity) -> Self {
        match activity {
            Activity::Work(stage) => Self::Stage(stage),
            Activity::Wait(RenderWait::Gpu) => Self::GpuWait,
            Activity::Wait(RenderWait::Acquire) => Self::AcquireWait,
            Activity::Wait(RenderWait::Present) => Self::PresentWait,
        }
    }
}

impl fmt::Display for FramePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A figure, and whether it can be taken at its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure<T> {
    /// It was observed.
    Measured(T),
    /// It was inferred. A real surface, for one, does not tell when a frame reaches the screen.
    Estimated(T),
}

impl<T> Figure<T> {
    /// The figure, however it was come by.
    pub fn value(self) -> T {
        let (Self::Measured(value) | Self::Estimated(value)) = self;
        value
    }

    /// Whether it was inferred.
    pub fn is_estimated(&self) -> bool {
        matches!(self, Self::Estimated(_))
    }

    /// Another figure, as certain as this one.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Figure<U> {
        match self {
            Self::Measured(value) => Figure::Measured(change(value)),
            Self::Estimated(value) => Figure::Estimated(change(value)),
        }
    }
}

/// The times and counters of one frame.
// It has no heap memory of its own, so keeping it allocates nothing.
#[derive(Clone, Debug)]
pub struct FrameRecord {
    pub(super) app: AppTiming,
    pub(super) spans: ArrayVec<UserSpan, MAX_SPANS>,
    pub(super) render: Option<RenderTiming>,
    pub(super) gpu: Option<GpuTiming>,
    /// The refresh at which the frame appeared: told by a virtual display, or reckoned by the pacer.
    pub(super) shown: Option<Figure<Instant>>,
    /// The time between refreshes, if the frame was under vsync and that is known.
    pub(super) period: Option<Duration>,
    /// These two depend on the frame before, and are filled in when the frame is tallied.
    pub(super) frame_time: Option<Duration>,
    pub(super) idle: Option<Duration>,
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
    pub hold: Option<Hold>,
    /// The frame-rate cap in force.
    pub min_frame_time: Option<Duration>,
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
    /// The frame's number.
    pub fn frame(&self) -> u64 {
        self.app.frame
    }

    /// The time since the frame before: between their refreshes where those are known, and
    /// otherwise between their presents. `None` unless both were drawn.
    pub fn frame_time(&self) -> Option<Duration> {
        self.frame_time
    }

    /// From the return of `begin_frame` until the frame reached the display. Without vsync or
    /// without a display, the estimate is the time until it was both presented and drawn.
    pub fn latency(&self) -> Option<Figure<Duration>> {
        let complete = || Some(Figure::Estimated(self.presented()?.max(self.gpu.as_ref()?.finished)));
        Some(self.shown.or_else(complete)?.map(|shown| shown - self.app.began))
    }

    /// How long a part took, or `None` if that is not known.
    pub fn time(&self, part: FramePart) -> Option<Duration> {
        match part {
            FramePart::App => Some(self.app.work()),
            FramePart::Snapshot => Some(self.app.sent - self.app.updated),
            FramePart::PacerWait => Some(self.app.began - self.app.admitted),
            FramePart::RendererWait => Some(self.app.admitted - self.app.called),
            FramePart::SnapshotWait => self.idle,
            FramePart::Gpu => self.gpu_time(),
            FramePart::Render => self.render.as_ref().map(|_| self.render_work()),
            _ => self.render.as_ref().map(|_| self.time_in(|activity| FramePart::of(activity) == part)),
        }
    }

    /// Draw calls, uploads and the like. `None` if the frame was not drawn.
    pub fn counters(&self) -> Option<Counters> {
        self.render.as_ref().filter(|render| render.presented.is_some()).map(|render| render.counters)
    }

    /// The label and GPU time of each pass. There are none without timestamp queries.
    pub fn passes(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.timed_passes().iter().map(|pass| (&*pass.name, pass.duration))
    }

    /// The name and length of each of the user's own spans, up to 24.
    pub fn spans(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.spans.iter().map(|span| (&*span.name, span.end - span.start))
    }

    pub(super) fn new(app: AppTiming, spans: ArrayVec<UserSpan, MAX_SPANS>) -> Self {
        Self { app, spans, render: None, gpu: None, shown: None, period: None, frame_time: None, idle: None }
    }

    pub(super) fn render_spans(&self) -> &[RenderSpan] {
        self.render.as_ref().map_or(&[], |render| &render.spans)
    }

    /// Timestamps that all read zero, as on a device that draws nothing, are no timestamps.
    pub(super) fn timed_passes(&self) -> &[PassTime] {
        let passes = self.gpu.as_ref().map_or(&[][..], |gpu| &gpu.passes);
        if passes.iter().all(|pass| pass.duration.is_zero()) { &[] } else { passes }
    }

    pub(super) fn gpu_time(&self) -> Option<Duration> {
        self.timed_passes().iter().map(|pass| pass.offset + pass.duration).max()
    }

    pub(super) fn submitted(&self) -> Option<Instant> {
        self.render.as_ref()?.submitted
    }

    pub(super) fn presented(&self) -> Option<Instant> {
        self.render.as_ref()?.presented
    }

    pub(super) fn vsync(&self) -> bool {
        self.render.as_ref().is_some_and(|render| render.vsync)
    }

    pub(super) fn render_work(&self) -> Duration {
        self.time_in(|activity| matches!(activity, Activity::Work(_)))
    }

    pub(super) fn wait(&self, wait: RenderWait) -> Duration {
        self.time_in(|activity| activity == Activity::Wait(wait))
    }

    fn time_in(&self, wanted: impl Fn(Activity) -> bool) -> Duration {
        self.render_spans().iter().filter(|span| wanted(span.activity)).map(|span| span.end - span.start).sum()
    }
}

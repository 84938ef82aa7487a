//! The times of one frame, gathered as the news arrives. A history holds many, so they are kept small.

use std::{ops::Range, sync::Arc, time::Duration};

use arrayvec::ArrayVec;
use framewright_protocol::{
    Activity, Chores, Counters, GpuTiming, MAX_RENDER_SPANS, PassTime, RenderSpan, RenderTiming, RenderWait,
};
use web_time::Instant;

use super::{figure::Figure, part::FramePart, settings::Mode, verdict::Sides};

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub app: AppTiming,
    pub render: Option<Rendered>,
    pub gpu: Option<Drawn>,
    /// The refresh at which the frame appeared: measured by the display, or estimated by the pacer.
    pub shown: Option<Figure<Instant>>,
    /// The time between refreshes, if the frame was under vsync and that is known.
    pub period: Option<Duration>,
    /// Whether `period` is only the shortest time between refreshes.
    pub has_variable_refresh: bool,
    /// What the game called this part of the run.
    pub stretch: Option<Arc<str>>,
    pub rows: HistoryRows,
    pub settled: Settled,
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
    pub frame_latency: u32,
    /// The frame's game time.
    pub elapsed: Duration,
    /// How long the game said that it was idle, and how long calls other than `begin_frame` waited for the renderer.
    pub idle: Duration,
    pub blocked: Duration,
    /// The last call that waited for the renderer, `begin_frame` aside.
    pub barrier: Option<Barrier>,
}

/// A call that waits for the frames before, which keeps the sides from overlapping.
#[derive(Clone, Copy, Debug)]
pub(super) struct Barrier {
    /// How much of the frame's work the app had done by then.
    pub after: Duration,
    pub until: Until,
}

/// How far a blocking call waits for the frames that have been submitted to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    /// Through the render side.
    Rendered,
    /// Through the render side and the GPU.
    Drawn,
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

/// The render side's part of a frame.
#[derive(Clone, Debug)]
pub(super) struct Rendered {
    pub start: Instant,
    /// Back to back from `start`, each with its nanoseconds.
    activities: ArrayVec<Activity, MAX_RENDER_SPANS>,
    nanos: [u64; MAX_RENDER_SPANS],
    pub submitted: Option<Instant>,
    pub presented: Option<Instant>,
    pub vsync: bool,
    pub counters: Counters,
    pub chores: Chores,
}

/// The GPU's part of a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drawn {
    /// The GPU finished the frame between this and `finished`.
    pub seen_busy: Option<Instant>,
    pub finished: Instant,
    /// From the start of its first pass to the end of its last.
    pub timed: Option<Duration>,
}

/// Where the history keeps the rest of a frame.
#[derive(Clone, Debug, Default)]
pub(super) struct HistoryRows {
    pub passes: Range<u64>,
    pub totals: Range<u64>,
    pub spans: Range<u64>,
    /// Spans that count in the totals alone.
    pub omitted_spans: u64,
}

/// What follows from a frame together with the one before. It is worked out once all news of it has come.
#[derive(Clone, Debug, Default)]
pub(super) struct Settled {
    /// How many frames were settled before it.
    pub place: u64,
    /// When it had been both presented and drawn.
    pub ready: Option<Instant>,
    /// From when the GPU was free to start on it until that was done.
    pub on_gpu: Option<Range<Instant>>,
    pub frame_time: Option<Figure<Duration>>,
    /// How long the render side, and then the GPU, had stood idle when it reached them.
    pub render_idle: Option<Duration>,
    pub gpu_idle: Duration,
    /// How long the GPU was busy with it, also with the copies and the compiling that timestamps leave out.
    pub gpu_load: Duration,
    /// The step in game time since the frame that was drawn before it.
    pub game_step: Duration,
    pub limiter: Option<Sides>,
}

impl AppTiming {
    /// A frame that begins at `now` and has waited for nothing.
    pub fn new(frame: u64, now: Instant) -> Self {
        Self {
            frame,
            mode: Mode::default(),
            resumed: now,
            called: now,
            admitted: now,
            began: now,
            updated: now,
            sent: now,
            hold: None,
            min_frame_time: None,
            frame_latency: 1,
            elapsed: Duration::ZERO,
            idle: Duration::ZERO,
            blocked: Duration::ZERO,
            barrier: None,
        }
    }

    /// All the time that the app thread neither waited nor ran the render side's stages.
    pub fn work(&self) -> Duration {
        self.outside_begin_frame(self.resumed..self.sent).saturating_sub(self.idle + self.blocked)
    }

    /// How much of `time` was this frame's, apart from its call of `begin_frame`.
    pub fn outside_begin_frame(&self, time: Range<Instant>) -> Duration {
        let overlap = |start: Instant, end: Instant| end.min(time.end) - start.max(time.start);
        overlap(self.resumed, self.called) + overlap(self.began, self.sent)
    }
}

impl Rendered {
    pub fn new(timing: &RenderTiming, otherwise: Instant) -> Self {
        let mut nanos = [0; MAX_RENDER_SPANS];
        nanos
            .iter_mut()
            .zip(&timing.spans)
            .for_each(|(nanos, span)| *nanos = (span.end - span.start).as_nanos() as u64);
        let &RenderTiming { submitted, presented, vsync, counters, chores, .. } = timing;
        let start = timing.spans.first().map_or(otherwise, |span| span.start);
        let activities = timing.spans.iter().map(|span| span.activity).collect();
        Self { start, activities, nanos, submitted, presented, vsync, counters, chores }
    }

    pub fn end(&self) -> Instant {
        self.start + self.time_in(|_| true)
    }

    fn time_in(&self, wanted: impl Fn(Activity) -> bool) -> Duration {
        let lengths = self.activities.iter().zip(self.nanos).filter(|(activity, _)| wanted(**activity));
        Duration::from_nanos(lengths.map(|(_, nanos)| nanos).sum())
    }
}

impl Drawn {
    pub fn new(timing: &GpuTiming) -> Self {
        Self { seen_busy: timing.seen_busy, finished: timing.finished, timed: Self::span_of(&timing.passes) }
    }

    pub fn span_of(passes: &[PassTime]) -> Option<Duration> {
        // Timestamps that all read zero, as on a device that draws nothing, are no timestamps.
        let is_timed = passes.iter().any(|pass| !pass.duration.is_zero());
        passes.iter().map(|pass| pass.offset + pass.duration).max().filter(|_| is_timed)
    }

    /// When the GPU was done with a frame that it was free to start on at `started`. Timestamps leave out copies and the
    /// driver's own work, and the render side does not always watch, so each gives a bound.
    pub fn done(&self, started: Instant) -> Instant {
        let by_timestamps = started + self.timed.unwrap_or_default();
        self.seen_busy.map_or(by_timestamps, |busy| busy.max(by_timestamps)).min(self.finished)
    }
}

impl Frame {
    pub fn new(app: AppTiming) -> Self {
        let (rows, settled) = Default::default();
        Self {
            app,
            render: None,
            gpu: None,
            shown: None,
            period: None,
            has_variable_refresh: false,
            stretch: None,
            rows,
            settled,
        }
    }

    /// The time between refreshes, if frames can only be shown on those.
    pub fn fixed_period(&self) -> Option<Duration> {
        self.period.filter(|period| !period.is_zero() && !self.has_variable_refresh)
    }

    pub fn frame_time(&self) -> Option<Duration> {
        self.settled.frame_time.map(Figure::value)
    }

    pub fn latency(&self) -> Option<Figure<Duration>> {
        Some(self.shown.or(self.settled.ready.map(Figure::Estimated))?.map(|shown| shown - self.app.began))
    }

    /// In milliseconds, by how much game time moved on further than the time on the display did.
    pub fn animation_error(&self) -> Option<Figure<f64>> {
        let error = (self.settled.game_step.as_secs_f64() - self.frame_time()?.as_secs_f64()) * 1e3;
        Some(self.shown.map_or(Figure::Estimated(error), |shown| shown.map(|_| error)))
    }

    pub fn time(&self, part: FramePart) -> Option<Duration> {
        let app = &self.app;
        match part {
            FramePart::App => Some(app.work()),
            FramePart::Snapshot => Some(app.sent - app.updated),
            FramePart::Idle => Some(app.idle),
            FramePart::PacerWait => Some(app.began - app.admitted),
            FramePart::RendererWait => Some(app.admitted - app.called + app.blocked),
            FramePart::SnapshotWait => self.settled.render_idle,
            FramePart::Gpu => self.gpu_time(),
            FramePart::Render => self.render.as_ref().map(|_| self.render_work()),
            _ => self.render.as_ref().map(|render| render.time_in(|activity| FramePart::of(activity) == part)),
        }
    }

    /// `None` if the frame was not drawn.
    pub fn counters(&self) -> Option<Counters> {
        self.render.as_ref().filter(|render| render.presented.is_some()).map(|render| render.counters)
    }

    pub fn chores(&self) -> Chores {
        self.render.as_ref().map(|render| render.chores).unwrap_or_default()
    }

    pub fn render_spans(&self) -> impl Iterator<Item = RenderSpan> {
        self.render.iter().flat_map(|render| {
            render.activities.iter().zip(render.nanos).scan(render.start, |edge, (&activity, nanos)| {
                let start = std::mem::replace(edge, *edge + Duration::from_nanos(nanos));
                Some(RenderSpan { activity, start, end: *edge })
            })
        })
    }

    pub fn gpu_time(&self) -> Option<Duration> {
        self.gpu?.timed
    }

    pub fn submitted(&self) -> Option<Instant> {
        self.render.as_ref()?.submitted
    }

    pub fn presented(&self) -> Option<Instant> {
        self.render.as_ref()?.presented
    }

    pub fn vsync(&self) -> bool {
        self.render.as_ref().is_some_and(|render| render.vsync)
    }

    pub fn render_work(&self) -> Duration {
        let is_work = |activity| matches!(activity, Activity::Work(_));
        self.render.as_ref().map_or(Duration::ZERO, |render| render.time_in(is_work))
    }

    pub fn wait(&self, wait: RenderWait) -> Duration {
        self.render
            .as_ref()
            .map_or(Duration::ZERO, |render| render.time_in(|activity| activity == Activity::Wait(wait)))
    }

    /// The work of the app, the render side and the GPU.
    pub fn loads(&self) -> [Duration; 3] {
        [self.app.work(), self.render_work(), self.settled.gpu_load]
    }

    /// The shortest that those loads let the frame be.
    pub fn busy(&self) -> Duration {
        let [app, render, gpu] = self.loads();
        let cpu = if self.app.mode == Mode::Serial { app + render } else { app.max(render) };
        cpu.max(gpu).max(app + self.app.blocked)
    }
}

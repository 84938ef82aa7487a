//! The one object that a frame loop tells of its progress, and asks about time.

use std::{ops::Range, sync::Arc, time::Duration};

use framewright_protocol::{GpuMemory, GpuTiming, MAX_FRAMES_IN_FLIGHT, PassTime, Presentation, RenderTiming};
use web_time::Instant;

use super::{
    clock::{Clock, Tick},
    cost::FrameCost,
    figure::Figure,
    frame::{AppTiming, Barrier, Drawn, Frame, Hold, Rendered, Until},
    hitches::Hitch,
    pacer::{Pacer, Wake},
    report::{Ledger, Report},
    settings::TimingSettings,
    spans::{PendingSpans, Profiler, SpanKind, TimedSpan},
};

/// The pacer, the clock and the timing history of one frame loop.
///
/// ```text
/// begin_frame:  called = now; wait until the render side has room; admitted = now
///               while let Wake::At(t) = wake(now) { wait for feedback, until t at most }
///               begin_frame(called, admitted, now)
/// submit:       called = now; took_back(frame) if decoupled; build the snapshot
///               submitted(called, now); send it, or draw it inline; submit_returned(now)
/// other waits:  blocked(call, start..now, until)
/// feedback:     rendered, gpu_finished, passes_timed, presented
/// ```
#[derive(Debug)]
pub struct Timekeeper {
    settings: TimingSettings,
    clock: Clock,
    pacer: Pacer,
    ledger: Ledger,
    profiler: Profiler,
    /// The frame that has begun and is not yet submitted.
    current: Option<AppTiming>,
    /// What has been taken from the profiler for the next frame.
    spans: PendingSpans,
    /// What the last blocking call since `submit` waited for, and when it began.
    barrier: Option<(Until, Instant)>,
    stretch: Option<Arc<str>>,
    resumed: Option<Instant>,
}

impl Timekeeper {
    /// A timekeeper that has seen no frames. No instant given to it later may be before `now`.
    pub fn new(now: Instant, settings: TimingSettings) -> Self {
        Self {
            settings,
            clock: Clock::default(),
            pacer: Pacer::new(now, settings),
            ledger: Ledger::new(now, settings.history),
            profiler: Profiler::new(),
            current: None,
            spans: PendingSpans::default(),
            barrier: None,
            stretch: None,
            resumed: None,
        }
    }

    /// Takes spans from `profiler`, in place of its own.
    pub fn with_profiler(self, profiler: Profiler) -> Self {
        Self { profiler, ..self }
    }

    /// What it takes the game's spans from.
    pub fn profiler(&self) -> &Profiler {
        &self.profiler
    }

    /// The settings in force.
    pub fn settings(&self) -> TimingSettings {
        self.settings
    }

    /// Changes the settings, apart from the length of the history. It costs next to nothing if they are the same.
    pub fn configure(&mut self, settings: TimingSettings) {
        self.pacer.configure(settings);
        self.settings = settings;
    }

    /// When the next frame should begin. Ask again after each piece of feedback.
    pub fn wake(&mut self, now: Instant) -> Wake {
        self.pacer.wake(now)
    }

    /// Begins a frame. `called` is when the app asked for it, and `admitted` when the render side
    /// had room for it. A frame that was begun and never submitted is forgotten, and its spans count in the totals alone.
    pub fn begin_frame(&mut self, called: Instant, admitted: Instant, now: Instant) -> Tick {
        let (hold, due) = self.pacer.begin(now);
        let tick = self.clock.tick(now, due);
        let abandoned = self.current.replace(AppTiming {
            mode: self.settings.mode,
            resumed: self.resumed.take().map_or(called, |resumed| resumed.min(called)),
            called,
            admitted,
            hold,
            min_frame_time: self.settings.min_frame_time,
            frame_latency: self.settings.frame_latency,
            elapsed: tick.elapsed(),
            ..AppTiming::new(tick.frame(), now)
        });
        if abandoned.is_some() {
            self.collect_spans();
            self.spans.clear();
        }
        tick
    }

    /// Whether a web page should take the frame that its browser grants, with so many snapshots on the render side.
    ///
    /// A thread hears at once when there is room, but a page's next chance is a refresh away. So it may begin one more.
    pub fn takes_granted_frame(&self, now: Instant, in_flight: usize) -> bool {
        in_flight < MAX_FRAMES_IN_FLIGHT + usize::from(self.pacer.would_starve(now))
    }

    /// Begins a frame at a time that a browser chose. All the time since the last one was a wait for the display.
    ///
    /// If one has been turned down since the last, because the render side was behind, the wait was for that.
    pub fn begin_granted_frame(&mut self, now: Instant, was_turned_down: bool) -> Tick {
        let waiting_since = self.resumed.unwrap_or(now);
        let tick = self.begin_frame(waiting_since, if was_turned_down { now } else { waiting_since }, now);
        self.current.iter_mut().for_each(|frame| frame.hold = frame.hold.or(Some(super::frame::Hold::Display)));
        tick
    }

    /// Files a span of the game's, on this thread, under the next frame to be submitted.
    pub fn span(&mut self, name: &str, start: Instant, end: Instant) {
        self.profiler.add(None, name, SpanKind::Work, start..end);
    }

    /// Files a span of any kind and thread, such as one that [`spans_of`](Self::spans_of) gave.
    pub fn add_span(&mut self, span: TimedSpan<'_>) {
        self.profiler.add(span.thread, span.name, span.kind, span.time);
    }

    /// A call other than `begin_frame` has waited for the frames that were submitted.
    pub fn blocked(&mut self, call: &str, time: Range<Instant>, until: Until) {
        self.barrier = Some((until, time.start));
        self.profiler.add(None, call, SpanKind::Blocked, time);
    }

    /// Gives a name to the frames submitted from now on.
    pub fn name_stretch(&mut self, name: Option<&str>) {
        if self.stretch.as_deref() != name {
            self.stretch = name.map(Arc::from);
        }
    }

    /// The snapshot of `frame` was taken back, to be merged into the next.
    pub fn took_back(&mut self, frame: u64) {
        self.ledger.merge(frame);
        self.pacer.forget(frame);
    }

    /// The snapshot of the frame that has begun is complete. `called` is when `submit` was called.
    pub fn submitted(&mut self, called: Instant, now: Instant) {
        let Some(begun) = self.current.take() else { return };
        let mut app = AppTiming { updated: called.max(begun.began), sent: now, ..begun };
        self.collect_spans();
        let work_until = |end, spans: &PendingSpans| {
            let waits = |kind| spans.time_in(kind, |time| app.outside_begin_frame(time.start..time.end.min(end)));
            let (blocked, all) = (waits(Some(SpanKind::Blocked)), waits(None));
            (app.outside_begin_frame(app.resumed..end).saturating_sub(all), blocked, all.saturating_sub(blocked))
        };
        let barrier = self.barrier.take().map(|(until, at)| Barrier { after: work_until(at, &self.spans).0, until });
        (_, app.blocked, app.idle) = work_until(now, &self.spans);
        app.barrier = barrier;

        self.pacer.submitted(&app);
        self.ledger.submit(Frame { stretch: self.stretch.clone(), ..Frame::new(app) }, &self.spans, &self.settings);
        self.spans.clear();
    }

    /// The app has its thread back. Its time counts as work from here.
    pub fn submit_returned(&mut self, now: Instant) {
        self.resumed = Some(now);
    }

    /// The render side has finished with a frame.
    pub fn rendered(&mut self, timing: RenderTiming) {
        let Some(frame) = self.ledger.history.open_mut(timing.frame) else { return };
        frame.render = Some(Rendered::new(&timing, frame.app.sent));
        self.pacer.rendered(frame);
        if frame.vsync() {
            frame.has_variable_refresh = self.pacer.has_variable_refresh();
            frame.period = match (self.pacer.period(), self.settings.refresh_period) {
                // Frames that take two refreshes each keep a steady rhythm too, but it is not the display's.
                (Some(measured), Some(nominal)) if measured.div_duration_f64(nominal) > 1.8 => Some(nominal),
                (measured, nominal) => measured.or(nominal),
            };
        }
    }

    /// The GPU has finished a frame.
    pub fn gpu_finished(&mut self, timing: GpuTiming) {
        let Some(frame) = self.ledger.history.open_mut(timing.frame) else { return };
        if let Some(render) = &mut frame.render {
            timing.complete(&mut render.counters);
            render.chores.merge(timing.chores);
        }
        frame.gpu = Some(Drawn::new(&timing));
        frame.shown = frame.shown.or(self.pacer.gpu_finished(frame).map(Figure::Estimated));
        self.passes_timed(timing.frame, &timing.passes);
    }

    /// The times of a finished frame's passes are known. If that is later than its end, the pacer has done without.
    pub fn passes_timed(&mut self, frame: u64, passes: &[PassTime]) {
        if let Some(drawn) = self.ledger.history.open_mut(frame).and_then(|frame| frame.gpu.as_mut())
            && let Some(span) = Drawn::span_of(passes)
        {
            drawn.timed = Some(span);
            self.ledger.add_passes(frame, passes);
        }
    }

    /// The display has told what became of a frame.
    pub fn presented(&mut self, presentation: Presentation) {
        if let Some(frame) = self.ledger.history.open_mut(presentation.frame) {
            frame.shown = presentation.shown.map(Figure::Measured);
        }
        if !self.settings.is_blind {
            self.pacer.presented(presentation);
        }
    }

    /// Names the device in reports.
    pub fn set_device(&mut self, name: &str, is_software: bool) {
        self.ledger.device = Some((name.into(), is_software));
    }

    /// The render side now holds this much.
    pub fn memory_changed(&mut self, memory: GpuMemory) {
        self.ledger.set_memory(memory);
    }

    /// The number of the newest frame that was submitted and not taken back.
    pub fn last_submitted(&self) -> Option<u64> {
        self.ledger.history.newest_first().next().map(|frame| frame.app.frame)
    }

    /// When a recent frame began, and how long the app worked on it outside the renderer's calls.
    pub fn update_time(&self, frame: u64) -> Option<(Instant, Duration)> {
        let app = self.ledger.history.find(frame)?.app;
        Some((app.began, app.work().saturating_sub(app.sent - app.updated)))
    }

    /// When a recent frame's commands went to the GPU.
    pub fn submitted_at(&self, frame: u64) -> Option<Instant> {
        self.ledger.history.find(frame)?.submitted()
    }

    /// The game's own spans in a recent frame.
    pub fn spans_of(&self, frame: u64) -> impl Iterator<Item = TimedSpan<'_>> {
        let history = &self.ledger.history;
        history.find(frame).into_iter().flat_map(|frame| history.spans(frame)).filter_map(|(span, total)| {
            let kind = total.kind().filter(|&kind| kind != SpanKind::Blocked)?;
            let thread = total.lane.as_ref().map(|lane| &*lane.0);
            Some(TimedSpan { name: &total.name, thread, kind, time: span.start..span.end })
        })
    }

    /// What the frames after `known` cost, newest first, as far as the GPU has finished them.
    pub fn costs_after(&self, known: Option<u64>) -> impl Iterator<Item = FrameCost> {
        let unknown = self.ledger.history.newest_first().take_while(move |frame| Some(frame.app.frame) > known);
        unknown.filter_map(FrameCost::of)
    }

    /// The last hitch to be recognised, which is about 30 frames after it happened.
    pub fn latest_hitch(&self) -> Option<&Hitch> {
        self.ledger.latest_hitch()
    }

    /// Gives the frame that has begun another number, and counts on from there. Numbers must rise, so
    /// one that is too low is ignored. Returns the number that the frame has now.
    pub fn renumber(&mut self, frame: u64) -> Option<u64> {
        let current = self.current.as_mut()?;
        current.frame = current.frame.max(frame);
        self.clock.count_on_from(current.frame);
        Some(current.frame)
    }

    /// The frame that has begun was held back on purpose until `now`, so the time so far was not work.
    pub fn held_until(&mut self, now: Instant) {
        if let Some(current) = &mut self.current {
            (current.began, current.hold) = (now, Some(Hold::Cap));
        }
    }

    /// Sums up the frames since the start, or since [`reset_report`](Self::reset_report).
    pub fn report(&self) -> Report {
        self.ledger.report(&self.profiler.peek(), &self.settings)
    }

    /// How many frames the report would count as merged.
    pub fn merged_frames(&self) -> u64 {
        self.ledger.merged_frames()
    }

    /// Leaves the frames submitted so far out of later reports, as after a warm-up or a loading screen.
    pub fn reset_report(&mut self) {
        self.collect_spans();
        self.ledger.restart_from(self.last_submitted().map_or(0, |newest| newest + 1));
    }

    fn collect_spans(&mut self) {
        let known = self.spans.totals.len();
        self.profiler.drain_into(&mut self.spans);
        self.ledger.add_totals(&self.spans.totals[known..], std::mem::take(&mut self.spans.newly_omitted));
    }
}

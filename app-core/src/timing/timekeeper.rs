//! The one object that a frame loop tells of its progress, and asks about time.

use std::time::{Duration, Instant};

use arrayvec::ArrayVec;
use framewright_protocol::{GpuTiming, RenderTiming};

use super::{
    Figure, FrameRecord, Report, Tick, TimingSettings, Wake,
    clock::Clock,
    history::History,
    pacer::Pacer,
    record::{AppTiming, Hold, MAX_SPANS, UserSpan},
    report::Tally,
};

/// A frame is tallied once this many have followed it. By then all news of it has come.
const SETTLED_AGE: usize = 16;

/// The pacer, the clock and the timing history of one frame loop.
///
/// ```text
/// begin_frame:  called = now; wait until the render side has room; admitted = now
///               while let Wake::At(t) = wake(now) { wait for feedback, until t at most }
///               begin_frame(called, admitted, now)
/// submit:       called = now; took_back(frame) if decoupled; build the snapshot
///               submitted(called, now); send it, or draw it inline; submit_returned(now)
/// feedback:     rendered, gpu_finished, shown
/// ```
#[derive(Debug)]
pub struct Timekeeper {
    settings: TimingSettings,
    clock: Clock,
    pacer: Pacer,
    history: History,
    tally: Tally,
    /// The frame that has begun and is not yet submitted.
    current: Option<AppTiming>,
    /// The user's spans since the last submit.
    spans: ArrayVec<UserSpan, MAX_SPANS>,
    resumed: Option<Instant>,
    first_reported: u64,
    first_untallied: u64,
}

impl Timekeeper {
    /// A timekeeper that has seen no frames. No instant given to it later may be before `now`.
    pub fn new(now: Instant, settings: TimingSettings) -> Self {
        Self {
            settings,
            clock: Clock::default(),
            pacer: Pacer::new(now, settings),
            history: History::new(settings.history),
            tally: Tally::default(),
            current: None,
            spans: ArrayVec::new(),
            resumed: None,
            first_reported: 0,
            first_untallied: 0,
        }
    }

    /// The settings in force.
    pub fn settings(&self) -> TimingSettings {
        self.settings
    }

    /// Changes the settings. It costs next to nothing if they are the same.
    pub fn configure(&mut self, settings: TimingSettings) {
        self.history.resize(settings.history);
        self.pacer.configure(settings);
        self.settings = settings;
    }

    /// When the next frame should begin. Ask again after each piece of feedback.
    pub fn wake(&mut self, now: Instant) -> Wake {
        self.pacer.wake(now)
    }

    /// Begins a frame. `called` is when the app asked for it, and `admitted` when the render side
    /// had room for it. A frame that was begun and never submitted is forgotten.
    pub fn begin_frame(&mut self, called: Instant, admitted: Instant, now: Instant) -> Tick {
        let (hold, due) = self.pacer.begin(now);
        let tick = self.clock.tick(now, due);
        let abandoned = self.current.replace(AppTiming {
            frame: tick.frame(),
            mode: self.settings.mode,
            resumed: self.resumed.take().map_or(called, |resumed| resumed.min(called)),
            called,
            admitted,
            began: now,
            updated: now,
            sent: now,
            hold,
            min_frame_time: self.settings.min_frame_time,
        });
        if abandoned.is_some() {
            self.spans.clear();
        }
        tick
    }

    /// Files a span of the user's under the next frame to be submitted.
    pub fn span(&mut self, name: &str, start: Instant, end: Instant) {
        let name = self.tally.add_span(name, end - start);
        // One that does not fit has been tallied all the same.
        let _ = self.spans.try_push(UserSpan { name, start, end: end.max(start) });
    }

    /// The snapshot of `frame` was taken back, to be merged into the next.
    pub fn took_back(&mut self, frame: u64) {
        self.history.remove(frame);
        self.pacer.forget(frame);
        self.tally.merged += 1;
    }

    /// The snapshot of the frame that has begun is complete. `called` is when `submit` was called.
    pub fn submitted(&mut self, called: Instant, now: Instant) {
        let Some(begun) = self.current.take() else { return };
        let app = AppTiming { updated: called.max(begun.began), sent: now, ..begun };
        self.pacer.submitted(&app);
        self.history.push(FrameRecord::new(app, self.spans.take()));
        if let Some(settled) = self.history.aged(SETTLED_AGE).filter(|old| old.frame() >= self.first_untallied) {
            self.first_untallied = settled.frame() + 1;
            self.tally.add(settled);
        }
    }

    /// The app has its thread back. Its time counts as work from here, as it does after any other
    /// call that waited for the renderer.
    pub fn submit_returned(&mut self, now: Instant) {
        self.resumed = Some(now);
    }

    /// The render side has finished with a frame.
    pub fn rendered(&mut self, timing: RenderTiming) {
        let Some(record) = self.history.get_mut(timing.frame) else { return };
        record.render = Some(timing);
        self.pacer.rendered(record);
        if record.vsync() {
            record.period = match (self.pacer.period(), self.settings.refresh_period) {
                // Frames that take two refreshes each keep a steady rhythm too, but it is not the display's.
                (Some(measured), Some(nominal)) if measured.div_duration_f64(nominal) > 1.8 => Some(nominal),
                (measured, nominal) => measured.or(nominal),
            };
        }
    }

    /// The GPU has finished a frame.
    pub fn gpu_finished(&mut self, timing: GpuTiming) {
        let Some(record) = self.history.get_mut(timing.frame) else { return };
        record.render.iter_mut().for_each(|render| timing.complete(&mut render.counters));
        record.gpu = Some(timing);
        record.shown = record.shown.or(self.pacer.gpu_finished(record).map(Figure::Estimated));
    }

    /// A virtual display has shown a frame. This goes into reports, and the pacer never sees it.
    pub fn shown(&mut self, frame: u64, at: Instant) {
        if let Some(record) = self.history.get_mut(frame) {
            record.shown = Some(Figure::Measured(at));
        }
    }

    /// The number of the newest frame that was submitted and not taken back.
    pub fn last_submitted(&mut self) -> Option<u64> {
        self.history.aged(0).map(|record| record.frame())
    }

    /// When a recent frame began, and how long the app worked on it outside the renderer's calls.
    pub fn update_time(&mut self, frame: u64) -> Option<(Instant, Duration)> {
        let app = self.history.get_mut(frame)?.app;
        Some((app.began, app.work() - (app.sent - app.updated)))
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
        let mut tally = self.tally.clone();
        // A frame from before a reset can still be the one that the first frame time runs from.
        let rendered =
            self.history.since(self.first_reported.min(self.first_untallied)).filter(|record| record.render.is_some());
        let mut recent: Vec<_> = rendered.cloned().collect();
        recent.iter_mut().filter(|record| record.frame() >= self.first_untallied).for_each(|record| tally.add(record));
        recent.retain(|record| record.frame() >= self.first_reported);
        Report::new(tally, recent, self.settings)
    }

    /// How many frames the report would count as merged.
    pub fn merged_frames(&self) -> u64 {
        self.tally.merged
    }

    /// Leaves the frames submitted so far out of later reports, as after a warm-up or a loading screen.
    pub fn reset_report(&mut self) {
        self.first_reported = self.history.aged(0).map_or(0, |newest| newest.frame() + 1);
        self.tally.restart_from(self.first_reported);
    }
}

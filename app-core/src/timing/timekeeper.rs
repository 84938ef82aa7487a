//! The one object that a frame loop tells of its progress, and asks about time.

use std::time::Instant;

use framewright_protocol::{GpuTiming, RenderTiming};

use super::{
    Report, Tick, TimingSettings, Wake,
    clock::Clock,
    history::History,
    record::{AppTiming, FrameRecord, Hold, UserSpan},
};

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
    history: History,
    /// Begun, and not yet submitted.
    current: Option<FrameRecord>,
    resumed: Option<Instant>,
    began: Option<Instant>,
    first_reported: u64,
}

impl Timekeeper {
    /// A timekeeper that has seen no frames. No instant given to it later may be before `now`.
    pub fn new(_now: Instant, settings: TimingSettings) -> Self {
        let history = History::new(settings.history);
        Self {
            settings,
            clock: Clock::default(),
            history,
            current: None,
            resumed: None,
            began: None,
            first_reported: 0,
        }
    }

    /// The settings in force.
    pub fn settings(&self) -> TimingSettings {
        self.settings
    }

    /// Changes the settings. It costs nothing if they are the same.
    pub fn configure(&mut self, settings: TimingSettings) {
        self.history.resize(settings.history);
        self.settings = settings;
    }

    /// When the next frame should begin. Ask again after each piece of feedback.
    pub fn wake(&mut self, now: Instant) -> Wake {
        let capped = self.began.zip(self.settings.min_frame_time).and_then(|(began, time)| began.checked_add(time));
        capped.filter(|&at| at > now).map_or(Wake::Now, Wake::At)
    }

    /// Begins a frame. `called` is when the app asked for it, and `admitted` when the render side
    /// had room for it. A frame that was begun and never submitted is forgotten.
    pub fn begin_frame(&mut self, called: Instant, admitted: Instant, now: Instant) -> Tick {
        let tick = self.clock.tick(now, None);
        self.began = Some(now);
        self.current = Some(FrameRecord::new(AppTiming {
            frame: tick.frame(),
            mode: self.settings.mode,
            resumed: self.resumed.take().unwrap_or(called),
            called,
            admitted,
            began: now,
            updated: now,
            sent: now,
            hold: Hold::Cap,
        }));
        tick
    }

    /// Files a span of the user's under the frame that has begun.
    pub fn span(&mut self, name: &str, start: Instant, end: Instant) {
        if let Some(record) = &mut self.current {
            let _ = record.spans.try_push(UserSpan { name: name.into(), start, end });
        }
    }

    /// The snapshot of `frame` was taken back, to be merged into the next.
    pub fn took_back(&mut self, frame: u64) {
        self.history.remove(frame);
    }

    /// The snapshot of the frame that has begun is complete. `called` is when `submit` was called.
    pub fn submitted(&mut self, called: Instant, now: Instant) {
        if let Some(mut record) = self.current.take() {
            (record.app.updated, record.app.sent) = (called, now);
            self.history.push(record);
        }
    }

    /// The app has its thread back. Its time counts as work from here, as it does after any other
    /// call that waited for the renderer.
    pub fn submit_returned(&mut self, now: Instant) {
        self.resumed = Some(now);
    }

    /// The render side has finished with a frame.
    pub fn rendered(&mut self, timing: RenderTiming) {
        if let Some(record) = self.history.get_mut(timing.frame) {
            record.render = Some(timing);
        }
    }

    /// The GPU has finished a frame.
    pub fn gpu_finished(&mut self, timing: GpuTiming) {
        if let Some(record) = self.history.get_mut(timing.frame) {
            record.gpu = Some(timing);
        }
    }

    /// A virtual display has shown a frame. This goes into reports, and the pacer never sees it.
    pub fn shown(&mut self, frame: u64, at: Instant) {
        if let Some(record) = self.history.get_mut(frame) {
            record.shown = Some(at);
        }
    }

    /// Sums up the frames since the start, or since [`reset_report`](Self::reset_report).
    pub fn report(&self) -> Report {
        Report { frames: self.history.since(self.first_reported).len() as u64 }
    }

    /// Leaves the frames submitted so far out of later reports, as after a warm-up or a loading screen.
    pub fn reset_report(&mut self) {
        self.first_reported = self.history.since(0).next_back().map_or(0, |record| record.app.frame + 1);
    }
}

//! Cuts a frame into back-to-back spans of work and waiting.

use framewright_protocol::{Activity, FrameStage, RenderSpan, RenderTiming, RenderWait};
use web_time::Instant;

pub(crate) struct Stopwatch {
    pub timing: RenderTiming,
    pub stage: FrameStage,
}

impl Stopwatch {
    pub fn new(frame: u64) -> Self {
        let timing = RenderTiming {
            frame,
            spans: Default::default(),
            submitted: None,
            presented: None,
            vsync: false,
            counters: Default::default(),
            chores: Default::default(),
        };
        Self { timing, stage: FrameStage::Extract }
    }

    pub fn enter(&mut self, stage: FrameStage) {
        self.stage = stage;
        self.switch_to(Activity::Work(stage));
    }

    /// Runs `wait` off the clock of the current stage.
    pub fn wait<T>(&mut self, on: RenderWait, wait: impl FnOnce() -> T) -> T {
        let _span = tracing::debug_span!("wait", ?on).entered();
        self.switch_to(Activity::Wait(on));
        let result = wait();
        self.switch_to(Activity::Work(self.stage));
        result
    }

    /// When the current span began.
    pub fn last_switch(&self) -> Option<Instant> {
        self.timing.spans.last().map(|span| span.start)
    }

    pub fn stop(mut self) -> RenderTiming {
        self.end_span();
        self.timing
    }

    fn switch_to(&mut self, activity: Activity) {
        let now = self.end_span();
        // There is room for the six stages and their four waits.
        let _ = self.timing.spans.try_push(RenderSpan { activity, start: now, end: now });
    }

    fn end_span(&mut self) -> Instant {
        let now = Instant::now();
        if let Some(span) = self.timing.spans.last_mut() {
            span.end = now;
        }
        now
    }
}

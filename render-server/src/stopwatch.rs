//! Cuts a frame into back-to-back spans of work and waiting.

use std::{ops::Range, time::Instant};

use framewright_protocol::{Activity, FrameStage, RenderSpan, RenderTiming, RenderWait};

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

    /// Takes a wait for the GPU, which was timed where no stopwatch reaches, out of the finished span of work around it.
    pub fn waited_for_gpu(&mut self, Range { start, end }: Range<Instant>) {
        let spans = &mut self.timing.spans;
        let around = spans.iter().position(|span| span.start <= start && end <= span.end);
        if let Some(index) = around.filter(|_| spans.remaining_capacity() >= 2) {
            spans.insert(index + 1, RenderSpan { activity: Activity::Wait(RenderWait::Gpu), start, end });
            spans.insert(index + 2, RenderSpan { start: end, ..spans[index] });
            spans[index].end = start;
        }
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
        // There is room for the six stages and their three waits.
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

//! An app thread, a render thread, a GPU and a display, in which work is a number and nothing sleeps.

use std::{
    collections::VecDeque,
    ops::Range,
    time::{Duration, Instant},
};

use framewright_protocol::{
    Activity, Chores, Counters, FifoQueue, FrameStage, GpuTiming, PassTime, Presentation, RenderSpan, RenderTiming,
    RenderWait, VirtualDisplay, WaitsIn,
};

use super::machine::{Delays, Machine};
use crate::timing::{Mode, Report, SpanKind, Tick, TimedSpan, Timekeeper, TimingSettings, Until, Wake};

pub fn ms(millis: f64) -> Duration {
    Duration::from_secs_f64(millis / 1e3)
}

pub fn in_ms(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

pub const BOTH_CALLS: [WaitsIn; 2] = [WaitsIn::Acquire, WaitsIn::Present];

/// Times are in milliseconds. Any field can be changed between runs.
pub struct Simulation {
    pub keeper: Timekeeper,
    pub app: f64,
    pub render: f64,
    pub gpu: f64,
    /// The standard deviation of each piece of work, as a share of it.
    pub jitter: f64,
    /// The most by which the display is late in letting a call go.
    pub release_jitter: f64,
    /// Work that an acquire does after it has waited, and that a present does before it waits, such as a copy.
    pub acquire_work: f64,
    pub present_work: f64,
    /// The most by which that work varies either way, as a share of it.
    pub call_jitter: f64,
    /// As on software drivers.
    pub present_waits_for_gpu: bool,
    pub timestamps: bool,
    pub hidden: bool,
    /// The target claims vsync, whether or not there is a display.
    pub vsync: bool,
    /// How many frames the swapchain really lets wait.
    pub depth: u32,
    /// The name of a span around the app's work, and that of the GPU's pass.
    pub span: Option<String>,
    pub pass: String,
    /// More spans for each frame: the thread, the name, the kind, and the time from the frame's beginning.
    pub spans: Vec<(Option<&'static str>, &'static str, SpanKind, Range<f64>)>,
    /// How many times the GPU runs its pass, and its work that no timestamp covers.
    pub passes: u32,
    pub untimed_gpu: f64,
    pub upload_bytes: u64,
    /// Whether the app waits for the GPU after each submit.
    pub flushes: bool,
    /// For a web page: the time of a refresh. A frame that it turns down is offered again at the next.
    pub page_refresh: Option<Instant>,
    /// Extra work in one stage of the next frame.
    pub stall: Option<(FrameStage, f64)>,
    /// Whether the display says when it shows a frame, and what its period is.
    pub tells_shown: bool,
    pub tells_period: bool,
    /// How long before a refresh the compositor needs a frame.
    pub latch: f64,
    pub machine: Machine,
    /// What the renderer does in the next frame, beside drawing it.
    pub chores: Chores,
    pub frames: Vec<Frame>,
    pub now: Instant,
    display: Option<(FifoQueue, WaitsIn)>,
    period: Duration,
    /// For what every frame has, so that two runs meet the same luck, and for what only some have.
    random: [fastrand::Rng; 2],
    /// When each frame's Cleanup and GPU work end.
    rendered: Vec<Instant>,
    drawn: Vec<Instant>,
    inbox: VecDeque<(Instant, Message)>,
}

/// What really became of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub tick: Tick,
    pub began: Instant,
    /// Without a display, when it was presented.
    pub shown: Instant,
}

enum Message {
    Rendered(Box<RenderTiming>),
    Gpu(Box<GpuTiming>),
    Presented(Presentation),
}

impl Simulation {
    /// With no display.
    pub fn new(app: f64, render: f64) -> Self {
        let now = Instant::now();
        Self {
            keeper: Timekeeper::new(now, TimingSettings::default()),
            app,
            render,
            gpu: 0.1,
            jitter: 0.0,
            release_jitter: 0.05,
            acquire_work: 0.0,
            present_work: 0.0,
            call_jitter: 0.0,
            present_waits_for_gpu: false,
            timestamps: true,
            hidden: false,
            vsync: false,
            depth: 2,
            span: None,
            pass: "main".into(),
            spans: Vec::new(),
            passes: 1,
            untimed_gpu: 0.0,
            upload_bytes: 256,
            flushes: false,
            page_refresh: None,
            stall: None,
            tells_shown: true,
            tells_period: true,
            latch: 0.0,
            machine: Machine::IDEAL,
            chores: Chores::default(),
            frames: Vec::new(),
            now,
            display: None,
            period: Duration::ZERO,
            random: [7, !7].map(fastrand::Rng::with_seed),
            rendered: vec![now; 2],
            drawn: vec![now; 8],
            inbox: VecDeque::new(),
        }
    }

    pub fn on_display(mut self, hz: f64, waits_in: WaitsIn) -> Self {
        self.period = ms(1e3 / hz);
        self.display = Some((FifoQueue::new(self.period, self.now), waits_in));
        self.vsync = true;
        // Monitors state a round number.
        self.with(|settings| settings.refresh_period = Some(ms(1e3 / hz.round())))
    }

    pub fn with_variable_refresh(mut self, hz: f64) -> Self {
        let queue = VirtualDisplay::new(hz).unwrap().with_variable_refresh(true).queue(self.now);
        self = self.on_display(hz, WaitsIn::Acquire);
        Self { display: Some((queue, WaitsIn::Acquire)), ..self }
    }

    /// With a display that only the report hears from.
    pub fn blind(self, is_blind: bool) -> Self {
        self.with(|settings| settings.is_blind = is_blind)
    }

    pub fn with(mut self, change: impl FnOnce(&mut TimingSettings)) -> Self {
        self.configure(change);
        self
    }

    pub fn seeded(self, seed: u64) -> Self {
        Self { random: [seed, !seed].map(fastrand::Rng::with_seed), ..self }
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut TimingSettings)) {
        let mut settings = self.keeper.settings();
        change(&mut settings);
        self.keeper.configure(settings);
        if self.frames.is_empty() {
            self.keeper = Timekeeper::new(self.now, settings);
        }
        self.depth = settings.frame_latency;
    }

    /// Changes the true rate, and tells nobody.
    pub fn set_refresh_rate(&mut self, hz: f64) {
        self.period = ms(1e3 / hz);
        self.display.as_mut().unwrap().0.set_period(self.period, self.now);
    }

    /// Runs some frames, and returns their numbers.
    pub fn run(&mut self, frames: usize) -> Range<usize> {
        (0..frames).for_each(|_| self.frame());
        self.frames.len() - frames..self.frames.len()
    }

    /// The report on some frames after a warm-up.
    pub fn measure(&mut self, frames: usize) -> Report {
        self.run(30);
        self.keeper.reset_report();
        self.run(frames);
        self.report()
    }

    pub fn report(&mut self) -> Report {
        self.now = self.inbox.back().map_or(self.now, |&(at, _)| at.max(self.now));
        self.deliver();
        self.keeper.report()
    }

    /// Refreshes that repeated a frame, by the display's own account.
    pub fn missed(&self, frames: Range<usize>) -> usize {
        let span = self.frames[frames.end - 1].shown - self.frames[frames.start - 1].shown;
        span.div_duration_f64(self.period).round() as usize - frames.len()
    }

    pub fn latency(&self, frames: Range<usize>, percentile: usize) -> f64 {
        let mut latencies: Vec<_> = self.frames[frames].iter().map(|frame| frame.shown - frame.began).collect();
        latencies.sort();
        in_ms(latencies[(latencies.len() - 1) * percentile / 100])
    }

    pub fn mean_latency(&self, frames: Range<usize>) -> f64 {
        self.frames[frames.clone()].iter().map(|frame| in_ms(frame.shown - frame.began)).sum::<f64>()
            / frames.len() as f64
    }

    pub fn fps(&self, frames: Range<usize>) -> f64 {
        frames.len() as f64 / (self.frames[frames.end - 1].shown - self.frames[frames.start - 1].shown).as_secs_f64()
    }

    fn frame(&mut self) {
        let mode = self.keeper.settings().mode;
        let called = self.now;
        if let Some(refresh) = self.page_refresh {
            self.wait_for_browser(refresh);
        } else if mode == Mode::Pipelined {
            self.now = self.now.max(self.rendered[self.rendered.len() - 2]);
        }
        let admitted = self.now;
        self.deliver();
        while let Wake::At(wake) = self.keeper.wake(self.now) {
            assert!(wake > self.now, "the loop would spin");
            let overslept = wake + self.waking(self.machine.sleep);
            self.now = self.inbox.front().map_or(overslept, |&(at, _)| at.min(overslept));
            self.deliver();
        }
        let (tick, began) = (self.keeper.begin_frame(called, admitted, self.now), self.now);

        self.now = began + self.work(self.app) + self.delay(self.machine.work);
        if let Some(name) = &self.span {
            self.keeper.span(name, began, self.now - ms(0.02));
        }
        for (thread, name, kind, time) in self.spans.iter().cloned() {
            let at = |millis: f64| if millis < 0.0 { began - ms(-millis) } else { began + ms(millis) };
            self.keeper.add_span(TimedSpan { name, thread, kind, time: at(time.start)..at(time.end) });
        }
        self.keeper.submitted(self.now - ms(0.01), self.now);
        let shown = self.draw(tick.frame());
        if mode == Mode::Serial {
            self.now = self.rendered[self.rendered.len() - 1];
        }
        self.keeper.submit_returned(self.now);
        if self.flushes {
            let done = self.rendered[self.rendered.len() - 1].max(self.drawn[self.drawn.len() - 1]);
            self.keeper.blocked("flush", std::mem::replace(&mut self.now, done)..done, Until::Drawn);
        }
        self.frames.push(Frame { tick, began, shown });
    }

    /// A browser grants one frame for each refresh, and at once if the last frame has run past one.
    fn wait_for_browser(&mut self, refresh: Instant) {
        let period = ms(1e3 / 60.0);
        let after = |time: Instant| refresh + period * ((time - refresh).as_nanos() / period.as_nanos() + 1) as u32;
        self.now = self.frames.last().map_or(self.now, |frame| after(frame.began).max(self.now));
        loop {
            self.deliver();
            let in_flight = self.rendered.iter().rev().take_while(|&&end| end > self.now).count();
            if self.keeper.takes_granted_frame(self.now, in_flight) {
                break;
            }
            self.now = after(self.now);
        }
    }

    /// Plays out all that will happen to a frame, and posts the news for when it is due.
    fn draw(&mut self, frame: u64) -> Instant {
        let mut counters = Counters::default();
        (counters.draw_calls, counters.upload_bytes) = (3, self.upload_bytes);
        let mut timing = RenderTiming {
            frame,
            spans: [].into_iter().collect(),
            submitted: None,
            presented: None,
            vsync: self.vsync,
            counters,
            chores: std::mem::take(&mut self.chores),
        };
        let start = self.now.max(self.rendered[self.rendered.len() - 1]) + self.delay(self.machine.handoff);
        let mut until = |activity, end: &mut dyn FnMut(Instant) -> Instant| {
            let start = timing.spans.last().map_or(start, |span: &RenderSpan| span.end);
            timing.spans.push(RenderSpan { activity, start, end: end(start).max(start) });
            timing.spans[timing.spans.len() - 1].end
        };
        let (work, stall) = (self.work(self.render) + self.delay(self.machine.work), self.stall.take());
        let stage = |stage, share| {
            let extra = stall.filter(|stall| stall.0 == stage).map_or(0.0, |stall| stall.1);
            move |start| start + work.mul_f64(share) + ms(extra)
        };

        until(Activity::Work(FrameStage::Extract), &mut stage(FrameStage::Extract, 0.01));
        let mut shown = until(Activity::Work(FrameStage::Prepare), &mut stage(FrameStage::Prepare, 0.19));
        let (mut submitted, mut presented) = (None, None);
        if self.hidden {
            until(Activity::Wait(RenderWait::Acquire), &mut |start| start + ms(20.0));
        } else {
            until(Activity::Wait(RenderWait::Gpu), &mut |_| self.drawn[self.drawn.len() - self.depth.min(4) as usize]);
            let [acquire_work, present_work] = [self.acquire_work, self.present_work].map(|it| self.call(it));
            until(Activity::Wait(RenderWait::Acquire), &mut |start| self.hold(WaitsIn::Acquire, start) + acquire_work);
            until(Activity::Work(FrameStage::Queue), &mut stage(FrameStage::Queue, 0.3));
            until(Activity::Work(FrameStage::PhaseSort), &mut stage(FrameStage::PhaseSort, 0.1));
            let sent = until(Activity::Work(FrameStage::Render), &mut stage(FrameStage::Render, 0.39));
            let gpu_time = self.work(self.gpu);
            let drawn =
                self.hold(WaitsIn::Gpu, sent.max(self.drawn[self.drawn.len() - 1])) + ms(self.untimed_gpu) + gpu_time;
            self.drawn.push(drawn);
            let copied = if self.present_waits_for_gpu { drawn } else { sent } + present_work;
            shown = until(Activity::Wait(RenderWait::Present), &mut |_| self.hold(WaitsIn::Present, copied));
            (submitted, presented) = (Some((sent, drawn, gpu_time)), Some(shown));
        }
        let end = until(Activity::Work(FrameStage::Cleanup), &mut stage(FrameStage::Cleanup, 0.01));
        self.rendered.push(end);
        (timing.submitted, timing.presented) = (submitted.map(|(sent, ..)| sent), presented);
        self.post(end, Message::Rendered(timing.into()));

        if let Some((_, drawn, duration)) = submitted {
            let (name, duration) = (self.pass.as_str(), duration / self.passes);
            let passes = (0..self.passes).map(|run| PassTime { name: name.into(), offset: run * duration, duration });
            let (finished, passes) = (drawn.max(end), passes.filter(|_| self.timestamps).collect());
            // The render side looks at the GPU now and then while it is idle or waits.
            let seen_busy = Some(drawn - ms(0.1)).filter(|&seen| seen > end);
            self.post(
                finished,
                Message::Gpu(GpuTiming { passes, seen_busy, ..GpuTiming::new(frame, finished) }.into()),
            );
            if let Some((swapchain, _)) = &mut self.display {
                shown = swapchain.push(drawn.max(shown)) + ms(self.latch);
                let mut presentation = Presentation::shown(frame, shown);
                presentation.refresh_period = self.tells_period.then_some(self.period);
                if self.tells_shown {
                    self.post(shown.max(finished) + ms(0.3), Message::Presented(presentation));
                }
            }
        }
        shown
    }

    /// When a call made at `now` returns.
    fn hold(&mut self, call: WaitsIn, now: Instant) -> Instant {
        match &self.display {
            Some((swapchain, waits_in)) if *waits_in == call && swapchain.has_room(self.depth, now) > now => {
                swapchain.has_room(self.depth, now)
                    + ms(self.release_jitter * self.random[1].f64())
                    + self.waking(self.machine.work)
            }
            _ => now,
        }
    }

    fn delay(&mut self, delays: Delays) -> Duration {
        ms(Machine::at(delays, self.random[0].f64()))
    }

    fn waking(&mut self, delays: Delays) -> Duration {
        ms(Machine::at(delays, self.random[1].f64()))
    }

    fn work(&mut self, millis: f64) -> Duration {
        let normal = (0..12).map(|_| self.random[0].f64()).sum::<f64>() - 6.0;
        ms(millis * (1.0 + self.jitter * normal).max(0.1))
    }

    fn call(&mut self, millis: f64) -> Duration {
        let stray = if self.call_jitter > 0.0 { self.call_jitter * (2.0 * self.random[0].f64() - 1.0) } else { 0.0 };
        ms(millis * (1.0 + stray))
    }

    fn post(&mut self, at: Instant, message: Message) {
        self.inbox.insert(self.inbox.partition_point(|&(other, _)| other <= at), (at, message));
    }

    fn deliver(&mut self) {
        while let Some((_, message)) = self.inbox.pop_front_if(|(at, _)| *at <= self.now) {
            match message {
                Message::Rendered(timing) => self.keeper.rendered(*timing),
                Message::Gpu(timing) => self.keeper.gpu_finished(*timing),
                Message::Presented(presentation) => self.keeper.presented(presentation),
            }
        }
    }
}

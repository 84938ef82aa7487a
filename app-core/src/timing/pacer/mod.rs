//! Decides when the next frame begins: as late as it can without queueing, and while still making its refresh.
//!
//! ```text
//! refresh    |               |               |               |
//! light               app-rdr         app-rdr         app-rdr    back to back
//! heavy           app-------render----------                      overlapped
//!                                 app-------render----------
//! ```
//!
//! It keeps a model of the frames in flight, and works back from when the render side and the GPU will be free, and from
//! the first refresh that none of those frames will take. The refreshes are `measured` by the display, or else `estimated`.
//! Where that model is wrong and frames are lost, `backoff` has them begin earlier.

mod backoff;
mod costs;
mod estimated;
mod flights;
mod grid;
mod lead;
mod measured;
mod series;

use std::time::Duration;

use arrayvec::ArrayVec;
use framewright_protocol::{Presentation, WaitsIn};
use web_time::Instant;

use self::{
    backoff::Backoff,
    costs::Costs,
    estimated::{EstimatedDisplay, Lock, Release},
    lead::Lead,
    measured::MeasuredDisplay,
};
use super::{
    clock::{Due, Seconds},
    frame::Hold,
    settings::{Mode, TimingSettings},
};

/// How long past its predicted end the pacer still waits for a frame in flight.
const LONGEST_OVERRUN: Seconds = 0.05;

/// How long a web page that turns a frame down may have to wait for the next.
const PAGE_REFRESH: Seconds = 1.0 / 60.0;

/// When `begin_frame` may return. The answer can change with each piece of feedback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    /// At once.
    Now,
    /// At this instant, which is still to come.
    At(Instant),
}

#[derive(Debug)]
pub(super) struct Pacer {
    origin: Instant,
    settings: TimingSettings,
    vsync: bool,
    measured: MeasuredDisplay,
    estimated: EstimatedDisplay,
    costs: Costs,
    lead: Lead,
    backoff: Backoff,
    /// Oldest first.
    flights: ArrayVec<FrameInFlight, 12>,
    /// Where the frames that are no longer in flight left things.
    done: Forecast,
    /// When the GPU let go of the last of them, which on some drivers is well after it had drawn it.
    seen_finished: Seconds,
    /// The last wait that was asked for, for the frame about to begin.
    plan: Option<WakePlan>,
    /// The plan under which the current frame began.
    begun: Option<WakePlan>,
    /// Since when the frame about to begin, or the current one, has been held for other than the cap.
    held_since: Option<Seconds>,
    cap_allows: Seconds,
}

#[derive(Clone, Copy, Debug)]
struct WakePlan {
    wake: Seconds,
    hold: Hold,
}

/// A submitted frame that the GPU has not finished.
#[derive(Clone, Copy, Debug)]
struct FrameInFlight {
    frame: u64,
    sent: Seconds,
    /// What the frame has cost the app and the render side, with the time that their threads took to wake.
    costs: [Seconds; 2],
    /// For how long its beginning was put off, and whether that was for the display.
    held: Seconds,
    is_aimed: bool,
    drawn: Option<Submitted>,
    /// The display's news of it, if that has come first.
    presentation: Option<Presentation>,
}

#[derive(Clone, Copy, Debug)]
struct Submitted {
    submitted: Seconds,
    /// When the swapchain had the frame.
    handed_over: Seconds,
    release: Option<Release>,
    /// For how long the render side had nothing to do before it.
    idle: Seconds,
}

/// When each part of the pipeline is through with some frame.
#[derive(Clone, Copy, Debug, Default)]
struct Forecast {
    rendered: Seconds,
    gpu_finished: Seconds,
    shown: Option<Seconds>,
}

impl Pacer {
    pub fn new(origin: Instant, settings: TimingSettings) -> Self {
        Self {
            origin,
            settings,
            vsync: false,
            measured: MeasuredDisplay::default(),
            estimated: EstimatedDisplay::default(),
            costs: Costs::default(),
            lead: Lead::default(),
            backoff: Backoff::default(),
            flights: ArrayVec::new(),
            done: Forecast::default(),
            seen_finished: 0.0,
            plan: None,
            begun: None,
            held_since: None,
            cap_allows: 0.0,
        }
    }

    pub fn configure(&mut self, settings: TimingSettings) {
        let old = std::mem::replace(&mut self.settings, settings);
        if old.frame_latency != settings.frame_latency {
            self.estimated = EstimatedDisplay::default();
        }
        if old.refresh_period != settings.refresh_period {
            self.forget_display();
        }
        if old.min_frame_time != settings.min_frame_time {
            self.cap_allows = 0.0;
        }
    }

    /// The measured time between refreshes, or the shortest if that varies.
    pub fn period(&self) -> Option<Duration> {
        self.period_seconds().map(Duration::from_secs_f64)
    }

    /// Whether the display is known to show a late frame at once.
    pub fn has_variable_refresh(&self) -> bool {
        self.measured.is_variable()
    }

    pub fn wake(&mut self, now: Instant) -> Wake {
        let now = self.seconds(now);
        let capped = WakePlan { wake: self.cap_allows, hold: Hold::Cap };
        let plan = self.paced(now).filter(|paced| paced.wake > capped.wake).unwrap_or(capped);
        // Less than this is not worth a sleep, and could be lost in rounding.
        if plan.wake < now + 1e-6 {
            return Wake::Now;
        }
        if plan.hold != Hold::Cap {
            self.held_since.get_or_insert(now.max(self.cap_allows));
        }
        self.plan = Some(plan);
        Wake::At(self.instant(plan.wake.min(now + 3600.0)))
    }

    /// Whether the render side, and not the GPU, is the limit, and would run out of frames if a page turned this one down.
    pub fn would_starve(&self, now: Instant) -> bool {
        let (now, Costs { app, render, gpu, .. }) = (self.seconds(now), &self.costs);
        gpu.typical() < render.typical() && now + app.typical() + PAGE_REFRESH > self.forecast(now).rendered
    }

    /// Returns what held the frame back, and when it should appear.
    pub fn begin(&mut self, now: Instant) -> (Option<Hold>, Option<Due>) {
        let now = self.seconds(now);
        if let Some(cap) = self.settings.min_frame_time.map(|cap| cap.as_secs_f64()) {
            // Counting from when the frame was allowed keeps oversleeping from lowering the rate.
            let on_schedule = now - self.cap_allows < cap / 4.0;
            self.cap_allows = cap + if on_schedule { self.cap_allows.min(now) } else { now };
        }
        self.begun = self.plan.take();
        (self.begun.map(|plan| plan.hold), self.due(now))
    }

    fn due(&self, now: Seconds) -> Option<Due> {
        let period = self.period().filter(|_| self.settings.mode != Mode::Decoupled)?;
        let (previous, ready) = (self.forecast(now).shown, now + self.lead.needed.low());
        let shown = match self.measured.has_times() {
            true => self.measured.slot(previous?, ready)?,
            // Frames that cannot keep up hold no call, and so a variable display could not be told from a fixed one.
            false => self.estimated.lock().filter(|_| self.keeps_up())?.slot(previous, ready),
        };
        Some(Due { at: self.instant(shown), period, is_variable: self.has_variable_refresh() })
    }

    /// The latest that the next frame can begin without leaving the display, the render side or the GPU waiting.
    fn paced(&self, now: Seconds) -> Option<WakePlan> {
        if !self.settings.pacing || self.settings.mode == Mode::Decoupled {
            return None;
        }
        // A frame that seems to overrun may only be waiting in present, with the GPU already at work on it.
        let forecast = self.forecast(Seconds::NEG_INFINITY);
        let unqueued =
            WakePlan { wake: self.costs.just_in_time(forecast.rendered, forecast.gpu_finished), hold: Hold::Renderer };
        // A render side that hangs must not hold the app here, where no timeout applies.
        let for_display = self.for_display(now.min(forecast.rendered + LONGEST_OVERRUN));
        let for_display = for_display.map(|wake| WakePlan { wake, hold: Hold::Display });
        let plan = for_display.filter(|plan| plan.wake > unqueued.wake).unwrap_or(unqueued);
        Some(WakePlan { wake: plan.wake - self.backoff.head_start()?, ..plan })
    }

    /// Holding back frames that cannot keep up would only lose more refreshes.
    fn for_display(&self, now: Seconds) -> Option<Seconds> {
        let period = self.period_seconds().filter(|_| self.keeps_up())?;
        let deadline = match self.estimated.lock().filter(|_| !self.measured.has_times()) {
            Some(lock) if lock.is_probing() => return self.for_probe(lock),
            Some(lock) => lock.deadline(self.forecast(now).shown?),
            None => self.forecast(now).shown? + period - self.measured.latch(),
        };
        Some(deadline - self.lead.time)
    }

    /// Light frames go one at a time, so that no more of them run early than must.
    fn for_probe(&self, lock: &Lock) -> Option<Seconds> {
        let period = lock.grid.period();
        let is_light = lock.waits_in != WaitsIn::Present && self.lead.needed.typical() < 0.6 * period;
        self.flights.last().filter(|_| is_light).map(|flight| flight.sent + 2.0 * period)
    }

    fn keeps_up(&self) -> bool {
        self.period_seconds().is_some_and(|period| self.costs.busiest(self.settings.mode) <= 0.97 * period)
    }

    fn period_seconds(&self) -> Option<Seconds> {
        if self.measured.has_times() {
            self.measured.period()
        } else {
            self.estimated.lock().map(|lock| lock.grid.period())
        }
    }

    fn forget_display(&mut self) {
        self.estimated.unlock();
        if self.measured.has_times() {
            self.measured.start_over();
        }
    }

    fn seconds(&self, instant: Instant) -> Seconds {
        (instant - self.origin).as_secs_f64()
    }

    fn instant(&self, seconds: Seconds) -> Instant {
        self.origin + Duration::from_secs_f64(seconds.max(0.0))
    }
}

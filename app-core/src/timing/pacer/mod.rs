//! Decides when the next frame begins: as late as it can while still making its refresh.
//!
//! ```text
//! refresh    |               |               |               |
//! light               app-rdr         app-rdr         app-rdr    back to back
//! heavy           app-------render----------                      overlapped
//!                                 app-------render----------
//! ```
//!
//! The pacer knows only what a real surface tells: when acquire and present return, when the GPU
//! finishes, and the monitor's nominal rate. From those it keeps a model of the display and of the
//! frames in flight, and works back from the first refresh that none of them will take.

mod display;
mod grid;
mod series;

use std::time::{Duration, Instant};

use arrayvec::ArrayVec;
use framewright_protocol::{Activity, RenderWait, WaitsIn};

use self::{
    display::{DisplayModel, Lock, Passage, Release},
    series::Series,
};
use super::{
    Mode, TimingSettings,
    clock::Due,
    frame::{AppTiming, Frame, Hold},
};

/// A duration, or an instant as the time since the pacer was made.
type Seconds = f64;

/// Room for a thread to wake late.
const MIN_MARGIN: Seconds = 0.0012;

/// What a missed refresh adds to the margin, in periods, and the share of that which is left a frame later.
const MISS_PENALTY: f64 = 1.0 / 16.0;
const PENALTY_KEPT: f64 = 0.998;

/// How long past its predicted end the pacer still waits for a frame in flight.
const LONGEST_OVERRUN: Seconds = 0.05;

/// A call that returns sooner than this was not held.
const SHORTEST_WAIT: Seconds = 0.0004;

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
    display: DisplayModel,
    app: Series,
    render: Series,
    gpu: Series,
    /// From the planned beginning of a frame until it is ready, leaving out waits.
    whole: Series,
    /// Whether `gpu` comes from timestamps, and not from when completion was noticed.
    gpu_is_timed: bool,
    /// The part of the margin that missed refreshes have earned.
    penalty: Seconds,
    /// Submitted frames that the GPU has not finished, oldest first.
    flights: ArrayVec<Flight, 12>,
    /// Where the frames that are no longer in flight left things.
    done: Forecast,
    /// The last wait that was asked for, for the frame about to begin.
    plan: Option<Plan>,
    /// The plan under which the current frame began.
    begun: Option<Plan>,
    cap_allows: Seconds,
}

#[derive(Clone, Copy, Debug)]
struct Plan {
    wake: Seconds,
    hold: Hold,
    /// The refresh that the frame is timed for.
    slot: Option<Seconds>,
}

#[derive(Clone, Copy, Debug)]
struct Flight {
    frame: u64,
    sent: Seconds,
    /// What the frame has cost so far.
    cost: Seconds,
    slot: Option<Seconds>,
    drawn: Option<Drawn>,
}

#[derive(Clone, Copy, Debug)]
struct Drawn {
    submitted: Seconds,
    /// When the swapchain had the frame.
    handed_over: Seconds,
    not_before: Option<Seconds>,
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
            display: DisplayModel::default(),
            app: Series::default(),
            render: Series::default(),
            gpu: Series::default(),
            whole: Series::default(),
            gpu_is_timed: false,
            penalty: 0.0,
            flights: ArrayVec::new(),
            done: Forecast::default(),
            plan: None,
            begun: None,
            cap_allows: 0.0,
        }
    }

    pub fn configure(&mut self, settings: TimingSettings) {
        let old = std::mem::replace(&mut self.settings, settings);
        if old.frame_latency != settings.frame_latency {
            self.display = DisplayModel::default();
        } else if old.refresh_period != settings.refresh_period {
            self.display.unlock();
        }
        if old.min_frame_time != settings.min_frame_time {
            self.cap_allows = 0.0;
        }
    }

    /// The measured time between refreshes.
    pub fn period(&self) -> Option<Duration> {
        self.display.lock().map(|lock| Duration::from_secs_f64(lock.grid.period()))
    }

    pub fn wake(&mut self, now: Instant) -> Wake {
        let now = self.seconds(now);
        let capped = Plan { wake: self.cap_allows, hold: Hold::Cap, slot: None };
        let plan = self.paced(now).filter(|paced| paced.wake > capped.wake).unwrap_or(capped);
        // Less than this is not worth a sleep, and could be lost in rounding.
        if plan.wake < now + 1e-6 {
            return Wake::Now;
        }
        self.plan = Some(plan);
        Wake::At(self.instant(plan.wake.min(now + 3600.0)))
    }

    /// Returns what held the frame back, and the refresh at which it should appear.
    pub fn begin(&mut self, now: Instant) -> (Option<Hold>, Option<Due>) {
        let now = self.seconds(now);
        if let Some(cap) = self.settings.min_frame_time.map(|cap| cap.as_secs_f64()) {
            // Counting from when the frame was allowed keeps oversleeping from lowering the rate.
            let on_schedule = now - self.cap_allows < cap / 4.0;
            self.cap_allows = cap + if on_schedule { self.cap_allows.min(now) } else { now };
        }
        self.begun = self.plan.take();
        let due = self.display.lock().filter(|_| self.settings.mode != Mode::Decoupled).map(|lock| {
            let shown = lock.slot(self.forecast(now).shown, now + self.whole.low());
            Due { at: self.instant(shown), period: Duration::from_secs_f64(lock.grid.period()) }
        });
        (self.begun.map(|plan| plan.hold), due)
    }

    pub fn submitted(&mut self, app: &AppTiming) {
        let (began, sent) = (self.seconds(app.began), self.seconds(app.sent));
        let plan = self.begun.take();
        let cost = sent - plan.map_or(began, |plan| plan.wake.min(began));
        self.app.push(app.work().as_secs_f64());
        if self.flights.is_full() {
            self.flights.remove(0);
        }
        self.flights.push(Flight { frame: app.frame, sent, cost, slot: plan.and_then(|plan| plan.slot), drawn: None });
    }

    pub fn forget(&mut self, frame: u64) {
        self.flights.retain(|flight| flight.frame != frame);
    }

    pub fn rendered(&mut self, record: &Frame) {
        let frame = record.app.frame;
        self.flights.retain(|flight| flight.frame >= frame || flight.drawn.is_some());
        let index = self.flights.iter().position(|flight| flight.frame == frame);
        let (Some(index), Some(submitted), Some(presented), Some(render)) =
            (index, record.submitted(), record.presented(), &record.render)
        else {
            // Nothing is known of a display that takes no frames, nor of the one that takes the next.
            self.display.unlock();
            return self.forget(frame);
        };
        let (submitted, presented) = (self.seconds(submitted), self.seconds(presented));
        let handoff = (self.seconds(render.start) - self.done.rendered.max(self.flights[index].sent)).max(0.0);
        let work = record.render_work().as_secs_f64();
        self.render.push(work);
        self.done.rendered = self.seconds(render.end());

        let release = self.release(record, submitted);
        let held_in_present = release.is_some_and(|release| release.call == WaitsIn::Present);
        let mut drawn =
            Drawn { submitted, handed_over: if held_in_present { submitted } else { presented }, not_before: None };
        self.flights[index].cost += handoff + work - (self.done.rendered - presented).max(0.0);
        self.flights[index].drawn = Some(drawn);

        self.vsync = record.vsync();
        if !self.vsync {
            return self.display.unlock();
        }
        let forecast = self.flights[..=index].iter().fold(self.done, |done, flight| self.pass(done, flight, presented));
        let passage =
            Passage { release, ready: forecast.gpu_finished.max(drawn.handed_over), expected: forecast.shown };
        let nominal = self.settings.refresh_period.map(|period| period.as_secs_f64());
        let finding = self.display.observe(passage, nominal, self.settings.frame_latency);
        drawn.not_before = finding.not_before;
        self.flights[index].drawn = Some(drawn);
        self.penalty *= PENALTY_KEPT;
        if finding.cut_too_fine && self.settings.pacing {
            self.penalise();
        }
    }

    /// Returns an estimate of when the frame is shown.
    pub fn gpu_finished(&mut self, record: &Frame) -> Option<Instant> {
        let index = self.flights.iter().position(|flight| flight.frame == record.app.frame)?;
        let flight = self.flights.drain(..=index).next_back()?;
        let (drawn, noticed) = (flight.drawn?, self.seconds(record.gpu.as_ref()?.finished));
        let started = drawn.submitted.max(self.done.gpu_finished);

        let timed = record.gpu_time().map(|time| time.as_secs_f64());
        // A render side that had gone on to the next frame may have noticed much too late.
        let noticed_promptly = self.flights.first().is_none_or(|next| noticed <= next.sent);
        let watched = noticed - started - record.wait(RenderWait::Present).as_secs_f64();
        let cost = timed.or(noticed_promptly.then_some(watched.max(0.0)));
        self.gpu_is_timed = timed.is_some();
        if let Some(cost) = cost {
            self.gpu.push(cost);
        }
        let cost = cost.unwrap_or(self.gpu.typical());
        self.whole.push(flight.cost + cost);

        self.done.gpu_finished = noticed.min(started + cost);
        self.done.shown = self.shown(self.done, drawn);
        let (shown, period) = (self.done.shown?, self.display.lock()?.grid.period());
        // No margin would have covered a spike, so it earns none.
        let spike = flight.cost + cost > self.whole.typical() + period;
        if flight.slot.is_some_and(|slot| shown > slot + period / 2.0) && !spike && self.was_late(flight, drawn) {
            self.penalise();
        }
        Some(self.instant(shown))
    }

    /// Whether the frame missed its refresh by itself, and not by queueing behind one that did.
    fn was_late(&self, flight: Flight, drawn: Drawn) -> bool {
        let first_chance = self.shown(Forecast { shown: None, ..self.done }, Drawn { not_before: None, ..drawn });
        first_chance.zip(flight.slot).is_some_and(|(first_chance, slot)| first_chance > slot + MIN_MARGIN)
    }

    fn penalise(&mut self) {
        let Some(period) = self.display.lock().map(|lock| lock.grid.period()) else { return };
        self.penalty += MISS_PENALTY * period;
        if self.penalty > period {
            // If that much does not help, it is the rhythm that is wrong.
            self.penalty = period / 2.0;
            self.display.unlock();
        }
    }

    /// The latest that the next frame can begin without leaving the display, the render side or the GPU waiting.
    fn paced(&self, now: Seconds) -> Option<Plan> {
        if !(self.settings.pacing && self.vsync) || self.settings.mode == Mode::Decoupled {
            return None;
        }
        // A frame that seems to overrun may only be waiting in present, with the GPU already at work on it.
        let forecast = self.forecast(Seconds::NEG_INFINITY);
        let mut wake = forecast.rendered - self.app.high() - MIN_MARGIN;
        if self.gpu_is_timed {
            wake = wake.max(forecast.gpu_finished - self.app.high() - self.render.high() - MIN_MARGIN);
        }
        let unqueued = Plan { wake, hold: Hold::Renderer, slot: None };
        // A render side that hangs must not hold the app here, where no timeout applies.
        let overrun = self.forecast(now.min(forecast.rendered + LONGEST_OVERRUN));
        let for_display = self.display.lock().and_then(|lock| self.for_display(lock, overrun));
        Some(for_display.filter(|plan| plan.wake > unqueued.wake).unwrap_or(unqueued))
    }

    fn for_display(&self, lock: &Lock, forecast: Forecast) -> Option<Plan> {
        let period = lock.grid.period();
        let (app, render) = (self.app.typical(), self.render.typical());
        let cpu = if self.settings.mode == Mode::Serial { app + render } else { app.max(render) };
        if cpu.max(self.gpu.typical()) > 0.97 * period {
            // Frames cannot keep up, and holding any back would only lose more refreshes.
            return None;
        }
        if lock.is_probing() {
            // Light frames go one at a time, so that no more of them run early than must.
            let is_light = lock.waits_in != WaitsIn::Present && app + render + self.gpu.typical() < 0.6 * period;
            let drawing = self.flights.last().filter(|flight| is_light && flight.drawn.is_none())?;
            return Some(Plan { wake: drawing.sent + 2.0 * period, hold: Hold::Display, slot: None });
        }
        let floor = if lock.waits_in == WaitsIn::Present { MIN_MARGIN.max(period / 6.0) } else { MIN_MARGIN };
        let margin = floor + self.whole.spread().min(period / 4.0) + self.penalty;
        let shown = forecast.shown?;
        let wake = lock.deadline(shown) - self.whole.high() - margin;
        Some(Plan { wake, hold: Hold::Display, slot: Some(shown + period) })
    }

    /// Where things will stand once the frames in flight are through, if none is rendered before `now`.
    fn forecast(&self, now: Seconds) -> Forecast {
        self.flights.iter().fold(self.done, |before, flight| self.pass(before, flight, now))
    }

    /// Takes one more frame through the pipeline. It hopes for the best, since a frame that begins
    /// too early only waits, and one that begins too late is lost.
    fn pass(&self, mut forecast: Forecast, flight: &Flight, now: Seconds) -> Forecast {
        let drawn = flight.drawn.unwrap_or_else(|| {
            forecast.rendered = (forecast.rendered.max(flight.sent) + self.render.low()).max(now);
            Drawn { submitted: forecast.rendered, handed_over: forecast.rendered, not_before: None }
        });
        forecast.gpu_finished = forecast.gpu_finished.max(drawn.submitted) + self.gpu.low();
        Forecast { shown: self.shown(forecast, drawn), ..forecast }
    }

    fn shown(&self, forecast: Forecast, drawn: Drawn) -> Option<Seconds> {
        let lock = self.display.lock()?;
        let ready = forecast.gpu_finished.max(drawn.handed_over);
        // A release is evidence, and overrides what was reckoned for the frames before it.
        Some(match drawn.not_before {
            Some(not_before) => lock.slot(None, ready).max(lock.grid.nearest(not_before)),
            None => lock.slot(forecast.shown, ready),
        })
    }

    fn release(&self, record: &Frame, submitted: Seconds) -> Option<Release> {
        // Software drivers wait for the GPU inside present, which says nothing about the display.
        let gpu_finished = submitted + if self.gpu_is_timed { self.gpu.typical() } else { 0.0 };
        let waits = record.render_spans().filter_map(|span| {
            let (start, at) = (self.seconds(span.start), self.seconds(span.end));
            match span.activity {
                Activity::Wait(RenderWait::Acquire) => Some((at - start, Release { at, call: WaitsIn::Acquire })),
                Activity::Wait(RenderWait::Present) => {
                    Some((at - start.max(gpu_finished), Release { at, call: WaitsIn::Present }))
                }
                _ => None,
            }
        });
        let known = self.display.lock().map(|lock| lock.waits_in);
        let held =
            waits.filter(|(wait, release)| *wait > SHORTEST_WAIT && known.is_none_or(|call| call == release.call));
        held.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, release)| release)
    }

    fn seconds(&self, instant: Instant) -> Seconds {
        (instant - self.origin).as_secs_f64()
    }

    fn instant(&self, seconds: Seconds) -> Instant {
        self.origin + Duration::from_secs_f64(seconds.max(0.0))
    }
}

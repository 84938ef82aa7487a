//! Following frames through the pipeline: what the pacer learns from each, and what it expects of those in flight.

use framewright_protocol::{Activity, Presentation, RenderWait, WaitsIn};
use web_time::Instant;

use super::{
    Forecast, FrameInFlight, Pacer, Submitted,
    backoff::Idle,
    estimated::{Lock, Passage, Release},
    series::{Floor, push_latest},
};
use crate::timing::{
    clock::Seconds,
    frame::{AppTiming, Frame, Hold},
};

/// A call that returns sooner than this was not held. The GPU's end is seen less exactly.
const SHORTEST_WAIT: Seconds = 0.0004;
const SHORTEST_WAIT_ON_GPU: Seconds = 0.0015;

impl Pacer {
    pub fn submitted(&mut self, app: &AppTiming) {
        let (began, sent) = (self.seconds(app.began), self.seconds(app.sent));
        let is_aimed = self.begun.is_some_and(|plan| plan.hold == Hold::Display)
            && !self.estimated.lock().is_some_and(Lock::is_probing)
            && self.backoff.head_start() == Some(0.0);
        let held = self.held_since.take().map_or(0.0, |since| (began - since).max(0.0));
        let cost = sent - self.begun.take().map_or(began, |plan| plan.wake.min(began));
        self.costs.app.push(app.work().as_secs_f64());
        self.costs.to_send.push(cost);
        push_latest(
            &mut self.flights,
            FrameInFlight {
                frame: app.frame,
                sent,
                costs: [cost, 0.0],
                held,
                is_aimed,
                drawn: None,
                presentation: None,
            },
        );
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
            self.forget_display();
            self.backoff.pause();
            return self.forget(frame);
        };
        let (submitted, presented) = (self.seconds(submitted), self.seconds(presented));
        let handoff = (self.seconds(render.start) - self.done.rendered.max(self.flights[index].sent)).max(0.0);
        let (release, [in_acquire, in_present]) = self.calls(record, submitted, self.flights[index].is_aimed);
        let work = record.render_work().as_secs_f64() + in_acquire;
        self.costs.render.push(work + in_present);
        // A measured latch takes in the work of present, and so does aiming at a wait there.
        let aims_at_present = self.estimated.lock().is_some_and(|lock| lock.waits_in == WaitsIn::Present);
        let work = if self.measured.has_times() || aims_at_present { work } else { work + in_present };
        // A frame that had to wait for the GPU would have been no sooner for an earlier start.
        let has_waited = self.spans(record, RenderWait::Gpu).any(|(start, end)| end - start > SHORTEST_WAIT);
        let idle = if has_waited { 0.0 } else { self.seconds(render.start) - self.done.rendered };
        self.done.rendered = self.seconds(render.end());

        self.vsync = record.vsync();
        let held_in_present = release.is_some_and(|release| release.call == WaitsIn::Present);
        let flight = &mut self.flights[index];
        flight.costs[1] = handoff + work - (self.done.rendered - presented).max(0.0);
        let handed_over = if held_in_present { submitted } else { presented };
        flight.drawn = Some(Submitted { submitted, handed_over, release, idle });
        self.costs.to_submit.push(flight.costs.iter().sum());
        if !self.vsync {
            self.forget_display();
        }
    }

    /// Returns an estimate of when the frame is shown, unless the display will tell.
    pub fn gpu_finished(&mut self, record: &Frame) -> Option<Instant> {
        let index = self.flights.iter().position(|flight| flight.frame == record.app.frame)?;
        let flight = self.flights.drain(..=index).next_back()?;
        let (mut drawn, gpu) = (flight.drawn?, record.gpu?);
        let (was_queued, started) = (self.seen_finished > drawn.submitted, drawn.submitted.max(self.seen_finished));
        let idle = Idle { render: drawn.idle, gpu: started - self.seen_finished };
        self.seen_finished = self.seconds(gpu.done(self.instant(started)));
        let (timed, seen) = (gpu.timed.map(|time| time.as_secs_f64()), (self.seen_finished - started).max(0.0));

        // Some drivers keep a frame on the GPU until the display has room for it. That is no cost of the frame's.
        let period = self.period().or(self.settings.refresh_period).map(|period| period.as_secs_f64());
        let keeps_rhythm = was_queued && period.is_some_and(|period| (seen / period - 1.0).abs() < 0.1);
        let is_known_to_hold = self.estimated.lock().is_some_and(|lock| lock.waits_in == WaitsIn::Gpu);
        let untimed = timed.map(|timed| (seen - timed).max(0.0));
        let work =
            timed.zip(untimed).map_or(self.costs.gpu.low(), |(timed, rest)| timed + self.costs.untimed.lower(rest));
        let may_be_held = self.vsync && (timed.is_some() || keeps_rhythm || is_known_to_hold);
        let is_held = may_be_held
            && seen > work + SHORTEST_WAIT_ON_GPU
            && (keeps_rhythm || is_known_to_hold || seen > 2.0 * work);
        untimed.into_iter().filter(|_| !is_held || flight.is_aimed).for_each(|rest| self.costs.untimed.raise(rest));
        let cost = if is_held { work } else { seen.max(timed.unwrap_or(0.0)) };
        self.costs.gpu.push(cost);
        self.lead.learn(
            [flight.costs[0], flight.costs[1], cost],
            self.period_seconds().filter(|_| self.keeps_up()),
            self.settings.mode,
        );
        self.done.gpu_finished = self.seen_finished;
        let (ready, busiest) = (self.seen_finished.max(drawn.handed_over), self.costs.busiest(self.settings.mode));
        if self.backoff.observe(flight.held, idle, ready, self.shortest_interval(), busiest) {
            // The display had run out of frames, and so cannot have held this one.
            self.costs.untimed = Floor::at(untimed);
        }
        if !self.vsync {
            return None;
        }

        self.measured.frame_is_ready(flight.frame, self.seen_finished);
        flight.presentation.into_iter().for_each(|presentation| self.presented(presentation));
        if self.measured.has_times() {
            return None;
        }
        if is_held && (is_known_to_hold || (drawn.release.is_none() && self.estimated.lock().is_none())) {
            drawn.release = Some(Release { at: self.seen_finished - work, call: WaitsIn::Gpu });
            self.done.gpu_finished = started + work;
        }
        let ready = self.done.gpu_finished.max(drawn.handed_over);
        let expected = self.shown(self.done, Submitted { release: None, ..drawn });
        let passage = Passage { release: drawn.release, ready, expected };
        self.estimated.observe(passage, &self.settings, self.costs.busiest(self.settings.mode));
        self.done.shown = self.shown(self.done, drawn);
        Some(self.instant(self.done.shown.filter(|_| self.keeps_up())?))
    }

    /// The display has told what became of a frame.
    pub fn presented(&mut self, presentation: Presentation) {
        if let Some(flight) = self.flights.iter_mut().find(|flight| flight.frame == presentation.frame) {
            flight.presentation = Some(presentation);
        } else if self.vsync {
            let stated = presentation.refresh_period.map(|period| period.as_secs_f64()).filter(|&period| period > 1e-4);
            // A time that is far off is on another clock, and would hold frames back for as long.
            let is_near = |shown: &Seconds| (shown - self.seen_finished).abs() < 8.0 * stated.unwrap_or(0.0).max(0.1);
            let shown = presentation.shown.map(|shown| self.seconds(shown)).filter(is_near);
            self.measured.observe(presentation.frame, shown, stated.filter(|&period| period <= 1.0));
        }
    }

    /// Where things will stand once the frames in flight are through, if none is rendered or drawn before `now`.
    pub(super) fn forecast(&self, now: Seconds) -> Forecast {
        let shown = if self.measured.has_times() { self.measured.last_shown() } else { self.done.shown };
        self.flights.iter().fold(Forecast { shown, ..self.done }, |before, flight| self.pass(before, flight, now))
    }

    /// Takes one more frame through the pipeline. It hopes for the best, since a frame that begins
    /// too early only waits, and one that begins too late is lost.
    fn pass(&self, mut forecast: Forecast, flight: &FrameInFlight, now: Seconds) -> Forecast {
        let drawn = flight.drawn.unwrap_or_else(|| {
            forecast.rendered = (forecast.rendered.max(flight.sent) + self.costs.render.low()).max(now);
            Submitted { submitted: forecast.rendered, handed_over: forecast.rendered, release: None, idle: 0.0 }
        });
        forecast.gpu_finished = forecast.gpu_finished.max(drawn.submitted) + self.costs.gpu.low();
        Forecast { shown: self.shown(forecast, drawn), ..forecast }
    }

    fn shown(&self, forecast: Forecast, drawn: Submitted) -> Option<Seconds> {
        if self.measured.has_times() {
            return self.measured.slot(forecast.shown?, forecast.gpu_finished);
        }
        let (lock, ready) = (self.estimated.lock()?, forecast.gpu_finished.max(drawn.handed_over));
        // A release is evidence, and overrides what was estimated for the frames before it.
        Some(match drawn.release {
            Some(release) => lock.slot(None, ready).max(lock.shown_after(release)),
            None => lock.slot(forecast.shown, ready),
        })
    }

    /// The least time between frames that the cap and the display may allow.
    fn shortest_interval(&self) -> Seconds {
        let [cap, nominal] =
            [self.settings.min_frame_time, self.settings.refresh_period].map(|it| Some(it?.as_secs_f64()));
        // Frames that take longer than a refresh can fall into a rhythm of every second one, which is not the display's.
        // With no nominal rate that cannot be ruled out where frames go one at a time, since they then wait in any rhythm.
        let half = self.period_seconds().filter(|_| self.settings.frame_latency == 1 && !self.measured.has_times());
        let nominal = nominal.or(half.map(|period| period / 2.0));
        let longest = self.lead.needed.typical().max(self.costs.busiest(self.settings.mode));
        let nominal_if_missed = nominal.filter(|nominal| (0.001..longest).contains(nominal));
        let period =
            self.period_seconds().map(|period| nominal_if_missed.filter(|it| period > 1.5 * it).unwrap_or(period));
        period.or(nominal).filter(|_| self.vsync).unwrap_or(0.0).max(cap.unwrap_or(0.0))
    }

    /// When each of a frame's waits of one kind began and ended.
    fn spans(&self, record: &Frame, wait: RenderWait) -> impl Iterator<Item = (Seconds, Seconds)> {
        let spans = record.render_spans().filter(move |span| span.activity == Activity::Wait(wait));
        spans.map(|span| (self.seconds(span.start), self.seconds(span.end)))
    }

    /// Tells apart the two things that acquire and present take time for: being held by the display, and work.
    fn calls(&mut self, record: &Frame, submitted: Seconds, is_aimed: bool) -> (Option<Release>, [Seconds; 2]) {
        // Software drivers wait for the GPU inside present, which says nothing about the display.
        let gpu_finished = submitted + self.costs.gpu.typical();
        let known = self.estimated.lock().map(|lock| lock.waits_in);
        let (mut longest, mut release, mut work) = (0.0, None, [0.0; 2]);
        let calls =
            [(RenderWait::Acquire, WaitsIn::Acquire, 0.0), (RenderWait::Present, WaitsIn::Present, gpu_finished)];
        for (index, (wait, call, earliest)) in calls.into_iter().enumerate() {
            let Some((start, end)) = self.spans(record, wait).last() else { continue };
            let (time, floor) = ((end - start.max(earliest)).max(0.0), &mut self.costs.calls[index]);
            // Work varies, and only where present waits is a wait meant to be short.
            let (least, is_short) = (floor.lower(time), known == Some(WaitsIn::Present) && call == WaitsIn::Present);
            let is_held = time > SHORTEST_WAIT + if is_short { least } else { 2.5 * least };
            if !is_short && (!is_held || (is_aimed && known.is_some())) {
                floor.raise(time.min(2.0 * least + SHORTEST_WAIT));
            }
            work[index] = if is_held { least } else { time };
            if is_held && time > longest && known.is_none_or(|known| known == call) {
                (longest, release) =
                    (time, Some(Release { at: if call == WaitsIn::Acquire { end - least } else { end }, call }));
            }
        }
        (release, work)
    }
}

//! The pipeline as arithmetic. Each frame's times are played through it again with some sides made instant.
//!
//! ```text
//! app     | work n |    | work n+1 |           waits for: render n-1, the cap, the pacer, a blocking call
//! render           | n     |       | n+1   |              the snapshot, and room on the GPU and the display
//! GPU                      | n   |         | n+1 |        the commands
//! display                           ^               ^     the next free refresh
//! ```

use super::limiter::{Limit, Throttle};
use crate::timing::{
    clock::Seconds,
    frame::{Frame, Until},
    settings::Mode,
    verdict::Sides,
};

/// The pacer is taken to allow for the dearest frame of each of the last two blocks of this many, and so not for a lone spike.
const PACER_BLOCK: u64 = 16;
const PACER_MARGIN: Seconds = 0.0015;

/// What a frame asks of the pipeline.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// The app, the render side and the GPU.
    loads: [Seconds; 3],
    /// The share of the app's work that comes after `begin_frame`.
    update_share: f64,
    /// The share that comes before a blocking call.
    barrier: Option<(f64, Until)>,
    idle: Seconds,
    /// The least time from one frame's beginning to the next.
    cap: Seconds,
    period: Option<Seconds>,
    is_serial: bool,
    is_paced: bool,
    frame_latency: usize,
}

impl Demand {
    pub fn new(frame: &Frame, limit: Limit, is_paced: bool) -> Self {
        let (app, loads) = (&frame.app, frame.loads().map(|load| load.as_secs_f64()));
        let share = |time: std::time::Duration| (time.as_secs_f64() / loads[0]).min(1.0);
        let (cap, period) = match limit.throttle {
            Some((Throttle::Vsync | Throttle::Cap, shortest)) if frame.has_variable_refresh => (Some(shortest), None),
            Some((Throttle::Vsync | Throttle::Cap, _)) => (app.min_frame_time, frame.period),
            Some((Throttle::Display | Throttle::Replay, shortest)) => (Some(shortest), None),
            Some((Throttle::Idle, _)) | None => (app.min_frame_time, None),
        };
        Self {
            loads,
            update_share: share(app.sent - app.began),
            barrier: app.barrier.map(|barrier| (share(barrier.after), barrier.until)),
            idle: app.idle.as_secs_f64(),
            cap: cap.unwrap_or_default().as_secs_f64(),
            period: period.map(|period| period.as_secs_f64()).filter(|&period| period > 0.0),
            is_serial: app.mode == Mode::Serial,
            is_paced: is_paced && app.mode != Mode::Decoupled,
            frame_latency: app.frame_latency.clamp(1, 5) as usize,
        }
    }

    fn without(mut self, sides: Sides) -> Self {
        (0..3).filter(|&side| sides.has(side)).for_each(|side| self.loads[side] = 0.0);
        if sides == Sides::DISPLAY { Self { idle: 0.0, cap: 0.0, period: None, ..self } } else { self }
    }
}

/// One imagined run. Its lists have the newest frame first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PipelineModel {
    frames: u64,
    first_shown: Seconds,
    began: Seconds,
    app_free: Seconds,
    rendered: [Seconds; 2],
    drawn: Seconds,
    shown: [Seconds; 5],
    /// The dearest frame of this block, and of the two before.
    dearest: [Seconds; 3],
    /// The time that each side has taken.
    totals: [Seconds; 4],
}

impl PipelineModel {
    /// Takes one more frame through, in which the `lifted` sides take no time.
    pub fn play(&mut self, demand: Demand, lifted: Sides) {
        let Demand { loads: [app, render, gpu], period, idle, cap, .. } = demand.without(lifted);
        let mut began = (self.app_free + idle + app * (1.0 - demand.update_share)).max(self.rendered[1]);
        if self.frames > 0 {
            began = began.max(self.began + cap);
        }
        if let Some(period) = period.filter(|_| demand.is_paced && self.frames >= 2 * PACER_BLOCK) {
            let lead = 1.15 * self.dearest[1].min(self.dearest[2]) + PACER_MARGIN;
            began = began.max(self.shown[0] + period - lead);
        }
        let mut sent = began + app * demand.update_share;
        if let Some((before, until)) = demand.barrier {
            sent = sent.max(if until == Until::Drawn { self.drawn } else { self.rendered[0] } + app * (1.0 - before));
        }
        let rendered = sent.max(self.rendered[0]).max(self.shown[demand.frame_latency - 1]) + render;
        self.drawn = self.drawn.max(rendered) + gpu;
        let refreshes = |period: Seconds| ((self.drawn - self.shown[0]) / period).ceil().max(1.0);
        let shown = period.map_or(self.drawn, |period| self.shown[0] + period * refreshes(period));

        (self.began, self.rendered) = (began, [rendered, self.rendered[0]]);
        self.app_free = if demand.is_serial { rendered } else { sent };
        self.shown.rotate_right(1);
        self.shown[0] = shown;
        if self.frames == 0 {
            self.first_shown = shown;
        }
        self.frames += 1;
        self.dearest[0] = self.dearest[0].max(app + render + gpu);
        if self.frames.is_multiple_of(PACER_BLOCK) {
            self.dearest = [0.0, self.dearest[0], self.dearest[1]];
        }
        let held = cap.max(idle).max(period.unwrap_or(0.0));
        self.totals.iter_mut().zip([app, render, gpu, held]).for_each(|(total, time)| *total += time);
    }

    /// `None` if nothing that is left takes any time.
    pub fn fps(&self) -> Option<f64> {
        let time = self.shown[0] - self.first_shown;
        (time > 0.0).then(|| (self.frames - 1) as f64 / time)
    }

    /// The side that takes the most time, as its place in [`Sides::ALL`].
    pub fn busiest(&self) -> usize {
        (0..4).max_by(|&a, &b| self.totals[a].total_cmp(&self.totals[b])).unwrap_or(0)
    }
}

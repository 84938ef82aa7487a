//! Game time.
//!
//! Under vsync, frames reach the screen a whole number of refreshes apart, however unevenly they
//! begin. Motion is only smooth if game time moves in the same steps, so the clock follows the
//! refresh at which each frame is due, which the pacer works out from present times.

use std::time::Duration;

use web_time::Instant;

/// A duration, or an instant as the time since a run began.
pub(super) type Seconds = f64;

/// The time in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tick {
    frame: u64,
    delta: Duration,
    elapsed: Duration,
}

impl Tick {
    /// The longest delta. The rest of a longer stall is dropped, so that a game does not leap after a breakpoint.
    pub const MAX_DELTA: Duration = Duration::from_millis(250);

    /// The frame's number, from 0.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// Game time since the frame before: zero at first, and a whole number of refreshes once the
    /// display's rhythm is known, unless it has variable refresh.
    pub fn delta(&self) -> Duration {
        self.delta
    }

    /// The sum of all deltas.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// [`delta`](Self::delta) in seconds.
    pub fn delta_secs(&self) -> f32 {
        self.delta.as_secs_f32()
    }

    /// [`elapsed`](Self::elapsed) in seconds. After a day an `f32` is only good to 8 ms.
    pub fn elapsed_secs(&self) -> f32 {
        self.elapsed.as_secs_f32()
    }
}

/// The refresh at which a frame should appear.
#[derive(Clone, Copy, Debug)]
pub(super) struct Due {
    pub at: Instant,
    pub period: Duration,
    /// The display shows a late frame at once, so `period` is only the shortest step.
    pub is_variable: bool,
}

#[derive(Debug, Default)]
pub(super) struct Clock {
    last: Option<Reading>,
}

#[derive(Clone, Copy, Debug)]
struct Reading {
    tick: Tick,
    taken: Instant,
    /// The instant that game time has reached. Each delta is measured from here, so rounding never adds up.
    reached: Instant,
}

impl Clock {
    pub fn count_on_from(&mut self, frame: u64) {
        self.last.iter_mut().for_each(|last| last.tick.frame = frame);
    }

    pub fn tick(&mut self, now: Instant, due: Option<Due>) -> Tick {
        let reading = match self.last {
            None => Reading { tick: Tick::default(), taken: now, reached: now },
            Some(last) => {
                let step = match due {
                    Some(Due { at, period, is_variable: true }) => (at - last.reached).max(period / 2),
                    Some(Due { at, period, .. }) => {
                        let refreshes = at.saturating_duration_since(last.reached).div_duration_f64(period);
                        period * (refreshes.round() as u32).max(1)
                    }
                    // Game time is ahead just after vsync is lost. It slows until wall time catches up.
                    None => now.saturating_duration_since(last.reached).max((now - last.taken) / 2),
                };
                let delta = step.min(Tick::MAX_DELTA);
                let tick = Tick { frame: last.tick.frame + 1, delta, elapsed: last.tick.elapsed + delta };
                Reading { tick, taken: now, reached: last.reached + step }
            }
        };
        self.last.insert(reading).tick
    }
}

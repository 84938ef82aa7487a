//! The pacer's check on itself: how many frames its holding back has lost, and how much earlier they begin for that.
//!
//! It trusts none of the pacer's forecasts. A frame is late because of the pacer if the render side, the GPU and the
//! display all stood idle before it, after frames had been held. Had those begun earlier, one of them would have had work.

use crate::timing::clock::Seconds;

/// The share of frames that may be lost for good, and how many beyond that cost no latency, so that a spike does not.
const TOLERATED: f64 = 0.009;
const FORGIVEN: f64 = 6.0;
/// Each further lost frame doubles how much earlier frames begin, and after so many none is held.
const DOUBLINGS: f64 = 7.0;
const MOST_DEBT: f64 = 24.0;
/// How many frames a loop that is not paced has in its queues, which is the most that it could have gained.
const QUEUED: f64 = 4.0;

/// How long each part had nothing to do before it took a frame.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Idle {
    pub render: Seconds,
    pub gpu: Seconds,
}

#[derive(Debug, Default)]
pub(super) struct Backoff {
    /// Lost frames that have not been forgiven yet.
    debt: f64,
    /// How far the app would be ahead if no frame had been held, and how far the render side and the GPU would.
    held: Seconds,
    behind: Seconds,
    /// When the last frame would have been shown on a display with no grid.
    shown: Seconds,
    /// The time between frames that was last expected.
    interval: Seconds,
    /// The time that each frame's work took when one was last lost.
    load: Seconds,
}

impl Backoff {
    /// Takes in a frame that was `held` for so long, and was `ready` to be shown at that time. The display or a cap takes
    /// one each `period`, and the work allows one each `busiest`. Returns whether holding back has lost a frame.
    pub fn observe(&mut self, held: Seconds, idle: Idle, ready: Seconds, period: Seconds, busiest: Seconds) -> bool {
        self.interval = period.max(busiest).max(1e-5);
        self.held = self.held.min((QUEUED - 1.0) * self.interval) + held;
        let on_time = (self.shown + period).min(ready + QUEUED * period);
        // Time that both sides lose while the display has frames in hand only shows once those have run out.
        let delay = idle.render.min(idle.gpu).min(self.held).max(0.0);
        self.behind = self.behind.min(period) + delay;
        // A display has a grid, on which a short delay can cost a whole refresh.
        let lost = (ready - on_time).clamp(0.0, self.behind + period.min(2.0 * self.behind));
        (self.shown, self.held, self.behind) =
            (on_time.max(ready), (self.held - lost).max(0.0), (self.behind - lost).max(0.0));
        self.debt = (self.debt + lost / self.interval - TOLERATED).clamp(0.0, MOST_DEBT);
        // What was lost under a far heavier load says nothing of this one.
        let is_lost = lost > 0.5 * self.interval;
        self.load = if is_lost { busiest } else { self.load };
        if busiest < 0.4 * self.load {
            (self.debt, self.load) = (0.0, 0.0);
        }
        is_lost
    }

    /// Frames are not expected for a while, as when the window is hidden.
    pub fn pause(&mut self) {
        (self.held, self.behind) = (0.0, 0.0);
    }

    /// How much earlier than planned a frame begins. `None` if it is not to be held at all.
    pub fn head_start(&self) -> Option<Seconds> {
        let doublings = (self.debt - FORGIVEN).max(0.0);
        (doublings < DOUBLINGS).then(|| QUEUED * self.interval * (doublings.exp2() - 1.0) / DOUBLINGS.exp2())
    }
}

//! What the pacer believes about a display that tells nothing: its rhythm, and how far its queue reaches.
//!
//! The only evidence is a *release*: the end of a wait in acquire, in present, or on some drivers for the GPU.
//!
//! - Where present waits, frames aim at a short wait there, so every frame brings a release.
//! - Otherwise a well-paced swapchain is empty and never blocks. Frames then go by dead
//!   reckoning, and now and then a *probe* lets a few run early until one is held. They are still
//!   shown one to a refresh, so a probe costs them latency but not smoothness.

use arrayvec::ArrayVec;
use framewright_protocol::WaitsIn;

use super::{
    grid::{RefreshGrid, RhythmSearch},
    series::push_latest,
};
use crate::timing::{clock::Seconds, settings::TimingSettings};

/// A frame that is ready this close to a refresh is taken to have missed it. Wrongly, that repeats
/// one frame; the opposite mistake would leave a queue standing until the next probe.
const GUARD: Seconds = 0.0002;

/// A release this close to its predicted time ends a probe by itself.
const ON_TIME: Seconds = 0.0005;

/// A display that holds nothing back for this many early frames has stopped setting the pace.
const LONGEST_PROBE: u32 = 120;

/// No swapchain queues this many frames.
const IMPOSSIBLE_DEPTH: f64 = 8.0;

/// A release that does not fit adds two to the doubt. One alone is most likely a thread that woke late.
const DOUBT_TO_PROBE: u32 = 3;
const MAX_DOUBT: u32 = 8;

/// What frames that were cut too fine add to the margin, in periods, and the share of that which is left a frame later.
const CAUTION_STEP: f64 = 1.0 / 16.0;
const CAUTION_KEPT: f64 = 0.998;

/// The return of a call that the display had held.
#[derive(Clone, Copy, Debug)]
pub(super) struct Release {
    pub at: Seconds,
    pub call: WaitsIn,
}

/// One frame's passage through the swapchain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub release: Option<Release>,
    /// When it could first have been shown.
    pub ready: Seconds,
    /// When the frames before it suggest that it is shown.
    pub expected: Option<Seconds>,
}

#[derive(Debug, Default)]
pub(super) struct EstimatedDisplay {
    search: RhythmSearch,
    lock: Option<Lock>,
    /// When the latest frames were ready, oldest first.
    readies: ArrayVec<Seconds, 32>,
    previous_release: Option<Seconds>,
    /// The most frames that have been seen to wait in the swapchain.
    deepest: f64,
}

/// A display whose rhythm is known.
#[derive(Debug)]
pub(super) struct Lock {
    pub grid: RefreshGrid,
    pub waits_in: WaitsIn,
    /// How many refreshes after its release a frame is shown.
    depth: f64,
    probe: Option<Probe>,
    /// Rises with each release that does not fit, and falls with each that does.
    doubt: u32,
    /// The period while nothing was paced, and a running mean of the time between releases since.
    free_period: Seconds,
    mean_interval: Seconds,
    frames_since_release: u32,
    /// How much sooner than its deadline seems to need a frame should be ready.
    caution: Seconds,
}

#[derive(Clone, Copy, Debug, Default)]
struct Probe {
    frames: u32,
    releases: u32,
}

impl EstimatedDisplay {
    pub fn lock(&self) -> Option<&Lock> {
        self.lock.as_ref()
    }

    /// Gives up what is known of the rhythm.
    pub fn unlock(&mut self) {
        self.lock = None;
        self.search.restart();
    }

    /// `busiest` is the shortest time between frames that their work allows.
    pub fn observe(&mut self, passage: Passage, settings: &TimingSettings, busiest: Seconds) {
        push_latest(&mut self.readies, passage.ready);
        let previous_release = std::mem::replace(&mut self.previous_release, passage.release.map(|release| release.at));

        match (&mut self.lock, passage.release) {
            (Some(lock), _) => {
                let cut_too_fine = lock.observe(passage, previous_release) && settings.pacing;
                lock.caution =
                    lock.caution * CAUTION_KEPT + if cut_too_fine { CAUTION_STEP * lock.grid.period() } else { 0.0 };
                if lock.is_lost(passage) {
                    self.unlock();
                }
            }
            (None, Some(release)) => {
                let nominal = settings.refresh_period.map(|period| period.as_secs_f64());
                // Steady work has a rhythm too. To keep to that one would hold frames back once the work is lighter.
                let is_displays = |grid: &RefreshGrid| {
                    busiest < 0.85 * grid.period()
                        || nominal.is_some_and(|nominal| (grid.period() / nominal - 1.0).abs() < 0.01)
                };
                if let Some(grid) = self.search.add(release.at, nominal).filter(is_displays) {
                    let depth = self.depth(&grid, release, settings.frame_latency);
                    self.lock = Some(Lock::new(grid, release.call, depth));
                }
            }
            (None, None) => self.search.restart(),
        }
    }

    /// A driver may give more images than were asked for. Replaying the frames that filled the queue counts them.
    fn depth(&mut self, grid: &RefreshGrid, release: Release, frame_latency: u32) -> f64 {
        if release.call == WaitsIn::Present {
            return 1.0;
        }
        // Every doubtful frame counts as on time, since a depth too great would repeat a frame at each probe.
        let on_time = |ready: &Seconds| grid.after(ready - grid.period() / 8.0);
        let shown = self.readies.iter().map(on_time).reduce(|previous, shown| shown.max(previous + grid.period()));
        let replayed = shown.map_or(0.0, |shown| ((shown - release.at) / grid.period()).round());
        // Every platform grants a latency of two, but some no more.
        self.deepest = self.deepest.max(f64::from(frame_latency.clamp(1, 2)));
        if frame_latency > 2 || self.readies.len() < self.readies.capacity() {
            self.deepest = self.deepest.max(replayed.min(IMPOSSIBLE_DEPTH - 2.0));
        }
        self.deepest
    }
}

impl Lock {
    fn new(grid: RefreshGrid, waits_in: WaitsIn, depth: f64) -> Self {
        let period = grid.period();
        Self {
            grid,
            waits_in,
            depth,
            probe: None,
            doubt: 0,
            free_period: period,
            mean_interval: period,
            frames_since_release: 0,
            caution: 0.0,
        }
    }

    pub fn is_probing(&self) -> bool {
        self.probe.is_some()
    }

    /// The refresh that shows a frame which is ready at `ready`, behind one shown at `previous`.
    pub fn slot(&self, previous: Option<Seconds>, ready: Seconds) -> Seconds {
        let first = self.grid.after(ready + GUARD);
        previous.map_or(first, |previous| first.max(self.grid.nearest(previous) + self.grid.period()))
    }

    /// When the frame behind one that is shown at `previous` should be ready.
    pub fn deadline(&self, previous: Seconds) -> Seconds {
        let next = if self.waits_in == WaitsIn::Present { 0.0 } else { self.grid.period() };
        self.grid.nearest(previous) + next - self.caution
    }

    pub fn shown_after(&self, release: Release) -> Seconds {
        self.grid.nearest(release.at) + self.depth * self.grid.period()
    }

    /// Returns whether frames have been cut too fine.
    fn observe(&mut self, passage: Passage, previous_release: Option<Seconds>) -> bool {
        let Some(release) = passage.release else {
            self.frames_since_release += 1;
            let silent = self.waits_in == WaitsIn::Present && self.frames_since_release > 4;
            if self.probe.is_some() || silent || passage.ready > self.grid.good_until() {
                self.probe.get_or_insert_default().frames += 1;
            }
            return false;
        };
        self.frames_since_release = 0;
        let period = self.grid.period();
        let interval = previous_release.map(|previous| release.at - previous);
        let was_late = previous_release.is_some_and(|previous| passage.ready > previous + period);
        let interval = interval.filter(|_| !was_late);
        let lateness = self.grid.observe(release.at);
        let fits = lateness.is_some() && interval.is_none_or(|interval| interval < 1.5 * period);

        let cut_too_fine = match self.waits_in {
            // Part of a present can be work, such as a copy. Arriving later then delays its return.
            WaitsIn::Present => {
                self.mean_interval += (interval.unwrap_or(period).min(1.25 * period) - self.mean_interval) / 16.0;
                let slowed = self.mean_interval > 1.025 * self.free_period;
                if slowed {
                    self.mean_interval = self.free_period;
                }
                slowed
            }
            _ => passage.expected.is_some_and(|expected| self.shown_after(release) > expected + period / 2.0),
        };

        self.doubt = if fits { self.doubt.saturating_sub(1) } else { self.doubt + 2 };
        if self.doubt >= DOUBT_TO_PROBE || (cut_too_fine && self.waits_in != WaitsIn::Present) {
            self.probe.get_or_insert_default();
        } else if let Some(probe) = self.probe.as_mut().filter(|_| self.doubt == 0) {
            probe.releases += 1;
            if probe.releases >= 3 || lateness.is_some_and(|lateness| lateness.abs() < ON_TIME) {
                self.probe = None;
            }
        }
        cut_too_fine
    }

    fn is_lost(&self, passage: Passage) -> bool {
        // If that much caution does not help, it is the rhythm that is wrong.
        self.caution > self.grid.period()
            || self.doubt >= MAX_DOUBT
            || self.probe.is_some_and(|probe| probe.frames > LONGEST_PROBE)
            || passage.expected.is_some_and(|shown| shown - passage.ready > IMPOSSIBLE_DEPTH * self.grid.period())
    }
}

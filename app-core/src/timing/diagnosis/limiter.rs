//! What set one frame's time.

use std::time::Duration;

use framewright_protocol::RenderWait;

use crate::timing::{
    frame::{Frame, Hold},
    settings::Mode,
    verdict::Sides,
};

/// Two loads within 12% of each other are level.
const LEVEL: f64 = 1.0 / 1.12;

/// A load that takes this much of a frame, or of the shortest frame that is allowed, leaves no time to spare.
const FULL: f64 = 0.96;

/// What holds frames back on purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::timing) enum Throttle {
    Vsync,
    Cap,
    /// It holds frames for longer than its refresh rate explains, or that is not known.
    Display,
    Replay,
    Idle,
}

impl Throttle {
    pub const ALL: [Self; 5] = [Self::Vsync, Self::Cap, Self::Display, Self::Replay, Self::Idle];
    pub const NAMES: [&str; 5] =
        ["vsync", "the frame-rate cap", "the display", "the recorded pace", "the game's own idle time"];
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub sides: Sides,
    /// What would hold the frame if all work were instant, and the shortest frame that it allows.
    pub throttle: Option<(Throttle, Duration)>,
}

/// Judges frames in order. It remembers the last few, since a queue can absorb one slow frame but not many.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limiter {
    /// Running means, in seconds.
    busy: f64,
    frame_time: f64,
}

impl Limiter {
    /// `nominal` is the time between refreshes that the monitor states.
    pub fn judge(&mut self, frame: &Frame, frame_time: Duration, nominal: Option<Duration>) -> Limit {
        let (busy, time) = (frame.busy().as_secs_f64(), frame_time.as_secs_f64());
        let weight = if self.frame_time == 0.0 { 1.0 } else { 0.125 };
        self.busy += weight * (busy - self.busy);
        self.frame_time += weight * (time - self.frame_time);

        // A target can claim a vsync that it does not have.
        let ceiling = ceiling(frame).filter(|(_, shortest)| self.frame_time > 0.8 * shortest.as_secs_f64());
        let working = Limit { sides: heaviest(frame), throttle: ceiling };
        let held = |throttle| Limit { sides: Sides::DISPLAY, throttle };
        let Some((_, shortest)) = ceiling else {
            return other_throttle(frame, frame_time).map_or(working, |throttle| held(Some((throttle, frame_time))));
        };
        // Under a cap that falls between two refreshes, frames are meant to alternate between them.
        let slack = frame.app.min_frame_time.and(frame.period).unwrap_or_default().mul_f64(0.9);
        let is_on_time = frame_time < shortest.mul_f64(1.1) + slack;
        let is_full = busy > FULL * shortest.as_secs_f64();
        if is_waited_for_in_present(frame, frame_time, nominal) {
            Limit { sides: Sides::GPU, throttle: None }
        } else if is_on_time {
            if is_full && self.busy > 0.9 * self.frame_time { working } else { held(ceiling) }
        } else if let Some(throttle) = other_throttle(frame, frame_time) {
            held(Some((throttle, frame_time)))
        } else if frame.loads().iter().sum::<Duration>() > shortest / 2 {
            working
        } else {
            // Light work that missed its refresh, as when a thread woke late.
            held(ceiling)
        }
    }
}

/// The shortest frame that the display and the cap allow.
fn ceiling(frame: &Frame) -> Option<(Throttle, Duration)> {
    let cap = frame.app.min_frame_time.map(|cap| (Throttle::Cap, cap));
    let vsync = frame.period.filter(|period| !period.is_zero()).map(|period| (Throttle::Vsync, period));
    cap.into_iter().chain(vsync).max_by_key(|&(_, shortest)| shortest)
}

fn heaviest(frame: &Frame) -> Sides {
    let [app, render, mut gpu] = frame.loads().map(|load| load.as_secs_f64());
    if frame.app.mode == Mode::Serial && frame.app.barrier.is_none() {
        if LEVEL * gpu > app + render {
            return Sides::GPU;
        }
        // It keeps up with the two together, so it is no rival to either.
        if gpu <= app + render {
            gpu = 0.0;
        }
    }
    Sides::heaviest([app, render, gpu], LEVEL)
}

/// What took up the time that the frame's work leaves over, if that was on purpose.
fn other_throttle(frame: &Frame, frame_time: Duration) -> Option<Throttle> {
    let spare = frame_time.saturating_sub(frame.busy());
    if spare < frame_time.mul_f64(1.0 - FULL) {
        return None;
    }
    let fills = |wait: Duration| wait > (spare / 2).max(frame_time / 10).max(Duration::from_micros(500));
    let held = |hold| if frame.app.hold == Some(hold) { frame.app.began - frame.app.admitted } else { Duration::ZERO };
    // Software drivers wait for the GPU inside present.
    let in_swapchain = frame.wait(RenderWait::Acquire) + frame.wait(RenderWait::Present);
    let by_display = in_swapchain.saturating_sub(frame.settled.gpu_load) + held(Hold::Display);
    // A frame that is late waits for a refresh too, but not for two.
    let is_displays_doing = frame.period.is_none_or(|period| frame.busy() < period || by_display > 2 * period);
    if fills(frame.app.idle) {
        Some(Throttle::Idle)
    } else if frame.app.min_frame_time.is_none() && fills(held(Hold::Cap)) {
        Some(Throttle::Replay)
    } else {
        (by_display > frame_time / 2 && is_displays_doing).then_some(Throttle::Display)
    }
}

/// A software driver that waits for the GPU in present gives a steady rhythm, which is no display's.
fn is_waited_for_in_present(frame: &Frame, frame_time: Duration, nominal: Option<Duration>) -> bool {
    let gpu = frame.settled.gpu_load;
    let is_monitors =
        nominal.zip(frame.period).is_some_and(|(nominal, period)| period.abs_diff(nominal) < nominal / 10);
    let is_capped = frame.app.min_frame_time.is_some();
    !is_monitors && !is_capped && gpu > frame_time.mul_f64(0.7) && frame.wait(RenderWait::Present) > gpu.mul_f64(0.8)
}

//! Chooses how many pixels the 3D scene is drawn with.
//!
//! Like the pacer it is a function of the times that it is told, and never reads the clock.
//!
//! It takes the GPU's time to grow with the number of pixels. Part of it does not, so a step down gains less than
//! it expects, and a step up costs less. Neither overshoots, and the gap between a frame that is too slow and one
//! that has room keeps noise from moving the scale.

#[cfg(test)]
mod tests;

use std::time::Duration;

/// Scales that are chosen are multiples of this, in percent.
const STEP: u32 = 5;
/// The share of its budget that a change aims to give the GPU.
const AIM: f64 = 0.85;
/// So many slow frames in a row lower the scale. Fewer are a hitch.
const SLOW_FRAMES: usize = 4;
/// The scale rises if three quarters of so many frames had room.
const CALM_FRAMES: usize = 32;

/// How many pixels the 3D scene is drawn with. Sprites, the render graph's effects and the GUI keep all of theirs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    /// All of them.
    #[default]
    Full,
    /// This share of the width and of the height, from 10 to 100.
    Percent(u32),
    /// As many as the GPU can draw in time. On a device without timestamps, all of them.
    Dynamic {
        /// How long a frame should take at most.
        frame_time: Duration,
        /// The least share of the width and of the height, from 10 to 100.
        min_percent: u32,
    },
}

/// Follows a [`Resolution`] from frame to frame.
#[derive(Debug)]
pub struct Scaler {
    resolution: Resolution,
    percent: u32,
    /// The first of the frames that have been drawn at `percent`. News of earlier ones is stale.
    since: Option<u64>,
    /// The latest work of the app and of the render side. A frame is no faster than they are, whatever the GPU does.
    app_work: Duration,
    render_work: Duration,
    /// For the latest frames at this scale, the GPU's time as a share of its budget.
    loads: Vec<f64>,
}

impl Scaler {
    /// A dynamic resolution starts out full.
    pub fn new(resolution: Resolution) -> Self {
        let percent = if let Resolution::Percent(percent) = resolution { percent } else { 100 };
        let (app_work, render_work, loads) = Default::default();
        Self { resolution, percent, since: None, app_work, render_work, loads }
    }

    /// What it follows.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// The scale of the next frame, in percent. `None` is full size.
    pub fn scale(&self) -> Option<u32> {
        (self.percent < 100).then_some(self.percent)
    }

    /// The scale, as a snapshot has it. A dynamic scale is never `None`, since it can fall in any frame.
    pub fn request(&self) -> Option<u32> {
        self.scale().or(matches!(self.resolution, Resolution::Dynamic { .. }).then_some(100))
    }

    /// The app has spent `work` on a frame.
    pub fn submitted(&mut self, work: Duration) {
        self.app_work = work;
    }

    /// The render side has spent `work` on a frame, and drawn it at `scale`.
    pub fn rendered(&mut self, frame: u64, scale: Option<u32>, work: Duration) {
        self.render_work = work;
        self.since = (scale == self.scale()).then(|| self.since.unwrap_or(frame));
    }

    /// The GPU has spent `time` on a frame.
    pub fn gpu_finished(&mut self, frame: u64, time: Duration) {
        let Resolution::Dynamic { frame_time, min_percent } = self.resolution else { return };
        if time.is_zero() || self.since.is_none_or(|since| frame < since) {
            return;
        }
        if self.loads.len() == CALM_FRAMES {
            self.loads.remove(0);
        }
        self.loads.push(time.div_duration_f64(frame_time.max(self.app_work).max(self.render_work)));

        let percent = next_percent(self.percent, &self.loads).clamp(min_percent, 100);
        if percent != self.percent {
            (self.percent, self.since) = (percent, None);
            self.loads.clear();
        }
    }
}

/// The scale to go on with, after frames of these `loads` at `percent`.
fn next_percent(percent: u32, loads: &[f64]) -> u32 {
    let fitting = |load: f64| (f64::from(percent) * (AIM / load).sqrt()) as u32 / STEP * STEP;
    let lightest = loads.last_chunk::<SLOW_FRAMES>().and_then(|last| last.iter().copied().reduce(f64::min));
    if let Some(load) = lightest.filter(|&load| load > 1.0) {
        return fitting(load);
    }
    let Ok(mut sorted) = <[f64; CALM_FRAMES]>::try_from(loads) else { return percent };
    sorted.sort_unstable_by(f64::total_cmp);
    fitting(sorted[CALM_FRAMES * 3 / 4]).max(percent)
}

//! Timing a frame by drawing it again.

use std::time::{Duration, Instant};

use framewright::{Renderer, Scene, timing::FramePart};

/// A short frame is drawn often enough to take about this long, which evens out the scheduler.
const WORTH_TIMING: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameTimer {
    /// From the start of the GPU's first pass to the end of its last.
    Timestamps,
    /// From `submit` until the GPU has finished, so the render side counts too.
    WallClock,
}

impl FrameTimer {
    /// Timestamps, if they cover most of the frame that was drawn last, which took `wall`. They do not if the render
    /// side is what is slow, or if the driver leaves work out of them, as Mesa's software OpenGL does.
    pub fn best_for(renderer: &Renderer, wall: Duration) -> Self {
        if gpu_time(renderer).is_some_and(|gpu| gpu > wall / 2) { Self::Timestamps } else { Self::WallClock }
    }

    /// How many drawings make one timing of a frame that takes about this long.
    pub fn drawings_for(frame: Duration) -> u32 {
        (WORTH_TIMING.div_duration_f64(frame).ceil() as u32).clamp(1, 8)
    }

    /// Draws the frame once.
    pub fn time(self, renderer: &mut Renderer, scene: &mut Scene) -> anyhow::Result<Duration> {
        let start = Instant::now();
        renderer.submit(scene)?;
        renderer.flush()?;
        let wall = start.elapsed();
        Ok(if self == Self::Timestamps { gpu_time(renderer).unwrap_or(wall) } else { wall })
    }
}

/// The time of each node in the frame that was drawn last.
pub fn node_times(renderer: &Renderer) -> Vec<(String, Duration)> {
    let report = renderer.report();
    report
        .recent_frames()
        .last()
        .into_iter()
        .flat_map(|it| it.passes())
        .map(|(name, time)| (name.into(), time))
        .collect()
}

fn gpu_time(renderer: &Renderer) -> Option<Duration> {
    renderer.report().recent_frames().last()?.time(FramePart::Gpu)
}

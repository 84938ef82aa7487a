//! One measured run of a workload, which `bench` makes once and `sweep` many times.

use std::time::{Duration, Instant};

use anyhow::bail;
use clap::{Args, ValueEnum};
use framewright::{
    Config, Event, Mode, Renderer, Scene, Target,
    timing::{VirtualDisplay, WaitsIn},
};

use super::Usage;
use crate::{
    load::{RenderLoad, busy_for},
    workloads::{Animation, Workload},
};

const WARM_UP_FRAMES: u64 = 10;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Display")]
pub struct DisplayArgs {
    /// Draw to a virtual display with vsync at this rate.
    #[arg(long, value_name = "HZ", value_parser = parse_display, allow_negative_numbers = true)]
    refresh: Option<VirtualDisplay>,
    /// The call in which the virtual display waits.
    #[arg(long, value_enum, default_value_t, requires = "refresh")]
    waits_in: Call,
    /// Whether frames begin as late as is safe under vsync.
    #[arg(long, value_enum, default_value_t)]
    pacing: Switch,
    /// How many frames may wait for the GPU or the display [default: 2].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=3))]
    frame_latency: Option<u32>,
    /// Begin at most this many frames a second.
    #[arg(long, value_name = "FPS", allow_negative_numbers = true)]
    cap: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Call {
    #[default]
    Acquire,
    Present,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
enum Switch {
    #[default]
    On,
    Off,
}

fn parse_display(text: &str) -> anyhow::Result<VirtualDisplay> {
    Ok(VirtualDisplay::new(text.parse()?)?)
}

impl DisplayArgs {
    pub fn target(&self, size: [u32; 2]) -> Target {
        let waits_in = match self.waits_in {
            Call::Acquire => WaitsIn::Acquire,
            Call::Present => WaitsIn::Present,
        };
        match self.refresh {
            Some(display) => Target::virtual_display(display.with_wait_in(waits_in), size),
            None => Target::offscreen(size),
        }
    }

    /// Gives a renderer the rest of these settings. It costs nothing if it has them.
    pub fn apply(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        renderer.set_pacing(self.pacing == Switch::On);
        renderer.set_frame_rate_cap(self.cap)?;
        Ok(self.frame_latency.map_or(Ok(()), |frames| renderer.set_frame_latency(frames))?)
    }
}

/// What to run.
#[derive(Clone, Copy)]
pub struct Plan {
    pub workload: Workload,
    pub count: usize,
    /// How many frames to measure.
    pub frames: u64,
    pub app_load: Duration,
    pub render_load: Duration,
}

/// A plan under way. It owns no loop, so that a window's can drive it too.
pub struct Run {
    plan: Plan,
    animation: Animation,
    submitted: u64,
    /// How many of those were the warm-up's, once it is over.
    uncounted: u64,
    /// When the warm-up ended, and what had been used by then.
    pub warm: Option<(Instant, Option<Usage>)>,
}

impl Run {
    /// Adds what a run needs of its renderer.
    pub fn configure(config: Config) -> Config {
        config.with_feature(|_| RenderLoad::default())
    }

    /// Replaces `scene` with the workload's.
    pub fn start(plan: Plan, renderer: &Renderer, scene: &mut Scene) -> anyhow::Result<Self> {
        *scene = Scene::with_limits(renderer.limits());
        let animation = plan.workload.populate(scene, plan.count)?;
        // Feature data is lost on a capture, so none is set without need.
        if !plan.render_load.is_zero() {
            scene.set_feature_data(RenderLoad(plan.render_load));
        }
        Ok(Self { plan, animation, submitted: 0, uncounted: 0, warm: None })
    }

    /// Updates and submits a frame that has begun. Returns how many measured frames are bound to be
    /// drawn, which for a decoupled app is far fewer than it has made. With the last, it waits for them all.
    pub fn step(&mut self, renderer: &mut Renderer, scene: &mut Scene) -> anyhow::Result<u64> {
        self.animation.update(scene, self.submitted)?;
        busy_for(self.plan.app_load);
        renderer.submit(scene)?;
        self.submitted += 1;

        let done = self.submitted - self.uncounted - renderer.merged_frames();
        if self.warm.is_some() {
            return if done < self.plan.frames { Ok(done) } else { finish(renderer).map(|()| done) };
        }
        if done == WARM_UP_FRAMES {
            if renderer.mode() == Mode::Decoupled {
                // Or the last of them could be merged into a measured frame.
                renderer.flush()?;
            }
            renderer.reset_report();
            (self.uncounted, self.warm) = (self.submitted, Some((Instant::now(), Usage::now())));
        }
        Ok(0)
    }
}

/// A run in which the renderer met trouble has measured something else.
fn finish(renderer: &mut Renderer) -> anyhow::Result<()> {
    renderer.flush()?;
    for event in renderer.events() {
        match event {
            Event::GpuError(error) => bail!("the frames were not drawn in full: {error}"),
            Event::ShaderError(error) => bail!("the frames were not drawn in full: {error}"),
            Event::DeviceLost { reason, .. } => bail!("the device was lost during the run: {reason}"),
            _ => {}
        }
    }
    Ok(())
}

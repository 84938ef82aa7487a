//! One measured run of a workload, which `bench` makes once and `sweep` many times.

use std::time::Duration;

use anyhow::bail;
use clap::{Args, ValueEnum};
use framewright::{
    Config, Event, Mode, Renderer, Scene, Target,
    timing::{VirtualDisplay, WaitsIn},
};

use super::window::BenchWindow;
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
            Some(display) => Target::virtual_display(display.waiting_in(waits_in), size),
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

pub struct Run {
    pub renderer: Renderer,
    pub scene: Scene,
    pub window: Option<BenchWindow>,
    animation: Animation,
    app_load: Duration,
    render_load: Duration,
    submitted: u64,
}

impl Run {
    pub fn new(
        target: Target,
        config: Config,
        display: &DisplayArgs,
        workload: Workload,
        count: usize,
    ) -> anyhow::Result<Self> {
        let config = config.with_feature(|_| RenderLoad::default());
        let mut renderer = Renderer::new(target, config)?;
        display.apply(&mut renderer)?;
        let mut scene = Scene::with_limits(renderer.limits());
        let animation = workload.populate(&mut scene, count)?;
        Ok(Self {
            renderer,
            scene,
            window: None,
            animation,
            app_load: Duration::ZERO,
            render_load: Duration::ZERO,
            submitted: 0,
        })
    }

    /// Sets the busy work on each side, and runs until the loop is steady under it. The report starts afresh.
    pub fn warm_up(&mut self, app_load: Duration, render_load: Duration) -> anyhow::Result<()> {
        self.app_load = app_load;
        // Feature data is lost on a capture, so none is set without need.
        if std::mem::replace(&mut self.render_load, render_load) != render_load {
            self.scene.set_feature_data(RenderLoad(render_load));
        }
        self.frames(WARM_UP_FRAMES, |_| {})?;
        if self.renderer.mode() == Mode::Decoupled {
            // Or the last of them could be merged into a counted frame.
            self.renderer.flush()?;
        }
        self.renderer.reset_report();
        Ok(())
    }

    /// Submits frames until `count` of them are bound to be drawn. A decoupled app makes many more than that.
    pub fn frames(&mut self, count: u64, mut progress: impl FnMut(u64)) -> anyhow::Result<()> {
        let unmerged = |run: &Self| run.submitted - run.renderer.merged_frames();
        let before = unmerged(self);
        while unmerged(self) - before < count {
            self.renderer.begin_frame()?;
            if let Some(window) = &mut self.window {
                window.pump(&mut self.renderer)?;
            }
            self.animation.update(&mut self.scene, self.submitted)?;
            busy_for(self.app_load);
            self.renderer.submit(&mut self.scene)?;
            self.submitted += 1;
            progress(unmerged(self) - before);
        }
        Ok(())
    }

    /// Waits for the frames in flight. A run in which the renderer met trouble has measured something else.
    pub fn finish(&mut self) -> anyhow::Result<()> {
        self.renderer.flush()?;
        for event in self.renderer.events() {
            match event {
                Event::GpuError(error) => bail!("the frames were not drawn in full: {error}"),
                Event::ShaderError(error) => bail!("the frames were not drawn in full: {error}"),
                Event::DeviceLost { reason, .. } => bail!("the device was lost during the run: {reason}"),
                _ => {}
            }
        }
        Ok(())
    }
}

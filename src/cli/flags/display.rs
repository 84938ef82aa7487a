//! The flags that choose a virtual display, and how frames are paced.

use clap::{Args, ValueEnum};
use framewright::{
    Renderer, Target,
    timing::{VirtualDisplay, WaitsIn},
};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Display")]
pub struct DisplayArgs {
    /// Draw to a virtual display with vsync at this rate.
    #[arg(long, value_name = "HZ", value_parser = parse_display, allow_negative_numbers = true)]
    refresh: Option<VirtualDisplay>,
    /// Where the virtual display holds a frame that is early.
    #[arg(long, value_enum, default_value_t, requires = "refresh")]
    waits_in: Call,
    /// Give the virtual display variable refresh, up to its rate.
    #[arg(long, requires = "refresh")]
    variable_refresh: bool,
    /// Whether the virtual display tells the pacer when it shows each frame.
    #[arg(long, value_enum, default_value_t, requires = "refresh")]
    presentation_times: Switch,
    /// Whether frames begin as late as is safe.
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
    Gpu,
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
            Call::Gpu => WaitsIn::Gpu,
        };
        let display =
            self.refresh.map(|display| display.with_wait_in(waits_in).with_variable_refresh(self.variable_refresh));
        match display {
            Some(display) => {
                Target::virtual_display(display.with_presentation_times(self.presentation_times == Switch::On), size)
            }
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

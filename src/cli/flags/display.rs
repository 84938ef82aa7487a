//! The flags that choose a virtual display, and how frames are paced.

use clap::{ArgAction, Args};
use framewright::{
    Renderer, Target,
    timing::{VirtualDisplay, WaitsIn},
};

use super::parse::one_of;

const CALLS: [(&str, WaitsIn); 3] =
    [("acquire", WaitsIn::Acquire), ("present", WaitsIn::Present), ("gpu", WaitsIn::Gpu)];
const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Display")]
pub struct DisplayArgs {
    /// Draw to a virtual display with vsync at this rate.
    #[arg(long, value_name = "HZ", value_parser = parse_display, allow_negative_numbers = true)]
    refresh: Option<VirtualDisplay>,
    /// Where the virtual display holds a frame that is early.
    #[arg(long, default_value = "acquire", value_parser = one_of(CALLS), requires = "refresh")]
    waits_in: WaitsIn,
    /// Give the virtual display variable refresh, up to its rate.
    #[arg(long, requires = "refresh")]
    variable_refresh: bool,
    /// Whether the virtual display tells the pacer when it shows each frame.
    #[arg(long, default_value = "on", action = ArgAction::Set, value_parser = one_of(SWITCH), requires = "refresh")]
    presentation_times: bool,
    /// Whether frames begin as late as is safe.
    #[arg(long, default_value = "on", action = ArgAction::Set, value_parser = one_of(SWITCH))]
    pacing: bool,
    /// How many frames may wait for the GPU or the display [default: 2].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=3))]
    frame_latency: Option<u32>,
    /// Begin at most this many frames a second.
    #[arg(long, value_name = "FPS", allow_negative_numbers = true)]
    cap: Option<f64>,
}

fn parse_display(text: &str) -> anyhow::Result<VirtualDisplay> {
    Ok(VirtualDisplay::new(text.parse()?)?)
}

impl DisplayArgs {
    pub fn target(&self, size: [u32; 2]) -> Target {
        let Some(display) = self.refresh else { return Target::offscreen(size) };
        let display = display.with_wait_in(self.waits_in).with_variable_refresh(self.variable_refresh);
        Target::virtual_display(display.with_presentation_times(self.presentation_times), size)
    }

    /// Gives a renderer the rest of these settings. It costs nothing if it has them.
    pub fn apply(&self, renderer: &mut Renderer) -> anyhow::Result<()> {
        renderer.set_pacing(self.pacing);
        renderer.set_frame_rate_cap(self.cap)?;
        Ok(self.frame_latency.map_or(Ok(()), |frames| renderer.set_frame_latency(frames))?)
    }
}

//! What can be changed while a renderer runs. Each change takes effect with the next frame submitted.

use std::time::Duration;

use framewright_app::timing::{Mode, TimingSettings, Until};
use framewright_protocol::{Graph, PresentMode, Value};

use super::Renderer;
use crate::error::Error;

pub(super) fn require(holds: bool, setting: &'static str, expected: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidSetting { setting, expected }) }
}

pub(super) fn check_frame_latency(frames: u32) -> Result<(), Error> {
    require((1..=3).contains(&frames), "the frame latency", "from 1 to 3")
}

fn period_of(hertz: Option<f64>, setting: &'static str) -> Result<Option<Duration>, Error> {
    require(hertz.is_none_or(|hertz| (0.1..=1e6).contains(&hertz)), setting, "from 0.1 to 1,000,000 a second")?;
    Ok(hertz.map(|hertz| Duration::from_secs_f64(hertz.recip())))
}

impl Renderer {
    /// How the app and the render side share a frame.
    pub fn mode(&self) -> Mode {
        self.timekeeper.settings().mode
    }

    /// Changes the mode. It waits for the frames in flight, and may be called at any point of a frame.
    pub fn set_mode(&mut self, mode: Mode) -> Result<(), Error> {
        if mode == self.mode() {
            return Ok(());
        }
        super::refuse_in_a_page("set_mode", "choose the mode in `Config`")?;
        self.block("set_mode", Until::Drawn)?;
        if mode == Mode::Serial {
            self.recall_server()?;
        }
        self.link.suit(mode)?;
        self.configure_timing(|timing| timing.mode = mode);
        Ok(())
    }

    /// Ends the render thread, which is idle and so ends at once, and takes the server back.
    pub(super) fn recall_server(&mut self) -> Result<(), Error> {
        self.link.close();
        while self.link.is_threaded() {
            self.receive(None)?;
        }
        Ok(())
    }

    /// Whether frames begin as late as is safe, so that none queues.
    pub fn pacing(&self) -> bool {
        self.timekeeper.settings().pacing
    }

    /// Turns the pacer on or off.
    pub fn set_pacing(&mut self, pacing: bool) {
        self.configure_timing(|timing| timing.pacing = pacing);
    }

    /// Keeps `begin_frame` from returning more often than this.
    pub fn set_frame_rate_cap(&mut self, frames_per_second: Option<f64>) -> Result<(), Error> {
        let period = period_of(frames_per_second, "the frame-rate cap")?;
        self.configure_timing(|timing| timing.min_frame_time = period);
        Ok(())
    }

    /// Tells the pacer the monitor's nominal refresh rate. It is a hint that helps it settle sooner.
    pub fn set_refresh_rate(&mut self, hertz: Option<f64>) -> Result<(), Error> {
        let period = period_of(hertz, "the refresh rate")?;
        self.configure_timing(|timing| timing.refresh_period = period);
        Ok(())
    }

    /// How frames are asked to reach the display.
    pub fn present_mode(&self) -> PresentMode {
        self.output.present_mode
    }

    /// Turns vsync on or off.
    pub fn set_present_mode(&mut self, present_mode: PresentMode) {
        self.output.present_mode = present_mode;
    }

    /// Sets how many frames may wait for the GPU or the display, from 1 to 3.
    pub fn set_frame_latency(&mut self, frames: u32) -> Result<(), Error> {
        check_frame_latency(frames)?;
        let frames = self.display.map_or(frames, |display| display.frame_latency(frames));
        self.output.frame_latency = frames;
        self.configure_timing(|timing| timing.frame_latency = frames);
        Ok(())
    }

    /// Sets how long a call may wait for the render side. `None` is for ever.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// The render graph, with its attributes as they are now.
    pub fn graph(&self) -> &Graph {
        self.graph.graph()
    }

    /// Replaces the render graph. If the new one is not valid, the running one stays.
    pub fn set_graph(&mut self, graph: Graph) -> Result<(), Error> {
        Ok(self.graph.set_graph(graph)?)
    }

    /// Goes back to the default graph, which draws the scene straight to the target.
    pub fn reset_graph(&mut self) {
        self.graph.reset();
    }

    /// Gives an attribute of one of the graph's stages another value of the same type. It is cheap enough for every frame.
    pub fn set_attribute(&mut self, stage: &str, attribute: &str, value: impl Into<Value>) -> Result<(), Error> {
        Ok(self.graph.set_attribute(stage, attribute, value.into())?)
    }

    fn configure_timing(&mut self, edit: impl FnOnce(&mut TimingSettings)) {
        let mut timing = self.timekeeper.settings();
        edit(&mut timing);
        self.timekeeper.configure(timing);
    }
}

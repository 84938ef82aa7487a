//! What recent frames have cost, and from that, how late the next can begin without leaving a side idle.

use super::{
    lead::CLEARANCE,
    series::{Floor, RecentTimes},
};
use crate::timing::{clock::Seconds, settings::Mode};

#[derive(Debug, Default)]
pub(super) struct Costs {
    /// The work of each side.
    pub app: RecentTimes,
    pub render: RecentTimes,
    pub gpu: RecentTimes,
    /// From the planned beginning of a frame until it is sent, and until it is submitted, leaving out the waits for other frames.
    pub to_send: RecentTimes,
    pub to_submit: RecentTimes,
    /// The work within acquire and within present, and the GPU's that no timestamp covers.
    pub calls: [Floor; 2],
    pub untimed: Floor,
}

impl Costs {
    /// The shortest time from frame to frame that the usual work allows.
    pub fn busiest(&self, mode: Mode) -> Seconds {
        let (app, render) = (self.app.typical(), self.render.typical());
        if mode == Mode::Serial { app + render } else { app.max(render) }.max(self.gpu.typical())
    }

    /// The latest that a frame can begin and leave neither the render side nor the GPU idle, given when each is free.
    pub fn just_in_time(&self, rendered: Seconds, gpu_finished: Seconds) -> Seconds {
        let before = |free: Seconds, lead: &RecentTimes, load: &RecentTimes| {
            free - lead.high() - CLEARANCE - 0.03 * load.typical()
        };
        before(rendered, &self.to_send, &self.render).max(before(gpu_finished, &self.to_submit, &self.gpu))
    }
}

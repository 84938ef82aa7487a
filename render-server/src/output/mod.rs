//! Where frames go, and what comes back from them.

mod desktop;
mod handles;
mod host_texture;
mod pick;
mod presentation;
mod presenter;
mod read_back;
mod stills;
mod surface;
mod swapchain;
mod texture;
mod virtual_display;
mod windows;

use std::{collections::VecDeque, time::Duration};

use framewright_protocol::{Chore, Feedback, GpuMemory, platform::CAN_BLOCK};
use web_time::Instant;

pub use handles::WindowHandles;
pub use host_texture::HostTexture;
pub(crate) use host_texture::is_target_format;
pub(crate) use pick::{PickKind, PickLens, PickViews};
pub use presentation::PresentationSource;
pub(crate) use read_back::{ReadBacks, Requests};
pub use surface::SurfaceSupply;
pub(crate) use surface::WindowSwapchain;
pub use swapchain::{Acquired, NotConfigured, Swapchain, SwapchainSettings};
pub use texture::{HostSwapchain, Offscreen};
pub use virtual_display::VirtualSwapchain;
pub(crate) use windows::{Window, Windows};

use crate::{
    gpu::{Gpu, InFlight},
    scene::SceneMirror,
};

/// The far end of a frame: the windows, the frames on their way to them, and the news that the app gets of them.
pub(crate) struct Outputs {
    pub windows: Windows,
    pub in_flight: InFlight,
    pub requests: Requests,
    pub read_backs: ReadBacks,
    pub stills: stills::Stills,
    /// Oldest first.
    pub feedback: VecDeque<Feedback>,
    /// As the app knows it.
    memory: GpuMemory,
}

impl Outputs {
    pub fn new(windows: Windows) -> Self {
        Self {
            windows,
            in_flight: InFlight::default(),
            requests: Requests::default(),
            read_backs: ReadBacks::default(),
            stills: stills::Stills::default(),
            feedback: VecDeque::new(),
            memory: GpuMemory::default(),
        }
    }

    /// Waits until the GPU has fewer than this many frames to finish. A page only looks, and begins no frame meanwhile.
    pub fn wait_for_fewer_frames_than(&mut self, frames: u32, gpu: &Gpu, scene: &SceneMirror) {
        while self.in_flight.len() >= frames as usize {
            if !CAN_BLOCK {
                return self.retire_frames(Duration::ZERO, gpu, scene);
            }
            self.retire_frames(Duration::from_millis(100), gpu, scene);
        }
    }

    /// Sends what the GPU has finished, waiting up to `patience` for the oldest frame.
    pub fn retire_frames(&mut self, mut patience: Duration, gpu: &Gpu, scene: &SceneMirror) {
        if gpu.reports.loss().is_some() {
            return self.forget_frames();
        }
        let Self { windows, in_flight, read_backs, feedback, .. } = self;
        let held_until = |windows: &Windows| windows.pacing()?.swapchain.holds_gpu_until();
        while in_flight.oldest_has_finished(gpu, std::mem::take(&mut patience), held_until(windows)) {
            let Some(mut timing) = in_flight.retire_oldest(gpu) else { continue };
            let start = Instant::now();
            if let Some(answers) = read_backs.collect(gpu, scene) {
                feedback.push_back(answers);
                timing.chores.add(Chore::ReadBack, start.elapsed());
            }
            windows.presenters().for_each(|it| it.swapchain.gpu_finished(&timing));
            feedback.push_back(Feedback::Gpu(timing));
        }
        in_flight.late_times(gpu, |frame, passes| feedback.push_back(Feedback::Passes(frame, passes)));
        // On a host's device, another thread's poll can settle an answer just after its frame.
        feedback.extend(read_backs.collect(gpu, scene));
        self.stills.collect();
        windows.poll(in_flight.len() > 0, |news| feedback.push_back(news));
    }

    /// Gives up on the frames that the GPU has, and leaves their questions to the next.
    pub fn forget_frames(&mut self) {
        self.windows.forget_frames();
        self.read_backs.abandon(&mut self.requests);
        self.stills.forget_device();
        std::mem::take(&mut self.in_flight).abandon(|timing| {
            self.windows.presenters().for_each(|it| it.swapchain.gpu_finished(&timing));
            self.feedback.push_back(Feedback::Gpu(timing));
        });
    }

    /// Passes on the errors that have been reported, and any change in the memory in use.
    pub fn send_reports(&mut self, gpu: &Gpu) {
        if std::mem::replace(&mut self.memory, gpu.memory.in_use()) != self.memory {
            self.feedback.push_back(Feedback::Memory(self.memory));
        }
        if gpu.reports.has_unsent() {
            // A device that has just been lost refuses everything, a moment before it says why.
            let is_lost = gpu.is_lost_after_waiting();
            let events = gpu.reports.take();
            self.feedback.extend((!is_lost).then_some(Feedback::Events(events)));
        }
    }
}

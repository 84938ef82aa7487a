//! The app's end of the render server.

#[cfg(feature = "capture")]
mod capture;
#[cfg(feature = "capture")]
mod flight;
mod frame_loop;
mod host;
mod link;
mod loading;
#[cfg(feature = "capture")]
pub mod replay;
mod report_folder;
mod requests;
mod resolution;
mod settings;
mod standard_graph;
mod timing;
#[cfg(feature = "tracy")]
mod tracy;
mod windows;
#[cfg_attr(not(all(target_family = "wasm", feature = "web-worker")), path = "worker/absent.rs")]
mod worker;

use std::{collections::VecDeque, fmt, time::Duration};

use framewright_app::{
    resolution::{Resolution, Scaler},
    scene::sync::Revision,
    timing::{Mode, Timekeeper, TimingSettings},
};
use framewright_protocol::{
    Counters, Event, Failure, FrameSnapshot, LateCamera, Limits, Output, RunningGraph, VirtualDisplay, WindowId,
    platform::CAN_BLOCK,
};
use framewright_server::{
    gpu::{DeviceError, DeviceInfo},
    output::HostSwapchain,
    server::{Server, Started},
};
use link::Link;
use requests::Requests;
use web_time::Instant;
use windows::AppWindow;
pub use windows::OpenWindow;
use worker::RenderWorker;

use crate::{config::Config, error::Error, target::Target};

/// Draws scenes, on a thread of its own unless told otherwise.
///
/// A frame is [`begin_frame`](Self::begin_frame), the game's update, then [`submit`](Self::submit).
/// Only `begin_frame`, [`flush`](Self::flush) and the calls that say so wait for the render side.
/// Answers come later, as [`events`](Self::events).
///
/// ```
/// # use framewright::*;
/// let mut renderer = Renderer::new(Target::offscreen([64, 64]), Config::default())?;
/// let mut scene = Scene::new();
/// scene.add_camera(Camera::default().with_background(Color::BLUE))?;
/// let image = renderer.render_image(&mut scene)?;
/// assert_eq!(image.pixel(0, 0), Some([0, 0, 255, 255]));
/// # Ok::<(), Error>(())
/// ```
pub struct Renderer {
    link: Link,
    /// Boxed, since an unoptimised build copies a renderer dozens of times as it starts, and wasm has 1 MiB of stack.
    timekeeper: Box<Timekeeper>,
    graph: RunningGraph,
    /// Without the main window's size, or whether that is hidden.
    output: Output,
    scaler: Scaler,
    requests: Requests,
    loading: loading::Loading,
    events: VecDeque<Event>,
    /// The frame that has begun and is not yet submitted.
    current: Option<u64>,
    /// Whether `try_begin_frame` has found the render side behind since the last frame.
    was_turned_down: bool,
    /// The latest frame's time, and the one that the game has set in its place.
    elapsed: Duration,
    game_time: Option<Duration>,
    /// When the latest frame began.
    began: Instant,
    /// What the render side will have seen once it has taken all that was sent.
    known: Option<Revision>,
    /// Snapshots that have been sent and have not come back.
    in_flight: usize,
    /// Frames that the GPU has been given, less those that it has finished.
    on_gpu: isize,
    #[expect(clippy::vec_box, reason = "they cross the channel in their boxes")]
    spare_snapshots: Vec<Box<FrameSnapshot>>,
    #[cfg(feature = "capture")]
    recordings: capture::Recordings,
    report_folder: Option<report_folder::ReportFolder>,
    #[cfg(feature = "egui")]
    pub(crate) overlay: Option<Box<crate::gui::TimingOverlay>>,
    #[cfg(feature = "tracy")]
    gpu_zones: tracy::GpuZones,
    /// The last frame to come back.
    latest: Option<(u64, Counters)>,
    failure: Option<Failure>,
    timeout: Option<Duration>,
    device: DeviceInfo,
    limits: Limits,
    late_camera: LateCamera,
    host_device: Option<wgpu::Device>,
    display: Option<VirtualDisplay>,
    pacing_window: WindowId,
    /// Last, so that each window is let go of on this thread, after its surface.
    windows: Vec<AppWindow>,
}

impl Renderer {
    /// Opens a device that can draw to `target`, and starts the render thread.
    ///
    /// A web page cannot wait for a device, and calls [`new_async`](Self::new_async).
    pub fn new(target: Target, mut config: Config) -> Result<Self, Error> {
        if config.server.host_device.is_none() && target.host_texture.is_none() {
            refuse_in_a_page("Renderer::new", "await `Renderer::new_async`")?;
        }
        check(&target, &mut config)?;
        Self::start(target, config, None)
    }

    /// Like [`new`](Self::new), and also for a web page, where it waits for the browser to grant a device.
    pub async fn new_async(target: Target, mut config: Config) -> Result<Self, Error> {
        check(&target, &mut config)?;
        if config.mode != Mode::Serial
            && let Some((worker, app, started)) = RenderWorker::start(&target, &config.server).await?
        {
            return Self::start(target, config, Some((Link::Worker(app, worker), started)));
        }
        config.server.ask_browser().await?;
        Self::start(target, config, None)
    }

    fn start(target: Target, mut config: Config, in_worker: Option<(Link, Started)>) -> Result<Self, Error> {
        if !CAN_BLOCK {
            // The browser says when a frame begins.
            (config.mode, config.pacing) = (if in_worker.is_some() { Mode::Pipelined } else { Mode::Serial }, false);
        }
        let stage_kinds = config.server.stages.iter().map(|kind| kind.name().to_owned()).collect();
        let (main, host_device) = (AppWindow::new(WindowId::MAIN, &target), config.server.host_device.clone());
        let (link, started, surfaces) = match in_worker {
            Some((link, started)) => (link, started, None),
            None => {
                let (server, started, surfaces) = Server::start::<Error>(target.kind, target.size, config.server)?;
                (Link::Inline(Box::new(server)), started, surfaces)
            }
        };
        let Config { mode, pacing, frame_latency, history, present_mode, timeout, .. } = config;
        let refresh_period = target.display.map(|display| display.refresh_period());
        let is_blind = target.display.is_some_and(|display| !display.tells_times());
        let timing = TimingSettings { mode, pacing, refresh_period, is_blind, history, ..TimingSettings::default() };
        let mut renderer = Self {
            link,
            timekeeper: Box::new(
                Timekeeper::new(Instant::now(), timing).with_profiler(config.profiler.unwrap_or_default()),
            ),
            graph: RunningGraph::new(started.graph_support, stage_kinds),
            output: Output { present_mode, ..Output::default() },
            scaler: Scaler::new(Resolution::Full),
            requests: Requests::default(),
            loading: Default::default(),
            events: VecDeque::new(),
            current: None,
            was_turned_down: false,
            elapsed: Duration::ZERO,
            game_time: None,
            began: Instant::now(),
            known: None,
            in_flight: 0,
            on_gpu: 0,
            spare_snapshots: Vec::new(),
            #[cfg(feature = "capture")]
            recordings: capture::Recordings::default(),
            report_folder: None,
            #[cfg(feature = "egui")]
            overlay: None,
            #[cfg(feature = "tracy")]
            gpu_zones: tracy::GpuZones::default(),
            latest: None,
            failure: None,
            timeout,
            device: started.device,
            limits: started.limits,
            late_camera: started.late_camera,
            host_device: host_device.map(|host| host.device),
            display: target.display,
            pacing_window: WindowId::MAIN,
            windows: Vec::new(),
        };
        renderer.timekeeper.set_device(&renderer.device.to_string(), renderer.device.is_software);
        renderer.set_frame_latency(frame_latency)?;
        renderer.set_resolution(config.resolution)?;
        let size = main.first_size(target.may_shrink, renderer.limits.max_texture_size)?;
        renderer.add_window(AppWindow { size, surfaces, ..main })?;
        renderer.link.suit(mode)?;
        renderer.start_reports()?;
        Ok(renderer)
    }

    /// The device that it draws with.
    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// How large a scene the device can draw. See [`Scene::with_limits`](crate::Scene::with_limits).
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// A way for any thread to move a camera at the last moment.
    pub fn late_camera(&self) -> LateCamera {
        self.late_camera.clone()
    }

    /// What the last frame to finish did.
    pub fn counters(&self) -> Option<Counters> {
        self.latest.map(|(_, counters)| counters)
    }

    #[cfg(feature = "winit")]
    pub(crate) fn has_unsubmitted_frame(&self) -> bool {
        self.current.is_some()
    }
}

impl Drop for Renderer {
    /// Finishes the frames in flight and joins the threads. A render thread that is still stuck in
    /// the driver after the timeout is left to end on its own, and keeps its window alive until then.
    fn drop(&mut self) {
        let deadline = self.deadline().filter(|_| !self.windows.iter().any(|window| window.is_borrowed));
        self.link.close();
        while self.link.is_threaded() && matches!(self.receive(deadline), Ok(true) | Err(Error::Failed(_))) {}
        #[cfg(feature = "capture")]
        {
            self.record_last_costs();
            self.save_last_hitches();
        }
        self.save_last_report();
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("device", &self.device)
            .field("mode", &self.mode())
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}

/// Checks the settings, and makes a host texture's device the config's.
fn check(target: &Target, config: &mut Config) -> Result<(), Error> {
    settings::check_frame_latency(config.frame_latency)?;
    settings::require((1..=256).contains(&config.server.workers), "the number of workers", "from 1 to 256")?;
    settings::require((64..=100_000).contains(&config.history), "the history", "from 64 to 100,000 frames")?;
    if let Some(host) = target.host_texture.as_ref().map(HostSwapchain::device)
        && config.server.host_device.get_or_insert_with(|| host.clone()).device != host.device
    {
        return Err(DeviceError::Target("the texture is not on the config's host device".to_owned()).into());
    }
    Ok(())
}

pub(crate) fn refuse_in_a_page(call: &'static str, instead: &'static str) -> Result<(), Error> {
    if CAN_BLOCK { Ok(()) } else { Err(Error::WouldBlock { call, instead }) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_renderer_is_small_enough_for_the_stack_of_an_unoptimised_page() {
        assert!(size_of::<super::Renderer>() < 6000, "{}", size_of::<super::Renderer>());
    }
}

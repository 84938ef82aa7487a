//! The render side as one object, which runs on its own thread or on the caller's.

mod frame;
mod on_device;
mod open;
mod recovery;
mod settings;
pub mod thread;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use framewright_protocol::{Failure, Feedback, FrameSnapshot, FrameStage, GraphSupport, LateCamera, LatePoses, Limits};
use glam::UVec2;

use on_device::OnDevice;
use open::Opened;
pub use open::TargetKind;
use recovery::Recovery;
pub use settings::Settings;

use crate::{
    gpu::{DeviceError, DeviceInfo, Gpu, message_of},
    graph::{self, RenderGraph},
    output::{Outputs, SurfaceSupply, Windows},
    phase::Workers,
    scene::SceneMirror,
    stages::{FramePlan, Purpose, Stopwatch},
};

/// How often to look at the GPU, at first, while it is busy and nothing else is to be done.
pub const POLL_INTERVAL: Duration = Duration::from_micros(250);
/// How often to look for news from the display. That carries its own times, so a late look costs no accuracy.
const DISPLAY_POLL_INTERVAL: Duration = Duration::from_millis(1);

/// What the app side needs to know of a server that has started.
pub struct Started {
    /// The device.
    pub device: DeviceInfo,
    /// What a scene must keep within.
    pub limits: Limits,
    /// What a render graph must keep within.
    pub graph_support: GraphSupport,
    /// Publishes poses to the server.
    pub late_camera: LateCamera,
}

/// Why some work stopped short.
enum Halt {
    /// wgpu panics in some calls on a lost device. All that was left half done is about to be replaced.
    DeviceLost,
    Panicked(String),
    Failed(Failure),
}

/// The render side. Snapshots go in through [`Server::draw`], and feedback comes out of [`Server::take_feedback`].
pub struct Server {
    scene: SceneMirror,
    late_poses: LatePoses,
    plan: FramePlan,
    workers: Workers,
    settings: Settings,
    on_device: OnDevice,
    graph: RenderGraph,
    outputs: Outputs,
    gpu: Gpu,
    recovery: Recovery,
    /// That of the last snapshot.
    frame_latency: usize,
    /// Whether the last frame was not drawn, or went without some of a feature's draws.
    has_left_out_draws: bool,
    has_failed: bool,
}

impl Server {
    /// Opens a device for `target`. For a window, call this on the thread of its event loop, and serve its surfaces there.
    pub fn start<E: From<DeviceError> + From<Failure>>(
        target: TargetKind,
        size: UVec2,
        settings: Settings,
    ) -> Result<(Self, Started, Option<SurfaceSupply>), E> {
        let Opened { source, gpu, mut on_device, swapchain, supply } = settings.open(target, size)?;
        let (late_camera, late_poses) = LatePoses::connect();
        let started = Started {
            device: gpu.caps.info(),
            limits: gpu.scene_limits(),
            graph_support: graph::support(&gpu),
            late_camera,
        };
        let set_up = || on_device.add_users_features(&gpu, &settings);
        catch_unwind(AssertUnwindSafe(|| gpu.reports.watch(&gpu.device, set_up)))
            .map_err(|panic| Failure::panicked(FrameStage::Prepare, message_of(&*panic)))?;
        let server = Self {
            scene: SceneMirror::default(),
            late_poses,
            plan: FramePlan::default(),
            workers: Workers::new(settings.workers),
            graph: RenderGraph::new(&settings.stages),
            settings,
            on_device,
            outputs: Outputs::new(Windows::new(swapchain, supply.is_some())),
            gpu,
            recovery: Recovery::new(source),
            frame_latency: 1,
            has_left_out_draws: false,
            has_failed: false,
        };
        Ok((server, started, supply))
    }

    /// Runs one frame. Whatever happens, the snapshot comes back in the feedback.
    pub fn draw(&mut self, mut snapshot: Box<FrameSnapshot>) {
        let mut stopwatch = Stopwatch::new(snapshot.frame);
        self.frame_latency = snapshot.output.frame_latency.max(1) as usize;
        let outcome = if self.has_failed {
            Ok(())
        } else if self.gpu.reports.loss().is_some() && self.recovery.source.is_pending() {
            Err(Halt::DeviceLost)
        } else {
            self.guarded(|server| {
                server.finish_textures(&snapshot, &mut stopwatch)?;
                server.run_stages(&mut snapshot, Purpose::Show, &mut stopwatch)
            })
        };
        self.end_snapshot(&mut snapshot);
        if matches!(outcome, Err(Halt::DeviceLost)) {
            // The frame may have stopped before its changes were applied.
            self.on_device.resources.holdback.reveal(&mut self.scene);
            self.scene.apply(&snapshot.changes);
        }
        self.outputs.stills.hand_back(&self.scene, &mut snapshot.changes);
        self.recovery.count_frame();
        // A failure goes first, or an app that waits for this frame could take it for done.
        outcome.unwrap_or_else(|halt| self.halt(halt, stopwatch.stage));
        self.outputs.feedback.push_back(Feedback::Frame(stopwatch.stop(), snapshot));
        self.poll();
    }

    /// How soon to [`poll`](Server::poll), if the GPU or the display has news to come.
    pub fn next_poll(&self) -> Option<Duration> {
        // A long frame is looked at less often, since each look costs the thread a waking.
        let drawing = self.outputs.in_flight.busy_for().filter(|_| !self.has_failed);
        let is_reading = !self.has_failed && self.outputs.read_backs.are_awaited();
        drawing
            .map(|time| (time / 24).clamp(POLL_INTERVAL, 32 * POLL_INTERVAL))
            .or((is_reading || self.awaits_display()).then_some(DISPLAY_POLL_INTERVAL))
    }

    /// Whether the display has yet to tell of the newest frame, or the GPU of its times. Neither is awaited for long.
    pub fn awaits_display(&self) -> bool {
        // News that has not been taken is as good as untold. It can lie behind the last that `flush` waits for.
        let Outputs { feedback, windows, in_flight, .. } = &self.outputs;
        let is_untaken = feedback.iter().any(|news| matches!(news, Feedback::Presented(_) | Feedback::Passes(..)));
        is_untaken
            || (!self.has_failed && (windows.pacing().is_some_and(|it| it.awaits_news()) || in_flight.awaits_times()))
    }

    /// Whether the GPU has as many frames as it may. [`draw`](Server::draw) would wait then, but in a browser it cannot.
    pub fn is_gpu_behind(&self) -> bool {
        self.outputs.in_flight.len() >= self.frame_latency
    }

    /// Has `call` made once the GPU has finished the frames so far, for a thread that cannot wait for it.
    pub fn after_gpu(&self, call: fn()) {
        self.gpu.queue.on_submitted_work_done(call);
    }

    /// Whether it has stopped for good, and said so.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Looks, without waiting, at what the GPU has finished and the display has shown.
    pub fn poll(&mut self) {
        if self.has_failed {
            return;
        }
        let outcome = self.guarded(|server| {
            server.outputs.retire_frames(Duration::ZERO, &server.gpu, &server.scene);
            Ok(())
        });
        outcome.unwrap_or_else(|halt| self.halt(halt, FrameStage::Cleanup));
    }

    /// The oldest feedback that has not been taken.
    pub fn take_feedback(&mut self) -> Option<Feedback> {
        self.outputs.feedback.pop_front()
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Result<(), Halt> {
        // The host's device has the host's error handler, which must not hear of our errors.
        let watched = self.gpu.is_hosts.then(|| (self.gpu.reports.clone(), self.gpu.device.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(|| match watched {
            Some((reports, device)) => {
                reports.watch(&device, || work(self)).map(|()| self.outputs.send_reports(&self.gpu))
            }
            None => work(self),
        }));
        match outcome {
            Ok(result) => result.map_err(Halt::Failed),
            Err(_) if self.gpu.is_lost_after_waiting() => Err(Halt::DeviceLost),
            Err(panic) => Err(Halt::Panicked(message_of(&*panic))),
        }
    }

    fn halt(&mut self, halt: Halt, stage: FrameStage) {
        let failure = match halt {
            Halt::DeviceLost => {
                self.plan.clear();
                return self.outputs.forget_frames();
            }
            Halt::Panicked(message) => Failure::panicked(stage, message),
            Halt::Failed(failure) => failure,
        };
        self.has_failed = true;
        self.outputs.feedback.push_back(Feedback::Failed(failure));
    }
}

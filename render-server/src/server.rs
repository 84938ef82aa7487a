//! The render side as one object, which runs on its own thread or on the caller's.

use std::{
    any::Any,
    collections::VecDeque,
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use framewright_protocol::{Failure, Feedback, FrameSnapshot, FrameStage, GraphSupport, LateCamera, LatePoses, Limits};

use crate::{
    Outlet, SceneMirror, Settings,
    answers::Requests,
    gpu::{DeviceError, DeviceInfo, Gpu},
    graph::{self, RenderGraph},
    outlet::Opened,
    phase::Phases,
    recovery::Recovery,
    session::Session,
    stages,
    stopwatch::Stopwatch,
    swapchain::{Presenter, SurfaceSupply},
    view::ViewPlan,
    workers::Workers,
};

/// How often to look at the GPU while it is busy and nothing else is to be done.
pub const POLL_INTERVAL: Duration = Duration::from_micros(250);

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
    /// For a window: to be served by the thread that started the server.
    pub surfaces: Option<SurfaceSupply>,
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
    pub(crate) scene: SceneMirror,
    pub(crate) requests: Requests,
    pub(crate) late_poses: LatePoses,
    pub(crate) views: ViewPlan,
    pub(crate) phases: Phases,
    pub(crate) workers: Workers,
    pub(crate) outbox: VecDeque<Feedback>,
    pub(crate) settings: Settings,
    pub(crate) session: Session,
    pub(crate) graph: RenderGraph,
    pub(crate) presenter: Presenter,
    pub(crate) gpu: Gpu,
    pub(crate) recovery: Recovery,
    has_failed: bool,
}

impl Server {
    /// Opens a device for `outlet`. For a window, call this on the thread of its event loop.
    pub fn start<E: From<DeviceError> + From<Failure>>(
        outlet: Outlet,
        settings: Settings,
    ) -> Result<(Self, Started), E> {
        let Opened { source, gpu, swapchain, supply } = settings.open(outlet)?;
        let (late_camera, late_poses) = LatePoses::connect();
        let started = Started {
            device: gpu.info(),
            limits: gpu.scene_limits(),
            graph_support: graph::support(&gpu),
            late_camera,
            surfaces: supply,
        };
        let set_up = || (Session::new(&gpu, &settings), RenderGraph::new(&settings.stages));
        let (session, graph) = catch_unwind(AssertUnwindSafe(|| gpu.reports.watch(&gpu.device, set_up)))
            .map_err(|panic| Failure::panicked(FrameStage::Prepare, message_of(&*panic)))?;
        let server = Self {
            scene: SceneMirror::default(),
            requests: Requests::default(),
            late_poses,
            views: ViewPlan::default(),
            phases: Phases::default(),
            workers: Workers::new(settings.workers),
            outbox: VecDeque::new(),
            settings,
            session,
            graph,
            presenter: Presenter::new(swapchain),
            gpu,
            recovery: Recovery::new(source),
            has_failed: false,
        };
        Ok((server, started))
    }

    /// Runs one frame. Whatever happens, the snapshot comes back in the feedback.
    pub fn draw(&mut self, mut snapshot: Box<FrameSnapshot>) {
        let mut stopwatch = Stopwatch::new(snapshot.frame);
        let outcome = if self.has_failed {
            Ok(())
        } else {
            self.guarded(|server| stages::run(server, &mut snapshot, &mut stopwatch))
        };
        if matches!(outcome, Err(Halt::DeviceLost)) {
            // The frame may have stopped before its changes were applied.
            self.scene.apply(&snapshot.changes);
        }
        self.recovery.count_frame();
        // A failure goes first, or an app that waits for this frame could take it for done.
        outcome.unwrap_or_else(|halt| self.halt(halt, stopwatch.stage));
        self.outbox.push_back(Feedback::Frame(stopwatch.stop(), snapshot));
        self.poll();
    }

    /// Whether the GPU has work that [`Server::poll`] will have news of.
    pub fn is_busy(&self) -> bool {
        !self.has_failed && self.session.in_flight.len() > 0
    }

    /// Whether it has stopped for good, and said so.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Looks, without waiting, at what the GPU has finished.
    pub fn poll(&mut self) {
        if self.has_failed {
            return;
        }
        let outcome = self.guarded(|server| {
            server.retire_frames(Duration::ZERO);
            Ok(())
        });
        outcome.unwrap_or_else(|halt| self.halt(halt, FrameStage::Cleanup));
    }

    /// The oldest feedback that has not been taken.
    pub fn take_feedback(&mut self) -> Option<Feedback> {
        self.outbox.pop_front()
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Result<(), Halt> {
        // The host's device has the host's error handler, which must not hear of our errors.
        let watched = self.gpu.is_hosts.then(|| (self.gpu.reports.clone(), self.gpu.device.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(|| match watched {
            Some((reports, device)) => reports.watch(&device, || work(self)).map(|()| self.send_reports()),
            None => work(self),
        }));
        match outcome {
            Ok(result) => result.map_err(Halt::Failed),
            Err(_) if self.is_lost_after_waiting() => Err(Halt::DeviceLost),
            Err(panic) => Err(Halt::Panicked(message_of(&*panic))),
        }
    }

    /// Passes on the errors that have been reported.
    pub(crate) fn send_reports(&mut self) {
        if self.gpu.reports.has_unsent() {
            // A device that has just been lost refuses everything, a moment before it says why.
            let is_lost = self.is_lost_after_waiting();
            self.outbox.extend(self.gpu.reports.take().into_iter().filter(|_| !is_lost).map(Feedback::Event));
        }
    }

    /// A destroyed device of our own only says so once it has finished its work.
    fn is_lost_after_waiting(&self) -> bool {
        let Gpu { device, reports, is_hosts, .. } = &self.gpu;
        if *is_hosts {
            return self.gpu.is_lost();
        }
        let wait =
            || device.poll(wgpu::PollType::Wait { submission_index: None, timeout: Some(Duration::from_secs(1)) });
        if reports.loss().is_none()
            && let Err(panic) = catch_unwind(AssertUnwindSafe(wait))
        {
            reports.device_lost(wgpu::DeviceLostReason::Unknown, message_of(&*panic));
        }
        reports.loss().is_some()
    }

    fn halt(&mut self, halt: Halt, stage: FrameStage) {
        let failure = match halt {
            Halt::DeviceLost => return self.forget_frames(),
            Halt::Panicked(message) => Failure::panicked(stage, message),
            Halt::Failed(failure) => failure,
        };
        self.has_failed = true;
        self.outbox.push_back(Feedback::Failed(failure));
    }

    /// Waits until the GPU has fewer than this many frames to finish.
    pub(crate) fn wait_for_fewer_frames_than(&mut self, frames: u32) {
        while self.session.in_flight.len() >= frames as usize {
            self.retire_frames(Duration::from_millis(100));
        }
    }

    /// Sends what the GPU has finished, waiting up to `patience` for the oldest frame.
    fn retire_frames(&mut self, patience: Duration) {
        let Self { gpu, scene, outbox, presenter, session: Session { in_flight, answers, .. }, .. } = self;
        if gpu.reports.loss().is_some() {
            return self.forget_frames();
        }
        in_flight.retire(gpu, patience, |timing| {
            answers.collect(gpu, scene, |event| outbox.push_back(Feedback::Event(event)));
            presenter.swapchain.gpu_finished(&timing);
            outbox.push_back(Feedback::Gpu(timing));
        });
        // On a host's device, another thread's poll can settle an answer just after its frame.
        answers.collect(gpu, scene, |event| outbox.push_back(Feedback::Event(event)));
        presenter.swapchain.poll(&mut |feedback| outbox.push_back(feedback));
    }
}

pub(crate) fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("(the panic's payload is not text)").to_owned()
}

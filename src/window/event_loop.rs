//! Drives a renderer from winit's callbacks.
//!
//! A frame straddles two turns of the loop, so that input which arrives during the pacer's wait
//! still makes it into the frame:
//!
//! ```text
//! turn N   | events | update, submit | begin_frame: the wait |
//! turn N+1                                                   | events | update, submit | begin_frame
//! ```
//!
//! The renderer is made, used and dropped in these callbacks, since Windows and macOS only make a
//! surface on the event loop's thread, and a surface must not outlive the connection to the display.

use std::panic;

use framewright_app::{
    scene::Scene,
    timing::{Report, Tick},
};
use framewright_protocol::WindowId;
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
};

use super::{Frame, Pane, Runner, UpdateError, WindowError, error::reason};
use crate::{error::Error, renderer::Renderer};

type Update<'a> = &'a mut dyn FnMut(&mut Frame<'_>) -> Result<(), UpdateError>;

pub(super) fn run(runner: Runner, scene: &mut Scene, update: Update<'_>) -> Result<Report, WindowError> {
    let event_loop = connect()?;
    event_loop.set_control_flow(ControlFlow::Poll);
    let mut app = App { scene, update, runner: Some(runner), open: None, outcome: None };
    let ended = event_loop.run_app(&mut app);
    app.outcome.unwrap_or_else(|| {
        let why = ended.map_or_else(reason, |()| "no window was opened".to_owned());
        Err(WindowError::System(format!("the event loop ended early ({why})")))
    })
}

fn connect() -> Result<EventLoop<()>, WindowError> {
    let build = || {
        let mut builder = EventLoop::builder();
        // X11's setting is Wayland's too.
        #[cfg(target_os = "linux")]
        winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
        #[cfg(target_os = "windows")]
        winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(&mut builder, true);
        builder.build()
    };
    // winit panics if libxkbcommon is missing, and off the main thread of macOS.
    match panic::catch_unwind(build) {
        Ok(Ok(event_loop)) => Ok(event_loop),
        Ok(Err(EventLoopError::RecreationAttempt)) => Err(WindowError::AlreadyRan),
        Ok(Err(error)) => Err(WindowError::NoDisplay(reason(error))),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Err(WindowError::System(reason(message.unwrap_or("winit panicked"))))
        }
    }
}

struct App<'a> {
    scene: &'a mut Scene,
    update: Update<'a>,
    /// Until the window is opened.
    runner: Option<Runner>,
    open: Option<Open>,
    outcome: Option<Result<Report, WindowError>>,
}

/// Whether the run goes on.
#[derive(PartialEq)]
enum Flow {
    Continue,
    Exit,
}

impl App<'_> {
    /// Runs `step` if the window is open, and ends the run if that says so or fails.
    fn step(
        &mut self,
        event_loop: &ActiveEventLoop,
        step: impl FnOnce(&mut Open, &mut Scene, Update<'_>) -> Result<Flow, WindowError>,
    ) {
        let Some(open) = &mut self.open else { return };
        match step(open, self.scene, self.update) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Exit) => {
                let report = open.finish();
                self.end(event_loop, report);
            }
            Err(error) => self.end(event_loop, Err(error)),
        }
    }

    fn end(&mut self, event_loop: &ActiveEventLoop, outcome: Result<Report, WindowError>) {
        (self.open, self.outcome) = (None, Some(outcome));
        event_loop.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self.runner.take().map(|runner| Open::new(runner, event_loop)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => self.end(event_loop, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: winit::window::WindowId, event: WindowEvent) {
        self.step(event_loop, |open, scene, update| {
            match (open.panes.iter().position(|it| it.window.id() == id), event) {
                (None, _) => Ok(Flow::Continue),
                (Some(pane), WindowEvent::RedrawRequested) if open.must_draw_now(pane) => {
                    open.draw(event_loop, scene, update)
                }
                (Some(0), WindowEvent::Destroyed) => Ok(Flow::Exit),
                (Some(pane), event) => Ok(open.record(pane, event).map(|()| Flow::Continue)?),
            }
        });
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(open), DeviceEvent::MouseMotion { delta }) = (&mut self.open, event) {
            open.panes.iter_mut().for_each(|pane| pane.input.record_motion(delta));
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.step(event_loop, |open, scene, update| {
            open.was_asked_to_redraw = false;
            if open.begun.is_some() && open.draw(event_loop, scene, update)? == Flow::Exit {
                return Ok(Flow::Exit);
            }
            open.begun = Some(open.renderer.begin_frame()?);
            Ok(Flow::Continue)
        });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}

/// The run while its main window is open.
struct Open {
    renderer: Renderer,
    /// The main window comes first.
    panes: Vec<Pane>,
    /// The frame whose wait is over, and whose input is being collected.
    begun: Option<Tick>,
    was_resized: bool,
    /// In this turn of the loop.
    was_asked_to_redraw: bool,
    /// The window whose monitor's refresh rate the renderer has, unless that may have moved to another since.
    followed: Option<WindowId>,
    millihertz: Option<u32>,
}

impl Open {
    fn new(Runner { attributes, config }: Runner, event_loop: &ActiveEventLoop) -> Result<Self, WindowError> {
        let (pane, target) = Pane::open(WindowId::MAIN, attributes, event_loop)?;
        let mut renderer = Renderer::new(target, config)?;
        renderer.set_standard_graph();
        let (was_resized, was_asked_to_redraw) = (false, false);
        Ok(Self {
            renderer,
            panes: vec![pane],
            begun: None,
            was_resized,
            was_asked_to_redraw,
            followed: None,
            millihertz: None,
        })
    }

    fn record(&mut self, pane: usize, event: WindowEvent) -> Result<(), Error> {
        use WindowEvent::{Focused, Moved, Resized, ScaleFactorChanged};
        self.was_resized |= matches!(event, Resized(_));
        self.followed.take_if(|_| matches!(event, Resized(_) | Moved(_) | ScaleFactorChanged { .. } | Focused(_)));
        self.panes[pane].record(event, &mut self.renderer)
    }

    /// Answers a request to redraw. While a window is dragged or its menu is open, the system runs a loop of its own.
    /// winit's then makes no turn, and these requests are all that comes.
    fn must_draw_now(&mut self, pane: usize) -> bool {
        let is_polled = cfg!(windows) && pane == 0;
        if is_polled {
            // Nothing tells when that loop begins, so one request is always on its way. A turn ends after each.
            self.panes[0].window.request_redraw();
        }
        (is_polled && std::mem::replace(&mut self.was_asked_to_redraw, true)) || self.was_resized
    }

    fn follow_monitor(&mut self) -> Result<(), Error> {
        let pane = self.panes.iter().find(|pane| pane.id == self.renderer.pacing_window()).unwrap_or(&self.panes[0]);
        let millihertz =
            if self.followed.replace(pane.id) == Some(pane.id) { self.millihertz } else { pane.millihertz() };
        if std::mem::replace(&mut self.millihertz, millihertz) != millihertz {
            self.renderer.set_refresh_rate(millihertz.map(|rate| f64::from(rate) / 1000.0))?;
        }
        Ok(())
    }

    fn draw(
        &mut self,
        event_loop: &ActiveEventLoop,
        scene: &mut Scene,
        update: Update<'_>,
    ) -> Result<Flow, WindowError> {
        self.follow_monitor()?;
        let tick = self.begun.take().map_or_else(|| self.renderer.begin_frame(), Ok)?;
        let (Self { renderer, panes, .. }, opened) = (&mut *self, &mut Vec::new());
        let pane @ Pane { window, input, .. } = &panes[0];
        update(&mut Frame { tick, scene, renderer, window, input, event_loop, pane, panes, opened })
            .map_err(WindowError::Update)?;
        if renderer.has_unsubmitted_frame() {
            renderer.submit(scene)?;
        }
        // The game may have closed a window through the renderer.
        if pane.is_closing.get() || renderer.window(WindowId::MAIN).is_err() {
            return Ok(Flow::Exit);
        }
        panes.append(opened);
        for pane in panes.iter().filter(|pane| pane.is_closing.get()) {
            renderer.window(pane.id).is_ok().then(|| renderer.close_window(pane.id)).transpose()?;
        }
        panes.retain(|pane| renderer.window(pane.id).is_ok());
        panes.iter_mut().for_each(|pane| pane.input.end_frame());
        self.was_resized = false;
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Report, WindowError> {
        self.renderer.flush()?;
        Ok(self.renderer.report())
    }
}

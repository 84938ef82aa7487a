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

use framewright_app::{scene::Scene, timing::Report};
use framewright_protocol::WindowId;
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
};

use super::{
    Pane, Runner, WindowError,
    error::reason,
    run::{Flow, Open, Update},
};
use crate::renderer::Renderer;

pub(super) async fn run_async(runner: Runner, scene: &mut Scene, update: Update<'_>) -> Result<Report, WindowError> {
    run(runner, scene, update)
}

pub(super) fn run(runner: Runner, scene: &mut Scene, update: Update<'_>) -> Result<Report, WindowError> {
    let event_loop = connect()?;
    event_loop.set_control_flow(ControlFlow::Poll);
    let mut app = App { scene, update, runner: Some(runner), open: None, outcome: None, was_asked_to_redraw: false };
    let ended = event_loop.run_app(&mut app);
    app.outcome.unwrap_or_else(|| {
        let why = ended.map_or_else(reason, |()| "no window was opened".to_owned());
        Err(WindowError::System(format!("the event loop ended early ({why})")))
    })
}

fn open(Runner { attributes, config }: Runner, event_loop: &ActiveEventLoop) -> Result<Open, WindowError> {
    let (pane, target) = Pane::open(WindowId::MAIN, attributes, event_loop)?;
    Ok(Open::new(Renderer::new(target, config)?, pane))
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
    /// In this turn of the loop.
    was_asked_to_redraw: bool,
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
                let report = open.renderer.flush().map(|()| open.renderer.report()).map_err(Into::into);
                self.end(event_loop, report);
            }
            Err(error) => self.end(event_loop, Err(error)),
        }
    }

    /// Answers a request to redraw. While a window is dragged or its menu is open, the system runs a loop of its own.
    /// winit's then makes no turn, and these requests are all that comes.
    fn must_draw_now(&mut self, id: winit::window::WindowId) -> bool {
        let Some(open) = &self.open else { return false };
        let is_polled = cfg!(windows) && open.panes[0].window.id() == id;
        if is_polled {
            // Nothing tells when that loop begins, so one request is always on its way. A turn ends after each.
            open.panes[0].window.request_redraw();
        }
        (is_polled && std::mem::replace(&mut self.was_asked_to_redraw, true)) || open.was_resized
    }

    fn end(&mut self, event_loop: &ActiveEventLoop, outcome: Result<Report, WindowError>) {
        (self.open, self.outcome) = (None, Some(outcome));
        event_loop.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self.runner.take().map(|runner| open(runner, event_loop)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => self.end(event_loop, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: winit::window::WindowId, event: WindowEvent) {
        let must_draw = event == WindowEvent::RedrawRequested && self.must_draw_now(id);
        self.step(event_loop, |open, scene, update| {
            match (open.panes.iter().position(|it| it.window.id() == id), event) {
                (None, _) => Ok(Flow::Continue),
                _ if must_draw => open.draw(Some(event_loop), scene, update),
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
        self.was_asked_to_redraw = false;
        self.step(event_loop, |open, scene, update| {
            if open.begun.is_some() && open.draw(Some(event_loop), scene, update)? == Flow::Exit {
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

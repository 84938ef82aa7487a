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

use std::{panic, sync::Arc};

use framewright_app::{
    scene::Scene,
    timing::{Report, Tick},
};
use glam::UVec2;
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, OwnedDisplayHandle},
    window::{Window, WindowId},
};

use super::{Frame, Input, Runner, UpdateError, WindowError, error::reason};
use crate::{error::Error, renderer::Renderer, target::Target};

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

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.step(event_loop, |open, scene, update| match event {
            WindowEvent::RedrawRequested if open.must_draw_now() => open.draw(scene, update),
            WindowEvent::Destroyed => Ok(Flow::Exit),
            event => Ok(open.record(event).map(|()| Flow::Continue)?),
        });
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(open), DeviceEvent::MouseMotion { delta }) = (&mut self.open, event) {
            open.input.record_motion(delta);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.step(event_loop, |open, scene, update| {
            open.was_asked_to_redraw = false;
            if open.begun.is_some() && open.draw(scene, update)? == Flow::Exit {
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

/// The window while it is open.
struct Open {
    renderer: Renderer,
    window: Arc<Window>,
    display: OwnedDisplayHandle,
    input: Input,
    /// The frame whose wait is over, and whose input is being collected.
    begun: Option<Tick>,
    was_resized: bool,
    /// In this turn of the loop.
    was_asked_to_redraw: bool,
    /// The window may be on another monitor than when it was last asked.
    may_have_moved: bool,
    millihertz: Option<u32>,
}

impl Open {
    fn new(Runner { attributes, config }: Runner, event_loop: &ActiveEventLoop) -> Result<Self, WindowError> {
        let window = event_loop.create_window(attributes).map_err(|error| WindowError::System(reason(error)))?;
        let window = Arc::new(window);
        let target = Target { may_shrink: true, ..Target::window(Arc::clone(&window), window.inner_size()) };
        let mut renderer = Renderer::new(target, config)?;
        renderer.set_standard_graph();
        let input = Input::default();
        Ok(Self {
            renderer,
            window,
            input,
            begun: None,
            was_resized: false,
            was_asked_to_redraw: false,
            display: event_loop.owned_display_handle(),
            may_have_moved: true,
            millihertz: None,
        })
    }

    /// A window larger than the device's largest texture is no reason to stop.
    fn resize(&mut self, size: PhysicalSize<u32>) -> Result<(), Error> {
        let largest = UVec2::splat(self.renderer.limits().max_texture_size);
        self.renderer.resize(UVec2::new(size.width, size.height).min(largest))
    }

    fn record(&mut self, event: WindowEvent) -> Result<(), Error> {
        match event {
            // One also follows each change of the scale factor that changes the size.
            WindowEvent::Resized(size) => {
                (self.was_resized, self.may_have_moved) = (true, true);
                self.resize(size)?;
            }
            WindowEvent::Occluded(is_hidden) => self.renderer.set_hidden(is_hidden),
            WindowEvent::Moved(_) | WindowEvent::ScaleFactorChanged { .. } | WindowEvent::Focused(_) => {
                self.may_have_moved = true;
            }
            _ => {}
        }
        self.input.record(event);
        Ok(())
    }

    /// Answers a request to redraw. While a window is dragged or its menu is open, the system runs a loop of its own.
    /// winit's then makes no turn, and these requests are all that comes.
    fn must_draw_now(&mut self) -> bool {
        if cfg!(windows) {
            // Nothing tells when that loop begins, so one request is always on its way. A turn ends after each.
            self.window.request_redraw();
        }
        (std::mem::replace(&mut self.was_asked_to_redraw, true) && cfg!(windows)) || self.was_resized
    }

    fn follow_monitor(&mut self) -> Result<(), Error> {
        // Wayland only says where a window is once it has been drawn.
        let monitor = self.window.current_monitor().or_else(|| self.window.available_monitors().next());
        // Virtual monitors give zero.
        let millihertz = monitor.and_then(|monitor| monitor.refresh_rate_millihertz()).filter(|&rate| rate >= 1000);
        if std::mem::replace(&mut self.millihertz, millihertz) != millihertz {
            self.renderer.set_refresh_rate(millihertz.map(|rate| f64::from(rate) / 1000.0))?;
        }
        Ok(())
    }

    fn draw(&mut self, scene: &mut Scene, update: Update<'_>) -> Result<Flow, WindowError> {
        if std::mem::take(&mut self.may_have_moved) {
            self.follow_monitor()?;
        }
        let tick = self.begun.take().map_or_else(|| self.renderer.begin_frame(), Ok)?;
        let Self { renderer, window, display, input, .. } = self;
        let is_last = input.events().contains(&WindowEvent::CloseRequested);
        let mut frame = Frame { tick, scene, renderer, window, display, input, is_last };
        update(&mut frame).map_err(WindowError::Update)?;
        let flow = if frame.is_last { Flow::Exit } else { Flow::Continue };
        if renderer.has_unsubmitted_frame() {
            renderer.submit(scene)?;
        }
        input.end_frame();
        self.was_resized = false;
        Ok(flow)
    }

    fn finish(&mut self) -> Result<Report, WindowError> {
        self.renderer.flush()?;
        Ok(self.renderer.report())
    }
}

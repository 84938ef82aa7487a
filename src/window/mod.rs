//! A ready-made window and event loop, for programs that have none of their own.
//!
//! ```no_run
//! use framewright::{Scene, window::Runner, winit::keyboard::KeyCode};
//!
//! let mut scene = Scene::new();
//! let report = Runner::new("Empty").run(&mut scene, |frame| {
//!     if frame.input.key_pressed(KeyCode::Escape) {
//!         frame.exit();
//!     }
//!     Ok(())
//! })?;
//! println!("{report}");
//! # Ok::<(), framewright::window::WindowError>(())
//! ```

mod error;
#[cfg_attr(target_family = "wasm", path = "page.rs")]
mod event_loop;
mod input;
mod pane;
mod run;

pub use error::{UpdateError, WindowError};
use framewright_app::{
    scene::Scene,
    timing::{Report, Tick},
};
use framewright_protocol::WindowId;
pub use input::Input;
use pane::Pane;
use winit::{
    dpi::LogicalSize,
    event_loop::ActiveEventLoop,
    window::{Window, WindowAttributes},
};

use crate::{config::Config, error::Error, renderer::Renderer};

/// Opens a window, and draws a scene in it until it is closed.
///
/// It tells the renderer the window's size, whether it is hidden and its monitor's refresh rate. It
/// collects input after the pacer's wait and not before, so each frame sees the newest.
#[derive(Clone, Debug)]
#[must_use]
pub struct Runner {
    attributes: WindowAttributes,
    config: Config,
}

impl Runner {
    /// A window of 1280 by 720 logical pixels, and the default renderer.
    pub fn new(title: impl Into<String>) -> Self {
        Self::from_attributes(Window::default_attributes().with_title(title)).with_size([1280, 720])
    }

    /// Any window that winit can describe.
    pub fn from_attributes(attributes: WindowAttributes) -> Self {
        Self { attributes, config: Config::default() }
    }

    /// The window's first size in logical pixels, which the monitor's scale factor multiplies.
    pub fn with_size(self, size: impl Into<[u32; 2]>) -> Self {
        let [width, height] = size.into().map(|side| side.max(1));
        Self { attributes: self.attributes.with_inner_size(LogicalSize::new(width, height)), ..self }
    }

    /// How the renderer starts out.
    pub fn with_config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Calls `update` and submits `scene` once a frame, until the window is closed, `update` calls
    /// [`Frame::exit`] or something fails. Returns the report of the run.
    ///
    /// The renderer is made with the window, and has the [standard graph](Renderer::set_standard_graph). Set it up, with
    /// another graph for instance, when `frame.tick.frame()` is 0.
    ///
    /// winit allows a process one event loop, so this can be called once. On macOS, call it on the main thread.
    pub fn run(
        self,
        scene: &mut Scene,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), UpdateError>,
    ) -> Result<Report, WindowError> {
        event_loop::run(self, scene, &mut update)
    }

    /// Like [`run`](Self::run), and also for a web page, where the window is a canvas and frames follow
    /// `requestAnimationFrame`. Elsewhere it blocks until the run is over.
    pub async fn run_async(
        self,
        scene: &mut Scene,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), UpdateError>,
    ) -> Result<Report, WindowError> {
        event_loop::run_async(self, scene, &mut update).await
    }
}

/// What a [`Runner`]'s callback works with. The frame has begun, and is submitted when the callback
/// returns, unless the callback has submitted it itself.
#[derive(Debug)]
pub struct Frame<'a> {
    /// The time in this frame.
    pub tick: Tick,
    /// The scene that was given to [`Runner::run`].
    pub scene: &'a mut Scene,
    /// The renderer, for settings, requests and events.
    pub renderer: &'a mut Renderer,
    /// The main window, or the one that [`in_window`](Self::in_window) was asked for.
    pub window: &'a Window,
    /// The keyboard and the mouse, and the window's events since the frame before.
    pub input: &'a Input,
    /// `None` in a web page.
    pub(crate) event_loop: Option<&'a ActiveEventLoop>,
    pane: &'a Pane,
    /// The main window comes first.
    panes: &'a [Pane],
    /// Those that this frame has opened.
    opened: &'a mut Vec<Pane>,
}

impl Frame<'_> {
    /// Makes this frame the last.
    pub fn exit(&mut self) {
        self.panes[0].is_closing.set(true);
    }

    /// Whether the run ends after this frame, as it does once the user has asked to close the main window.
    pub fn is_last(&self) -> bool {
        self.panes[0].is_closing.get()
    }

    /// Keeps this frame's window open although the user has asked to close it.
    pub fn stay_open(&mut self) {
        self.pane.is_closing.set(false);
    }

    /// The id of this frame's window.
    pub fn id(&self) -> WindowId {
        self.pane.id
    }

    /// Opens another window, which shows the cameras that [name it](crate::Camera::with_window).
    ///
    /// The runner follows its size and whether it is hidden, and closes it when the user asks.
    pub fn open_window(&mut self, id: WindowId, attributes: WindowAttributes) -> Result<(), WindowError> {
        if self.renderer.window(id).is_ok() {
            return Err(Error::WindowIsOpen(id).into());
        }
        let in_a_page = || WindowError::System("in a web page, give `Renderer::open_window` a `Target::canvas`".into());
        let (pane, target) = Pane::open(id, attributes, self.event_loop.ok_or_else(in_a_page)?)?;
        self.renderer.open_window(id, target)?;
        self.opened.push(pane);
        Ok(())
    }

    /// Closes a window after this frame, if it is open. Closing the main one ends the run.
    pub fn close_window(&mut self, id: WindowId) {
        self.panes.iter().chain(&*self.opened).filter(|pane| pane.id == id).for_each(|pane| pane.is_closing.set(true));
    }

    /// This frame with another `window`, and the `input` of that. `None` unless it was open as the frame began.
    pub fn in_window(&mut self, id: WindowId) -> Option<Frame<'_>> {
        let Self { tick, event_loop, panes, .. } = *self;
        let pane = panes.iter().find(|pane| pane.id == id)?;
        let Self { scene, renderer, opened, .. } = self;
        Some(Frame { tick, scene, renderer, window: &pane.window, input: &pane.input, event_loop, pane, panes, opened })
    }
}

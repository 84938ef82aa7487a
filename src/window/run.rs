//! One run of a [`Runner`](super::Runner), whatever drives its frames.

use framewright_app::{scene::Scene, timing::Tick};
use framewright_protocol::WindowId;
use winit::{event::WindowEvent, event_loop::ActiveEventLoop};

use super::{Frame, Pane, UpdateError, WindowError};
use crate::{error::Error, renderer::Renderer};

pub(super) type Update<'a> = &'a mut dyn FnMut(&mut Frame<'_>) -> Result<(), UpdateError>;

/// Whether the run goes on.
#[derive(PartialEq)]
pub(super) enum Flow {
    Continue,
    Exit,
}

/// The run while its main window is open.
pub(super) struct Open {
    pub renderer: Renderer,
    /// The main window comes first.
    pub panes: Vec<Pane>,
    /// The frame whose wait is over, and whose input is being collected.
    pub begun: Option<Tick>,
    pub was_resized: bool,
    /// The window whose monitor's refresh rate the renderer has, unless that may have moved to another since.
    followed: Option<WindowId>,
    millihertz: Option<u32>,
}

impl Open {
    pub fn new(mut renderer: Renderer, pane: Pane) -> Self {
        renderer.set_standard_graph();
        Self { renderer, panes: vec![pane], begun: None, was_resized: false, followed: None, millihertz: None }
    }

    pub fn record(&mut self, pane: usize, event: WindowEvent) -> Result<(), Error> {
        use WindowEvent::{Focused, Moved, Resized, ScaleFactorChanged};
        self.was_resized |= matches!(event, Resized(_));
        self.followed.take_if(|_| matches!(event, Resized(_) | Moved(_) | ScaleFactorChanged { .. } | Focused(_)));
        self.panes[pane].record(event, &mut self.renderer)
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

    pub fn draw(
        &mut self,
        event_loop: Option<&ActiveEventLoop>,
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
}

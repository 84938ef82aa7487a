//! One of the runner's windows, and what its events mean to the renderer.

use std::{cell::Cell, sync::Arc};

use framewright_protocol::WindowId;
use glam::UVec2;
use winit::{
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    window::{Window, WindowAttributes},
};

use super::{Input, WindowError, error::reason};
use crate::{error::Error, renderer::Renderer, target::Target};

#[derive(Debug)]
pub(super) struct Pane {
    pub id: WindowId,
    pub window: Arc<Window>,
    pub input: Input,
    /// It is closed after this frame.
    pub is_closing: Cell<bool>,
}

impl Pane {
    pub fn open(
        id: WindowId,
        attributes: WindowAttributes,
        event_loop: &ActiveEventLoop,
    ) -> Result<(Self, Target), WindowError> {
        let window =
            Arc::new(event_loop.create_window(attributes).map_err(|error| WindowError::System(reason(error)))?);
        let target = Target { may_shrink: true, ..Target::window(Arc::clone(&window), window.inner_size()) };
        Ok((Self { id, window, input: Input::default(), is_closing: Cell::new(false) }, target))
    }

    pub fn record(&mut self, event: WindowEvent, renderer: &mut Renderer) -> Result<(), Error> {
        // A window larger than the device's largest texture is no reason to stop.
        let largest = UVec2::splat(renderer.limits().max_texture_size);
        match (&event, renderer.window(self.id)) {
            // One also follows each change of the scale factor that changes the size.
            (WindowEvent::Resized(size), Ok(mut window)) => {
                window.resize(UVec2::new(size.width, size.height).min(largest))?
            }
            (WindowEvent::Occluded(is_hidden), Ok(mut window)) => window.set_hidden(*is_hidden),
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, _) => self.is_closing.set(true),
            _ => {}
        }
        self.input.record(event);
        Ok(())
    }

    /// The refresh rate of the monitor that it is on.
    pub fn millihertz(&self) -> Option<u32> {
        // Wayland only says where a window is once it has been drawn.
        let monitor = self.window.current_monitor().or_else(|| self.window.available_monitors().next());
        // Virtual monitors give zero.
        monitor.and_then(|monitor| monitor.refresh_rate_millihertz()).filter(|&rate| rate >= 1000)
    }
}

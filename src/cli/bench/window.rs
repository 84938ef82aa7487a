//! A window whose events are pumped between frames, so that the benchmark keeps its own loop.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, ensure};
use framewright::{
    Renderer, Target,
    winit::{
        application::ApplicationHandler,
        dpi::PhysicalSize,
        error::OsError,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, EventLoop},
        platform::pump_events::EventLoopExtPumpEvents,
        window::{Window, WindowId},
    },
};

pub struct BenchWindow {
    window: Arc<Window>,
    inbox: Inbox,
    events: EventLoop<()>,
}

struct Inbox {
    size: PhysicalSize<u32>,
    is_open: bool,
    opened: Option<Result<Window, OsError>>,
    is_closed: bool,
}

impl BenchWindow {
    pub fn open(size: [u32; 2]) -> anyhow::Result<(Self, Target)> {
        let mut events = EventLoop::new().context("cannot open a window; `--refresh HZ` gives a virtual display")?;
        let mut inbox = Inbox { size: size.into(), is_open: false, opened: None, is_closed: false };
        events.pump_app_events(Some(Duration::ZERO), &mut inbox);
        let window = Arc::new(inbox.opened.take().context("the window system did not start")??);
        let target = Target::window(Arc::clone(&window), window.inner_size());
        Ok((Self { window, inbox, events }, target))
    }

    /// Reads the window's events, and keeps `renderer` in step with it.
    pub fn pump(&mut self, renderer: &mut Renderer) -> anyhow::Result<()> {
        let size = self.inbox.size;
        self.events.pump_app_events(Some(Duration::ZERO), &mut self.inbox);
        ensure!(!self.inbox.is_closed, "the window was closed before the last frame");
        if self.inbox.size != size {
            renderer.resize(self.inbox.size)?;
        }
        Ok(())
    }

    pub fn refresh_rate(&self) -> Option<f64> {
        let monitor = self.window.current_monitor().or_else(|| self.window.available_monitors().next())?;
        monitor.refresh_rate_millihertz().filter(|&rate| rate >= 1000).map(|rate| f64::from(rate) / 1e3)
    }
}

impl ApplicationHandler for Inbox {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if !std::mem::replace(&mut self.is_open, true) {
            let attributes = Window::default_attributes().with_title("framewright bench").with_inner_size(self.size);
            self.opened = Some(events.create_window(attributes.with_resizable(false)));
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested => self.is_closed = true,
            WindowEvent::Resized(size) => self.size = size,
            _ => {}
        }
    }
}

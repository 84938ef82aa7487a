//! Drives a renderer from `requestAnimationFrame`.
//!
//! The browser owns the loop, and winit's callbacks must own all that they use. So they only pass events on to the
//! future of the run, which borrows the game. That is polled right after each, before the page is painted.

use std::{
    cell::RefCell,
    collections::VecDeque,
    future::poll_fn,
    rc::{Rc, Weak},
    task::{Poll, Waker},
};

use framewright_app::{scene::Scene, timing::Report};
use framewright_protocol::WindowId;
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy},
    platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys},
    window::WindowAttributes,
};

use super::{
    Pane, Runner, WindowError,
    run::{Flow, Open, Update},
};
use crate::{Error, Renderer, Target};

enum News {
    Opened(Box<Result<(Pane, Target), WindowError>>),
    Window(WindowEvent),
    Motion((f64, f64)),
}

#[derive(Default)]
struct Inbox {
    news: VecDeque<News>,
    waker: Option<Waker>,
}

async fn next(inbox: &RefCell<Inbox>) -> News {
    poll_fn(|context| {
        let mut inbox = inbox.borrow_mut();
        inbox.waker = Some(context.waker().clone());
        inbox.news.pop_front().map_or(Poll::Pending, Poll::Ready)
    })
    .await
}

pub(super) fn run(_: Runner, _: &mut Scene, _: Update<'_>) -> Result<Report, WindowError> {
    Err(Error::WouldBlock { call: "Runner::run", instead: "await `Runner::run_async`" }.into())
}

pub(super) async fn run_async(runner: Runner, scene: &mut Scene, update: Update<'_>) -> Result<Report, WindowError> {
    let inbox = Rc::default();
    let courier = Courier { attributes: Some(runner.attributes.with_append(true)), inbox: Rc::downgrade(&inbox) };
    let event_loop = EventLoop::new().map_err(|_| WindowError::AlreadyRan)?;
    let _ending = Ending(event_loop.create_proxy());
    event_loop.spawn_app(courier);
    let (pane, target) = loop {
        if let News::Opened(opened) = next(&inbox).await {
            break (*opened)?;
        }
    };
    let mut open = Open::new(Renderer::new_async(target, runner.config).await?, pane);
    open.panes[0].window.request_redraw();
    loop {
        match next(&inbox).await {
            News::Window(WindowEvent::RedrawRequested) => {
                open.panes[0].window.request_redraw();
                open.begun = open.renderer.try_begin_frame()?;
                if open.begun.is_some() && open.draw(None, scene, update)? == Flow::Exit {
                    return Ok(open.renderer.report());
                }
            }
            // A hidden tab gets no frames. One that is skipped keeps the gap from counting as a frame's time.
            News::Window(event @ WindowEvent::Occluded(true)) => {
                open.record(0, event)?;
                open.renderer.submit(scene)?;
            }
            News::Window(event) => open.record(0, event)?,
            News::Motion(delta) => open.panes[0].input.record_motion(delta),
            News::Opened(_) => {}
        }
    }
}

/// Ends winit's loop with the run. That takes an event of its own, since winit panics if it ends in one of the canvas's.
struct Ending(EventLoopProxy<()>);

impl Drop for Ending {
    fn drop(&mut self) {
        let _ = self.0.send_event(());
    }
}

struct Courier {
    /// Until the canvas is opened.
    attributes: Option<WindowAttributes>,
    inbox: Weak<RefCell<Inbox>>,
}

impl Courier {
    fn deliver(&self, news: News) {
        let Some(inbox) = self.inbox.upgrade() else { return };
        let mut inbox = inbox.borrow_mut();
        inbox.news.push_back(news);
        inbox.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl ApplicationHandler for Courier {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(attributes) = self.attributes.take() {
            self.deliver(News::Opened(Box::new(Pane::open(WindowId::MAIN, attributes, event_loop))));
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: winit::window::WindowId, event: WindowEvent) {
        self.deliver(News::Window(event));
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let DeviceEvent::MouseMotion { delta } = event {
            self.deliver(News::Motion(delta));
        }
    }
}

//! Talking to a window's compositor.
//!
//! The connection is the window's, and the event queue is ours, so no other thread has to dispatch anything.

use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle,
    backend::{Backend, ObjectId},
    globals::{GlobalList, GlobalListContents, registry_queue_init},
    protocol::{
        wl_registry::{self, WlRegistry},
        wl_surface::WlSurface,
    },
};
use wgpu::rwh::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};

use crate::output::handles::WindowHandles;

/// A queue whose events change a `State`.
pub(in crate::output) struct Client<State> {
    pub surface: WlSurface,
    pub state: State,
    queue: EventQueue<State>,
    /// Last, since it keeps the display and the surface alive.
    _window: WindowHandles,
}

impl<State: Default + Dispatch<WlRegistry, GlobalListContents> + 'static> Client<State> {
    /// `None` if the window is not Wayland's.
    pub fn connect(window: &WindowHandles) -> Option<(Self, GlobalList)> {
        let (connection, surface) = borrow(window)?;
        let (globals, queue) = registry_queue_init(&connection).ok()?;
        Some((Self { surface, state: State::default(), queue, _window: window.clone() }, globals))
    }

    pub fn handle(&self) -> QueueHandle<State> {
        self.queue.handle()
    }

    /// Waits for the answers to all that has been asked.
    pub fn round_trip(&mut self) -> Option<()> {
        self.queue.roundtrip(&mut self.state).ok().map(drop)
    }

    /// Handles what the compositor has sent, after waiting up to `patience` for anything at all.
    /// `None` if the connection is broken.
    pub fn receive(&mut self, patience: Duration) -> Option<()> {
        // There is no guard if another thread has read events for us already.
        if let Some(guard) = self.queue.prepare_read() {
            let mut socket = [PollFd::from_borrowed_fd(guard.connection_fd(), PollFlags::IN)];
            poll(&mut socket, Some(&patience.try_into().ok()?)).ok()?;
            match socket[0].revents() {
                // A read waits for every thread that has prepared one, and only data wakes those.
                PollFlags::IN => drop(guard.read()),
                flags if flags.is_empty() => {}
                _ => return None,
            }
        }
        self.queue.dispatch_pending(&mut self.state).ok().map(drop)
    }
}

/// The window's own connection and surface, which must not outlive it.
#[expect(unsafe_code, reason = "raw handles are pointers to libwayland's objects")]
fn borrow(window: &WindowHandles) -> Option<(Connection, WlSurface)> {
    let handles = (window.display_handle().ok()?.as_raw(), window.window_handle().ok()?.as_raw());
    let (RawDisplayHandle::Wayland(display), RawWindowHandle::Wayland(handle)) = handles else { return None };
    // A toolkit may have libwayland linked in, where we cannot load it.
    wayland_sys::client::is_lib_available().then_some(())?;
    // SAFETY: The handle is of a `wl_display` that lives as long as the window, which `Client` drops last.
    let connection =
        Connection::from_backend(unsafe { Backend::from_foreign_display(display.display.as_ptr().cast()) });
    // SAFETY: The same holds of the `wl_surface`, which is only ever passed as an argument.
    let id = unsafe { ObjectId::from_ptr(WlSurface::interface(), handle.surface.as_ptr().cast()) }.ok()?;
    let surface = WlSurface::from_id(&connection, id).ok()?;
    Some((connection, surface))
}

/// For a state that only needs the globals that were there at the start.
pub(in crate::output) struct IgnoreRegistry;

impl<State: Dispatch<WlRegistry, GlobalListContents>> Dispatch<WlRegistry, GlobalListContents, State>
    for IgnoreRegistry
{
    fn event(
        _: &mut State,
        _: &WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<State>,
    ) {
    }
}

//! Wayland's `wp_presentation`: the compositor tells of each commit to the window's surface.
//!
//! The connection is the window's, and the event queue is ours, so no other thread has to dispatch anything.

use std::time::{Duration, Instant};

use framewright_protocol::Presentation;
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    time::{ClockId, DynamicClockId, clock_gettime_dynamic},
};
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle,
    backend::{Backend, ObjectId},
    globals::{GlobalListContents, registry_queue_init},
    protocol::{wl_registry::WlRegistry, wl_surface::WlSurface},
};
use wayland_protocols::wp::presentation_time::client::{
    wp_presentation::{self, WpPresentation},
    wp_presentation_feedback::{self, WpPresentationFeedback},
};
use wgpu::rwh::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};

use super::{
    clock::SameMoment,
    source::{PresentationSource, SurfaceSource},
};
use crate::target::handles::Window;

pub(super) struct Wayland {
    presentation: WpPresentation,
    surface: WlSurface,
    inbox: Inbox,
    queue: EventQueue<Inbox>,
    connection: Connection,
    /// Last, since it keeps the display and the surface alive.
    _window: Window,
}

impl Wayland {
    /// `None` if the window is not Wayland's, or the compositor lacks the protocol or has a clock that cannot be read.
    pub fn connect(window: &Window) -> Option<Self> {
        let (connection, surface) = borrow(window)?;
        let (globals, mut queue) = registry_queue_init(&connection).ok()?;
        let presentation = globals.bind(&queue.handle(), 1..=2, ()).ok()?;
        let mut inbox = Inbox::default();
        queue.roundtrip(&mut inbox).ok()?;
        let wayland = Self { presentation, surface, inbox, queue, connection, _window: window.clone() };
        wayland.inbox.now().map(|_| wayland)
    }

    /// Handles what the compositor has sent, without waiting for more. `None` if the connection is broken.
    fn receive(&mut self) -> Option<()> {
        // There is no guard if another thread has read events for us already.
        if let Some(guard) = self.connection.prepare_read() {
            let mut socket = [PollFd::from_borrowed_fd(guard.connection_fd(), PollFlags::IN)];
            poll(&mut socket, Some(&Timespec::default())).ok()?;
            match socket[0].revents() {
                // A read waits for every thread that has prepared one, and only data wakes those.
                PollFlags::IN => drop(guard.read()),
                flags if flags.is_empty() => {}
                _ => return None,
            }
        }
        self.queue.dispatch_pending(&mut self.inbox).ok().map(drop)
    }
}

/// The window's own connection and surface, which must not outlive it.
#[expect(unsafe_code, reason = "raw handles are pointers to libwayland's objects")]
fn borrow(window: &Window) -> Option<(Connection, WlSurface)> {
    let handles = (window.display_handle().ok()?.as_raw(), window.window_handle().ok()?.as_raw());
    let (RawDisplayHandle::Wayland(display), RawWindowHandle::Wayland(handle)) = handles else { return None };
    // A toolkit may have libwayland linked in, where we cannot load it.
    wayland_sys::client::is_lib_available().then_some(())?;
    // SAFETY: The handle is of a `wl_display` that lives as long as the window, which `Wayland` drops last.
    let connection =
        Connection::from_backend(unsafe { Backend::from_foreign_display(display.display.as_ptr().cast()) });
    // SAFETY: The same holds of the `wl_surface`, which is only ever passed as an argument.
    let id = unsafe { ObjectId::from_ptr(WlSurface::interface(), handle.surface.as_ptr().cast()) }.ok()?;
    let surface = WlSurface::from_id(&connection, id).ok()?;
    Some((connection, surface))
}

impl SurfaceSource for Wayland {
    fn will_present(&mut self, frame: u64) {
        // It applies to the next commit, which the driver makes and flushes in present.
        self.presentation.feedback(&self.surface, &self.queue.handle(), frame);
    }

    fn outlasts_configure(&self) -> bool {
        true
    }
}

impl PresentationSource for Wayland {
    fn poll(&mut self, tell: &mut dyn FnMut(Presentation)) {
        // A broken connection is for the surface and the event loop to report.
        self.receive();
        self.inbox.news.drain(..).for_each(tell);
    }
}

impl Drop for Wayland {
    fn drop(&mut self) {
        // Feedback that is still to come goes with the queue.
        self.presentation.destroy();
    }
}

/// What the compositor has said.
#[derive(Default)]
struct Inbox {
    clock: Option<ClockId>,
    news: Vec<Presentation>,
}

impl Inbox {
    /// The time on the compositor's clock.
    fn now(&self) -> Option<Duration> {
        clock_gettime_dynamic(DynamicClockId::Known(self.clock?)).ok()?.try_into().ok()
    }

    fn instant_of(&self, seconds: u64, nanoseconds: u32) -> Option<Instant> {
        let time = Duration::from_secs(seconds).checked_add(Duration::from_nanos(nanoseconds.into()))?;
        SameMoment::read(Instant::now, || self.now())?.instant_of(time)
    }
}

impl Dispatch<WpPresentationFeedback, u64> for Inbox {
    fn event(
        inbox: &mut Self,
        _: &WpPresentationFeedback,
        event: wp_presentation_feedback::Event,
        &frame: &u64,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let news = match event {
            wp_presentation_feedback::Event::Presented { tv_sec_hi, tv_sec_lo, tv_nsec, refresh, .. } => {
                let shown = inbox.instant_of(u64::from(tv_sec_hi) << 32 | u64::from(tv_sec_lo), tv_nsec);
                shown.map(|at| Presentation::shown(frame, at).with_refresh_period(Duration::from_nanos(refresh.into())))
            }
            wp_presentation_feedback::Event::Discarded => Some(Presentation::discarded(frame)),
            _ => None,
        };
        inbox.news.extend(news);
    }
}

impl Dispatch<WpPresentation, ()> for Inbox {
    fn event(
        inbox: &mut Self,
        _: &WpPresentation,
        event: wp_presentation::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wp_presentation::Event::ClockId { clk_id } = event {
            inbox.clock = ClockId::try_from(clk_id.cast_signed()).ok();
        }
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for Inbox {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

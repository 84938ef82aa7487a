//! Wayland's `wp_presentation`: the compositor tells of each commit to the window's surface.

use std::time::Duration;

use framewright_protocol::Presentation;
use rustix::time::{ClockId, DynamicClockId, clock_gettime_dynamic};
use wayland_client::{
    Connection, Dispatch, QueueHandle, delegate_dispatch, globals::GlobalListContents,
    protocol::wl_registry::WlRegistry,
};
use wayland_protocols::wp::presentation_time::client::{
    wp_presentation::{self, WpPresentation},
    wp_presentation_feedback::{self, WpPresentationFeedback},
};
use web_time::Instant;

use super::{
    clock::SameMoment,
    source::{PresentationSource, SurfaceSource},
};
use crate::output::{
    desktop::wayland::{Client, IgnoreRegistry},
    handles::WindowHandles,
};

pub(super) struct Wayland {
    presentation: WpPresentation,
    client: Client<Inbox>,
}

impl Wayland {
    /// `None` if the window is not Wayland's, or the compositor lacks the protocol or has a clock that cannot be read.
    pub fn connect(window: &WindowHandles) -> Option<Self> {
        let (mut client, globals) = Client::<Inbox>::connect(window)?;
        let presentation = globals.bind(&client.handle(), 1..=2, ()).ok()?;
        client.round_trip()?;
        let wayland = Self { presentation, client };
        wayland.client.state.now().map(|_| wayland)
    }
}

impl SurfaceSource for Wayland {
    fn will_present(&mut self, frame: u64) {
        // It applies to the next commit, which the driver makes and flushes in present.
        self.presentation.feedback(&self.client.surface, &self.client.handle(), frame);
    }

    fn outlasts_configure(&self) -> bool {
        true
    }
}

impl PresentationSource for Wayland {
    fn poll(&mut self, tell: &mut dyn FnMut(Presentation)) {
        // A broken connection is for the surface and the event loop to report.
        self.client.receive(Duration::ZERO);
        self.client.state.news.drain(..).for_each(tell);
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

delegate_dispatch!(Inbox: [WlRegistry: GlobalListContents] => IgnoreRegistry);

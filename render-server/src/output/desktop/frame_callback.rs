//! Wayland's only sign that nobody can see a window: the compositor stops asking it for frames.
//!
//! Under vsync, Mesa's present waits for that request without a limit. So we listen for it too, and present only once it has come.

use std::time::Duration;

use wayland_client::{
    Connection, Dispatch, QueueHandle, delegate_dispatch,
    globals::GlobalListContents,
    protocol::{
        wl_callback::{self, WlCallback},
        wl_registry::WlRegistry,
    },
};
use web_time::Instant;

use super::{
    Watch,
    wayland::{Client, IgnoreRegistry},
};
use crate::output::handles::WindowHandles;

/// A window counts as hidden once the compositor has been silent for this long after a present.
const PATIENCE: Duration = Duration::from_millis(100);

/// The callback that has not come, and when its frame was presented.
#[derive(Default)]
struct Unanswered(Option<(WlCallback, Instant)>);

pub(in crate::output) fn watch(window: &WindowHandles) -> Option<Box<dyn Watch>> {
    Some(Box::new(Client::<Unanswered>::connect(window)?.0))
}

impl Watch for Client<Unanswered> {
    fn is_shown(&mut self, waits: bool) -> bool {
        let mut patience = Duration::ZERO;
        // A broken connection is for the surface to report.
        while self.receive(patience).is_some()
            && let Some((_, presented)) = &self.state.0
        {
            patience = PATIENCE.saturating_sub(presented.elapsed());
            if patience.is_zero() || !waits {
                return !patience.is_zero();
            }
        }
        true
    }

    fn present(&mut self, present: &mut dyn FnMut()) {
        // It applies to the next commit, which the driver makes and flushes in present.
        let callback = self.state.0.is_none().then(|| self.surface.frame(&self.handle(), ()));
        present();
        self.state.0 = callback.map(|callback| (callback, Instant::now())).or(self.state.0.take());
    }

    /// A new swapchain's first present waits for nothing. And if the last failed, no answer comes without another.
    fn start_over(&mut self) {
        self.state.0 = None;
    }
}

impl Dispatch<WlCallback, ()> for Unanswered {
    fn event(
        state: &mut Self,
        callback: &WlCallback,
        _: wl_callback::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.0.take_if(|(awaited, _)| awaited == callback);
    }
}

delegate_dispatch!(Unanswered: [WlRegistry: GlobalListContents] => IgnoreRegistry);

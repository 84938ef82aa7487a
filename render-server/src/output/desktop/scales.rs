//! The sizes that a Wayland window's images may have.
//!
//! A compositor ends the program if a side is no multiple of the surface's scale. The toolkit changes that scale on its own
//! thread, while frames of the old size are on their way. So every size has to suit every monitor.

use wayland_client::{
    Connection, Dispatch, QueueHandle, delegate_dispatch,
    globals::GlobalListContents,
    protocol::{
        wl_output::{self, WlOutput},
        wl_registry::WlRegistry,
    },
};

use super::wayland::{Client, IgnoreRegistry};
use crate::output::handles::WindowHandles;

#[derive(Default)]
struct Scales(Vec<u32>);

/// The least number that each monitor's scale divides. `None` if any size will do.
pub(super) fn common_multiple(window: &WindowHandles) -> Option<u32> {
    let (mut client, globals) = Client::<Scales>::connect(window)?;
    let listed = globals.contents().clone_list();
    // Toolkits then scale with a viewport, and leave the surface's own scale at 1.
    if listed.iter().any(|global| global.interface == "wp_fractional_scale_manager_v1") {
        return None;
    }
    // From version 3 on, an output can be released.
    let outputs = listed.iter().filter(|global| global.interface == "wl_output" && global.version >= 3);
    let outputs: Vec<WlOutput> = outputs.map(|it| globals.registry().bind(it.name, 3, &client.handle(), ())).collect();
    client.round_trip()?;
    outputs.iter().for_each(WlOutput::release);
    (1..=12).find(|&step: &u32| client.state.0.iter().all(|&scale| step.is_multiple_of(scale)))
}

impl Dispatch<WlOutput, ()> for Scales {
    fn event(scales: &mut Self, _: &WlOutput, event: wl_output::Event, (): &(), _: &Connection, _: &QueueHandle<Self>) {
        if let wl_output::Event::Scale { factor } = event {
            scales.0.push(factor.unsigned_abs());
        }
    }
}

delegate_dispatch!(Scales: [WlRegistry: GlobalListContents] => IgnoreRegistry);

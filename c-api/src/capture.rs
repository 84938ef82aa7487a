//! Captures and the flight recorder

use framewright::capture::FlightSettings;

use crate::{
    boundary::{In, Mirror, Str},
    handle::fw_renderer,
    status::fw_status,
};

/// Records every frame submitted from now on to a file, which `framewright replay` and `framewright explain` play
/// without the game.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_start_capture(renderer: fw_renderer, path: Str) -> fw_status {
    renderer.call(|state| Ok(state.renderer.start_capture(path.read("path")?)?))
}

/// Waits until the frames submitted so far are written, and closes the file. It fails if any could not be written.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_stop_capture(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| Ok(state.renderer.stop_capture().map(drop)?))
}

/// What a flight recorder keeps, and when it saves that without being asked.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_flight_desc {
    pub struct_size: usize,
    /// Where the files go, which you must set. It is made if need be, and no file in it is ever overwritten.
    pub folder: Str,
    /// How many seconds back it reaches, 5 by default.
    pub length: f64,
    /// The most memory that it takes, 64 MiB by default. This comes before `length`.
    pub max_bytes: usize,
    /// The shortest hitch that is saved, in seconds. 0.05 by default.
    pub min_hitch: f64,
    /// The most hitches that are saved, 20 by default.
    pub max_hitches: u32,
}

mirror!(
    fw_flight_desc = FlightSettings [length, max_bytes, min_hitch, max_hitches],
    |_| { struct_size: size_of::<Self>(), folder: Str::NULL },
    |desc| FlightSettings::new(desc.folder.read("folder")?)
);
descriptor!(fw_flight_desc = Self::of(&FlightSettings::new("")));

/// Keeps the last few seconds in memory, and saves them as a capture on a hitch, on a failure or on request. An event
/// tells of each file. The next frame sends the whole scene again, so start it while loading.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_start_flight_recorder(renderer: fw_renderer, desc: In<fw_flight_desc>) -> fw_status {
    renderer.call(|state| Ok(state.renderer.start_flight_recorder(desc.read()?)?))
}

/// Asks the flight recorder for a file that ends with the last frame submitted. It does not wait.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_save_flight(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| Ok(state.renderer.save_flight()?))
}

/// Stops the flight recorder, if there is one, and waits for the files that it is saving. Their events can be polled then.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_stop_flight_recorder(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| {
        state.inbox.flights.extend(state.renderer.stop_flight_recorder());
        Ok(())
    })
}

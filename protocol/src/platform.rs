//! How a web page differs from a native program.

use std::time::Duration;

/// A page has no threads and must never wait. Adapters, errors and finished work reach it between its tasks.
pub const CAN_BLOCK: bool = !cfg!(target_family = "wasm");

/// Sleeps, except in a page, which goes on at once.
pub fn sleep(time: Duration) {
    if CAN_BLOCK {
        std::thread::sleep(time);
    }
}

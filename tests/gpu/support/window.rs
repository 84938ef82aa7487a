//! Tests that open a window.
//!
//! winit allows a process one event loop. So each test runs again in a process of its own, where it
//! plays the program, while here it plays the user and watches the screen.

use framewright_testbed::{Xvfb, as_process, passes};

#[track_caller]
pub fn play(program: impl FnOnce(), user: impl FnOnce(&Xvfb)) {
    if let Some(mut command) = as_process(program) {
        let xvfb = Xvfb::start();
        let program = xvfb.run(&mut command);
        user(&xvfb);
        passes(program);
    }
}

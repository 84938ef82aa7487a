//! What the tests, the benchmarks and the SDL example's test share: display servers, processes, random edits
//! and shader writers.
//!
//! Whatever goes wrong here is a panic, which fails the test.

mod editor;
mod picture;
mod process;
mod translate;
mod watchdog;
mod weston;
mod xvfb;

pub use editor::Editor;
pub use picture::keep;
pub use process::{Program, as_process, eventually, passes};
pub use translate::translate;
pub use watchdog::Watchdog;
pub use weston::Weston;
pub use xvfb::Xvfb;

//! Progress on long runs.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on standard error, if that is a terminal. It appears after a second, and is drawn too seldom to disturb a run.
pub struct Progress {
    bar: ProgressBar,
    next_draw: Instant,
}

impl Progress {
    pub fn new(total: u64, unit: &'static str) -> Self {
        Self::styled(ProgressBar::new(total), "{wide_bar} {pos}/{len} {msg}, {eta} left", unit)
    }

    /// A count with no bar, for a run whose length is not known.
    pub fn open_ended(unit: &'static str) -> Self {
        Self::styled(ProgressBar::no_length(), "{spinner} {pos} {msg}", unit)
    }

    fn styled(bar: ProgressBar, template: &str, unit: &'static str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = bar.with_style(style).with_message(unit).with_finish(ProgressFinish::AndClear);
        Self { bar, next_draw: Instant::now() + Duration::from_secs(1) }
    }

    pub fn set(&mut self, done: u64) {
        let now = Instant::now();
        if now >= self.next_draw {
            self.bar.set_position(done);
            self.next_draw = now + Duration::from_millis(250);
        }
    }
}

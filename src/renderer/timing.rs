//! Asking where the time went, and adding to the answer.

use std::ops::Range;

use framewright_app::timing::{Profiler, Report};
use web_time::Instant;

use super::Renderer;

impl Renderer {
    /// Sums up the frames so far: their times, their latency, and what limits them.
    ///
    /// It takes a fraction of a millisecond, however long the run and the history.
    pub fn report(&self) -> Report {
        self.timekeeper.report()
    }

    /// Leaves the frames so far out of later reports, as after a warm-up or a loading screen.
    pub fn reset_report(&mut self) {
        self.timekeeper.reset_report();
    }

    /// How many submitted frames have been merged into later ones since the report began. Only decoupled mode merges.
    pub fn merged_frames(&self) -> u64 {
        self.timekeeper.merged_frames()
    }

    /// Gives a name to the frames submitted from now on, such as "menu" or "boss". A report lists each
    /// [stretch](Report::stretches) with its own verdict. `None` ends the name.
    pub fn name_stretch(&mut self, name: Option<&str>) {
        self.timekeeper.name_stretch(name);
    }

    /// A way for any thread to record spans and counters, without borrowing the renderer.
    pub fn profiler(&self) -> Profiler {
        self.timekeeper.profiler().clone()
    }

    /// Runs `work`, and puts its time into reports and traces under `name`, as part of the next frame submitted.
    ///
    /// ```
    /// # use framewright::*;
    /// # let mut renderer = Renderer::new(Target::offscreen([8, 8]), Config::default().with_backend(Backend::Noop))?;
    /// let primes = renderer.span("sieve", || (2..100).filter(|n| (2..*n).all(|d| n % d != 0)).count());
    /// assert_eq!((primes, renderer.report().spans()[0].name()), (25, "sieve"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn span<T>(&mut self, name: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.add_span(name, start..Instant::now());
        result
    }

    /// Like [`span`](Self::span), for work that was timed already.
    pub fn add_span(&mut self, name: &str, time: Range<Instant>) {
        self.timekeeper.span(name, time.start, time.end);
    }
}

//! How late a machine runs its threads.

/// Milliseconds at each of [`QUANTILES`].
pub type Delays = [f64; 8];

const QUANTILES: [f64; 8] = [0.0, 0.5, 0.75, 0.9, 0.97, 0.99, 0.999, 1.0];

#[derive(Clone, Copy)]
pub struct Machine {
    /// How late a sleep ends, how long a thread takes to wake for a message, and what a piece of work loses to others.
    pub sleep: Delays,
    pub handoff: Delays,
    pub work: Delays,
}

impl Machine {
    pub const IDEAL: Self =
        Self { sleep: [0.0, 0.05, 0.075, 0.09, 0.097, 0.099, 0.1, 0.1], handoff: [0.03; 8], work: [0.0; 8] };

    /// As `cargo bench --bench timing -- jitter` measured a virtual machine with two cores, which its host left alone.
    pub const QUIET: Self = Self {
        sleep: [0.017, 0.077, 0.084, 0.091, 0.098, 0.106, 0.134, 0.551],
        handoff: [0.008, 0.031, 0.038, 0.045, 0.055, 0.068, 0.187, 2.252],
        work: [0.0, 0.0, 0.0, 0.0, 0.0, 0.001, 0.019, 0.428],
    };

    /// [`Self::QUIET`], while its host took 3% of the cores' time.
    pub const SHARED: Self = Self {
        sleep: [0.045, 0.094, 0.108, 0.185, 0.787, 1.444, 3.761, 6.067],
        handoff: [0.008, 0.021, 0.027, 0.039, 0.086, 1.315, 3.981, 5.841],
        work: [0.0, 0.0, 0.0, 0.0, 0.011, 0.155, 1.769, 3.779],
    };

    /// [`Self::QUIET`], while other programs kept both cores busy.
    pub const BUSY: Self = Self {
        sleep: [0.022, 0.099, 3.346, 4.533, 10.94, 11.985, 22.427, 88.08],
        handoff: [0.007, 0.025, 0.035, 0.055, 2.765, 4.152, 27.749, 101.915],
        work: [0.0, 0.0, 0.0, 0.262, 0.366, 2.064, 5.05, 15.653],
    };

    /// The delay that a `share` of all are shorter than.
    pub fn at(delays: Delays, share: f64) -> f64 {
        let above = QUANTILES.partition_point(|&quantile| quantile <= share).min(QUANTILES.len() - 1);
        let along = (share - QUANTILES[above - 1]) / (QUANTILES[above] - QUANTILES[above - 1]);
        delays[above - 1] + along * (delays[above] - delays[above - 1])
    }
}

//! A median with its uncertainty. Timings have a long tail, so no distribution is assumed.

/// Fewer samples give no interval: the median lies between the least and the most of five 15 times in 16.
const MIN_SAMPLES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub median: f64,
    /// Holds the true median about 95 times in 100.
    pub interval: Option<[f64; 2]>,
    pub samples: usize,
}

impl Estimate {
    pub fn of(samples: &[f64]) -> Option<Self> {
        let mut sorted = samples.to_vec();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len().checked_sub(1)?;
        // How many samples fall below the true median is binomial.
        let count = sorted.len() as f64;
        let outside = ((count - 1.0 - 1.96 * count.sqrt()) / 2.0) as usize;
        Some(Self {
            median: sorted[last / 2].midpoint(sorted[last.div_ceil(2)]),
            interval: (sorted.len() >= MIN_SAMPLES).then(|| [sorted[outside], sorted[last - outside]]),
            samples: sorted.len(),
        })
    }

    pub fn scaled(self, by: f64) -> Self {
        Self { median: self.median * by, interval: self.interval.map(|ends| ends.map(|end| end * by)), ..self }
    }
}

/// Zero if there are no samples.
pub fn median(samples: &[f64]) -> f64 {
    Estimate::of(samples).map_or(0.0, |estimate| estimate.median)
}

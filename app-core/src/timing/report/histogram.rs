//! Percentiles over any number of frames, in a fixed amount of memory.

use std::{ops::Range, time::Duration};

use super::batches::Batches;

/// Each doubling of time is split into 2^6 buckets, so a percentile is within 1.6% of the truth.
const PRECISION_BITS: u32 = 6;

/// Buckets count time in units of 2^6 ns, and the last takes everything past a minute or so.
const UNIT_BITS: u32 = 6;
const BUCKETS: usize = 25 << PRECISION_BITS;

/// How a time was spread over a run's frames. Percentiles are within 2% of the truth; the mean and the maximum are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distribution {
    /// The mean.
    pub mean: Duration,
    /// The median.
    pub p50: Duration,
    /// The time that 95% of frames kept within.
    pub p95: Duration,
    /// The time that 99% of frames kept within.
    pub p99: Duration,
    /// The longest.
    pub max: Duration,
}

impl Distribution {
    pub(in crate::timing) const NAMES: [&'static str; 5] = ["mean", "p50", "p95", "p99", "max"];

    pub(in crate::timing) fn to_array(self) -> [Duration; 5] {
        [self.mean, self.p50, self.p95, self.p99, self.max]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Histogram {
    buckets: Box<[Bucket]>,
    /// The buckets outside this are empty.
    used: Range<usize>,
    count: u64,
    max: Duration,
    batches: Batches,
}

/// With its sum, a bucket that holds one value, however often, gives that value back exactly.
#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    count: u64,
    nanos: u64,
}

impl Bucket {
    fn mean(self) -> Duration {
        Duration::from_nanos(self.nanos / self.count.max(1))
    }

    fn add(&mut self, other: Self) {
        *self = Self { count: self.count + other.count, nanos: self.nanos.saturating_add(other.nanos) };
    }
}

impl Default for Histogram {
    fn default() -> Self {
        Self {
            buckets: vec![Bucket::default(); BUCKETS].into(),
            used: 0..0,
            count: 0,
            max: Duration::ZERO,
            batches: Batches::default(),
        }
    }
}

impl Histogram {
    pub fn add(&mut self, time: Duration) {
        let nanos = u64::try_from(time.as_nanos()).unwrap_or(u64::MAX);
        let units = nanos >> UNIT_BITS;
        let shift = (units | 1).ilog2().saturating_sub(PRECISION_BITS);
        let index = (u64::from(shift) << PRECISION_BITS) + (units >> shift);
        let index = (index as usize).min(BUCKETS - 1);
        self.buckets[index].add(Bucket { count: 1, nanos });
        self.used = if self.count == 0 { index } else { self.used.start.min(index) }..self.used.end.max(index + 1);
        self.batches.add(self.count, time);
        self.count += 1;
        self.max = self.max.max(time);
    }

    pub fn distribution(&self) -> Option<Distribution> {
        Some(Distribution {
            mean: self.mean_of_slowest(1)?,
            p50: self.percentile(50)?,
            p95: self.percentile(95)?,
            p99: self.percentile(99)?,
            max: self.max,
        })
    }

    /// The mean time in each of some consecutive batches.
    pub fn batch_means(&self) -> Vec<Duration> {
        self.batches.means(self.count)
    }

    /// The mean of the slowest time in every `one_in`, and of one at least.
    pub fn mean_of_slowest(&self, one_in: u64) -> Option<Duration> {
        let (wanted, mut taken) = (self.count.div_ceil(one_in), Bucket::default());
        for bucket in self.buckets[self.used.clone()].iter().rev().filter(|bucket| bucket.count > 0) {
            let count = bucket.count.min(wanted - taken.count);
            let nanos = u128::from(bucket.nanos) * u128::from(count) / u128::from(bucket.count);
            taken.add(Bucket { count, nanos: nanos as u64 });
        }
        (wanted > 0).then(|| taken.mean())
    }

    /// By nearest rank.
    fn percentile(&self, percent: u64) -> Option<Duration> {
        let (rank, mut seen) = ((self.count * percent).div_ceil(100).max(1), 0);
        let bucket = self.buckets[self.used.clone()].iter().find(|bucket| {
            seen += bucket.count;
            seen >= rank
        });
        bucket.map(|bucket| bucket.mean())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_close_at_every_scale() {
        let mut random = fastrand::Rng::with_seed(1);
        for scale in [1e-5, 1e-3, 1.0, 30.0] {
            let mut times: Vec<_> =
                (0..10_000).map(|_| Duration::from_secs_f64(scale * (1.0 + random.f64()))).collect();
            let mut histogram = Histogram::default();
            times.iter().for_each(|&time| histogram.add(time));
            times.sort();
            let found = histogram.distribution().unwrap();
            let slowest = times[9900..].iter().sum::<Duration>() / 100;
            let pairs = [
                (found.p50, times[4999]),
                (found.p99, times[9899]),
                (histogram.mean_of_slowest(100).unwrap(), slowest),
            ];
            for (found, exact) in pairs {
                assert!((found.div_duration_f64(exact) - 1.0).abs() < 0.02, "{found:?} for {exact:?}");
            }
            assert_eq!((found.mean, found.max), (times.iter().sum::<Duration>() / 10_000, times[9999]));
        }
    }

    #[test]
    fn nothing_has_no_distribution_and_extremes_have_one() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.distribution(), None);
        histogram.add(Duration::ZERO);
        histogram.add(Duration::MAX);
        assert_eq!(histogram.distribution().map(|found| (found.p50, found.max)), Some((Duration::ZERO, Duration::MAX)));
    }
}

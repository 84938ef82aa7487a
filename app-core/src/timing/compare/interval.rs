//! How far a ratio of two times can be trusted.
//!
//! Frames are no independent samples: a machine is slow for a while, and one run differs from the next by more than
//! its own frames let on. So the sample is the run. What a few runs cannot say about their spread is made up from
//! how much they drifted within themselves, and that counts for less as runs are added.

use distrs::StudentsT;

use super::run::{Statistic, TimeSeries};

/// The standard deviation between runs that show no drift at all, as a share of their time.
const LEAST_SPREAD: f64 = 0.02;
/// The drift of runs that have too few batches to show theirs.
const UNKNOWN_DRIFT: f64 = 0.04;
/// The standard deviation between runs, for each unit of their [`drift`]. It is fitted to equal runs on a busy machine.
const SPREAD_PER_DRIFT: f64 = 0.9;
/// The drift of a median, for each unit of its [`dip`]. It is fitted to the same runs.
const DRIFT_PER_DIP: f64 = 2.5;
/// The standard deviation of a tail, for each unit of its logarithm over the median.
const SPREAD_PER_STALL: f64 = 0.5;
/// The share of drift that outlasts all the runs of a side, so that more of them do not even it out.
const LASTING: f64 = 0.25;
/// How many runs' worth of evidence the drift is.
const DRIFT_WEIGHT: f64 = 4.0;
/// Runs are cut into this many parts, which are long enough to hold a game's own rhythms whole.
const SEGMENTS: usize = 8;

/// One statistic in each run of one side.
pub(super) struct Side<'a> {
    runs: Vec<(f64, &'a TimeSeries)>,
}

impl<'a> Side<'a> {
    /// `None` unless every run has the statistic.
    pub fn new(runs: impl Iterator<Item = Option<&'a TimeSeries>>, statistic: Statistic) -> Option<Self> {
        Some(Self { runs: runs.map(|series| Some((series?.get(statistic)?, series?))).collect::<Option<_>>()? })
    }

    pub fn value(&self) -> f64 {
        mean(self.runs.iter().map(|&(value, _)| value))
    }

    /// The sum of the runs' squared distances from their mean, as shares of it.
    fn scatter(&self) -> f64 {
        let mean = self.value();
        self.runs.iter().map(|(value, _)| (value / mean - 1.0).powi(2)).sum()
    }
}

/// The 95% interval of `after` over `before`. Neither may be zero.
pub(super) fn interval(before: &Side<'_>, after: &Side<'_>, statistic: Statistic) -> [f64; 2] {
    let counts = [before, after].map(|side| side.runs.len());
    let pairs = before.runs.iter().cycle().zip(after.runs.iter().cycle()).take(counts[0].max(counts[1]));
    let expected = mean(pairs.map(|(before, after)| expected_variance([before.1, after.1], statistic)));

    let [before_runs, after_runs] = counts.map(|count| count as f64);
    let (freedom, shrinking) =
        (DRIFT_WEIGHT + before_runs + after_runs - 2.0, before_runs.recip() + after_runs.recip());
    let of_a_run = (DRIFT_WEIGHT * (LEAST_SPREAD.powi(2) + expected) + before.scatter() + after.scatter()) / freedom;
    let of_a_side = LASTING * expected * (2.0 - shrinking);
    let error = StudentsT::ppf(0.975, freedom) * (of_a_run * shrinking + of_a_side).sqrt();
    [-error, error].map(|error| after.value() / before.value() * error.exp())
}

/// How much a statistic should vary from run to run, going by two runs alone.
fn expected_variance(runs: [&TimeSeries; 2], statistic: Statistic) -> f64 {
    let drift = drift(runs).unwrap_or(UNKNOWN_DRIFT);
    let (drift, stalls) = match statistic {
        Statistic::Mean => (drift, 0.0),
        Statistic::Median => (dip(runs).map_or(drift, |dip| drift.min(DRIFT_PER_DIP * dip)), 0.0),
        // One run cannot tell the machine's stalls from the game's.
        Statistic::P95 | Statistic::P99 | Statistic::Max => {
            let excess = |run: &&TimeSeries| Some((run.get(statistic)? / run.get(Statistic::Median)?).ln());
            (drift, runs.iter().filter_map(excess).filter(|excess| excess.is_finite()).fold(0.0, f64::max))
        }
    };
    (SPREAD_PER_DRIFT * drift).powi(2) + (SPREAD_PER_STALL * stalls).powi(2)
}

/// How far the shapes of two runs differ. A heavy scene at the same point of both is not drift, and cancels.
fn drift([before, after]: [&TimeSeries; 2]) -> Option<f64> {
    Some(root_mean_square(shape(before)?.into_iter().zip(shape(after)?).map(|(before, after)| after - before)))
}

/// How far batches fall short of their run's median. Stalls leave a median alone and only lift a batch, so this is
/// the drift that the median feels.
fn dip(runs: [&TimeSeries; 2]) -> Option<f64> {
    let mut dips = Vec::new();
    for run in runs {
        let median = run.get(Statistic::Median).filter(|&median| median > 0.0 && run.batches.len() >= SEGMENTS)?;
        dips.extend(run.batches.iter().map(|batch| (1.0 - batch / median).max(0.0)));
    }
    Some(root_mean_square(dips.into_iter()))
}

/// A run's time in each segment, over its mean.
fn shape(TimeSeries { batches, .. }: &TimeSeries) -> Option<[f64; SEGMENTS]> {
    let (count, whole) = (batches.len(), mean(batches.iter().copied()));
    // With each batch taken once for each segment, any number of them divides evenly.
    let segment = |index: usize| mean((index * count..(index + 1) * count).map(|at| batches[at / SEGMENTS])) / whole;
    (count >= SEGMENTS && whole > 0.0).then(|| std::array::from_fn(segment))
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    mean(values.map(|value| value * value)).sqrt()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

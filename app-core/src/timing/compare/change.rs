//! How one time differs between two sets of runs.

use std::{ops::RangeInclusive, time::Duration};

use super::{
    interval::{Side, interval},
    run::{RunTimes, Statistic, Subject},
};
use crate::timing::part::FramePart;

/// The greatest ratio between the ends of an interval that is worth printing.
const WIDEST: f64 = 4.0;

/// One line of a [`Comparison`](super::Comparison).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    pub(super) subject: Subject,
    pub(super) statistic: Statistic,
    /// In milliseconds.
    pub(super) times: [f64; 2],
    pub(super) interval: Option<[f64; 2]>,
    pub(super) outcome: ChangeOutcome,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ChangeOutcome {
    Faster,
    /// The change's interval holds zero.
    Same,
    /// It took no time before, or takes none now.
    Gone,
    New,
    Slower,
    /// It would be a regression, but its interval holds zero.
    Unsure,
    Regression,
}

impl ChangeOutcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::Same => "same",
            Self::Gone => "gone",
            Self::New => "new",
            Self::Slower => "slower",
            Self::Unsure => "unsure",
            Self::Regression => "regression",
        }
    }
}

impl Change {
    /// `None` unless every run has the figure.
    pub(super) fn between(sides: [&[RunTimes]; 2], subject: &Subject, statistic: Statistic) -> Option<Self> {
        let [before, after] = sides.map(|runs| Side::new(runs.iter().map(|run| run.series(subject)), statistic));
        let (before, after) = (before?, after?);
        let times = [before.value(), after.value()];
        let interval = (times[0] > 0.0 && times[1] > 0.0).then(|| interval(&before, &after, statistic).map(percent));
        let ran = sides.map(|runs| runs.iter().any(|run| run.series.contains_key(subject)));
        let outcome = match interval {
            Some([low, _]) if low > 0.0 => ChangeOutcome::Slower,
            Some([_, high]) if high < 0.0 => ChangeOutcome::Faster,
            // What ran on both sides was only too short to time on one.
            None if subject.is_named() && ran == [true; 2] => ChangeOutcome::Same,
            None if times[1] > 0.0 => ChangeOutcome::New,
            None if times[0] > 0.0 => ChangeOutcome::Gone,
            _ => ChangeOutcome::Same,
        };
        Some(Self { subject: subject.clone(), statistic, times, interval, outcome })
    }

    /// Makes it a regression if it has surely grown, and by more than `allowed` milliseconds.
    pub(super) fn judge(&mut self, allowed: f64) {
        if self.growth() > allowed {
            self.outcome =
                if self.outcome == ChangeOutcome::Slower { ChangeOutcome::Regression } else { ChangeOutcome::Unsure };
        }
    }

    /// Whether its interval is so wide that its ends say nothing.
    pub(super) fn has_too_few_runs(&self) -> bool {
        self.interval.is_some_and(|[low, high]| 100.0 + high > WIDEST * (100.0 + low))
    }

    pub(super) fn growth(&self) -> f64 {
        self.times[1] - self.times[0]
    }

    /// What takes the time: `frame`, `latency`, `side`, `stage`, `span` or `pass`. The snapshot counts as a stage.
    pub fn kind(&self) -> &'static str {
        match self.subject {
            Subject::Frame => "frame",
            Subject::Latency => "latency",
            Subject::Part(_) if self.subject.is_side() => "side",
            Subject::Part(_) => "stage",
            Subject::Span(_) => "span",
            Subject::Pass(_) => "pass",
        }
    }

    /// What a report calls the thing that takes the time.
    pub fn name(&self) -> &str {
        match &self.subject {
            Subject::Frame => "Frame time",
            Subject::Latency => "Latency",
            Subject::Part(index) => FramePart::ALL[*index].name(),
            Subject::Span(name) | Subject::Pass(name) => name,
        }
    }

    /// Which figure of a run's frames is compared: `mean`, `p50`, `p95`, `p99` or `max`.
    pub fn statistic(&self) -> &'static str {
        self.statistic.name()
    }

    /// The time in a frame before and after, each as the mean of that side's runs.
    pub fn times(&self) -> [Duration; 2] {
        self.times.map(|millis| Duration::from_secs_f64(millis / 1e3))
    }

    /// How much longer it takes, in percent. `None` if it took no time before.
    pub fn percent(&self) -> Option<f64> {
        (self.times[0] > 0.0).then(|| percent(self.times[1] / self.times[0]))
    }

    /// The 95% interval of [`Self::percent`]. `None` if either time is zero.
    pub fn interval(&self) -> Option<RangeInclusive<f64>> {
        self.interval.map(|[low, high]| low..=high)
    }

    /// Whether it fails the comparison.
    pub fn is_regression(&self) -> bool {
        self.outcome == ChangeOutcome::Regression
    }
}

fn percent(ratio: f64) -> f64 {
    100.0 * (ratio - 1.0)
}

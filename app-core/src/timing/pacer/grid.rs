//! When the display refreshes, worked out from the instants at which it let a waiting call go.
//!
//! A thread wakes late but never early, so the estimate follows the earliest of these releases and not their mean.

use arrayvec::ArrayVec;

use super::series::push_latest;
use crate::timing::clock::Seconds;

/// How many releases in a row confirm the nominal rate, and how many establish any other.
const TO_CONFIRM: usize = 4;
const TO_MEASURE: usize = 16;

/// A thread that gets a core at once wakes within this.
const PROMPT: Seconds = 0.00025;

/// Anything faster is not a display.
const SHORTEST_PERIOD: Seconds = 0.0009;

/// How far from a refresh, in periods, a release can be and still belong to it.
const TOLERANCE: f64 = 0.3;

/// The number of refreshes over which a measured period is worth as much as the estimate so far.
const TRUSTED_BASELINE: f64 = 20.0;

/// Looks for a steady rhythm in the releases of consecutive frames.
#[derive(Debug, Default)]
pub(super) struct RhythmSearch {
    releases: ArrayVec<Seconds, TO_MEASURE>,
}

impl RhythmSearch {
    pub fn restart(&mut self) {
        self.releases.clear();
    }

    pub fn add(&mut self, release: Seconds, nominal: Option<Seconds>) -> Option<RefreshGrid> {
        push_latest(&mut self.releases, release);
        let confirmed = nominal.and_then(|nominal| {
            // The shortest run that will do, since the first releases after a start are often ragged.
            let mut runs =
                (TO_CONFIRM..=self.releases.len()).map(|count| &self.releases[self.releases.len() - count..]);
            let run = runs.find(|run| {
                fit(run).is_some_and(|Fit { period, error }| {
                    error < 0.008 * nominal && (period - nominal).abs() < 0.003 * nominal + 2.0 * error
                })
            })?;
            Some(RefreshGrid::through(run, nominal))
        });
        confirmed.or_else(|| self.confirm_by_earliest(nominal?)).or_else(|| {
            let Fit { period, .. } = fit(&self.releases).filter(|_| self.releases.is_full())?;
            Some(RefreshGrid::through(&self.releases, period))
        })
    }

    /// On a busy machine many releases are late, and no line fits. The prompt ones still agree exactly.
    fn confirm_by_earliest(&self, nominal: Seconds) -> Option<RefreshGrid> {
        let run = &self.releases[self.releases.len().saturating_sub(2 * TO_CONFIRM)..];
        let phases = || run.iter().enumerate().map(|(index, at)| at - index as f64 * nominal);
        let earliest = phases().reduce(f64::min)?;
        let prompt = || phases().map(|phase| phase - earliest < PROMPT);
        let agree = prompt().filter(|&is| is).count() >= TO_CONFIRM && prompt().next_back()?;
        (agree && nominal >= SHORTEST_PERIOD).then(|| RefreshGrid::through(run, nominal))
    }
}

struct Fit {
    period: Seconds,
    /// The standard error of the period.
    error: Seconds,
}

/// The least-squares line through releases one refresh apart, if they all lie near it.
fn fit(releases: &[Seconds]) -> Option<Fit> {
    let count = releases.len() as f64;
    let mean = releases.iter().sum::<f64>() / count;
    let centred = || releases.iter().enumerate().map(|(index, at)| (index as f64 - (count - 1.0) / 2.0, at - mean));
    let squares = centred().map(|(x, _)| x * x).sum::<f64>();
    let period = centred().map(|(x, y)| x * y).sum::<f64>() / squares;
    let residuals = || centred().map(|(x, y)| y - x * period);
    let error = (residuals().map(|residual| residual * residual).sum::<f64>() / (count - 2.0) / squares).sqrt();
    let steady = period >= SHORTEST_PERIOD && residuals().all(|residual| residual.abs() < period / 5.0);
    steady.then_some(Fit { period, error })
}

/// The refreshes of a display, past and future.
#[derive(Debug)]
pub(super) struct RefreshGrid {
    period: Seconds,
    /// The latest refresh that was seen.
    anchor: Observation,
    /// Oldest first.
    observations: ArrayVec<Observation, 32>,
    /// Whether the last release was nowhere near a refresh.
    has_stray: bool,
}

#[derive(Clone, Copy, Debug)]
struct Observation {
    /// A whole number.
    refresh: f64,
    at: Seconds,
}

impl RefreshGrid {
    fn through(releases: &[Seconds], period: Seconds) -> Self {
        let observations: ArrayVec<_, _> =
            releases.iter().enumerate().map(|(index, &at)| Observation { refresh: index as f64, at }).collect();
        let mut grid = Self { period, anchor: observations[0], observations, has_stray: false };
        grid.move_anchor();
        grid
    }

    pub fn period(&self) -> Seconds {
        self.period
    }

    pub fn nearest(&self, time: Seconds) -> Seconds {
        self.anchor.at + ((time - self.anchor.at) / self.period).round() * self.period
    }

    pub fn after(&self, time: Seconds) -> Seconds {
        self.anchor.at + ((time - self.anchor.at) / self.period).ceil() * self.period
    }

    /// Until when the grid can be trusted with no further release. The longer the period has been
    /// measured over, the further it carries.
    pub fn good_until(&self) -> Seconds {
        let baseline = self.anchor.refresh - self.observations[0].refresh;
        self.anchor.at + (10.0 * baseline).clamp(40.0, 1200.0) * self.period
    }

    /// Takes a release in, and returns how late it was. `None` means that it was nowhere near a
    /// refresh. From the second of those in a row, the grid starts again with the same period.
    pub fn observe(&mut self, at: Seconds) -> Option<Seconds> {
        let refresh = self.anchor.refresh + ((at - self.anchor.at) / self.period).round();
        let lateness = at - self.nearest(at);
        if refresh <= self.anchor.refresh || lateness.abs() > TOLERANCE * self.period {
            if std::mem::replace(&mut self.has_stray, true) {
                *self = Self::through(&[at], self.period);
            }
            return None;
        }
        self.has_stray = false;
        push_latest(&mut self.observations, Observation { refresh, at });

        let middle = self.observations[0].refresh.midpoint(refresh);
        let (old, new) = self.observations.split_at(self.observations.partition_point(|seen| seen.refresh < middle));
        let (old, new) = (self.earliest(old), self.earliest(new));
        let baseline = new.refresh - old.refresh;
        let weight = baseline.powi(2) / (baseline.powi(2) + TRUSTED_BASELINE.powi(2));
        self.period += weight * ((new.at - old.at) / baseline - self.period);
        self.move_anchor();
        Some(lateness)
    }

    fn move_anchor(&mut self) {
        let recent = &self.observations[self.observations.len().saturating_sub(TO_CONFIRM)..];
        let (earliest, refresh) = (self.earliest(recent), recent[recent.len() - 1].refresh);
        self.anchor = Observation { refresh, at: earliest.at + (refresh - earliest.refresh) * self.period };
    }

    /// The observation that was least delayed.
    fn earliest(&self, observations: &[Observation]) -> Observation {
        let phase = |seen: &Observation| seen.at - seen.refresh * self.period;
        observations.iter().copied().min_by(|a, b| phase(a).total_cmp(&phase(b))).unwrap_or(self.anchor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_wakings_do_not_keep_the_nominal_rate_from_being_confirmed() {
        let lateness = [0.0, 0.004, 0.0001, 0.006, 0.0, 0.0001];
        let found = |period: Seconds| {
            let mut search = RhythmSearch::default();
            (0..).zip(lateness).find_map(|(index, late)| search.add(f64::from(index) * period + late, Some(0.016)))
        };
        assert!((found(0.016).unwrap().after(0.09) - 0.096).abs() < 1e-9);
        assert!(found(0.017).is_none());
    }
}

//! Finding what is dear in a frame, given only a way to time it with parts left out.
//!
//! ```text
//! narrow    200 --> 100 --> 50 --> ... --> 1    always the group that could hold most
//! confirm   each that is left, afresh, in turn  so that luck in the search is not in the result
//! ```

mod costs;
mod estimate;
mod groups;
#[cfg(test)]
mod tests;
mod timer;

use std::time::Duration;

pub use self::{
    costs::{Cost, MINOR, RESOLUTION, Rest, SuspectCounts},
    estimate::Estimate,
    timer::{SuspectKind, Timing, Trial},
};
use self::{groups::Groups, timer::TrialTimer};

/// The most materials, objects and meshes that are named.
const SHORTLIST: usize = 10;
/// The share of the budget that narrowing may take, and what it may take while the dearest group has several members.
const NARROWING: [f64; 2] = [0.4, 0.7];
/// The share of the budget after which the search settles for a culprit that it is sure of.
const PATIENCE: f64 = 0.1;
/// How often the dearest that narrowing found are timed before the others have their turns.
const HEAD_START: usize = 4;
/// Past this many, more rounds narrow an interval too slowly.
const MAX_ROUNDS: usize = 25;

#[derive(Clone, Debug)]
pub struct SearchResult {
    /// The frame as it is.
    pub whole: Estimate,
    /// One suspect each, dearest first.
    pub ranking: Vec<Cost>,
    pub rests: Vec<Rest>,
}

/// Stops once `measure` has spent `budget`, or all is resolved. The frame itself is timed whatever the budget.
pub fn search<E>(
    counts: &SuspectCounts,
    budget: Duration,
    measure: impl FnMut(Trial<'_>) -> Result<Timing, E>,
) -> Result<SearchResult, E> {
    let mut timer = TrialTimer::new(measure, budget.mul_f64(PATIENCE))?;
    let mut groups = Groups::new(counts);
    let [usual, while_narrowing] = NARROWING.map(|share| budget.mul_f64(share));
    let limit = |is_narrowing| if is_narrowing { while_narrowing } else { usual };
    while timer.spent() < limit(groups.is_narrowing(&timer)) && groups.narrow(&mut timer)? {}

    let (found, mut rests) = groups.shortlist(SHORTLIST, &timer);
    let mut ranking: Vec<_> =
        found.into_iter().map(|(family, suspect)| Cost { family, suspects: vec![suspect], estimate: None }).collect();
    confirm(ranking.iter_mut().chain(rests.iter_mut().map(|rest| &mut rest.together)), budget, &mut timer)?;
    // No material hides another, so none costs more than all.
    for Rest { together, each_at_most } in rests.iter_mut().filter(|rest| rest.together.family == SuspectKind::Material)
    {
        let all_at_most = together.estimate.and_then(|all| all.interval).map(|[_, high]| high);
        *each_at_most = each_at_most.iter().copied().chain(all_at_most).reduce(f64::min);
    }

    let median = |cost: &Cost| cost.estimate.map_or(f64::NEG_INFINITY, |estimate| estimate.median);
    ranking.sort_by(|a, b| median(b).total_cmp(&median(a)));
    Ok(SearchResult { whole: timer.whole(), ranking, rests })
}

/// Times each in turn, round after round, until its interval is narrow or it is minor beside a culprit.
fn confirm<'a, E>(
    costs: impl Iterator<Item = &'a mut Cost>,
    budget: Duration,
    timer: &mut TrialTimer<impl FnMut(Trial<'_>) -> Result<Timing, E>>,
) -> Result<(), E> {
    let mut costs: Vec<_> = costs.map(|cost| (cost, Vec::new())).collect();
    // If the budget only runs to a few timings, they should be the prime suspect's, and its rival's if it has one.
    for _ in 0..HEAD_START {
        let mut most = 0.0;
        for (prime, savings) in costs.iter_mut().take(2) {
            if timer.spent() < budget && savings.first().is_none_or(|&saving| saving > most / 2.0) {
                savings.push(timer.saving(prime.family, &prime.suspects)?);
            }
            most = savings.first().copied().unwrap_or(0.0);
        }
    }
    // Meshes have a baseline of their own, and neighbours share a timing of theirs.
    costs.sort_by_key(|(cost, _)| cost.family == SuspectKind::Mesh);
    for _ in 0..MAX_ROUNDS {
        for index in 0..costs.len() {
            let estimate = |(cost, savings): &(&mut Cost, Vec<f64>)| {
                Some(Estimate::of(savings)?.scaled(timer.baseline(cost.family)))
            };
            let sure =
                costs.iter().filter(|(cost, _)| cost.suspects.len() == 1).filter_map(|it| estimate(it)?.interval);
            let (culprit, floor) = (
                sure.map(|[low, _]| low).filter(|_| timer.is_in_a_hurry()).fold(0.0, f64::max),
                RESOLUTION * timer.whole().median,
            );
            let is_settled = estimate(&costs[index]).is_some_and(|Estimate { median, interval, .. }| match interval {
                Some([low, high]) => high - low < 2.0 * floor.max(MINOR * culprit),
                None => median.abs() < MINOR * culprit,
            });
            if !is_settled && timer.spent() < budget {
                let (cost, savings) = &mut costs[index];
                savings.push(timer.saving(cost.family, &cost.suspects)?);
            }
        }
    }
    for (cost, savings) in costs {
        cost.estimate = Estimate::of(&savings).map(|share| share.scaled(timer.baseline(cost.family)));
    }
    Ok(())
}
